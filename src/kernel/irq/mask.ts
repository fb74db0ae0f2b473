// Keeping interrupts and softirqs off this CPU. What became pending meanwhile arrives when they are let in again.
import { EXPORT_SYMBOL } from 'linux/export';
import { SOFTIRQ_DISABLE_OFFSET, SOFTIRQ_MASK } from 'linux/preempt_types';
import { warn_slowpath_fmt } from '../core/bug';
import { interrupt_point } from '../core/clock';
import { irqs_off, preempt, preempt_add, set_irqs_off } from '../core/context';
import { sync_hooks } from '../core/hooks';

/** The interrupt flag, where x86 keeps it. */
const IRQS_ON = 0x200;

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
  unmasked();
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

/** Keeps timers, tasklets and RCU callbacks off this CPU until `local_bh_enable`. Calls nest. */
export function local_bh_disable(): void {
  preempt_add(SOFTIRQ_DISABLE_OFFSET);
}
EXPORT_SYMBOL(local_bh_disable);

/** Undoes one `local_bh_disable`. */
export function local_bh_enable(): void {
  if ((preempt & SOFTIRQ_MASK) >= SOFTIRQ_DISABLE_OFFSET) preempt_add(-SOFTIRQ_DISABLE_OFFSET);
  else warn_slowpath_fmt(true, 'local_bh_enable() without a local_bh_disable()');
  unmasked();
}
EXPORT_SYMBOL(local_bh_enable);

function unmasked(): void {
  if (CONFIG_CHECK_SYNC) sync_hooks.unmasked?.();
  interrupt_point();
}
