// Which context the code is in, and keeping a task on its CPU.
import { HARDIRQ_MASK, SOFTIRQ_MASK, SOFTIRQ_OFFSET } from 'linux/preempt_types';
import { irqs_disabled } from '../../irq/mask';
import { preempt_count } from '../../sched/preempt';

export { migrate_disable, migrate_enable, preempt_count, preempt_disable, preempt_enable } from '../../sched/preempt';

/** Whether this is an interrupt handler. */
export function in_hardirq(): boolean {
  return (preempt_count() & HARDIRQ_MASK) !== 0;
}

/** Whether this is a softirq: a timer, a tasklet or an RCU callback. */
export function in_serving_softirq(): boolean {
  return (preempt_count() & SOFTIRQ_OFFSET) !== 0;
}

/** Whether this is a softirq, or softirqs are disabled. */
export function in_softirq(): boolean {
  return (preempt_count() & SOFTIRQ_MASK) !== 0;
}

/** Whether this is an interrupt handler or a softirq, or softirqs are disabled. */
export function in_interrupt(): boolean {
  return (preempt_count() & (HARDIRQ_MASK | SOFTIRQ_MASK)) !== 0;
}

/** Whether this is a task's own code, atomic or not. */
export function in_task(): boolean {
  return (preempt_count() & (HARDIRQ_MASK | SOFTIRQ_OFFSET)) === 0;
}

/** Whether preemption is off, for any reason but disabled interrupts. */
export function in_atomic(): boolean {
  return preempt_count() !== 0;
}

/** Whether preemption and interrupts are both on. */
export function preemptible(): boolean {
  return preempt_count() === 0 && !irqs_disabled();
}
