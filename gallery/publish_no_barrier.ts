// Another CPU may see the flag before the data that was written first. A release and an acquire order them.
import { smp_load_acquire, smp_store_release } from 'asm/barrier';
import { READ_ONCE, WRITE_ONCE } from 'linux/compiler';
import { msleep } from 'linux/delay';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { pr_info } from 'linux/printk';
import { DECLARE_WORK, flush_work, schedule_work } from 'linux/workqueue';

declare const FIXED: boolean;

const calibration = { offset: 0, ready: false };

function calibrate(): void {
  calibration.offset = 42;
  if (FIXED) smp_store_release(calibration.ready, true);
  else WRITE_ONCE(calibration.ready, true);
}

const work = DECLARE_WORK('calibrate', calibrate);

async function publish_no_barrier_init(): Promise<number> {
  schedule_work(work);
  while (!(FIXED ? smp_load_acquire(calibration.ready) : READ_ONCE(calibration.ready))) await msleep(1);
  pr_info('offset %d\n', calibration.offset);
  return 0;
}

module_init(publish_no_barrier_init);
module_exit(() => flush_work(work));

MODULE_DESCRIPTION('Publishes data with a plain flag');
MODULE_LICENSE('GPL');
