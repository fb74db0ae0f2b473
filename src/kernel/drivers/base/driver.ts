// Registering a driver. A bound device does not keep the driver's module loaded: unregistering unbinds it.

import type { device_driver, driver_attribute } from 'linux/device_types';
import { EBUSY, EINVAL, ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import type { ModuleOwner } from 'linux/module_owner';
import { pr_err } from 'linux/printk';
import { warn_at, warn_slowpath_fmt } from '../../core/bug';
import { should_fail_call } from '../../core/fail-call';
import { sync_hooks } from '../../core/hooks';
import { call_site_save, stack_trace_save } from '../../core/stacktrace';
import { is_valid_name } from '../../fs/dcache';
import { blocking } from '../../sched/blocking';
import { add_groups, remove_groups } from './attributes';
import { driver_attach, release_driver } from './bind';
import { buses, type Driver, drivers, type Origin } from './registry';
import { driver_holder, remove_holder } from './sysfs';

export function __driver_register(owner: ModuleOwner | null, drv: device_driver): Promise<number> {
  return blocking('driver_register', ({ trace }) => add_driver(drv, { owner, site: trace }, 'driver_unregister()'));
}
EXPORT_SYMBOL_GPL(__driver_register);

/** Unbinds a driver from all its devices, and removes it. */
export function driver_unregister(drv: device_driver): Promise<void> {
  return blocking('driver_unregister', ({ trace }) => remove_driver(drivers.get(drv), trace));
}
EXPORT_SYMBOL_GPL(driver_unregister);

export async function add_driver(
  drv: device_driver,
  origin: Origin,
  undo: string,
  call = undo.replace('unregister', 'register').slice(0, -2),
): Promise<number> {
  if (!drv.bus) {
    pr_err("Driver '%s' was unable to register because it has no bus: set its .bus first.\n", drv.name);
    return -EINVAL;
  }
  const bus = buses.get(drv.bus);
  if (!bus) {
    const format = "Driver '%s' was unable to register with bus_type '%s' because the bus was not initialized.\n";
    pr_err(format, drv.name, drv.bus.name);
    return -EINVAL;
  }
  if (!is_valid_name(drv.name)) {
    pr_err("Error: Driver '%s' has a name that no directory can have, aborting...\n", drv.name);
    return -EINVAL;
  }
  if ([...bus.drivers].some((other) => other.drv.name === drv.name)) {
    pr_err("Error: Driver '%s' is already registered, aborting...\n", drv.name);
    return -EBUSY;
  }
  if (CONFIG_FAULT_INJECTION && should_fail_call(call, origin.site)) return -ENOMEM;
  const driver = { ...origin, drv, bus, undo };
  drivers.set(drv, driver);
  bus.drivers.add(driver);
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(driver);
  if (bus.autoprobe) await driver_attach(driver);
  const groups = [...(bus.type.drv_groups ?? []), ...(drv.groups ?? [])];
  const error = groups.length > 0 ? add_groups(driver_holder(driver), groups, driver, driver) : 0;
  if (error) await remove_driver(driver, origin.site);
  return error;
}

export async function remove_driver(driver: Driver | undefined, site: Origin['site']): Promise<void> {
  if (!driver) {
    warn_at(site ?? stack_trace_save(), 'Unexpected driver unregister!');
    return;
  }
  await remove_groups(({ holder }) => holder.subject === driver.drv);
  forget_driver(driver);
  for (const device of [...driver.bus.devices].reverse()) {
    if (device.driver === driver) await release_driver(device, driver);
  }
  if (CONFIG_CHECK_SYNC) sync_hooks.drained?.(driver);
}

/** From here on, no probe of it begins. */
export function forget_driver(driver: Driver): void {
  if (buses.get(driver.bus.type) === driver.bus) remove_holder(driver_holder(driver));
  drivers.delete(driver.drv);
  driver.bus.drivers.delete(driver);
}

export function __driver_create_file(owner: ModuleOwner | null, drv: { name: string }, attr: driver_attribute): number {
  const driver = drivers.get(drv as device_driver);
  if (!driver) {
    warn_slowpath_fmt(
      false,
      "driver_create_file: cannot create '%s': driver '%s' is not registered",
      attr.name,
      drv.name,
    );
    return -EINVAL;
  }
  if (CONFIG_FAULT_INJECTION && should_fail_call('driver_create_file')) return -ENOMEM;
  const origin = { owner, site: call_site_save(__driver_create_file) };
  return add_groups(driver_holder(driver), [{ attrs: [attr] }], origin, attr);
}
EXPORT_SYMBOL_GPL(__driver_create_file);
