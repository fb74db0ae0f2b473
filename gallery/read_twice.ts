// The period can become 0 between the test and the division. Read it once.
import { READ_ONCE, WRITE_ONCE } from 'linux/compiler';
import type { file } from 'linux/fs';
import { MISC_DYNAMIC_MINOR, misc_deregister, misc_register, type miscdevice } from 'linux/miscdevice';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { pr_info } from 'linux/printk';

declare const FIXED: boolean;

const SET_PERIOD = 1;
const fan = { period: 1200 };

function speed(): number {
  if (!FIXED) return fan.period ? Math.trunc(5_400_000 / fan.period) : 0;
  const period = READ_ONCE(fan.period);
  return period ? Math.trunc(5_400_000 / period) : 0;
}

function fan_ioctl(_file: file, command: number, period: number): number {
  if (command === SET_PERIOD) WRITE_ONCE(fan.period, period);
  else pr_info('%d rpm\n', speed());
  return 0;
}

const device: miscdevice = { minor: MISC_DYNAMIC_MINOR, name: 'fan', fops: { unlocked_ioctl: fan_ioctl } };

module_init(() => misc_register(device));
module_exit(() => misc_deregister(device));

MODULE_DESCRIPTION('Reads a shared value twice');
MODULE_LICENSE('GPL');
