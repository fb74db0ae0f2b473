// Interrupt handlers and tasklets. The shell's `irq N` raises a line.

import type { device } from 'linux/device_types';
import { EINVAL } from 'linux/errno';
import { IRQ_WAKE_THREAD, type irqreturn_t } from 'linux/irqreturn';
import { this_module } from 'linux/module_owner';
import type { Nullable } from 'linux/types';
import { devm_request_threaded_irq as _devm_request_threaded_irq } from '../../drivers/base/devm-irq';
import { __request_irq, disable_irq_nosync, synchronize_irq } from '../../irq/manage';

export {
  IRQ_HANDLED,
  IRQ_NONE,
  IRQ_RETVAL,
  IRQ_WAKE_THREAD,
  IRQF_NO_THREAD,
  IRQF_ONESHOT,
  IRQF_SHARED,
  IRQF_TRIGGER_FALLING,
  IRQF_TRIGGER_HIGH,
  IRQF_TRIGGER_LOW,
  IRQF_TRIGGER_MASK,
  IRQF_TRIGGER_NONE,
  IRQF_TRIGGER_RISING,
  type irqreturn_t,
  NR_IRQS,
} from 'linux/irqreturn';
export * from 'linux/tasklet';
export { devm_request_irq } from '../../drivers/base/devm-irq';
export { probe_irq_off, probe_irq_on } from '../../irq/chip';
export { disable_irq_nosync, enable_irq, free_irq, irq_inject_interrupt, synchronize_irq } from '../../irq/manage';
export { local_bh_disable, local_bh_enable } from '../../irq/mask';

/** It runs with interrupts off, and must not sleep. */
export type irq_handler_t<T> = (irq: number, dev_id: T) => irqreturn_t;
type irq_thread_t<T> = (irq: number, dev_id: T) => irqreturn_t | Promise<irqreturn_t>;

/**
 * Gives a line a handler. Returns 0, -EINVAL for a bad line or no handler, or -EBUSY if it is taken and not shared.
 * @must_check
 */
export function request_irq<T>(
  irq: number,
  handler: Nullable<irq_handler_t<T>>,
  flags: number,
  name: string,
  dev_id: T,
): number {
  return request_threaded_irq(irq, handler, null, flags, name, dev_id);
}

/**
 * As `request_irq`. When `handler` returns IRQ_WAKE_THREAD, or is NULL, `thread_fn` runs in a thread, and may sleep.
 * @must_check
 */
export function request_threaded_irq<T>(
  irq: number,
  handler: Nullable<irq_handler_t<T>>,
  thread_fn: Nullable<irq_thread_t<T>>,
  flags: number,
  name: string,
  dev_id: T,
): number {
  if (!handler && !thread_fn) return -EINVAL;
  return __request_irq(irq, {
    name,
    flags,
    dev_id,
    owner: this_module(),
    handler: () => (handler ? handler(irq, dev_id) : IRQ_WAKE_THREAD),
    thread_fn: thread_fn ? () => thread_fn(irq, dev_id) : null,
    is_thread_only: !handler,
  });
}

/** Holds a line's interrupts back until `enable_irq`, and sleeps until its handlers have finished. */
export function disable_irq(irq: number): Promise<void> {
  disable_irq_nosync(irq);
  return synchronize_irq(irq);
}

/** `request_threaded_irq` for a handler that is freed when the driver lets go of the device. @must_check */
export function devm_request_threaded_irq<T>(
  dev: device,
  irq: number,
  handler: Nullable<irq_handler_t<T>>,
  thread_fn: Nullable<irq_thread_t<T>>,
  flags: number,
  name: string,
  dev_id: T,
): number {
  if (!handler && !thread_fn) return -EINVAL;
  return _devm_request_threaded_irq(dev, irq, handler || null, thread_fn || null, flags, name, dev_id);
}
