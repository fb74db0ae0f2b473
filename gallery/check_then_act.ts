// Two users can both see that there is no buffer before either has the lock. The second then overwrites the first's.

import { IS_ERR } from 'linux/err';
import { ENOMEM } from 'linux/errno';
import { GFP_KERNEL } from 'linux/gfp_types';
import { kthread_run, kthread_stop } from 'linux/kthread';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { DEFINE_MUTEX, mutex_lock, mutex_unlock } from 'linux/mutex';
import type { task_struct } from 'linux/sched';
import { kfree, kzalloc } from 'linux/slab';
import { NULL, type Ptr } from 'linux/types';

declare const FIXED: boolean;

const lock = DEFINE_MUTEX('buffer_lock');
let buffer: Ptr = NULL;
let users: task_struct[] = [];

async function first_use(): Promise<number> {
  if (buffer) return 0;
  await mutex_lock(lock);
  if (FIXED) buffer ||= kzalloc(128, GFP_KERNEL);
  else buffer = kzalloc(128, GFP_KERNEL);
  mutex_unlock(lock);
  return buffer ? 0 : -ENOMEM;
}

function check_then_act_init(): number {
  users = [0, 1].map((id) => kthread_run(first_use, null, 'user/%d', id));
  return 0;
}

async function check_then_act_exit(): Promise<void> {
  for (const user of users) if (!IS_ERR(user)) await kthread_stop(user);
  kfree(buffer);
}

module_init(check_then_act_init);
module_exit(check_then_act_exit);

MODULE_DESCRIPTION('Checks outside the lock, and acts inside it');
MODULE_LICENSE('GPL');
