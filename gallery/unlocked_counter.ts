// `+=` is a read and then a write. Two callers can both read the old total, and one addition is lost.
import type { file } from 'linux/fs';
import { MISC_DYNAMIC_MINOR, misc_deregister, misc_register, type miscdevice } from 'linux/miscdevice';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { pr_info } from 'linux/printk';
import { DEFINE_SPINLOCK, spin_lock, spin_unlock } from 'linux/spinlock';

declare const FIXED: boolean;

const lock = DEFINE_SPINLOCK('tally_lock');
let total = 0;

function tally_ioctl(_file: file, _command: number, amount: number): number {
  if (FIXED) spin_lock(lock);
  total += amount;
  if (FIXED) spin_unlock(lock);
  return 0;
}

const device: miscdevice = { minor: MISC_DYNAMIC_MINOR, name: 'tally', fops: { unlocked_ioctl: tally_ioctl } };

module_init(() => misc_register(device));
module_exit(() => {
  misc_deregister(device);
  pr_info('the total is %d\n', total);
});

MODULE_DESCRIPTION('Adds to a total with no lock');
MODULE_LICENSE('GPL');
