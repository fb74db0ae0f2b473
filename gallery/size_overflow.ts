// A count from outside, times the size of an element, wraps in 32 bits to a small number. kmalloc_array checks.
import { __GFP_NOWARN, GFP_KERNEL } from 'linux/gfp_types';
import {
  MODULE_DESCRIPTION,
  MODULE_LICENSE,
  MODULE_PARM_DESC,
  module_exit,
  module_init,
  module_param,
} from 'linux/module';
import { pr_info } from 'linux/printk';
import { kfree, kmalloc, kmalloc_array } from 'linux/slab';
import { memset } from 'linux/string';
import { sizeof, u32 } from 'linux/types';

declare const FIXED: boolean;

const count = module_param('count', 'uint', 0x4000_0002, 0o444);
MODULE_PARM_DESC('count', 'How many slots the table has');

function size_overflow_init(): number {
  const gfp = GFP_KERNEL | __GFP_NOWARN;
  const table = FIXED ? kmalloc_array(count.value, sizeof(u32), gfp) : kmalloc((count.value * sizeof(u32)) >>> 0, gfp);
  if (!table) {
    pr_info('no room for %u slots: going without a table\n', count.value);
    return 0;
  }
  // Only the first few are used at once.
  memset(table, 0, Math.min(count.value, 4) * sizeof(u32));
  kfree(table);
  return 0;
}

module_init(size_overflow_init);
module_exit(() => {});

MODULE_DESCRIPTION('Computes a size that wraps');
MODULE_LICENSE('GPL');
