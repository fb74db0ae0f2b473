// The reader gets the size of the buffer, of which only the start was written.

import { ENOMEM } from 'linux/errno';
import { type file, type file_operations, type Offset, simple_read_from_buffer } from 'linux/fs';
import { GFP_KERNEL } from 'linux/gfp_types';
import { MISC_DYNAMIC_MINOR, misc_deregister, misc_register, type miscdevice } from 'linux/miscdevice';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { kfree, kmalloc } from 'linux/slab';
import { scnprintf } from 'linux/sprintf';
import type { UserPtr } from 'linux/uaccess';

declare const FIXED: boolean;

const SIZE = 64;

function version_read(_file: file, to: UserPtr, count: number, ppos: Offset): number {
  const text = kmalloc(SIZE, GFP_KERNEL);
  if (!text) return -ENOMEM;
  const length = scnprintf(text, SIZE, 'firmware %d.%d\n', 2, 7);
  const result = simple_read_from_buffer(to, count, ppos, text, FIXED ? length : SIZE);
  kfree(text);
  return result;
}

const fops: file_operations = { read: version_read };
const misc: miscdevice = { minor: MISC_DYNAMIC_MINOR, name: 'version', fops };

module_init(() => misc_register(misc));
module_exit(() => misc_deregister(misc));

MODULE_DESCRIPTION('Shows user space the rest of a buffer');
MODULE_LICENSE('GPL');
