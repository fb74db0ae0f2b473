// The exit stops the timer, but a module whose init fails is taken out without its exit being called.

import { ENOMEM } from 'linux/errno';
import { HZ, jiffies } from 'linux/jiffies';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { DEFINE_TIMER, mod_timer, timer_shutdown_sync } from 'linux/timer';
import { NULL, type Ptr } from 'linux/types';
import { vfree, vzalloc } from 'linux/vmalloc';

declare const FIXED: boolean;

const poll_timer = DEFINE_TIMER('poll_timer', poll_link);
let samples: Ptr = NULL;

function poll_link(): void {
  mod_timer(poll_timer, jiffies() + HZ);
}

function error_keeps_timer_init(): number {
  poll_link();
  samples = vzalloc(65536);
  if (samples) return 0;
  if (FIXED) timer_shutdown_sync(poll_timer);
  return -ENOMEM;
}

function error_keeps_timer_exit(): void {
  timer_shutdown_sync(poll_timer);
  vfree(samples);
}

module_init(error_keeps_timer_init);
module_exit(error_keeps_timer_exit);

MODULE_DESCRIPTION('Fails its init with a timer running');
MODULE_LICENSE('GPL');
