// If the interrupt arrives on the CPU that holds the lock, its handler spins for ever.

import { free_irq, IRQ_HANDLED, type irqreturn_t, request_irq } from 'linux/interrupt';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { pr_info } from 'linux/printk';
import { DEFINE_SPINLOCK, spin_lock, spin_lock_irq, spin_unlock, spin_unlock_irq } from 'linux/spinlock';

declare const FIXED: boolean;

const IRQ = 9;

const lock = DEFINE_SPINLOCK('rx_lock');
let packets = 0;

function rx_interrupt(): irqreturn_t {
  spin_lock(lock);
  packets++;
  spin_unlock(lock);
  return IRQ_HANDLED;
}

function print_packets(): void {
  if (FIXED) spin_lock_irq(lock);
  else spin_lock(lock);
  pr_info('%u packets\n', packets);
  if (FIXED) spin_unlock_irq(lock);
  else spin_unlock(lock);
}

async function irq_unsafe_lock_exit(): Promise<void> {
  print_packets();
  await free_irq(IRQ, null);
}

module_init(() => request_irq(IRQ, rx_interrupt, 0, 'rx', null));
module_exit(irq_unsafe_lock_exit);

MODULE_DESCRIPTION('Shares a spinlock with an interrupt, and leaves interrupts on');
MODULE_LICENSE('GPL');
