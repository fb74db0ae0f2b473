// What an unloaded module left in the driver core. This check is linked before the others, because a driver that was
// not unregistered is the cause of all that its `remove` would have undone. Its managed resources and attributes go
// with it, in silence, so that one mistake gives one report.
import { dev_name } from 'linux/dev_printk';
import type { ModuleOwner } from 'linux/module_owner';
import { on_module, report_leftover } from '../../core/module-notifier';
import { hide_groups } from './attributes';
import { set_driver } from './bind';
import { forget_bus } from './bus';
import { run_in_background } from './callback';
import { revoke_claims, unclaim } from './claims';
import { forget_class } from './class';
import { remove_device } from './device';
import { devres_abandon, managed } from './devres';
import { forget_driver } from './driver';
import { remove_node } from './node';
import { buses, classes, type Device, type Driver, devices, drivers } from './registry';

on_module('going', (module) => {
  for (const driver of drivers.values()) if (driver.owner === module) drop_driver(driver, module);
  // Children are younger than their parents.
  const left = [...devices.values()].filter(({ owner, dead }) => owner === module && !dead).reverse();
  for (const device of left) drop_device(device, module);
  for (const bus of buses.values()) {
    if (bus.owner !== module) continue;
    report_leftover(module, `bus ${bus.type.name} registered`, bus.site, 'bus_unregister()');
    forget_bus(bus);
  }
  for (const cls of classes.values()) {
    if (cls.owner !== module) continue;
    report_leftover(module, `class ${cls.type.name} registered`, cls.site, cls.undo);
    forget_class(cls);
  }
  drop_strays(module);
  revoke_claims(module);
});

function drop_driver(driver: Driver, module: ModuleOwner): void {
  const { drv, bus, site, undo } = driver;
  report_leftover(module, `${bus.type.name} driver ${drv.name} registered`, site, undo);
  forget_driver(driver);
  for (const device of bus.devices) {
    if (device.driver !== driver) continue;
    strip(device, module);
    set_driver(device, null);
  }
}

/** Its driver may be another module's, whose `remove` is still due, and may sleep. */
function drop_device(device: Device, module: ModuleOwner): void {
  const { name, site, membership, undo } = device;
  report_leftover(module, `device ${name} registered`, site, undo);
  remove_node(membership);
  unclaim(device.dev);
  strip(device, module);
  device.dead = true;
  run_in_background('device_del', () => remove_device(device));
}

function strip(device: Device, module: ModuleOwner): void {
  hide_groups((group) => group.holder.subject === device.dev && group.owner === module);
  devres_abandon(device.dev, module);
}

/** What it put on devices that are neither its own nor bound to it. */
function drop_strays(module: ModuleOwner): void {
  for (const { holder, files, site } of hide_groups(({ owner }) => owner === module)) {
    const names = files.attrs.map(({ name }) => name).join(', ');
    report_leftover(
      module,
      `attribute ${names} on ${holder.kind} ${holder.name}`,
      site,
      `${holder.kind}_remove_file()`,
    );
  }
  for (const [dev, resources] of managed) {
    const first = resources.find(({ owner }) => owner === module);
    if (!first) continue;
    const fix = 'the unmanaged functions for a device that no driver of the module is bound to, and undo them';
    report_leftover(module, `managed ${first.what} on device ${dev_name(dev)}`, first.site, fix);
    devres_abandon(dev, module);
  }
}
