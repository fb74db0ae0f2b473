// Character devices with numbers of their own. Get the numbers from `alloc_chrdev_region` in linux/fs, and the names in /dev
// from `device_create` in linux/device or from the shell's `mknod`. A cdev is an object, or a field of a layout.
import type { cdev as cdev_object } from 'linux/cdev_types';
import { EINVAL } from 'linux/errno';
import type { file_operations } from 'linux/fs_types';
import type { dev_t } from 'linux/kdev_t';
import { this_module } from 'linux/module_owner';
import { array, type Ptr, struct, u32, u64 } from 'linux/types';
import { __should_fail_call } from '../../core/fail-call';
import { __cdev_add, __cdev_at, __cdev_init_at, cdev_del as delete_object } from '../../fs/cdev';

export type { cdev_inode } from 'linux/cdev_types';

/** A cdev as an object, which starts as `{}`. */
export type cdev = cdev_object;
/** A cdev as a field of a layout. `cdev_add` sets `dev` and `count`. It has no `owner` or `ops`: `cdev_init` is all it needs. */
export const cdev = /* @__PURE__ */ struct('cdev', {
  __cookie: u32,
  __private: /* @__PURE__ */ array(u64, 11),
  dev: u32,
  count: u32,
});

/** A new cdev, whose `ops` the caller sets. @fails NULL */
export function cdev_alloc(): cdev {
  return CONFIG_FAULT_INJECTION && __should_fail_call('cdev_alloc') ? (null as never) : {};
}

/** Gives a cdev its operations. */
export function cdev_init<T>(device: cdev | Ptr<typeof cdev>, fops: file_operations<T>): void {
  if (device && typeof device === 'object') device.ops = fops;
  else __cdev_init_at(device ?? 0, fops);
}

/** From now on, opening one of `count` numbers from `first` reaches the cdev. Returns 0 or a negative errno. */
export function cdev_add(device: cdev | Ptr<typeof cdev>, first: dev_t, count: number): number {
  if (typeof device !== 'number') return __cdev_add(this_module(), device, first, count);
  const object = __cdev_at(device);
  if (!object) return -EINVAL;
  Object.assign(cdev.at(device), { dev: first, count });
  return __cdev_add(this_module(), object, first, count);
}

/** Undoes `cdev_add`. Files that are open on the cdev stay open. @sleeps */
export function cdev_del(device: cdev | Ptr<typeof cdev>): void {
  const object = typeof device === 'number' ? __cdev_at(device) : device;
  if (object) delete_object(object);
}
