// A signal ends the wait early, and that way out forgets the mutex.

import { complete, DECLARE_COMPLETION, wait_for_completion_interruptible } from 'linux/completion';
import { jiffies } from 'linux/jiffies';
import { MISC_DYNAMIC_MINOR, misc_deregister, misc_register, type miscdevice } from 'linux/miscdevice';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { DEFINE_MUTEX, mutex_lock, mutex_unlock } from 'linux/mutex';
import { DEFINE_TIMER, mod_timer, timer_delete_sync } from 'linux/timer';

declare const FIXED: boolean;

const lock = DEFINE_MUTEX('lock');
const converted = DECLARE_COMPLETION('converted');
const timer = DEFINE_TIMER('timer', () => complete(converted));

async function sample_read(): Promise<number> {
  await mutex_lock(lock);
  mod_timer(timer, jiffies() + 10);
  const error = await wait_for_completion_interruptible(converted);
  if (error) {
    if (FIXED) mutex_unlock(lock);
    return error;
  }
  mutex_unlock(lock);
  return 0;
}

const misc: miscdevice = { minor: MISC_DYNAMIC_MINOR, name: 'sample', fops: { read: sample_read } };

function signal_keeps_lock_exit(): void {
  misc_deregister(misc);
  timer_delete_sync(timer);
}

module_init(() => misc_register(misc));
module_exit(signal_keeps_lock_exit);

MODULE_DESCRIPTION('Keeps its mutex when a wait is interrupted');
MODULE_LICENSE('GPL');
