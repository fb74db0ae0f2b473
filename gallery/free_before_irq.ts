// The handler can run until free_irq returns. Tear down in the reverse of the order of setting up.
import { ENOMEM } from 'linux/errno';
import { GFP_KERNEL } from 'linux/gfp';
import { free_irq, IRQ_HANDLED, type irqreturn_t, request_irq } from 'linux/interrupt';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { kfree, kzalloc } from 'linux/slab';
import { NULL, type Ptr, sizeof, u32 } from 'linux/types';

declare const FIXED: boolean;

const IRQ = 12;
let events: Ptr = NULL;

function count_event(): irqreturn_t {
  u32.store(events, u32.load(events) + 1);
  return IRQ_HANDLED;
}

function free_before_irq_init(): number {
  events = kzalloc(sizeof(u32), GFP_KERNEL);
  if (!events) return -ENOMEM;
  const error = request_irq(IRQ, count_event, 0, 'events', null);
  if (error) kfree(events);
  return error;
}

async function free_before_irq_exit(): Promise<void> {
  if (!FIXED) kfree(events);
  await free_irq(IRQ, null);
  if (FIXED) kfree(events);
}

module_init(free_before_irq_init);
module_exit(free_before_irq_exit);

MODULE_DESCRIPTION("Frees its handler's buffer first");
MODULE_LICENSE('GPL');
