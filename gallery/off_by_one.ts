// strlen does not count the NUL that strcpy writes.

import { ENOMEM } from 'linux/errno';
import { GFP_KERNEL } from 'linux/gfp_types';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { kfree, kmalloc } from 'linux/slab';
import { strcpy, strlen } from 'linux/string';

declare const FIXED: boolean;

const NAME = 'eth0-rx';

function off_by_one_init(): number {
  const copy = kmalloc(strlen(NAME) + (FIXED ? 1 : 0), GFP_KERNEL);
  if (!copy) return -ENOMEM;
  strcpy(copy, NAME);
  kfree(copy);
  return 0;
}

module_init(off_by_one_init);
module_exit(() => {});

MODULE_DESCRIPTION("Leaves no room for a string's terminator");
MODULE_LICENSE('GPL');
