// Binding: the bus says whether a driver matches a device, and the driver's probe says whether it takes it. Probe and
// remove run under the device's lock. Taking that may sleep, so whatever was known before is checked again after it.

import { dev_dbg, dev_err, dev_warn } from 'linux/dev_printk';
import type { device } from 'linux/device_types';
import { EBUSY, EFAULT, EINVAL, ENODEV, ENXIO, EPROBE_DEFER } from 'linux/errno';
import { warn_at } from '../../core/bug';
import { this_task } from '../../core/context';
import { sync_hooks } from '../../core/hooks';
import type { Task } from '../../core/task';
import { preemptible } from '../../sched/module-call';
import { add_groups, holder_of, remove_groups } from './attributes';
import { call_driver } from './callback';
import { cancel_deferred_probe, defer_probe, retry_deferred_probes } from './deferred';
import { devres_release_all } from './devres';
import { type Device, type Driver, drivers } from './registry';

/** The tasks that are in a probe. */
const probing = new WeakSet<Task>();
let successes = 0;
const unbound_checks: ((dev: device) => void)[] = [];

/** Offers a device to its bus's drivers, until one takes it or defers. */
export async function device_attach(device: Device): Promise<void> {
  for (const driver of device.bus?.drivers ?? []) {
    if (device.driver || (await try_to_bind(device, driver)) === -EPROBE_DEFER) return;
  }
}

/** Offers a driver every device on its bus. */
export async function driver_attach(driver: Driver): Promise<void> {
  for (const device of [...driver.bus.devices]) await try_to_bind(device, driver);
}

/** Returns 0, -ENODEV if they do not match, -EBUSY if the device has a driver, or what the probe failed with. */
export async function try_to_bind(device: Device, driver: Driver): Promise<number> {
  const { type, owner } = driver.bus;
  if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(driver);
  if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(device);
  const match = (): boolean => type.match?.(device.dev, driver.drv) ?? true;
  if (!(await call_driver(owner, `the match of bus ${type.name}`, match, false))) return -ENODEV;
  return with_device_lock(device, async () => {
    if (device.dead || drivers.get(driver.drv) !== driver) return -ENODEV;
    return device.driver ? -EBUSY : probe_and_retry(device, driver);
  });
}

/** Returns whether `driver` had the device. */
export function release_driver(device: Device, driver: Driver): Promise<boolean> {
  return with_device_lock(device, async () => {
    if (device.driver !== driver) return false;
    await unbind(device);
    return true;
  });
}

export async function with_device_lock<T>(device: Device, action: () => Promise<T>): Promise<T> {
  await device.lock.acquire('device_lock');
  try {
    return await action();
  } finally {
    device.lock.release();
  }
}

/** The caller holds the device's lock. */
export async function unbind(device: Device): Promise<void> {
  const { dev, driver } = device;
  if (!driver) return;
  const { drv, bus } = driver;
  await remove_groups((group) => group.holder.subject === dev && group.source === driver);
  const remover = bus.type.remove ? bus.type : drv;
  const remove = (): unknown => preemptible(remover.remove, remover)?.(dev);
  await call_driver(driver.owner, `the remove of driver ${drv.name}`, remove, undefined);
  await let_go(device);
  if (CONFIG_CHECK_SYNC) sync_hooks.finished?.(driver);
}

/** `check` is called when a driver has left a device, and its managed resources have been released. */
export function on_unbound(check: (dev: device) => void): void {
  unbound_checks.push(check);
}

async function let_go(device: Device): Promise<void> {
  await devres_release_all(device.dev);
  for (const check of unbound_checks) check(device.dev);
  set_driver(device, null);
}

export function set_driver(device: Device, driver: Driver | null): void {
  device.driver = driver;
  device.dev.driver = driver?.drv;
  if (!driver) device.dev.driver_data = undefined;
}

/**
 * A device that was bound from inside another's probe wakes no deferred device until that probe has succeeded too.
 * Otherwise a probe that adds a child and then defers would be tried again for ever.
 */
async function probe_and_retry(device: Device, driver: Driver): Promise<number> {
  const is_outermost = !probing.has(this_task);
  const earlier_successes = successes;
  probing.add(this_task);
  const error = await probe(device, driver);
  if (CONFIG_CHECK_SYNC) sync_hooks.finished?.(driver);
  if (is_outermost) probing.delete(this_task);
  if (is_outermost && !error) successes++;
  if (!error) cancel_deferred_probe(device);
  if (error === -EPROBE_DEFER) defer_probe(device, () => device_attach(device));
  // What it waits for may have been bound by another task while its probe slept.
  if (successes !== earlier_successes) retry_deferred_probes();
  return error;
}

async function probe(device: Device, driver: Driver): Promise<number> {
  const { dev } = device;
  const { drv, bus } = driver;
  set_driver(device, driver);
  const call = (): number | Promise<number> => {
    const prober = bus.type.probe ? bus.type : drv;
    return prober.probe ? preemptible(prober.probe, prober)(dev) : 0;
  };
  const error = errno_of(
    await call_driver(driver.owner, `the probe of driver ${drv.name}`, call, -EFAULT),
    device,
    driver,
  );
  if (error) {
    await let_go(device);
    return error;
  }
  const clash = add_groups(holder_of(device), drv.dev_groups, driver, driver);
  if (clash) await unbind(device);
  return clash;
}

/** Logs what a probe's result deserves. */
function errno_of(result: number, { dev, name }: Device, { drv, owner, site }: Driver): number {
  if (!Number.isInteger(result)) {
    warn_at(site, `${drv.name} ${name}: probe returned ${String(result)}, not 0 or a negative errno`);
    return -EINVAL;
  }
  if (result > 0) dev_warn(dev, 'Driver probe function unexpectedly returned %d\n', result);
  if (CONFIG_CHECK_SYNC) sync_hooks.answered?.(`the probe of driver ${drv.name}`, 'status', result, owner, site);
  if (result >= 0) return 0;
  if (result === -EPROBE_DEFER) dev_dbg(dev, 'Driver %s requests probe deferral\n', drv.name);
  else if (result === -ENODEV || result === -ENXIO)
    dev_dbg(dev, 'probe with driver %s rejects match %d\n', drv.name, result);
  else dev_err(dev, 'probe with driver %s failed with error %d\n', drv.name, result);
  return result;
}
