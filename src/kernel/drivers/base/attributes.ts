// The attributes of devices, drivers, buses and classes. Removing one waits for the calls that are in it, so that a
// driver's `remove` never frees what a sleeping `show` or `store` is about to use.

import { dev_WARN } from 'linux/dev_printk';
import type { device, device_attribute } from 'linux/device_types';
import { EIO, ENOENT, ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import type { ssize_t } from 'linux/fs_types';
import type { attribute, group_of, kobject, sysfs_ops } from 'linux/kobject_types';
import type { ModuleOwner } from 'linux/module_owner';
import { should_fail_call } from '../../core/fail-call';
import { sync_hooks } from '../../core/hooks';
import { call_site_save } from '../../core/stacktrace';
import { add_group, sysfs_remove_group } from '../../fs/sysfs';
import { blocking } from '../../sched/blocking';
import { preemptible } from '../../sched/module-call';
import { WaitList } from '../../sched/wait-list';
import { type Device, devices, type Origin } from './registry';

/** What has a directory with attributes in it. */
export interface Holder {
  readonly kind: 'device' | 'driver' | 'bus' | 'class';
  readonly name: string;
  readonly kobj: kobject;
  /** The module's own object, which is the first argument of `show` and `store`. */
  readonly subject: object;
}

/** A group that is in such a directory. */
export interface Shown extends Origin {
  readonly holder: Holder;
  /** Why it is there: the record of the driver or the device that has it, or else the one attribute. */
  readonly source: object;
  readonly files: group_of<attribute>;
  calls: number;
}

/** The attributes of each kind differ only in their first arguments. */
interface AnyAttribute extends attribute {
  show?(...args: unknown[]): ssize_t;
  store?(...args: unknown[]): ssize_t;
}

export const shown = new Set<Shown>();
const returned = new WaitList();

export function __device_create_file(owner: ModuleOwner | null, dev: device, attr: device_attribute): number {
  const device = devices.get(dev);
  if (CONFIG_FAULT_INJECTION && device && should_fail_call('device_create_file')) return -ENOMEM;
  if (device)
    return add_groups(
      holder_of(device),
      [{ attrs: [attr] }],
      { owner, site: call_site_save(__device_create_file) },
      attr,
    );
  dev_WARN(dev, "cannot create '%s': the device is not registered", attr.name);
  return -ENOENT;
}
EXPORT_SYMBOL_GPL(__device_create_file);

/** Removes what `device_create_file` added, and sleeps until no call is in it. */
export function device_remove_file(dev: device, attr: device_attribute): Promise<void> {
  return __remove_file('device_remove_file', dev, attr);
}
EXPORT_SYMBOL_GPL(device_remove_file);

export function __remove_file(call: string, subject: object, attr: attribute): Promise<void> {
  return blocking(call, () => remove_groups(({ holder, source }) => holder.subject === subject && source === attr));
}
EXPORT_SYMBOL_GPL(__remove_file);

export function holder_of({ name, kobj, dev }: Device): Holder {
  return { kind: 'device', name, kobj, subject: dev };
}

/** Stops at the first that fails, and leaves the earlier ones in place. */
export function add_groups(
  holder: Holder,
  groups: readonly group_of<attribute>[] | undefined,
  { owner, site }: Origin,
  source: object,
): number {
  for (const files of groups ?? []) {
    const group: Shown = { owner, site, holder, source, files, calls: 0 };
    const error = add_group(owner, holder.kobj, files, (attr) => counted(attr, group));
    if (error) return error;
    shown.add(group);
  }
  return 0;
}

export async function remove_groups(is_wanted: (group: Shown) => boolean): Promise<void> {
  for (const group of hide_groups(is_wanted)) {
    const drain = (): Promise<unknown> => returned.wait(() => group.calls === 0);
    if (group.calls > 0)
      await blocking('kernfs_drain', drain, () => `a show or store of ${group.holder.name} to return`);
    if (CONFIG_CHECK_SYNC) sync_hooks.drained?.(group);
  }
}

/** Removes the files without waiting. */
export function hide_groups(is_wanted: (group: Shown) => boolean): Shown[] {
  const groups = [...shown].filter(is_wanted);
  for (const group of groups) {
    shown.delete(group);
    sysfs_remove_group(group.holder.kobj, group.files);
  }
  return groups;
}

/** Serves the attributes that linux/sysfs puts in a device's directory. */
export function device_sysfs_ops(dev: device): sysfs_ops {
  return {
    show: (_kobj, attr: AnyAttribute, buffer) => preemptible(attr.show)?.(dev, attr, buffer) ?? -EIO,
    store: (_kobj, attr: AnyAttribute, buffer, count) => preemptible(attr.store)?.(dev, attr, buffer, count) ?? -EIO,
  };
}

function counted(attr: AnyAttribute, group: Shown): sysfs_ops {
  const { show, store } = attr;
  const { kind, subject } = group.holder;
  const first = kind === 'device' || kind === 'class' ? [subject, attr] : [subject];
  const count = async (call: () => ssize_t): Promise<number> => {
    group.calls++;
    try {
      return await call();
    } finally {
      if (CONFIG_CHECK_SYNC) sync_hooks.finished?.(group);
      group.calls--;
      returned.wake_all();
    }
  };
  return {
    show: show && ((_kobj, _attr, buffer) => count(() => preemptible(show)(...first, buffer))),
    store: store && ((_kobj, _attr, buffer, length) => count(() => preemptible(store)(...first, buffer, length))),
  };
}
