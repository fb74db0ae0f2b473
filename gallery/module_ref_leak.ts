// release gives the reference back, but is not called for an open that failed.

import { ENODEV, ENOMEM } from 'linux/errno';
import type { file, file_operations, inode } from 'linux/fs';
import { GFP_KERNEL } from 'linux/gfp_types';
import { MISC_DYNAMIC_MINOR, misc_deregister, misc_register, type miscdevice } from 'linux/miscdevice';
import {
  MODULE_DESCRIPTION,
  MODULE_LICENSE,
  module_exit,
  module_init,
  module_put,
  THIS_MODULE,
  try_module_get,
} from 'linux/module';
import { kfree, kzalloc } from 'linux/slab';
import type { Ptr } from 'linux/types';

declare const FIXED: boolean;

function session_open(_inode: inode, file: file<Ptr>): number {
  if (!try_module_get(THIS_MODULE)) return -ENODEV;
  file.private_data = kzalloc(64, GFP_KERNEL);
  if (!file.private_data) {
    if (FIXED) module_put(THIS_MODULE);
    return -ENOMEM;
  }
  return 0;
}

function session_release(_inode: inode, file: file<Ptr>): number {
  kfree(file.private_data);
  module_put(THIS_MODULE);
  return 0;
}

const fops: file_operations<Ptr> = { open: session_open, release: session_release, read: () => 0 };
const misc: miscdevice<Ptr> = { minor: MISC_DYNAMIC_MINOR, name: 'session', fops };

module_init(() => misc_register(misc));
module_exit(() => misc_deregister(misc));

MODULE_DESCRIPTION('Can never be unloaded once an open has failed');
MODULE_LICENSE('GPL');
