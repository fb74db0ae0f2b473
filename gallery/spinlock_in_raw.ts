// A spinlock_t sleeps on a real-time kernel, and nothing may sleep under a raw_spinlock_t.

import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { pr_info } from 'linux/printk';
import {
  DEFINE_RAW_SPINLOCK,
  DEFINE_SPINLOCK,
  raw_spin_lock,
  raw_spin_unlock,
  spin_lock,
  spin_unlock,
} from 'linux/spinlock';

declare const FIXED: boolean;

const chip_lock = DEFINE_RAW_SPINLOCK('chip_lock');
const stats_lock = DEFINE_SPINLOCK('stats_lock');
let mask = 0;
let changes = 0;

function count_change(): void {
  spin_lock(stats_lock);
  changes++;
  spin_unlock(stats_lock);
}

function spinlock_in_raw_init(): number {
  raw_spin_lock(chip_lock);
  mask |= 1;
  if (!FIXED) count_change();
  raw_spin_unlock(chip_lock);
  if (FIXED) count_change();
  pr_info('mask %x, after %d changes\n', mask, changes);
  return 0;
}

module_init(spinlock_in_raw_init);
module_exit(() => {});

MODULE_DESCRIPTION('Nests a spinlock in a raw spinlock');
MODULE_LICENSE('GPL');
