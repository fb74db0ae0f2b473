// GFP_KERNEL may sleep to reclaim memory, and the holder of a spinlock must not.

import { ENOMEM } from 'linux/errno';
import { GFP_ATOMIC, GFP_KERNEL } from 'linux/gfp_types';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { kfree, kmalloc } from 'linux/slab';
import { DEFINE_SPINLOCK, spin_lock, spin_unlock } from 'linux/spinlock';
import { NULL, type Ptr } from 'linux/types';

declare const FIXED: boolean;

const lock = DEFINE_SPINLOCK('packet_lock');
let packet: Ptr = NULL;

function gfp_under_spinlock_init(): number {
  spin_lock(lock);
  packet = kmalloc(1500, FIXED ? GFP_ATOMIC : GFP_KERNEL);
  spin_unlock(lock);
  return packet ? 0 : -ENOMEM;
}

module_init(gfp_under_spinlock_init);
module_exit(() => kfree(packet));

MODULE_DESCRIPTION('Allocates with GFP_KERNEL under a spinlock');
MODULE_LICENSE('GPL');
