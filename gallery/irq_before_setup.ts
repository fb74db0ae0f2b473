// Another device on the line can have the handler called as soon as it is requested.
import { ENOMEM } from 'linux/errno';
import { GFP_KERNEL } from 'linux/gfp';
import { free_irq, IRQ_HANDLED, IRQ_NONE, IRQF_SHARED, type irqreturn_t, request_irq } from 'linux/interrupt';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { kfree, kzalloc } from 'linux/slab';
import { NULL, type Ptr, sizeof, u32 } from 'linux/types';

declare const FIXED: boolean;

const IRQ = 11;
const card = { status: NULL as Ptr };

function card_interrupt(): irqreturn_t {
  return u32.load(card.status) ? IRQ_HANDLED : IRQ_NONE;
}

function irq_before_setup_init(): number {
  const status = kzalloc(sizeof(u32), GFP_KERNEL);
  if (!status) return -ENOMEM;
  if (FIXED) card.status = status;
  const error = request_irq(IRQ, card_interrupt, IRQF_SHARED, 'card', card);
  if (error) kfree(status);
  else if (!FIXED) card.status = status;
  return error;
}

module_init(irq_before_setup_init);
module_exit(async () => {
  await free_irq(IRQ, card);
  kfree(card.status);
});

MODULE_DESCRIPTION('Requests a shared interrupt too early');
MODULE_LICENSE('GPL');
