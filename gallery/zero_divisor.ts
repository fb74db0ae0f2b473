// In C this traps. Here it gives Infinity, and the driver would go on with that.
import type { file } from 'linux/fs';
import { MISC_DYNAMIC_MINOR, misc_deregister, misc_register, type miscdevice } from 'linux/miscdevice';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { pr_info } from 'linux/printk';

declare const FIXED: boolean;

const CLOCK_HZ = 24_000_000;

function pwm_ioctl(_file: file, _command: number, rate: number): number {
  const ticks = FIXED && rate === 0 ? 0 : Math.trunc(CLOCK_HZ / rate);
  pr_info('a period is %d ticks\n', ticks);
  return 0;
}

const device: miscdevice = { minor: MISC_DYNAMIC_MINOR, name: 'pwm', fops: { unlocked_ioctl: pwm_ioctl } };

module_init(() => misc_register(device));
module_exit(() => misc_deregister(device));

MODULE_DESCRIPTION('Divides by what it is given');
MODULE_LICENSE('GPL');
