// Turning preemption and interrupts off and on. Turning either back on is a point at which interrupts arrive.
import { EXPORT_SYMBOL } from 'linux/export';
import { PREEMPT_MASK } from 'linux/preempt_types';
import { warn_slowpath_fmt } from '../debug/bug';
import { interrupt_point } from './clock';
import { irqs_off, preempt, preempt_add, set_irqs_off } from './context';

/** The interrupt flag, where x86 keeps it. */
const IRQS_ON = 0x200;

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

/** Whether interrupts are off on this CPU. */
export function irqs_disabled(): boolean {
  return irqs_off;
}
EXPORT_SYMBOL(irqs_disabled);

/** Turns interrupts off on this CPU. Calls do not nest. */
export function local_irq_disable(): void {
  set_irqs_off(true);
}
EXPORT_SYMBOL(local_irq_disable);

/** Turns interrupts on on this CPU. */
export function local_irq_enable(): void {
  set_irqs_off(false);
  interrupt_point();
}
EXPORT_SYMBOL(local_irq_enable);

/** Turns interrupts off, and returns the flags to pass to `local_irq_restore`. */
export function local_irq_save(): number {
  const flags = irqs_off ? 0 : IRQS_ON;
  set_irqs_off(true);
  return flags;
}
EXPORT_SYMBOL(local_irq_save);

/** Turns interrupts on again if they were on at the matching `local_irq_save`. */
export function local_irq_restore(flags: number): void {
  if (flags & IRQS_ON) local_irq_enable();
}
EXPORT_SYMBOL(local_irq_restore);
