// RCU: readers take no lock, and a writer frees the old copy only when no reader can still have it.

import type { rcu_head } from 'linux/list_types';
import { this_module } from 'linux/module_owner';
import { type Ptr, ptr } from 'linux/types';
import { __mark_access } from '../../core/marks';
import { __call_rcu, lockdep_rcu_suspicious, type rcu_callback_t, rcu_read_lock_held } from '../../rcu/update';

export { rcu_head } from 'linux/list_types';
export { kfree_rcu } from '../../mm/kfree-rcu';
export {
  rcu_barrier,
  type rcu_callback_t,
  rcu_read_lock,
  rcu_read_lock_held,
  rcu_read_unlock,
  synchronize_rcu,
} from '../../rcu/update';

/** Calls `fn(head)` in a softirq, once every read-side section that has begun has ended. */
export function call_rcu(head: Ptr<typeof rcu_head>, fn: rcu_callback_t): void {
  __call_rcu(head, fn, this_module());
}

/** Passes on a pointer that RCU protects, checking that this is a read-side section. */
export function rcu_dereference<T>(pointer: T): T {
  if (CONFIG_PROVE_LOCKING && !rcu_read_lock_held()) lockdep_rcu_suspicious('rcu_dereference_check()');
  return pointer;
}

/** Passes on a pointer that RCU protects, for a writer: `locked` says that it holds the writers' lock. */
export function rcu_dereference_protected<T>(pointer: T, locked: unknown): T {
  if (CONFIG_PROVE_LOCKING && !locked) lockdep_rcu_suspicious('rcu_dereference_protected()');
  return pointer;
}

/** Publishes a pointer by storing it at `slot`. One that is kept in a variable is simply assigned, or given to `smp_store_release`. */
export function rcu_assign_pointer(slot: Ptr, pointer: Ptr): void {
  if (CONFIG_CHECK_SYNC) __mark_access('release');
  ptr.store(slot, pointer);
}
