// The types behind linux/cdev, which is the header to import.
import type { file_operations, inode } from 'linux/fs_types';
import type { dev_t } from 'linux/kdev_t';
import type { ModuleOwner } from 'linux/module_owner';

/** The driver behind a range of device numbers. It starts as `{}`. To embed one in an object, extend the interface. */
export interface cdev {
  /** An open file pins the module that called `cdev_add`, whether or not this is set. */
  owner?: ModuleOwner | null;
  ops?: file_operations;
  /** `cdev_add` sets these two. */
  dev?: dev_t;
  count?: number;
}

/** What a cdev's `open` and `release` are given. `i_cdev` is the driver's own object, so it needs no `container_of`. */
export interface cdev_inode<C extends cdev = cdev> extends inode {
  readonly i_rdev: dev_t;
  readonly i_cdev: C;
}
