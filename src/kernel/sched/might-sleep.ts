// A function that may sleep says so on entry, and is reported if its caller is atomic, whether or not it would have
// slept this time. That turns a rare deadlock into a certain report.
import { EXPORT_SYMBOL } from 'linux/export';
import { KERN_ERR } from 'linux/kern_levels';
import { first_time_at } from '../debug/bug';
import { printk } from '../debug/printk';
import { report } from '../debug/report';
import { site_frame, stack_trace_save } from '../debug/stacktrace';
import { irqs_off, preempt, rcu_depth, this_task } from './context';

let explain_atomic = (): void => {};

/** Reports if the caller must not sleep. Call it at the top of a function that sometimes does. */
export function might_sleep(): void {
  if (CONFIG_DEBUG_ATOMIC_SLEEP && (preempt !== 0 || irqs_off || rcu_depth !== 0)) report_invalid_context(0);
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
      explain_atomic();
    },
  });
}

/** Lets the lock code list the locks that are held. */
export function set_atomic_explainer(explain: () => void): void {
  explain_atomic = explain;
}
