// Reports of the ways in which a task can wait wrongly.
import { KERN_ERR } from 'linux/kern_levels';
import { irqs_off, preempt, this_task } from '../core/context';
import { first_time_at } from '../core/once';
import { printk } from '../core/printk';
import { report } from '../core/report';
import { type BlockingCall, task_name } from '../core/task';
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

export function report_foreign_promise(): void {
  report({
    kind: 'lockup',
    title: `BUG: ${task_name(this_task)} awaits a promise that the kernel did not make`,
    trace: null,
    bare: true,
    details() {
      if (this_task.callee) printk(`${KERN_ERR}It is somewhere in %s.\n`, this_task.callee.name);
      printk(`${KERN_ERR}Only the kernel can wake a task. Wait on a completion or a wait queue instead.\n`);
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
