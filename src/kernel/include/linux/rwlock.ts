// Spinlocks that readers share, which linux/spinlock includes. If interrupts only read, other readers need not mask them.
import { type Ptr, static_alloc, struct, u32 } from 'linux/types';
import {
  local_bh_disable,
  local_bh_enable,
  local_irq_disable,
  local_irq_enable,
  local_irq_restore,
  local_irq_save,
} from '../../irq/mask';
import { __rwlock_init, _rwlock_acquire, _rwlock_release } from '../../locking/rwlock';

/** A spinning lock for many readers or one writer. Initialise it with `rwlock_init`. */
export const rwlock_t = struct('rwlock', { __cookie: u32, __private: u32 });

type RwLock = Ptr<typeof rwlock_t>;

/** Initialises a lock, unlocked. `name` is for reports; without it, the lock is known by this line. */
export function rwlock_init(lock: RwLock, name?: string): void {
  __rwlock_init(lock, name, false);
}

/** The address of a new static lock. */
export function DEFINE_RWLOCK(name: string): RwLock {
  const lock = static_alloc(rwlock_t, name);
  __rwlock_init(lock, name, true);
  return lock;
}

/** Spins until there is no writer, and becomes a reader. */
export function read_lock(lock: RwLock): void {
  _rwlock_acquire(lock, true, false);
}

/** Undoes `read_lock`. */
export function read_unlock(lock: RwLock): void {
  _rwlock_release(lock, true);
}

/** `read_lock`, if that need not wait. Returns whether it took the lock. */
export function read_trylock(lock: RwLock): boolean {
  return _rwlock_acquire(lock, true, true);
}

/** `read_lock`, with softirqs kept off this CPU. */
export function read_lock_bh(lock: RwLock): void {
  local_bh_disable();
  _rwlock_acquire(lock, true, false);
}

/** Undoes `read_lock_bh`. */
export function read_unlock_bh(lock: RwLock): void {
  _rwlock_release(lock, true);
  local_bh_enable();
}

/** `read_lock`, with interrupts off. With CONFIG_PREEMPT_RT they stay on. */
export function read_lock_irq(lock: RwLock): void {
  if (!CONFIG_PREEMPT_RT) local_irq_disable();
  _rwlock_acquire(lock, true, false);
}

/** Undoes `read_lock_irq`. */
export function read_unlock_irq(lock: RwLock): void {
  _rwlock_release(lock, true);
  if (!CONFIG_PREEMPT_RT) local_irq_enable();
}

/** As `read_lock_irq`, where interrupts may be off already. Returns the flags to restore. */
export function read_lock_irqsave(lock: RwLock): number {
  const flags = CONFIG_PREEMPT_RT ? 0 : local_irq_save();
  _rwlock_acquire(lock, true, false);
  return flags;
}

/** Undoes `read_lock_irqsave`. */
export function read_unlock_irqrestore(lock: RwLock, flags: number): void {
  _rwlock_release(lock, true);
  if (!CONFIG_PREEMPT_RT) local_irq_restore(flags);
}

/** Spins until there is no reader or writer, and becomes the writer. */
export function write_lock(lock: RwLock): void {
  _rwlock_acquire(lock, false, false);
}

/** Undoes `write_lock`. */
export function write_unlock(lock: RwLock): void {
  _rwlock_release(lock, false);
}

/** `write_lock`, if that need not wait. Returns whether it took the lock. */
export function write_trylock(lock: RwLock): boolean {
  return _rwlock_acquire(lock, false, true);
}

/** `write_lock`, with softirqs kept off this CPU. */
export function write_lock_bh(lock: RwLock): void {
  local_bh_disable();
  _rwlock_acquire(lock, false, false);
}

/** Undoes `write_lock_bh`. */
export function write_unlock_bh(lock: RwLock): void {
  _rwlock_release(lock, false);
  local_bh_enable();
}

/** `write_lock`, with interrupts off. With CONFIG_PREEMPT_RT they stay on. */
export function write_lock_irq(lock: RwLock): void {
  if (!CONFIG_PREEMPT_RT) local_irq_disable();
  _rwlock_acquire(lock, false, false);
}

/** Undoes `write_lock_irq`. */
export function write_unlock_irq(lock: RwLock): void {
  _rwlock_release(lock, false);
  if (!CONFIG_PREEMPT_RT) local_irq_enable();
}

/** As `write_lock_irq`, where interrupts may be off already. Returns the flags to restore. */
export function write_lock_irqsave(lock: RwLock): number {
  const flags = CONFIG_PREEMPT_RT ? 0 : local_irq_save();
  _rwlock_acquire(lock, false, false);
  return flags;
}

/** Undoes `write_lock_irqsave`. */
export function write_unlock_irqrestore(lock: RwLock, flags: number): void {
  _rwlock_release(lock, false);
  if (!CONFIG_PREEMPT_RT) local_irq_restore(flags);
}
