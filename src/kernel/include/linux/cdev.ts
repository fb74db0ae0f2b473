// Character devices with numbers of their own. Get the numbers from `alloc_chrdev_region` in linux/fs, and the names in /dev
// from `device_create` in linux/device.
import type { cdev } from 'linux/cdev_types';
import type { file_operations } from 'linux/fs_types';
import type { dev_t } from 'linux/kdev_t';
import { this_module } from 'linux/module_owner';
import { __cdev_add } from '../../fs/cdev';

export * from 'linux/cdev_types';
export { cdev_del } from '../../fs/cdev';

/** A new cdev, whose `ops` the caller sets. It never fails here. */
export function cdev_alloc(): cdev {
  return {};
}

/** Gives a cdev its operations. */
export function cdev_init<T>(cdev: cdev, fops: file_operations<T>): void {
  cdev.ops = fops;
}

/** From now on, opening one of `count` numbers from `first` reaches the cdev. Returns 0 or a negative errno. */
export function cdev_add(cdev: cdev, first: dev_t, count: number): number {
  return __cdev_add(this_module(), cdev, first, count);
}
