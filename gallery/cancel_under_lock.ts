// cancel_work_sync waits for the work to finish, and the work waits for the mutex.
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { DEFINE_MUTEX, mutex_lock, mutex_unlock } from 'linux/mutex';
import { pr_info } from 'linux/printk';
import { cancel_work_sync, DECLARE_WORK, schedule_work } from 'linux/workqueue';

declare const FIXED: boolean;

const lock = DEFINE_MUTEX('link_lock');
const work = DECLARE_WORK('link_work', check_link);
let is_up = true;

async function check_link(): Promise<void> {
  await mutex_lock(lock);
  if (is_up) pr_info('link is up\n');
  mutex_unlock(lock);
}

function cancel_under_lock_init(): number {
  schedule_work(work);
  return 0;
}

async function cancel_under_lock_exit(): Promise<void> {
  await mutex_lock(lock);
  is_up = false;
  if (!FIXED) await cancel_work_sync(work);
  mutex_unlock(lock);
  if (FIXED) await cancel_work_sync(work);
}

module_init(cancel_under_lock_init);
module_exit(cancel_under_lock_exit);

MODULE_DESCRIPTION('Waits for a work item under the lock that it needs');
MODULE_LICENSE('GPL');
