// Interrupt handlers as managed resources.

import type { device } from 'linux/device_types';
import { EXPORT_SYMBOL } from 'linux/export';
import { IRQ_WAKE_THREAD, type irqreturn_t } from 'linux/irqreturn';
import { current_owner } from '../../core/context';
import { __request_irq, free_irq } from '../../irq/manage';
import { bound } from '../../sched/instrumented';
import { preemptible } from '../../sched/module-call';
import { devres_add } from './devres';

/** `request_irq` for a handler that is freed when the driver lets go of the device. @must_check */
export function devm_request_irq<T>(
  dev: device,
  irq: number,
  handler: (irq: number, dev_id: T) => irqreturn_t,
  flags: number,
  name: string,
  dev_id: T,
): number {
  return devm_request_threaded_irq(dev, irq, handler, null, flags, name, dev_id);
}
EXPORT_SYMBOL(devm_request_irq);

/** `request_threaded_irq` for a handler that is freed when the driver lets go of the device. */
export function devm_request_threaded_irq<T>(
  dev: device,
  irq: number,
  handler: ((irq: number, dev_id: T) => irqreturn_t) | null,
  thread_fn: ((irq: number, dev_id: T) => irqreturn_t | Promise<irqreturn_t>) | null,
  flags: number,
  name: string,
  dev_id: T,
): number {
  const error = __request_irq(irq, {
    name,
    flags,
    dev_id,
    owner: current_owner,
    handler: handler ? bound(handler, irq, dev_id) : () => IRQ_WAKE_THREAD,
    thread_fn: thread_fn && (() => preemptible(thread_fn)(irq, dev_id)),
    is_thread_only: !handler,
  });
  if (!error)
    devres_add(dev, { what: `IRQ ${irq}`, needs_module: thread_fn !== null, release: () => free_irq(irq, dev_id) });
  return error;
}
EXPORT_SYMBOL(devm_request_threaded_irq);
