// Asking whether the running task holds a lock of any kind.
import { EXPORT_SYMBOL } from 'linux/export';
import type { Ptr } from 'linux/types';
import { is_held } from '../sched/held';
import { mutexes } from './mutex';
import { rwlocks } from './rwlock';
import { rwsems } from './rwsem';
import { spinlocks } from './spinlock';

/** Whether this task holds the spinlock, rwlock, mutex or read-write semaphore. */
export function lockdep_is_held(lock: Ptr): boolean {
  const state = spinlocks.peek(lock) ?? mutexes.peek(lock) ?? rwsems.peek(lock) ?? rwlocks.peek(lock);
  return state !== undefined && is_held(state);
}
EXPORT_SYMBOL(lockdep_is_held);
