// The one bug here that C cannot have. Without `await`, the code goes on before it has the lock.
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { DEFINE_MUTEX, mutex_lock, mutex_unlock } from 'linux/mutex';
import { pr_info } from 'linux/printk';

declare const FIXED: boolean;

const lock = DEFINE_MUTEX('users_lock');
let users = 0;

async function missing_await_init(): Promise<number> {
  if (FIXED) await mutex_lock(lock);
  else mutex_lock(lock);
  pr_info('%d users\n', ++users);
  mutex_unlock(lock);
  return 0;
}

module_init(missing_await_init);
module_exit(() => {});

MODULE_DESCRIPTION('Forgets to await mutex_lock');
MODULE_LICENSE('GPL');
