// Registering a driver. A bound device does not keep the driver's module loaded: unregistering unbinds it.

import type { device_driver } from 'linux/device_types';
import { EBUSY, EINVAL, ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import type { ModuleOwner } from 'linux/module_owner';
import { pr_err } from 'linux/printk';
import { warn_at } from '../../core/bug';
import { should_fail_call } from '../../core/fail-call';
import { sync_hooks } from '../../core/hooks';
import { stack_trace_save } from '../../core/stacktrace';
import { is_valid_name } from '../../fs/dcache';
import { blocking } from '../../sched/blocking';
import { driver_attach, release_driver } from './bind';
import { buses, type Driver, drivers, type Origin } from './registry';

export function __driver_register(owner: ModuleOwner | null, drv: device_driver): Promise<number> {
  return blocking('driver_register', ({ trace }) => add_driver(drv, { owner, site: trace }, 'driver_unregister()'));
}
EXPORT_SYMBOL_GPL(__driver_register);

/** Unbinds a driver from all its devices, and removes it. */
export function driver_unregister(drv: device_driver): Promise<void> {
  return blocking('driver_unregister', ({ trace }) => remove_driver(drivers.get(drv), trace));
}
EXPORT_SYMBOL_GPL(driver_unregister);

export async function add_driver(drv: device_driver, origin: Origin, undo: string): Promise<number> {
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
  if (CONFIG_FAULT_INJECTION && should_fail_call(undo.replace('unregister', 'register').slice(0, -2), origin.site))
    return -ENOMEM;
  const driver = { ...origin, drv, bus, undo };
  drivers.set(drv, driver);
  bus.drivers.add(driver);
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(driver);
  if (bus.autoprobe) await driver_attach(driver);
  return 0;
}

export async function remove_driver(driver: Driver | undefined, site: Origin['site']): Promise<void> {
  if (!driver) {
    warn_at(site ?? stack_trace_save(), 'Unexpected driver unregister!');
    return;
  }
  forget_driver(driver);
  for (const device of [...driver.bus.devices].reverse()) {
    if (device.driver === driver) await release_driver(device, driver);
  }
  if (CONFIG_CHECK_SYNC) sync_hooks.drained?.(driver);
}

/** From here on, no probe of it begins. */
export function forget_driver(driver: Driver): void {
  drivers.delete(driver.drv);
  driver.bus.drivers.delete(driver);
}
