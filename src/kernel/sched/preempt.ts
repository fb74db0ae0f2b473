// Turning preemption off and on. Turning it back on is a point at which interrupts arrive.
import { EXPORT_SYMBOL } from 'linux/export';
import { PREEMPT_MASK } from 'linux/preempt_types';
import { warn_slowpath_fmt } from '../core/bug';
import { interrupt_point } from '../core/clock';
import { preempt, preempt_add, this_task } from '../core/context';

/** The count of reasons why this context cannot be preempted; 0 in a plain task. */
export function preempt_count(): number {
  return preempt;
}
EXPORT_SYMBOL(preempt_count);

/** Keeps the task on this CPU, and forbids it to sleep, until `preempt_enable`. Calls nest. */
export function preempt_disable(): void {
  preempt_add(1);
}
EXPORT_SYMBOL(preempt_disable);

/** Undoes one `preempt_disable`. */
export function preempt_enable(): void {
  if (preempt & PREEMPT_MASK) preempt_add(-1);
  else if (CONFIG_DEBUG_PREEMPT) warn_slowpath_fmt(true, 'preempt_enable() without a preempt_disable()');
  interrupt_point();
}
EXPORT_SYMBOL(preempt_enable);

/** Keeps the task on this CPU until `migrate_enable`. It may still sleep. Calls nest. */
export function migrate_disable(): void {
  this_task.pinned++;
}
EXPORT_SYMBOL(migrate_disable);

/** Undoes one `migrate_disable`. */
export function migrate_enable(): void {
  if (this_task.pinned > 0) this_task.pinned--;
  else warn_slowpath_fmt(true, 'migrate_enable() without a migrate_disable()');
}
EXPORT_SYMBOL(migrate_enable);
