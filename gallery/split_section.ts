// Every access is locked, so there is no data race. But the answer is stale once the lock is dropped.
import { WARN } from 'linux/bug';
import { MISC_DYNAMIC_MINOR, misc_deregister, misc_register, type miscdevice } from 'linux/miscdevice';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { DEFINE_SPINLOCK, spin_lock, spin_unlock } from 'linux/spinlock';

declare const FIXED: boolean;

const SEATS = 1;
const lock = DEFINE_SPINLOCK('seats_lock');
let taken = 0;

function seats_ioctl(): number {
  spin_lock(lock);
  const has_room = taken < SEATS;
  if (!FIXED) {
    spin_unlock(lock);
    spin_lock(lock);
  }
  if (has_room) taken++;
  WARN(taken > SEATS, 'gave out %d of %d seats', taken, SEATS);
  spin_unlock(lock);
  return 0;
}

const device: miscdevice = { minor: MISC_DYNAMIC_MINOR, name: 'seats', fops: { unlocked_ioctl: seats_ioctl } };

module_init(() => misc_register(device));
module_exit(() => misc_deregister(device));

MODULE_DESCRIPTION('Drops its lock between a check and an act');
MODULE_LICENSE('GPL');
