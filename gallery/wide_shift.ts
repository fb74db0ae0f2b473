// A shift works in 32 bits, so a size of 4 GiB comes out as 0.
import { PAGE_SHIFT, PAGE_SIZE } from 'asm/page';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init, module_param } from 'linux/module';
import { pr_info } from 'linux/printk';

declare const FIXED: boolean;

const pages = module_param('pages', 'uint', 1 << 20, 0o444);

function wide_shift_init(): number {
  const bytes = FIXED ? pages.value * PAGE_SIZE : pages.value << PAGE_SHIFT;
  pr_info('the window has %lu bytes\n', bytes);
  return 0;
}

module_init(wide_shift_init);
module_exit(() => {});

MODULE_DESCRIPTION('Shifts a size out of 32 bits');
MODULE_LICENSE('GPL');
