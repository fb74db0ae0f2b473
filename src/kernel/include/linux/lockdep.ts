// Saying which locks a function expects its caller to hold.
import { WARN_ONCE } from 'linux/bug';
import type { Ptr } from 'linux/types';
import { lockdep_is_held } from '../../locking/assert';

export { lockdep_is_held };

/** The subclass for the second of two locks of one class. */
export const SINGLE_DEPTH_NESTING = 1;

/** Warns if this task does not hold the lock. It costs nothing without CONFIG_PROVE_LOCKING. */
export function lockdep_assert_held(lock: Ptr): void {
  if (CONFIG_PROVE_LOCKING) WARN_ONCE(!lockdep_is_held(lock), 'lockdep_assert_held(): the lock is not held');
}

/** Warns if this task holds the lock. */
export function lockdep_assert_not_held(lock: Ptr): void {
  if (CONFIG_PROVE_LOCKING) WARN_ONCE(lockdep_is_held(lock), 'lockdep_assert_not_held(): the lock is held');
}
