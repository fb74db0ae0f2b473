// A device's attributes. Removing one waits for the calls that are in it, so that a driver's `remove` never frees what
// a sleeping `show` or `store` is about to use.

import { dev_WARN } from 'linux/dev_printk';
import type { device, device_attribute, device_attribute_group } from 'linux/device_types';
import { ENOENT, ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import type { ssize_t } from 'linux/fs_types';
import type { ModuleOwner } from 'linux/module_owner';
import { should_fail_call } from '../../core/fail-call';
import { sync_hooks } from '../../core/hooks';
import { call_site_save } from '../../core/stacktrace';
import { add_group, type attribute_group, type kobj_attribute, sysfs_remove_group } from '../../fs/sysfs';
import { blocking } from '../../sched/blocking';
import { preemptible } from '../../sched/module-call';
import { WaitList } from '../../sched/wait-list';
import { type Device, devices, type Origin } from './registry';

/** A group that is in a device's directory. */
export interface Shown extends Origin {
  readonly device: Device;
  /** Why it is there: the record of the driver or the device that has it, or else the one attribute. */
  readonly source: object;
  readonly files: attribute_group;
  calls: number;
}

export const shown = new Set<Shown>();
const returned = new WaitList();

export function __device_create_file(owner: ModuleOwner | null, dev: device, attr: device_attribute): number {
  const device = devices.get(dev);
  if (CONFIG_FAULT_INJECTION && device && should_fail_call('device_create_file')) return -ENOMEM;
  if (device)
    return add_groups(device, [{ attrs: [attr] }], { owner, site: call_site_save(__device_create_file) }, attr);
  dev_WARN(dev, "cannot create '%s': the device is not registered", attr.name);
  return -ENOENT;
}
EXPORT_SYMBOL_GPL(__device_create_file);

/** Removes what `device_create_file` added, and sleeps until no call is in it. */
export function device_remove_file(dev: device, attr: device_attribute): Promise<void> {
  const remove = (): Promise<void> => remove_groups(({ device, source }) => device.dev === dev && source === attr);
  return blocking('device_remove_file', remove);
}
EXPORT_SYMBOL_GPL(device_remove_file);

/** Stops at the first that fails, and leaves the earlier ones in place. */
export function add_groups(
  device: Device,
  groups: readonly device_attribute_group[] | undefined,
  { owner, site }: Origin,
  source: object,
): number {
  for (const { name, attrs } of groups ?? []) {
    const files = { name, attrs: attrs.map((attr) => counted(attr, device.dev, () => group)) };
    const group: Shown = { owner, site, device, source, files, calls: 0 };
    const error = add_group(owner, device.kobj, files);
    if (error) return error;
    shown.add(group);
  }
  return 0;
}

export async function remove_groups(is_wanted: (group: Shown) => boolean): Promise<void> {
  for (const group of hide_groups(is_wanted)) {
    const drain = (): Promise<unknown> => returned.wait(() => group.calls === 0);
    if (group.calls > 0)
      await blocking('kernfs_drain', drain, () => `a show or store of ${group.device.name} to return`);
    if (CONFIG_CHECK_SYNC) sync_hooks.drained?.(group);
  }
}

/** Removes the files without waiting. */
export function hide_groups(is_wanted: (group: Shown) => boolean): Shown[] {
  const groups = [...shown].filter(is_wanted);
  for (const group of groups) {
    shown.delete(group);
    sysfs_remove_group(group.device.kobj, group.files);
  }
  return groups;
}

function counted(attr: device_attribute, dev: device, group: () => Shown): kobj_attribute {
  const { name, mode, show, store } = attr;
  const count = async (call: () => ssize_t): Promise<number> => {
    group().calls++;
    try {
      return await call();
    } finally {
      if (CONFIG_CHECK_SYNC) sync_hooks.finished?.(group());
      group().calls--;
      returned.wake_all();
    }
  };
  return {
    name,
    mode,
    show: show && ((_kobj, _attr, buffer) => count(() => preemptible(show)(dev, attr, buffer))),
    store: store && ((_kobj, _attr, buffer, length) => count(() => preemptible(store)(dev, attr, buffer, length))),
  };
}
