// A thread can run as soon as it is started, and not only once init has returned.
import { IS_ERR, PTR_ERR } from 'linux/err';
import { __GFP_NOFAIL, GFP_KERNEL } from 'linux/gfp_types';
import { kthread_create, kthread_stop } from 'linux/kthread';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { DEFINE_MUTEX, mutex_lock, mutex_unlock } from 'linux/mutex';
import { type task_struct, wake_up_process } from 'linux/sched';
import { kfree, kzalloc } from 'linux/slab';
import { NULL, type Ptr, sizeof, u32 } from 'linux/types';

declare const FIXED: boolean;

const lock = DEFINE_MUTEX('counter_lock');
let counter: Ptr = NULL;
let worker: task_struct;

function count_once(): number {
  u32.store(counter, u32.load(counter) + 1);
  return 0;
}

async function early_start_init(): Promise<number> {
  worker = kthread_create(count_once, null, 'counter');
  if (IS_ERR(worker)) return PTR_ERR(worker);
  if (!FIXED) wake_up_process(worker);

  await mutex_lock(lock);
  counter = kzalloc(sizeof(u32), GFP_KERNEL | __GFP_NOFAIL);
  mutex_unlock(lock);

  if (FIXED) wake_up_process(worker);
  return 0;
}

async function early_start_exit(): Promise<void> {
  await kthread_stop(worker);
  kfree(counter);
}

module_init(early_start_init);
module_exit(early_start_exit);

MODULE_DESCRIPTION('Starts a thread before its data exists');
MODULE_LICENSE('GPL');
