// Freeing after a grace period. The callback is the kernel's own, so a module need not wait for it before it goes.
import { EXPORT_SYMBOL } from 'linux/export';
import type { Ptr } from 'linux/types';
import { alloc_hooks } from '../core/hooks';
import { find_region } from '../memory/region';
import { after_grace_period } from '../rcu/update';
import { kvfree } from './kvmalloc';

/** Frees an object once no reader can be using it. The name of its `rcu_head` field may be given, and is not needed. */
export function kfree_rcu(object: Ptr, _field?: string): void {
  if (!object) return;
  const allocation = CONFIG_CHECK_ALLOCATIONS && alloc_hooks.disowned && find_region(object)?.history;
  if (CONFIG_CHECK_ALLOCATIONS && allocation) alloc_hooks.disowned?.(allocation);
  after_grace_period(object, 'kfree_rcu', null, () => kvfree(object));
}
EXPORT_SYMBOL(kfree_rcu);
