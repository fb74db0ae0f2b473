// A long write is cut to the size of the struct, and so sets the flags too.

import { EFAULT } from 'linux/errno';
import type { file, file_operations } from 'linux/fs';
import { MISC_DYNAMIC_MINOR, misc_deregister, misc_register, type miscdevice } from 'linux/miscdevice';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { DEFINE_MUTEX, mutex_lock, mutex_unlock } from 'linux/mutex';
import { array, sizeof, static_alloc, struct, u8, u32 } from 'linux/types';
import { copy_from_user, type UserPtr } from 'linux/uaccess';

declare const FIXED: boolean;

const KEY_BYTES = 8;
const slot = struct('slot', { key: array(u8, KEY_BYTES), flags: u32 });
const lock = DEFINE_MUTEX('key_lock');
const first = static_alloc(slot, 'first');

async function key_write(_file: file, from: UserPtr, count: number): Promise<number> {
  const length = Math.min(count, FIXED ? KEY_BYTES : sizeof(slot));
  await mutex_lock(lock);
  const left = copy_from_user(slot.at(first).key, from, length);
  mutex_unlock(lock);
  return left ? -EFAULT : count;
}

const fops: file_operations = { write: key_write };
const misc: miscdevice = { minor: MISC_DYNAMIC_MINOR, name: 'key', fops };

module_init(() => misc_register(misc));
module_exit(() => misc_deregister(misc));

MODULE_DESCRIPTION('Lets user space write past a field');
MODULE_LICENSE('GPL');
