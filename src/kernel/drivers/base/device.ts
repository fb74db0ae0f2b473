// Registering a device. That gives it a directory, a place on its bus and one reference. Unregistering takes all three
// away, but its `release` is called only when everyone else has dropped theirs too.

import { dev_name } from 'linux/dev_printk';
import type { device } from 'linux/device_types';
import { EEXIST, EINVAL, ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import type { ModuleOwner } from 'linux/module_owner';
import { pr_err } from 'linux/printk';
import { die, warn_at, warn_slowpath_fmt } from '../../core/bug';
import { should_fail_call } from '../../core/fail-call';
import { sync_hooks } from '../../core/hooks';
import { stack_trace_save } from '../../core/stacktrace';
import { create_kobject, type kobject, kobject_directory, permanent_kobject } from '../../fs/kobject';
import { unique_origin } from '../../locking/acquire';
import { SleepingLock } from '../../locking/sleeping-lock';
import { blocking } from '../../sched/blocking';
import { add_groups, device_sysfs_ops, holder_of, remove_groups } from './attributes';
import { device_attach, unbind, with_device_lock } from './bind';
import { has_gone } from './callback';
import { cancel_deferred_probe } from './deferred';
import { devres_release_all } from './devres';
import { log_uevent } from './kset';
import { add_node, clash_in_class, membership_of, remove_node } from './node';
import { BUILT_IN, buses, classes, type Device, devices, type Membership, type Origin, type_of } from './registry';
import { device_files } from './sysfs';
import { request_driver } from './uevent';

/** The module's calls that add a device and take it away. Without `call`, a sweep has had its chance to fail it. */
export interface Calls {
  readonly call?: string;
  readonly undo: string;
}

const REGISTER: Calls = { call: 'device_register', undo: 'device_unregister()' };

const by_kobject = new WeakMap<kobject, device>();
const counts = new WeakMap<device, { references: number; owner: ModuleOwner | null }>();

export function __device_register(owner: ModuleOwner | null, dev: device): Promise<number> {
  return blocking('device_register', async ({ trace }) => {
    const error = await add_device(dev, { owner, site: trace });
    // The reference is the caller's to put now.
    if (CONFIG_CHECK_SYNC && error) sync_hooks.counted?.('device', dev, 1, dev_name(dev));
    return error;
  });
}
EXPORT_SYMBOL_GPL(__device_register);

/** Unbinds a device, removes it from /sys, and drops the reference that `device_register` gave. */
export function device_unregister(dev: device): Promise<void> {
  return blocking('device_unregister', async ({ trace }) => {
    const device = devices.get(dev);
    if (device && !device.dead) await remove_device(device);
    else warn_at(trace ?? stack_trace_save(), `device_unregister: '${dev_name(dev)}' is not registered`);
  });
}
EXPORT_SYMBOL_GPL(device_unregister);

export function __device_initialize(owner: ModuleOwner | null, dev: device): void {
  if (counts.get(dev)?.references) {
    warn_slowpath_fmt(false, "device_initialize: '%s' has been initialized already", dev_name(dev));
    return;
  }
  counts.set(dev, { references: 1, owner });
  if (CONFIG_CHECK_SYNC) sync_hooks.counted?.('device', dev, 1, dev_name(dev));
}
EXPORT_SYMBOL_GPL(__device_initialize);

/** `call` and `undo` name the module's own calls. While the device is there, its first reference is the kernel's. */
export function __device_add(owner: ModuleOwner | null, dev: device, call: string, undo: string): Promise<number> {
  return blocking(call, async ({ trace }) => {
    if (!counts.get(dev)?.references) {
      warn_at(trace ?? stack_trace_save(), `${call}: '${dev_name(dev)}' is not initialized, or has been released`);
      return -EINVAL;
    }
    const error = await link_device(dev, { owner, site: trace }, { call, undo });
    if (CONFIG_CHECK_SYNC && !error) sync_hooks.counted?.('device', dev, -1, dev_name(dev));
    return error;
  });
}
EXPORT_SYMBOL_GPL(__device_add);

/** Undoes `device_add`. The reference stays the caller's, for `put_device`. */
export function device_del(dev: device): Promise<void> {
  return blocking('device_del', async ({ trace }) => {
    const device = devices.get(dev);
    if (!device || device.dead) {
      warn_at(trace ?? stack_trace_save(), `device_del: '${dev_name(dev)}' is not registered`);
      return;
    }
    get_device(dev);
    await remove_device(device);
  });
}
EXPORT_SYMBOL_GPL(device_del);

/** The device whose directory this is. */
export function kobj_to_dev(kobj: kobject): device {
  return by_kobject.get(kobj) ?? die(`BUG: kobj_to_dev() of ${kobj.name}, which is not a device's`);
}
EXPORT_SYMBOL_GPL(kobj_to_dev);

/** Takes a reference, and returns its argument. */
export function get_device(dev: device): device {
  const is_taken = hold_device(dev);
  if (CONFIG_CHECK_SYNC && is_taken) sync_hooks.counted?.('device', dev, 1, dev_name(dev));
  return dev;
}
EXPORT_SYMBOL_GPL(get_device);

/** Drops a reference. The last one calls the device's `release`. */
export function put_device(dev: device): void {
  if (CONFIG_CHECK_SYNC) sync_hooks.counted?.('device', dev, -1, dev_name(dev));
  drop_device(dev);
}
EXPORT_SYMBOL_GPL(put_device);

export function hold_device(dev: device): boolean {
  const count = live_count(dev, 'get_device');
  if (count) count.references++;
  return count !== undefined;
}

export function drop_device(dev: device): void {
  const count = live_count(dev, 'put_device');
  if (!count) return;
  const warn = (format: string): void => warn_slowpath_fmt(false, format, dev_name(dev));
  if (count.references === 1 && devices.has(dev)) {
    warn("put_device: '%s' is still registered: this reference is device_unregister()'s");
    return;
  }
  if (CONFIG_CHECK_SYNC) sync_hooks.finished?.(dev);
  if (--count.references > 0 || has_gone(count.owner)) return;
  if (CONFIG_CHECK_SYNC) sync_hooks.drained?.(dev);
  const { release } = type_of(dev);
  if (dev.release) dev.release(dev);
  else if (release) release(dev);
  else if (dev.class?.dev_release) dev.class.dev_release(dev);
  else warn("Device '%s' does not have a release() function, it is broken and must be fixed.");
}

export function add_device(dev: device, origin: Origin, calls: Calls = REGISTER): Promise<number> {
  counts.set(dev, { references: (counts.get(dev)?.references ?? 0) + 1, owner: origin.owner });
  return link_device(dev, origin, calls);
}

async function link_device(dev: device, origin: Origin, { call, undo }: Calls): Promise<number> {
  if (CONFIG_FAULT_INJECTION && origin.owner && call && should_fail_call(call, origin.site)) return -ENOMEM;
  const device = create_record(dev, origin, undo);
  if (typeof device === 'number') return device;

  const { bus, membership } = device;
  const subsystem = bus ?? membership?.class;
  const error =
    add_groups(holder_of(device), dev.groups, device, device) ||
    add_groups(holder_of(device), type_of(dev).groups, device, device) ||
    (subsystem ? add_groups(holder_of(device), subsystem.type.dev_groups, subsystem, device) : 0);
  if (error) {
    await remove_directory(device);
    return error;
  }
  devices.set(dev, device);
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(device);
  if (membership) add_node(membership, origin.owner);
  if (dev.parent) hold_device(dev.parent);
  bus?.devices.add(device);
  announce('add', device);
  if (bus?.autoprobe) await device_attach(device);
  if (!device.driver) await request_driver(device);
  return 0;
}

/** A device of the kernel's own that is only a parent to others. It is added when it is first asked for. */
export function add_root_device(dev: device): device {
  if (devices.has(dev)) return dev;
  const device = create_record(dev, BUILT_IN, '');
  counts.set(dev, { references: 1, owner: null });
  if (typeof device !== 'number') devices.set(dev, device);
  return dev;
}

function announce(action: string, { kobj }: Device): void {
  if (kobj.kset) log_uevent(action, kobj, kobj.kset.kobj.name);
}

export async function remove_device(device: Device): Promise<void> {
  const { dev } = device;
  device.dead = true;
  remove_node(device.membership);
  await with_device_lock(device, () => unbind(device));
  cancel_deferred_probe(device);
  device.bus?.devices.delete(device);
  announce('remove', device);
  await remove_directory(device);
  await devres_release_all(dev);
  devices.delete(dev);
  dev.kobj = undefined;
  drop_device(dev);
  if (dev.parent) drop_device(dev.parent);
}

function create_record(dev: device, origin: Origin, undo: string): Device | number {
  const name = dev.init_name;
  const bus = dev.bus && buses.get(dev.bus);
  const cls = dev.class && classes.get(dev.class);
  const parent = dev.parent && devices.get(dev.parent);
  if (!name) return refuse(dev, -EINVAL, 'it has no name: call dev_set_name()');
  if (devices.has(dev)) return refuse(dev, -EEXIST, 'it is registered already');
  if (dev.bus && !bus) return refuse(dev, -EINVAL, `bus '${dev.bus.name}' is not registered`);
  if (dev.class?.name && !cls) return refuse(dev, -EINVAL, `class '${dev.class.name}' is not registered`);
  if (dev.parent && !parent) return refuse(dev, -EINVAL, `its parent '${dev_name(dev.parent)}' is not registered`);
  if ([...(bus?.devices ?? [])].some((other) => other.name === name))
    return refuse(dev, -EEXIST, 'its bus has a device of that name');
  // As in Linux, a slash in the name is a `!` in /sys, and a directory in /dev.
  const entry = cls ? name.replaceAll('/', '!') : name;
  const membership = cls && membership_of(dev, entry, cls);
  const clash = membership && clash_in_class(entry, membership);
  if (clash) return refuse(dev, -EEXIST, clash);

  const kobj = create_kobject(null, entry, home_of(parent, membership), { sysfs_ops: device_sysfs_ops(dev) });
  if (!kobj) return -EEXIST;
  const subsystem = (bus ?? cls)?.type.name;
  if (subsystem) kobj.kset = { kobj: { name: subsystem, parent: null } };
  dev.kobj = kobj;
  by_kobject.set(kobj, dev);
  const lock = new SleepingLock(unique_origin('mutex', `device lock of ${name}`));
  const device = { ...origin, dev, name: entry, bus, membership, kobj, undo, lock, driver: null, dead: false };
  kobject_directory(kobj).listings.push(() => device_files(device));
  return device;
}

/** Between a device of a class and a parent of none lies a directory that is named after the class. */
function home_of(parent: Device | undefined, membership: Membership | undefined): kobject {
  if (!membership || parent?.membership) return parent?.kobj ?? permanent_kobject('/sys/devices');
  const above = parent ? kobject_directory(parent.kobj).path : '/sys/devices/virtual';
  return permanent_kobject(`${above}/${membership.class.type.name}`);
}

function refuse(dev: device, error: number, reason: string): number {
  pr_err("device: cannot register '%s': %s\n", dev_name(dev), reason);
  return error;
}

async function remove_directory(device: Device): Promise<void> {
  await remove_groups((group) => group.holder.subject === device.dev);
  const directory = kobject_directory(device.kobj);
  directory.remove();
  const is_glue = device.membership && device.kobj.parent !== device.dev.parent?.kobj;
  if (is_glue && directory.parent?.children.size === 0) directory.parent.remove();
}

function live_count(dev: device, caller: string): { references: number; owner: ModuleOwner | null } | undefined {
  const count = counts.get(dev);
  if (count?.references) return count;
  const state = count ? 'has been released' : 'was never registered';
  warn_slowpath_fmt(false, "device: '%s': %s, yet %s() is being called.", dev_name(dev), state, caller);
  return undefined;
}
