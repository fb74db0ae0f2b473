// Spinlocks. Code that holds one must not sleep. A lock that a timer takes needs the `_bh` form everywhere else, and one
// that an interrupt handler takes needs `_irqsave`.
import type { raw_spinlock_t, spinlock_t } from 'linux/lock_types';
import type { Ptr } from 'linux/types';
import {
  local_bh_disable,
  local_bh_enable,
  local_irq_disable,
  local_irq_enable,
  local_irq_restore,
  local_irq_save,
} from '../../irq/mask';
import { _spin_lock, _spin_trylock, _spin_unlock } from '../../locking/spinlock';

export { raw_spinlock_t, spinlock_t } from 'linux/lock_types';
export * from 'linux/rwlock';
export {
  DEFINE_RAW_SPINLOCK,
  DEFINE_SPINLOCK,
  raw_spin_lock_init,
  spin_is_locked,
  spin_lock_init,
} from '../../locking/spinlock';

/** Takes a spinlock. */
export function spin_lock(lock: Ptr<typeof spinlock_t>): void {
  _spin_lock(lock, 0);
}

/** Releases a spinlock. */
export function spin_unlock(lock: Ptr<typeof spinlock_t>): void {
  _spin_unlock(lock);
}

/** Takes a spinlock if it is free. Returns whether it did. */
export function spin_trylock(lock: Ptr<typeof spinlock_t>): boolean {
  return _spin_trylock(lock);
}

/** Takes a spinlock while another of its class is held. `subclass` tells lockdep which comes first. */
export function spin_lock_nested(lock: Ptr<typeof spinlock_t>, subclass: number): void {
  _spin_lock(lock, subclass);
}

/** Keeps softirqs off this CPU, and takes a spinlock. */
export function spin_lock_bh(lock: Ptr<typeof spinlock_t>): void {
  local_bh_disable();
  _spin_lock(lock, 0);
}

/** Undoes `spin_lock_bh`. */
export function spin_unlock_bh(lock: Ptr<typeof spinlock_t>): void {
  _spin_unlock(lock);
  local_bh_enable();
}

/** Takes a spinlock, and turns interrupts off. With CONFIG_PREEMPT_RT they stay on. */
export function spin_lock_irq(lock: Ptr<typeof spinlock_t>): void {
  if (!CONFIG_PREEMPT_RT) local_irq_disable();
  _spin_lock(lock, 0);
}

/** Undoes `spin_lock_irq`. */
export function spin_unlock_irq(lock: Ptr<typeof spinlock_t>): void {
  _spin_unlock(lock);
  if (!CONFIG_PREEMPT_RT) local_irq_enable();
}

/** As `spin_lock_irq`, where interrupts may be off already. Returns the flags to restore. */
export function spin_lock_irqsave(lock: Ptr<typeof spinlock_t>): number {
  const flags = CONFIG_PREEMPT_RT ? 0 : local_irq_save();
  _spin_lock(lock, 0);
  return flags;
}

/** Undoes `spin_lock_irqsave`. */
export function spin_unlock_irqrestore(lock: Ptr<typeof spinlock_t>, flags: number): void {
  _spin_unlock(lock);
  if (!CONFIG_PREEMPT_RT) local_irq_restore(flags);
}

/** `spin_trylock`, keeping softirqs off this CPU if it takes the lock. */
export function spin_trylock_bh(lock: Ptr<typeof spinlock_t>): boolean {
  local_bh_disable();
  if (_spin_trylock(lock)) return true;
  local_bh_enable();
  return false;
}

/** Takes a raw spinlock. */
export function raw_spin_lock(lock: Ptr<typeof raw_spinlock_t>): void {
  _spin_lock(lock, 0);
}

/** Releases a raw spinlock. */
export function raw_spin_unlock(lock: Ptr<typeof raw_spinlock_t>): void {
  _spin_unlock(lock);
}

/** Takes a raw spinlock if it is free. Returns whether it did. */
export function raw_spin_trylock(lock: Ptr<typeof raw_spinlock_t>): boolean {
  return _spin_trylock(lock);
}

/** Takes a raw spinlock while another of its class is held. `subclass` tells lockdep which comes first. */
export function raw_spin_lock_nested(lock: Ptr<typeof raw_spinlock_t>, subclass: number): void {
  _spin_lock(lock, subclass);
}

/** Keeps softirqs off this CPU, and takes a raw spinlock. */
export function raw_spin_lock_bh(lock: Ptr<typeof raw_spinlock_t>): void {
  local_bh_disable();
  _spin_lock(lock, 0);
}

/** Undoes `raw_spin_lock_bh`. */
export function raw_spin_unlock_bh(lock: Ptr<typeof raw_spinlock_t>): void {
  _spin_unlock(lock);
  local_bh_enable();
}

/** Takes a raw spinlock, and turns interrupts off. */
export function raw_spin_lock_irq(lock: Ptr<typeof raw_spinlock_t>): void {
  local_irq_disable();
  _spin_lock(lock, 0);
}

/** Undoes `raw_spin_lock_irq`. */
export function raw_spin_unlock_irq(lock: Ptr<typeof raw_spinlock_t>): void {
  _spin_unlock(lock);
  local_irq_enable();
}

/** As `raw_spin_lock_irq`, where interrupts may be off already. Returns the flags to restore. */
export function raw_spin_lock_irqsave(lock: Ptr<typeof raw_spinlock_t>): number {
  const flags = local_irq_save();
  _spin_lock(lock, 0);
  return flags;
}

/** Undoes `raw_spin_lock_irqsave`. */
export function raw_spin_unlock_irqrestore(lock: Ptr<typeof raw_spinlock_t>, flags: number): void {
  _spin_unlock(lock);
  local_irq_restore(flags);
}
