// The ABA problem. The reader takes an unchanged generation to mean an unchanged value, but five bits come round again
// after 32 updates. Coin tosses all but never hold one task back for that long; scheduling by priority does.
import { WARN } from 'linux/bug';
import { IS_ERR, PTR_ERR } from 'linux/err';
import { kthread_run, kthread_stop } from 'linux/kthread';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { DEFINE_MUTEX, mutex_lock, mutex_unlock } from 'linux/mutex';

declare const FIXED: boolean;

const GENERATION_MASK = FIXED ? 0xffff_ffff : 0x1f;
const UPDATES = 32;

const lock = DEFINE_MUTEX('value_lock');
let generation = 0;
let value = 0;

async function writer(): Promise<number> {
  for (let update = 0; update < UPDATES; update++) {
    await mutex_lock(lock);
    value++;
    generation = (generation + 1) & GENERATION_MASK;
    mutex_unlock(lock);
  }
  return 0;
}

async function wrapped_generation_init(): Promise<number> {
  const seen = { generation, value };
  const thread = kthread_run(writer, null, 'writer');
  if (IS_ERR(thread)) return PTR_ERR(thread);

  await mutex_lock(lock);
  if (generation === seen.generation) WARN(value !== seen.value, 'took a stale value for a fresh one');
  mutex_unlock(lock);
  await kthread_stop(thread);
  return 0;
}

module_init(wrapped_generation_init);
module_exit(() => {});

MODULE_DESCRIPTION('Trusts a generation count that wraps');
MODULE_LICENSE('GPL');
