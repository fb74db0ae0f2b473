// |= reads the field first, and kmalloc leaves in it whatever was there.

import { ENOMEM } from 'linux/errno';
import { GFP_KERNEL } from 'linux/gfp_types';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { kfree, kmalloc, kzalloc } from 'linux/slab';
import { type Ptr, sizeof, struct, u32 } from 'linux/types';

declare const FIXED: boolean;

const URGENT = 1;
const request = struct('request', { id: u32, flags: u32 });

function uninit_flags_init(): number {
  const made: Ptr<typeof request> = (FIXED ? kzalloc : kmalloc)(sizeof(request), GFP_KERNEL);
  if (!made) return -ENOMEM;
  request.at(made).id = 1;
  request.at(made).flags |= URGENT;
  kfree(made);
  return 0;
}

module_init(uninit_flags_init);
module_exit(() => {});

MODULE_DESCRIPTION('Sets a bit in an uninitialised field');
MODULE_LICENSE('GPL');
