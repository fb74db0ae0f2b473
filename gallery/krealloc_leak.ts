// A krealloc that fails leaves the old buffer allocated. `p = krealloc(p, ...)` overwrites the only pointer to it.

import { ENOMEM } from 'linux/errno';
import { GFP_KERNEL } from 'linux/gfp_types';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { kfree, krealloc } from 'linux/slab';
import { NULL, type Ptr } from 'linux/types';

declare const FIXED: boolean;

let table: Ptr = NULL;

function grow(size: number): boolean {
  const bigger = krealloc(table, size, GFP_KERNEL);
  if (FIXED && !bigger) return false;
  table = bigger;
  return table !== NULL;
}

function krealloc_leak_init(): number {
  if (grow(64) && grow(4096)) return 0;
  kfree(table);
  return -ENOMEM;
}

module_init(krealloc_leak_init);
module_exit(() => kfree(table));

MODULE_DESCRIPTION('Loses a buffer when krealloc fails');
MODULE_LICENSE('GPL');
