// Character devices with numbers of their own. Get the numbers from `alloc_chrdev_region` in linux/fs, and the names in /dev
// from `device_create` in linux/device or from the shell's `mknod`. A cdev is an object, or a field of a layout.
import type { cdev as cdev_object } from 'linux/cdev_types';
import { type device, device_add, device_del } from 'linux/device';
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
export function cdev_init<T>(node: cdev | Ptr<typeof cdev>, fops: file_operations<T>): void {
  if (node && typeof node === 'object') node.ops = fops;
  else __cdev_init_at(node ?? 0, fops);
}

/** From now on, opening one of `count` numbers from `first` reaches the cdev. Returns 0 or a negative errno. */
export function cdev_add(node: cdev | Ptr<typeof cdev>, first: dev_t, count: number): number {
  if (typeof node !== 'number') return __cdev_add(this_module(), node, first, count);
  const object = __cdev_at(node);
  if (!object) return -EINVAL;
  Object.assign(cdev.at(node), { dev: first, count });
  return __cdev_add(this_module(), object, first, count);
}

/** Undoes `cdev_add`. Files that are open on the cdev stay open. @sleeps */
export function cdev_del(node: cdev | Ptr<typeof cdev>): void {
  const object = typeof node === 'number' ? __cdev_at(node) : node;
  if (object) delete_object(object);
}

/** `cdev_add` for the device's number, if it has one, and then `device_add`. Returns 0 or a negative errno. */
export async function cdev_device_add(node: cdev | Ptr<typeof cdev>, dev: device): Promise<number> {
  const refused = dev.devt ? cdev_add(node, dev.devt, 1) : 0;
  if (refused) return refused;
  const error = await device_add(dev);
  if (error && dev.devt) cdev_del(node);
  return error;
}

/** Undoes `cdev_device_add`. */
export async function cdev_device_del(node: cdev | Ptr<typeof cdev>, dev: device): Promise<void> {
  await device_del(dev);
  if (dev.devt) cdev_del(node);
}
