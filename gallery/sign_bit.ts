// `&` gives a signed number and the mask is positive, so the two are never equal.
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init, module_param } from 'linux/module';
import { pr_info } from 'linux/printk';

declare const FIXED: boolean;

const STATUS_ERROR = 0x8000_0000;
const status = module_param('status', 'uint', 0x8000_0001, 0o444);

function sign_bit_init(): number {
  const has_failed = FIXED ? (status.value & STATUS_ERROR) !== 0 : (status.value & STATUS_ERROR) === STATUS_ERROR;
  pr_info('the device %s\n', has_failed ? 'has failed' : 'is well');
  return 0;
}

module_init(sign_bit_init);
module_exit(() => {});

MODULE_DESCRIPTION('Misses an error in bit 31');
MODULE_LICENSE('GPL');
