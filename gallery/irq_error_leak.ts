// Only the allocation was thought able to fail.

import { ENOMEM } from 'linux/errno';
import { GFP_KERNEL } from 'linux/gfp_types';
import { free_irq, request_irq } from 'linux/interrupt';
import { IRQ_HANDLED } from 'linux/irqreturn';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { kfree, kzalloc } from 'linux/slab';
import { NULL, type Ptr } from 'linux/types';

declare const FIXED: boolean;

const IRQ = 9;
let ring: Ptr = NULL;

function irq_error_leak_init(): number {
  ring = kzalloc(256, GFP_KERNEL);
  if (!ring) return -ENOMEM;
  const error = request_irq(IRQ, () => IRQ_HANDLED, 0, 'ring', NULL);
  if (error) {
    if (FIXED) kfree(ring);
    return error;
  }
  return 0;
}

async function irq_error_leak_exit(): Promise<void> {
  await free_irq(IRQ, NULL);
  kfree(ring);
}

module_init(irq_error_leak_init);
module_exit(irq_error_leak_exit);

MODULE_DESCRIPTION('Leaks when its interrupt is refused');
MODULE_LICENSE('GPL');
