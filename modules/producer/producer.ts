// One half of a pair. A kernel thread fills a bounded queue, and sleeps while it is full. Other modules take from it
// through an exported function: see ../consumer.
import { msleep } from 'linux/delay';
import { PTR_ERR_OR_ZERO } from 'linux/err';
import { kthread_run, kthread_should_stop, kthread_stop, type task_struct } from 'linux/kthread';
import { EXPORT_SYMBOL_GPL, MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { GFP_KERNEL, kfree, kmalloc } from 'linux/slab';
import { DEFINE_SPINLOCK, spin_lock, spin_unlock } from 'linux/spinlock';
import { NULL, type Ptr, sizeof } from 'linux/types';
import { DECLARE_WAIT_QUEUE_HEAD, wait_event_interruptible, wake_up } from 'linux/wait';
import { item } from './item.h';

const CAPACITY = 4;
const MS_PER_ITEM = 100;

const lock = DEFINE_SPINLOCK('producer_lock');
const not_empty = DECLARE_WAIT_QUEUE_HEAD('producer_not_empty');
const not_full = DECLARE_WAIT_QUEUE_HEAD('producer_not_full');
const queue: Ptr<typeof item>[] = [];
let thread: task_struct;

/** Waits for an item, which the caller must `kfree`. Gives NULL if `give_up` comes true, or another took it first. */
export async function producer_take(give_up: () => boolean): Promise<Ptr<typeof item>> {
  await wait_event_interruptible(not_empty, () => queue.length > 0 || give_up());
  spin_lock(lock);
  const taken = queue.shift() ?? NULL;
  spin_unlock(lock);
  wake_up(not_full);
  return taken;
}
EXPORT_SYMBOL_GPL(producer_take);

async function produce(): Promise<number> {
  for (let serial = 1; ; serial++) {
    await wait_event_interruptible(not_full, () => queue.length < CAPACITY || kthread_should_stop());
    if (kthread_should_stop()) return 0;
    await msleep(MS_PER_ITEM);

    // GFP_KERNEL may sleep, so the item is made before the lock is taken.
    const made: Ptr<typeof item> = kmalloc(sizeof(item), GFP_KERNEL);
    if (!made) continue;
    item.at(made).serial = serial;
    spin_lock(lock);
    queue.push(made);
    spin_unlock(lock);
    wake_up(not_empty);
  }
}

function producer_init(): number {
  thread = kthread_run(produce, null, 'producer');
  return PTR_ERR_OR_ZERO(thread);
}

async function producer_exit(): Promise<void> {
  await kthread_stop(thread);
  for (const left of queue) kfree(left);
}

module_init(producer_init);
module_exit(producer_exit);

MODULE_DESCRIPTION('A thread that fills a queue for other modules');
MODULE_LICENSE('GPL');
