import { msleep } from 'linux/delay';
import { ENOMEM } from 'linux/errno';
import { jiffies, msecs_to_jiffies } from 'linux/jiffies';
import { kernel_kobj, type kobject, kobject_create_and_add, kobject_put } from 'linux/kobject';
import { kstrtouint } from 'linux/kstrtox';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { pr_info } from 'linux/printk';
import { __ATTR_WO, sysfs_create_file } from 'linux/sysfs';
import { DEFINE_TIMER, mod_timer, timer_delete_sync, timer_shutdown_sync } from 'linux/timer';
import { cancel_work_sync, DECLARE_WORK, schedule_work } from 'linux/workqueue';

const timer = DEFINE_TIMER('kettle_timer', kettle_boiled);
const work = DECLARE_WORK('kettle_work', whistle);
let directory: kobject | null = null;

async function whistle(): Promise<void> {
  await msleep(20);
  pr_info('kettle: whistle\n');
}

function kettle_boiled(): void {
  // begin solution: have whistle() called, somewhere that it may sleep.
  schedule_work(work);
  // end solution
}

function kettle_start(milliseconds: number): void {
  // begin solution: set the timer, whose time is a value of jiffies(), or stop it.
  if (milliseconds === 0) timer_delete_sync(timer);
  else mod_timer(timer, jiffies() + msecs_to_jiffies(milliseconds));
  // end solution
}

const boil = __ATTR_WO('boil', (_kobj, _attr, buffer, count) => {
  const milliseconds = { value: 0 };
  const error = kstrtouint(buffer, 10, milliseconds);
  if (!error) kettle_start(milliseconds.value);
  return error || count;
});

function kettle_init(): number {
  directory = kobject_create_and_add('kettle', kernel_kobj);
  if (!directory) return -ENOMEM;
  const error = sysfs_create_file(directory, boil);
  if (error) kobject_put(directory);
  return error;
}

async function kettle_exit(): Promise<void> {
  kobject_put(directory);
  // begin solution: stop all that could still run.
  timer_shutdown_sync(timer);
  await cancel_work_sync(work);
  // end solution
}

module_init(kettle_init);
module_exit(kettle_exit);

MODULE_DESCRIPTION('Whistles after a while');
MODULE_LICENSE('GPL');
