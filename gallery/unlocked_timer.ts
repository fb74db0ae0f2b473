// The timer runs on any CPU, whatever the ioctl holds, unless it takes the lock too.
import type { file } from 'linux/fs';
import { HZ, jiffies } from 'linux/jiffies';
import { MISC_DYNAMIC_MINOR, misc_deregister, misc_register, type miscdevice } from 'linux/miscdevice';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { DEFINE_SPINLOCK, spin_lock, spin_lock_bh, spin_unlock, spin_unlock_bh } from 'linux/spinlock';
import { DEFINE_TIMER, mod_timer, timer_delete_sync } from 'linux/timer';

declare const FIXED: boolean;

const lock = DEFINE_SPINLOCK('leases_lock');
const leases = new Set<number>();

function expire_leases(): void {
  if (FIXED) spin_lock(lock);
  leases.clear();
  if (FIXED) spin_unlock(lock);
}

const timer = DEFINE_TIMER('lease_timer', expire_leases);

function leases_ioctl(_file: file, _command: number, id: number): number {
  mod_timer(timer, jiffies() + HZ / 2);
  spin_lock_bh(lock);
  leases.add(id);
  spin_unlock_bh(lock);
  return 0;
}

const device: miscdevice = { minor: MISC_DYNAMIC_MINOR, name: 'leases', fops: { unlocked_ioctl: leases_ioctl } };

module_init(() => misc_register(device));
module_exit(() => {
  misc_deregister(device);
  timer_delete_sync(timer);
});

MODULE_DESCRIPTION('Changes a table from a timer without its lock');
MODULE_LICENSE('GPL');
