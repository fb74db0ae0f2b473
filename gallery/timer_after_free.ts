// Closing the connection frees it, but its timeout still fires.

import { ENOMEM } from 'linux/errno';
import { GFP_KERNEL } from 'linux/gfp_types';
import { HZ, jiffies } from 'linux/jiffies';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { kfree, kzalloc } from 'linux/slab';
import { from_timer, mod_timer, timer_list, timer_setup, timer_shutdown_sync } from 'linux/timer';
import { type Ptr, sizeof, struct, u32 } from 'linux/types';

declare const FIXED: boolean;

const connection = struct('connection', { timeout: timer_list, retries: u32 });

function timed_out(timer: Ptr<typeof timer_list>): void {
  connection.at(from_timer(connection, timer, 'timeout')).retries++;
}

function close_connection(it: Ptr<typeof connection>): void {
  if (FIXED) timer_shutdown_sync(connection.at(it).timeout);
  kfree(it);
}

function timer_after_free_init(): number {
  const it: Ptr<typeof connection> = kzalloc(sizeof(connection), GFP_KERNEL);
  if (!it) return -ENOMEM;
  timer_setup(connection.at(it).timeout, timed_out, 0);
  mod_timer(connection.at(it).timeout, jiffies() + HZ / 2);
  close_connection(it);
  return 0;
}

module_init(timer_after_free_init);
module_exit(() => {});

MODULE_DESCRIPTION('Frees an object whose timer is pending');
MODULE_LICENSE('GPL');
