// The third error path was copied from the second, and so frees the first ring and not the second.

import { ENOMEM } from 'linux/errno';
import { GFP_KERNEL } from 'linux/gfp_types';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { kfree, kmalloc, kzalloc } from 'linux/slab';
import { NULL, type Ptr } from 'linux/types';

declare const FIXED: boolean;

let rx_ring: Ptr = NULL;
let tx_ring: Ptr = NULL;
let stats: Ptr = NULL;

function error_leak_init(): number {
  rx_ring = kmalloc(512, GFP_KERNEL);
  if (!rx_ring) return -ENOMEM;

  tx_ring = kmalloc(512, GFP_KERNEL);
  if (!tx_ring) {
    kfree(rx_ring);
    return -ENOMEM;
  }

  stats = kzalloc(64, GFP_KERNEL);
  if (!stats) {
    if (FIXED) kfree(tx_ring);
    kfree(rx_ring);
    return -ENOMEM;
  }
  return 0;
}

function error_leak_exit(): void {
  kfree(stats);
  kfree(tx_ring);
  kfree(rx_ring);
}

module_init(error_leak_init);
module_exit(error_leak_exit);

MODULE_DESCRIPTION('Leaks on its third error path');
MODULE_LICENSE('GPL');
