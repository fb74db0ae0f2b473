// Only a negative result is an error.

import { EBUSY } from 'linux/errno';
import type { file_operations } from 'linux/fs';
import { MISC_DYNAMIC_MINOR, misc_deregister, misc_register, type miscdevice } from 'linux/miscdevice';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';

declare const FIXED: boolean;

function locked_open(): number {
  if (FIXED) return -EBUSY;
  return EBUSY;
}

const fops: file_operations = { open: locked_open };
const misc: miscdevice = { minor: MISC_DYNAMIC_MINOR, name: 'locked', fops };

module_init(() => misc_register(misc));
module_exit(() => misc_deregister(misc));

MODULE_DESCRIPTION('Returns EBUSY for -EBUSY');
MODULE_LICENSE('GPL');
