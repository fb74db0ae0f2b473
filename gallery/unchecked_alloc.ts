// Small allocations hardly ever fail, so this works until the day that one does.

import { ENOMEM } from 'linux/errno';
import { GFP_KERNEL } from 'linux/gfp_types';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { kfree, kzalloc } from 'linux/slab';
import { NULL, type Ptr, sizeof, struct, u32 } from 'linux/types';

declare const FIXED: boolean;

const settings = struct('settings', { flags: u32, speed: u32 });
let active: Ptr<typeof settings> = NULL;

function unchecked_alloc_init(): number {
  active = kzalloc(sizeof(settings), GFP_KERNEL);
  if (FIXED && !active) return -ENOMEM;
  settings.at(active).speed = 9600;
  return 0;
}

module_init(unchecked_alloc_init);
module_exit(() => kfree(active));

MODULE_DESCRIPTION('Uses an allocation without checking it');
MODULE_LICENSE('GPL');
