// A lookup that fills the cache is a writer, and readers do not keep each other out.
import type { file } from 'linux/fs';
import { MISC_DYNAMIC_MINOR, misc_deregister, misc_register, type miscdevice } from 'linux/miscdevice';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { DECLARE_RWSEM, down_read, down_write, up_read, up_write } from 'linux/rwsem';

declare const FIXED: boolean;

const sem = DECLARE_RWSEM('cache_sem');
const cache = new Map<number, number>();

async function squares_ioctl(_file: file, _command: number, n: number): Promise<number> {
  await (FIXED ? down_write(sem) : down_read(sem));
  if (!cache.has(n)) cache.set(n, n * n);
  if (FIXED) up_write(sem);
  else up_read(sem);
  return 0;
}

const device: miscdevice = { minor: MISC_DYNAMIC_MINOR, name: 'squares', fops: { unlocked_ioctl: squares_ioctl } };

module_init(() => misc_register(device));
module_exit(() => misc_deregister(device));

MODULE_DESCRIPTION('Writes under a read lock');
MODULE_LICENSE('GPL');
