// Scopes in which every allocation by this task behaves as if it had fewer flags. They nest.
import { __GFP_DIRECT_RECLAIM, type gfp_t } from 'linux/gfp_types';
import { PF_MEMALLOC, PF_MEMALLOC_NOFS, PF_MEMALLOC_NOIO } from 'linux/sched_types';
import { current } from '../../../core/context';
import { might_sleep } from '../../../sched/might-sleep';

/** Reports if an allocation with these flags would be wrong here, without making one. */
export function might_alloc(gfp: gfp_t): void {
  if (CONFIG_DEBUG_ATOMIC_SLEEP && gfp & __GFP_DIRECT_RECLAIM) might_sleep();
}

/** Until `memalloc_nofs_restore` is given the result, reclaim enters no filesystem. */
export function memalloc_nofs_save(): number {
  return enter_scope(PF_MEMALLOC_NOFS);
}

/** Ends a `memalloc_nofs_save` scope. */
export function memalloc_nofs_restore(saved: number): void {
  current.flags &= ~saved;
}

/** Until `memalloc_noio_restore` is given the result, reclaim starts no I/O and enters no filesystem. */
export function memalloc_noio_save(): number {
  return enter_scope(PF_MEMALLOC_NOIO);
}

/** Ends a `memalloc_noio_save` scope. */
export function memalloc_noio_restore(saved: number): void {
  current.flags &= ~saved;
}

/** Until `memalloc_noreclaim_restore` is given the result, allocations do not reclaim, and may use all the reserve. */
export function memalloc_noreclaim_save(): number {
  return enter_scope(PF_MEMALLOC);
}

/** Ends a `memalloc_noreclaim_save` scope. */
export function memalloc_noreclaim_restore(saved: number): void {
  current.flags &= ~saved;
}

/** Sets a task flag. It returns the flag if this scope is the one that must clear it, else 0. */
function enter_scope(flag: number): number {
  const saved = flag & ~current.flags;
  current.flags |= flag;
  return saved;
}
