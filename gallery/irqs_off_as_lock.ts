// local_irq_save keeps out this CPU only. It was a lock when there was one.
import { local_irq_restore, local_irq_save } from 'linux/irqflags';
import { MISC_DYNAMIC_MINOR, misc_deregister, misc_register, type miscdevice } from 'linux/miscdevice';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { pr_info } from 'linux/printk';
import { DEFINE_SPINLOCK, spin_lock_irqsave, spin_unlock_irqrestore } from 'linux/spinlock';

declare const FIXED: boolean;

const lock = DEFINE_SPINLOCK('ticket_lock');
let next_ticket = 0;

function tickets_ioctl(): number {
  const flags = FIXED ? spin_lock_irqsave(lock) : local_irq_save();
  const ticket = next_ticket++;
  if (FIXED) spin_unlock_irqrestore(lock, flags);
  else local_irq_restore(flags);
  pr_info('ticket %d\n', ticket);
  return 0;
}

const device: miscdevice = { minor: MISC_DYNAMIC_MINOR, name: 'tickets', fops: { unlocked_ioctl: tickets_ioctl } };

module_init(() => misc_register(device));
module_exit(() => misc_deregister(device));

MODULE_DESCRIPTION('Takes masking for a lock');
MODULE_LICENSE('GPL');
