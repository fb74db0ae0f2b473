// A pointer is a number of bytes. Nothing scales an index by the size of the element.
import { ENOMEM } from 'linux/errno';
import { GFP_KERNEL } from 'linux/gfp';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { kcalloc, kfree } from 'linux/slab';
import { sizeof, u32 } from 'linux/types';

declare const FIXED: boolean;

const SLOTS = 4;

function byte_pointer_init(): number {
  const table = kcalloc(SLOTS, sizeof(u32), GFP_KERNEL);
  if (!table) return -ENOMEM;
  for (let slot = 0; slot < SLOTS; slot++) u32.store(table + (FIXED ? slot * sizeof(u32) : slot), slot);
  kfree(table);
  return 0;
}

module_init(byte_pointer_init);
module_exit(() => {});

MODULE_DESCRIPTION('Steps through words by the byte');
MODULE_LICENSE('GPL');
