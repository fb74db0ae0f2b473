// Plugging a module's simulated device into the board, and what it can do by itself there.
import { EBUSY, EINVAL, ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import { NR_IRQS } from 'linux/irqreturn';
import type { ModuleOwner } from 'linux/module_owner';
import { pr_err } from 'linux/printk';
import { warn_slowpath_fmt } from '../../core/bug';
import { keep_time_until, now } from '../../core/clock';
import { should_fail_call } from '../../core/fail-call';
import { sync_hooks } from '../../core/hooks';
import { call_site_save } from '../../core/stacktrace';
import { is_valid_name } from '../../fs/dcache';
import { add_event, cancel_event } from '../../sched/events';
import { might_sleep } from '../../sched/might-sleep';
import { claim, unclaim } from '../base/claims';
import { type IoWindow, io_windows } from '../mmio';
import { LAST_PORT } from '../resource';
import { add_model, type Model, models, type sim_device } from './model';

/** RAM ends here at the latest, and PCI's addresses begin at the other. */
const MMIO_SPACE = { start: 0x4000_0000, end: 0xc000_0000 };

/** Nanoseconds. A timer may be cancelled, and must not keep every loop slow for as long as it would have run. */
const LONGEST_TIMED_WAIT = 1e8;

export function __sim_device_register(owner: ModuleOwner | null, device: sim_device): number {
  might_sleep();
  const [error, reason] = refusal_of(device) ?? [];
  if (error) {
    pr_err("sim: cannot register '%s': %s\n", device.name, reason);
    return error;
  }
  if (CONFIG_FAULT_INJECTION && should_fail_call('sim_device_register')) return -ENOMEM;
  const model = add_model(device, { owner, site: call_site_save(__sim_device_register) });
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(model);
  if (device.mmio) open_window(model, device.mmio.start, device.mmio.size);
  claim(owner, `${model.name} registered`, 'sim_device_unregister()', () => remove(model), model);
  return 0;
}
EXPORT_SYMBOL_GPL(__sim_device_register);

/** Takes a simulated device away, with its timers. A driver that still has it mapped reads all ones. */
export function sim_device_unregister(device: sim_device): void {
  might_sleep();
  const model = model_of(device, 'sim_device_unregister');
  if (!model) return;
  unclaim(model);
  remove(model);
  if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(model);
}
EXPORT_SYMBOL_GPL(sim_device_unregister);

/** Raises the device's `irq`, once. */
export function sim_raise_irq(device: sim_device): void {
  const model = model_of(device, 'sim_raise_irq');
  if (device.irq !== undefined) model?.interrupt(device.irq);
  else warn_slowpath_fmt(true, "sim_raise_irq: '%s' has no irq", device.name);
}
EXPORT_SYMBOL_GPL(sim_raise_irq);

/** Calls `action`, as one of the device's own functions, in so many microseconds. */
export function sim_after(device: sim_device, microseconds: number, action: () => void): void {
  const model = model_of(device, 'sim_after');
  if (!model) return;
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(model);
  // Time must pass, or a device that goes on for ever would keep the clock from moving.
  const due = now() + Math.max(microseconds * 1000, 1);
  keep_time_until(Math.min(due, now() + LONGEST_TIMED_WAIT));
  const timer = add_event(due, () => {
    model.timers.delete(timer);
    model.run(action, undefined);
  });
  model.timers.add(timer);
}
EXPORT_SYMBOL_GPL(sim_after);

export function model_of(device: sim_device, caller: string): Model | undefined {
  const model = models.get(device);
  if (!model) warn_slowpath_fmt(true, "%s: '%s' is not registered", caller, device.name);
  return model;
}

function remove(model: Model): void {
  models.delete(model.device);
  for (const timer of model.timers) cancel_event(timer);
  for (const undo of model.undo) undo();
}

function open_window(model: Model, start: number, size: number): void {
  const window: IoWindow = {
    start,
    end: start + size,
    name: model.device.name,
    read: (offset, width) => model.read(offset, width),
    write: (offset, width, value) => model.write(offset, width, value),
  };
  const { live } = io_windows;
  live.splice(live.filter((other) => other.start < start).length, 0, window);
  model.undo.push(() => io_windows.release(window));
}

function refusal_of(device: sim_device): [error: number, reason: string] | undefined {
  const { name, irq = 0, mmio, ports, i2c_address, controls = {} } = device;
  const fits = ({ start, size }: { start: number; size: number }, from: number, to: number): boolean =>
    Number.isInteger(start) && Number.isInteger(size) && size > 0 && start >= from && start + size <= to;
  if (![name, ...Object.keys(controls)].every(is_valid_name) || 'fault' in controls)
    return [-EINVAL, "its name and its controls' must be names for files, and no control can be 'fault'"];
  if (!fits({ start: irq, size: 1 }, 0, NR_IRQS)) return [-EINVAL, `its irq must be below ${NR_IRQS}`];
  if (mmio && ports) return [-EINVAL, 'it cannot have both mmio and ports'];
  if (mmio && !fits(mmio, MMIO_SPACE.start, MMIO_SPACE.end))
    return [-EINVAL, 'its mmio must lie from 0x40000000 to 0xbfffffff'];
  if (ports && !fits(ports, 0, LAST_PORT + 1)) return [-EINVAL, 'its ports must lie from 0 to 0xffff'];
  if (i2c_address !== undefined && !fits({ start: i2c_address, size: 1 }, 0x08, 0x78))
    return [-EINVAL, 'its i2c_address must be from 0x08 to 0x77'];

  const overlaps = (a?: sim_device['mmio'], b?: sim_device['mmio']): unknown =>
    a && b && a.start < b.start + b.size && b.start < a.start + a.size;
  for (const other of models.keys()) {
    if (other.name === name) return [-EBUSY, 'there is a device of that name'];
    if (
      overlaps(mmio, other.mmio) ||
      overlaps(ports, other.ports) ||
      (i2c_address && i2c_address === other.i2c_address)
    )
      return [-EBUSY, `'${other.name}' is at that address`];
  }
  return undefined;
}
