// The init succeeds whether or not the device was registered, and the exit removes it either way.

import { MISC_DYNAMIC_MINOR, misc_deregister, misc_register, type miscdevice } from 'linux/miscdevice';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';

declare const FIXED: boolean;

const misc: miscdevice = { minor: MISC_DYNAMIC_MINOR, name: 'beeper', fops: {} };

function ignored_register_init(): number {
  const error = misc_register(misc);
  return FIXED ? error : 0;
}

module_init(ignored_register_init);
module_exit(() => misc_deregister(misc));

MODULE_DESCRIPTION('Undoes a registration that failed');
MODULE_LICENSE('GPL');
