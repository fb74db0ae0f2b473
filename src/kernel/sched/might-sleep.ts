// A function that may sleep says so on entry, and is reported if its caller is atomic, whether or not it would have
// slept this time. That turns a rare deadlock into a certain report.
import { EXPORT_SYMBOL } from 'linux/export';
import { KERN_ERR } from 'linux/kern_levels';
import { irqs_off, may_sleep, preempt, rcu_depth, this_task } from '../core/context';
import { first_time_at } from '../core/once';
import { printk } from '../core/printk';
import { report } from '../core/report';
import { site_frame, stack_trace_save } from '../core/stacktrace';
import { print_held_locks } from './held';

/** Reports if the caller must not sleep. Call it at the top of a function that sometimes does. @sleeps */
export function might_sleep(): void {
  if (CONFIG_DEBUG_ATOMIC_SLEEP && !may_sleep()) report_invalid_context(0);
}
EXPORT_SYMBOL(might_sleep);

export function report_invalid_context(allowed_rcu_depth: number): void {
  const trace = stack_trace_save(undefined, report_invalid_context);
  if (!first_time_at(trace, 'might_sleep')) return;
  const frame = site_frame(trace);
  report({
    kind: 'bug',
    title: `BUG: sleeping function called from invalid context at ${frame?.file}:${frame?.line}`,
    trace,
    details() {
      const format = 'in_atomic(): %d, irqs_disabled(): %d, non_block: 0, pid: %d, name: %s\n';
      printk(KERN_ERR + format, preempt !== 0, irqs_off, this_task.pid, this_task.comm);
      printk(`${KERN_ERR}preempt_count: %x, expected: 0\n`, preempt);
      printk(`${KERN_ERR}RCU nest depth: %d, expected: %d\n`, rcu_depth, allowed_rcu_depth);
      print_held_locks(this_task);
    },
  });
}
