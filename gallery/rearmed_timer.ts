// The timer queues the work and the work arms the timer, so whichever is stopped first can be started by the other.
// After timer_shutdown_sync, nothing can arm the timer.
import { msleep } from 'linux/delay';
import { HZ, jiffies } from 'linux/jiffies';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { DEFINE_TIMER, mod_timer, timer_delete_sync, timer_shutdown_sync } from 'linux/timer';
import { cancel_work_sync, DECLARE_WORK, schedule_work } from 'linux/workqueue';

declare const FIXED: boolean;

const timer = DEFINE_TIMER('poll_timer', poll_tick);
const work = DECLARE_WORK('poll_work', poll_device);

function poll_tick(): void {
  schedule_work(work);
}

async function poll_device(): Promise<void> {
  await msleep(50);
  mod_timer(timer, jiffies() + HZ);
}

function rearmed_timer_init(): number {
  poll_tick();
  return 0;
}

async function rearmed_timer_exit(): Promise<void> {
  if (FIXED) timer_shutdown_sync(timer);
  else timer_delete_sync(timer);
  await cancel_work_sync(work);
}

module_init(rearmed_timer_init);
module_exit(rearmed_timer_exit);

MODULE_DESCRIPTION('Stops a timer that its work item starts again');
MODULE_LICENSE('GPL');
