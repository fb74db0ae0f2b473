// Registering a bus. It must outlive its drivers and its devices.
import type { bus_attribute, bus_type } from 'linux/device_types';
import { EEXIST, EINVAL, ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import type { ModuleOwner } from 'linux/module_owner';
import { warn_slowpath_fmt } from '../../core/bug';
import { should_fail_call } from '../../core/fail-call';
import { call_site_save } from '../../core/stacktrace';
import { is_valid_name } from '../../fs/dcache';
import { might_sleep } from '../../sched/might-sleep';
import { add_groups } from './attributes';
import { type Bus, type BusFiles, buses, type Origin } from './registry';
import { bus_holder, remove_holder } from './sysfs';

export function __bus_register(owner: ModuleOwner | null, type: bus_type): number {
  might_sleep();
  if (!is_valid_name(type.name)) {
    warn_slowpath_fmt(false, "sysfs: cannot create '/bus/%s': that is not a valid name", type.name);
    return -EINVAL;
  }
  if ([...buses.keys()].some(({ name }) => name === type.name)) {
    warn_slowpath_fmt(false, "sysfs: cannot create duplicate filename '/bus/%s'", type.name);
    return -EEXIST;
  }
  if (CONFIG_FAULT_INJECTION && should_fail_call('bus_register')) return -ENOMEM;
  const bus = add_bus(type, { owner, site: call_site_save(__bus_register) });
  const error = type.bus_groups ? add_groups(bus_holder(bus), type.bus_groups, bus, bus) : 0;
  if (error) forget_bus(bus);
  return error;
}
EXPORT_SYMBOL_GPL(__bus_register);

/** It makes no file, so a built-in bus can call it from its top level. */
export function add_bus(type: bus_type, origin: Origin, files?: BusFiles): Bus {
  const bus: Bus = { ...origin, type, files, drivers: new Set(), devices: new Set(), autoprobe: true };
  buses.set(type, bus);
  return bus;
}

export function forget_bus(bus: Bus): void {
  remove_holder(bus_holder(bus));
  buses.delete(bus.type);
}

/** Removes a bus, which must have no drivers and no devices. */
export function bus_unregister(type: bus_type): void {
  might_sleep();
  const bus = buses.get(type);
  if (!bus) {
    warn_slowpath_fmt(false, "bus_unregister: '%s' is not registered", type.name);
    return;
  }
  const members = [
    ...[...bus.drivers].map(({ drv }) => `driver ${drv.name}`),
    ...[...bus.devices].map(({ name }) => `device ${name}`),
  ];
  if (members.length > 0) warn_slowpath_fmt(false, "bus_unregister: '%s' still has %s", type.name, members.join(', '));
  forget_bus(bus);
}
EXPORT_SYMBOL_GPL(bus_unregister);

export function __bus_create_file(owner: ModuleOwner | null, type: bus_type, attr: bus_attribute): number {
  const bus = buses.get(type);
  if (!bus) {
    warn_slowpath_fmt(false, "bus_create_file: cannot create '%s': bus '%s' is not registered", attr.name, type.name);
    return -EINVAL;
  }
  if (CONFIG_FAULT_INJECTION && should_fail_call('bus_create_file')) return -ENOMEM;
  return add_groups(bus_holder(bus), [{ attrs: [attr] }], { owner, site: call_site_save(__bus_create_file) }, attr);
}
EXPORT_SYMBOL_GPL(__bus_create_file);
