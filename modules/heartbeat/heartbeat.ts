// A timer and a work item. A timer's function runs in a softirq, where nothing may sleep, so it leaves the slow part to
// a workqueue. The count is shown as a sysfs attribute, and the exit shows the order in which such things must stop.
//
//   modprobe heartbeat interval_ms=500
//   sleep 2; cat /sys/kernel/heartbeat/beats
import { msleep } from 'linux/delay';
import { ENOMEM } from 'linux/errno';
import { jiffies, msecs_to_jiffies } from 'linux/jiffies';
import { kernel_kobj, type kobject, kobject_create_and_add, kobject_put } from 'linux/kobject';
import {
  MODULE_DESCRIPTION,
  MODULE_LICENSE,
  MODULE_PARM_DESC,
  module_exit,
  module_init,
  module_param,
} from 'linux/module';
import { pr_info } from 'linux/printk';
import { __ATTR_RO, sysfs_create_file, sysfs_emit } from 'linux/sysfs';
import { DEFINE_TIMER, mod_timer, timer_shutdown_sync } from 'linux/timer';
import { cancel_work_sync, DECLARE_WORK, schedule_work } from 'linux/workqueue';

const interval_ms = module_param('interval_ms', 'uint', 1000, 0o644);
MODULE_PARM_DESC('interval_ms', 'Milliseconds between beats');

const timer = DEFINE_TIMER('heartbeat_timer', heartbeat_tick);
const work = DECLARE_WORK('heartbeat_work', heartbeat_report);
const beats_attr = __ATTR_RO('beats', (_kobj, _attr, buffer) => sysfs_emit(buffer, '%u\n', beats));

let beats = 0;
let directory: kobject | null = null;

function arm_timer(): void {
  mod_timer(timer, jiffies() + msecs_to_jiffies(interval_ms.value));
}

function heartbeat_tick(): void {
  beats++;
  schedule_work(work);
  arm_timer();
}

async function heartbeat_report(): Promise<void> {
  // This stands for whatever must sleep: taking a mutex, allocating with GFP_KERNEL, talking to a slow device.
  await msleep(1);
  pr_info('heartbeat: beat %u\n', beats);
}

function heartbeat_init(): number {
  directory = kobject_create_and_add('heartbeat', kernel_kobj);
  if (!directory) return -ENOMEM;

  const error = sysfs_create_file(directory, beats_attr);
  if (error) kobject_put(directory);
  else arm_timer();
  return error;
}

async function heartbeat_exit(): Promise<void> {
  // The timer goes first, or it could queue the work again after that has been cancelled.
  timer_shutdown_sync(timer);
  await cancel_work_sync(work);
  kobject_put(directory);
}

module_init(heartbeat_init);
module_exit(heartbeat_exit);

MODULE_DESCRIPTION('A timer that hands its slow part to a workqueue');
MODULE_LICENSE('GPL');
