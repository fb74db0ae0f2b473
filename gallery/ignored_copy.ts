// copy_from_user returns how many bytes it did not copy, which is never negative.

import { EFAULT, EINVAL } from 'linux/errno';
import type { file, file_operations } from 'linux/fs';
import { MISC_DYNAMIC_MINOR, misc_deregister, misc_register, type miscdevice } from 'linux/miscdevice';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { DEFINE_MUTEX, mutex_lock, mutex_unlock } from 'linux/mutex';
import { char, static_alloc } from 'linux/types';
import { copy_from_user, type UserPtr } from 'linux/uaccess';

declare const FIXED: boolean;

const lock = DEFINE_MUTEX('level_lock');
const level = static_alloc(char(8), 'level');

async function level_write(_file: file, from: UserPtr, count: number): Promise<number> {
  if (count >= 8) return -EINVAL;
  await mutex_lock(lock);
  const left = copy_from_user(level, from, count);
  mutex_unlock(lock);
  if (FIXED ? left > 0 : left < 0) return -EFAULT;
  return count;
}

const fops: file_operations = { write: level_write };
const misc: miscdevice = { minor: MISC_DYNAMIC_MINOR, name: 'level', fops };

module_init(() => misc_register(misc));
module_exit(() => misc_deregister(misc));

MODULE_DESCRIPTION('Tests copy_from_user for a negative result');
MODULE_LICENSE('GPL');
