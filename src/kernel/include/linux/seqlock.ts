// Locks whose readers never hold a writer up. A reader copies the data, and does so again if a writer came between:
//
//   do { start = read_seqbegin(lock); copy = data; } while (read_seqretry(lock, start));
import {
  spin_lock,
  spin_lock_bh,
  spin_lock_init,
  spin_lock_irq,
  spin_lock_irqsave,
  spin_unlock,
  spin_unlock_bh,
  spin_unlock_irq,
  spin_unlock_irqrestore,
  spinlock_t,
} from 'linux/spinlock';
import { type Ptr, static_alloc, struct, u32 } from 'linux/types';
import {
  __seqcount_init,
  __write_seqcount_begin,
  read_seqcount_begin,
  read_seqcount_retry,
  write_seqcount_end,
} from '../../locking/seqcount';

export { read_seqcount_begin, read_seqcount_retry, write_seqcount_end };

/** A count for writers that have a lock of their own. Initialise it with `seqcount_init`. */
export const seqcount_t = struct('seqcount', { __cookie: u32, sequence: u32 });
/** A count, and the spinlock of its writers. Initialise it with `seqlock_init`. */
export const seqlock_t = struct('seqlock', { seqcount: seqcount_t, lock: spinlock_t });

type SeqLock = Ptr<typeof seqlock_t>;

/** Initialises a count. `name` is for reports. */
export function seqcount_init(count: Ptr<typeof seqcount_t>, name?: string): void {
  __seqcount_init(count, name);
}

/** Begins a write. The caller keeps other writers out, and has preemption off. */
export function write_seqcount_begin(count: Ptr<typeof seqcount_t>): void {
  __write_seqcount_begin(count, true);
}

/** Initialises a lock. `name` is for reports. */
export function seqlock_init(lock: SeqLock, name?: string): void {
  __seqcount_init(lock, name && `${name}.seqcount`);
  spin_lock_init(seqlock_t.at(lock).lock, name ?? 'seqlock.lock');
}

/** The address of a new static lock. */
export function DEFINE_SEQLOCK(name: string): SeqLock {
  const lock = static_alloc(seqlock_t, name);
  seqlock_init(lock, name);
  return lock;
}

/** Begins a read, once no write is under way. Returns what `read_seqretry` needs. */
export function read_seqbegin(lock: SeqLock): number {
  return read_seqcount_begin(lock);
}

/** Ends a read. Returns whether it must be done again. @must_check */
export function read_seqretry(lock: SeqLock, start: number): boolean {
  return read_seqcount_retry(lock, start);
}

/** Takes the spinlock, and begins a write. */
export function write_seqlock(lock: SeqLock): void {
  spin_lock(seqlock_t.at(lock).lock);
  __write_seqcount_begin(lock, false);
}

/** Undoes `write_seqlock`. */
export function write_sequnlock(lock: SeqLock): void {
  write_seqcount_end(lock);
  spin_unlock(seqlock_t.at(lock).lock);
}

/** `write_seqlock`, for a lock that a softirq reads or writes. */
export function write_seqlock_bh(lock: SeqLock): void {
  spin_lock_bh(seqlock_t.at(lock).lock);
  __write_seqcount_begin(lock, false);
}

/** Undoes `write_seqlock_bh`. */
export function write_sequnlock_bh(lock: SeqLock): void {
  write_seqcount_end(lock);
  spin_unlock_bh(seqlock_t.at(lock).lock);
}

/** `write_seqlock`, for a lock that an interrupt handler reads or writes. */
export function write_seqlock_irq(lock: SeqLock): void {
  spin_lock_irq(seqlock_t.at(lock).lock);
  __write_seqcount_begin(lock, false);
}

/** Undoes `write_seqlock_irq`. */
export function write_sequnlock_irq(lock: SeqLock): void {
  write_seqcount_end(lock);
  spin_unlock_irq(seqlock_t.at(lock).lock);
}

/** As `write_seqlock_irq`, where interrupts may be off already. Returns the flags to restore. */
export function write_seqlock_irqsave(lock: SeqLock): number {
  const flags = spin_lock_irqsave(seqlock_t.at(lock).lock);
  __write_seqcount_begin(lock, false);
  return flags;
}

/** Undoes `write_seqlock_irqsave`. */
export function write_sequnlock_irqrestore(lock: SeqLock, flags: number): void {
  write_seqcount_end(lock);
  spin_unlock_irqrestore(seqlock_t.at(lock).lock, flags);
}

/** Begins a read that keeps writers, and other such readers, out. */
export function read_seqlock_excl(lock: SeqLock): void {
  spin_lock(seqlock_t.at(lock).lock);
}

/** Undoes `read_seqlock_excl`. */
export function read_sequnlock_excl(lock: SeqLock): void {
  spin_unlock(seqlock_t.at(lock).lock);
}
