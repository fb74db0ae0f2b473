// A grace period takes a task that has slept to have left its section, so what it was reading may be freed.
import { msleep } from 'linux/delay';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { rcu_dereference, rcu_read_lock, rcu_read_unlock } from 'linux/rcupdate';
import { NULL, ptr, static_alloc } from 'linux/types';

declare const FIXED: boolean;

const published = static_alloc(ptr, 'published');

async function sleep_in_rcu_init(): Promise<number> {
  rcu_read_lock();
  const is_ready = rcu_dereference(ptr.load(published)) !== NULL;
  if (!is_ready && !FIXED) await msleep(10);
  rcu_read_unlock();
  if (!is_ready && FIXED) await msleep(10);
  return 0;
}

module_init(sleep_in_rcu_init);
module_exit(() => {});

MODULE_DESCRIPTION('Sleeps in an RCU read-side section');
MODULE_LICENSE('GPL');
