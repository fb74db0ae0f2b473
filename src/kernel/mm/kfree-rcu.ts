// Freeing after a grace period. The callback is the kernel's own, so a module need not wait for it before it goes.
import { EXPORT_SYMBOL } from 'linux/export';
import { kmemleak_not_leak } from 'linux/kmemleak';
import { kvfree } from 'linux/slab';
import type { Ptr } from 'linux/types';
import { after_grace_period } from '../rcu/update';

/** Frees an object once no reader can be using it. The name of its `rcu_head` field may be given, and is not needed. */
export function kfree_rcu(object: Ptr, _field?: string): void {
  if (!object) return;
  kmemleak_not_leak(object);
  after_grace_period(object, 'kfree_rcu', null, () => kvfree(object));
}
EXPORT_SYMBOL(kfree_rcu);
