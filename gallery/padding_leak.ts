// Every field is set, but three bytes lie between the two.

import { ENOMEM } from 'linux/errno';
import { type file, type file_operations, type Offset, simple_read_from_buffer } from 'linux/fs';
import { GFP_KERNEL } from 'linux/gfp_types';
import { MISC_DYNAMIC_MINOR, misc_deregister, misc_register, type miscdevice } from 'linux/miscdevice';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { kfree, kmalloc } from 'linux/slab';
import { memset } from 'linux/string';
import { type Ptr, sizeof, struct, u8, u32 } from 'linux/types';
import type { UserPtr } from 'linux/uaccess';

declare const FIXED: boolean;

const status = struct('status', { state: u8, errors: u32 });

function status_read(_file: file, to: UserPtr, count: number, ppos: Offset): number {
  const reply: Ptr<typeof status> = kmalloc(sizeof(status), GFP_KERNEL);
  if (!reply) return -ENOMEM;
  if (FIXED) memset(reply, 0, sizeof(status));
  status.at(reply).state = 1;
  status.at(reply).errors = 0;
  const length = simple_read_from_buffer(to, count, ppos, reply, sizeof(status));
  kfree(reply);
  return length;
}

const fops: file_operations = { read: status_read };
const misc: miscdevice = { minor: MISC_DYNAMIC_MINOR, name: 'status', fops };

module_init(() => misc_register(misc));
module_exit(() => misc_deregister(misc));

MODULE_DESCRIPTION('Shows user space the padding of a struct');
MODULE_LICENSE('GPL');
