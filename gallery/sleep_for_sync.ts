// The work has usually run after 50 ms, but nothing says so. Wait for the work itself.
import { msleep } from 'linux/delay';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { pr_info } from 'linux/printk';
import { DECLARE_WORK, flush_work, schedule_work } from 'linux/workqueue';

declare const FIXED: boolean;

const found: string[] = [];
const scan = DECLARE_WORK('scan', () => void found.push('sensor'));

async function sleep_for_sync_init(): Promise<number> {
  schedule_work(scan);
  if (FIXED) await flush_work(scan);
  else await msleep(50);
  pr_info('found %s\n', found.join());
  return 0;
}

module_init(sleep_for_sync_init);
module_exit(() => flush_work(scan));

MODULE_DESCRIPTION('Sleeps in place of waiting for its work');
MODULE_LICENSE('GPL');
