// The other half of the pair. It uses a symbol of ../producer, so modprobe loads that first, and that cannot be
// unloaded while this is here.
//
//   modprobe consumer; lsmod
//   sleep 1; ps; cat /sys/kernel/debug/consumer/last_serial
//   modprobe -r consumer
import { debugfs_create_dir, debugfs_create_u32, debugfs_remove, type dentry } from 'linux/debugfs';
import { IS_ERR, PTR_ERR_OR_ZERO } from 'linux/err';
import { kthread_run, kthread_should_stop, kthread_stop, type task_struct } from 'linux/kthread';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { pr_info } from 'linux/printk';
import { kfree } from 'linux/slab';
import { static_alloc, u32 } from 'linux/types';
import { item, producer_take } from '../producer/producer.h';

const last_serial = static_alloc(u32, 'last_serial');
let directory: dentry;
let thread: task_struct;

async function consume(): Promise<number> {
  while (!kthread_should_stop()) {
    const taken = await producer_take(kthread_should_stop);
    if (!taken) continue;
    u32.store(last_serial, item.at(taken).serial);
    kfree(taken);
  }
  return 0;
}

function consumer_init(): number {
  directory = debugfs_create_dir('consumer', null);
  debugfs_create_u32('last_serial', 0o444, directory, last_serial);
  thread = kthread_run(consume, null, 'consumer');
  if (IS_ERR(thread)) debugfs_remove(directory);
  return PTR_ERR_OR_ZERO(thread);
}

async function consumer_exit(): Promise<void> {
  await kthread_stop(thread);
  debugfs_remove(directory);
  pr_info('consumer: stopped after item %u\n', u32.load(last_serial));
}

module_init(consumer_init);
module_exit(consumer_exit);

MODULE_DESCRIPTION("A thread that empties the producer's queue");
MODULE_LICENSE('GPL');
