// Reports of the ways in which a task can wait wrongly.
import { KERN_ERR } from 'linux/kern_levels';
import { irqs_off, preempt, this_task } from '../core/context';
import { first_time_at } from '../core/once';
import { printk } from '../core/printk';
import { report, show_trace } from '../core/report';
import { type BlockingCall, type Task, task_name } from '../core/task';
import { print_held_locks } from './held';

export function report_atomic_sleep(call: BlockingCall | null): void {
  const trace = call?.trace ?? undefined;
  if (!first_time_at(trace ?? null, 'schedule')) return;
  const count = preempt.toString(16).padStart(8, '0');
  report({
    kind: 'bug',
    title:
      preempt !== 0 || irqs_off
        ? `BUG: scheduling while atomic: ${task_name(this_task)}/0x${count}`
        : 'WARNING: Voluntary context switch within RCU read-side critical section!',
    trace,
    details() {
      printk(`${KERN_ERR}%s() sleeps%s.\n`, call?.name ?? 'schedule', irqs_off ? ', and interrupts are off' : '');
      print_held_locks(this_task);
    },
  });
}

/** Reports the blocking calls that the running task has made and has gone on without. */
export function report_unawaited_calls(): void {
  for (const call of this_task.unawaited.splice(0)) {
    report_unawaited(call, `It does nothing until it is awaited. Write: await ${call.name}(...)`);
  }
}

/** The task waits in `call`, and has also gone on: some async function on the way there was not awaited. */
export function report_forked(call: BlockingCall | null): void {
  report_unawaited(call, 'The task went on while it waited here. Await every async function in this trace.');
}

export function report_foreign_promise(task: Task): void {
  const trace = task.awaits_promise ? (task.call?.trace ?? null) : null;
  report({
    kind: 'lockup',
    title: `BUG: ${task_name(task)} awaits a promise that the kernel did not make`,
    trace,
    bare: true,
    details() {
      const cause = trace ? 'Nothing has settled it' : 'Only the kernel can wake a task that is not instrumented';
      if (task.callee) printk(`${KERN_ERR}It is somewhere in %s.\n`, task.callee.name);
      printk(`${KERN_ERR}%s. Wait on a completion or a wait queue instead.\n`, cause);
      if (trace) show_trace(trace);
    },
  });
}

function report_unawaited(call: BlockingCall | null, advice: string): void {
  const name = call?.name ?? 'schedule';
  const trace = call?.trace ?? null;
  if (!first_time_at(trace, `await ${name}`)) return;
  report({
    kind: 'bug',
    title: `BUG: blocking call not awaited: ${name}()`,
    trace,
    details: () => printk(`${KERN_ERR}%s\n`, advice),
  });
}
