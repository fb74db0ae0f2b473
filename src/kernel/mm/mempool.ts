// Memory pools: an allocator with a reserve, so that its user can always get on. An element in the reserve counts as freed
// to the checkers. The elements are ordinary allocations, so a pool that is never destroyed is a leak like any other.
import { ALIGN } from 'linux/align';
import { EXPORT_SYMBOL } from 'linux/export';
import { __GFP_DIRECT_RECLAIM, __GFP_NORETRY, __GFP_NOWARN, __GFP_ZERO, type gfp_t } from 'linux/gfp_types';
import type { Ptr } from 'linux/layout_types';
import { might_alloc } from 'linux/sched/mm';
import { TASK_UNINTERRUPTIBLE } from 'linux/sched_types';
import { warn_slowpath_fmt } from '../core/bug';
import { interrupt_point, now } from '../core/clock';
import { alloc_hooks, sync_hooks } from '../core/hooks';
import { describe_embedded, Embedded } from '../memory/embedded';
import { GRANULE } from '../memory/memory-map.h';
import { find_region, hex } from '../memory/region';
import { blocking } from '../sched/blocking';
import { WaitList } from '../sched/wait-list';

/** Nanoseconds after which a task that waits for an element asks the allocator again. */
const RETRY = 5e9;

interface Pool {
  readonly min_nr: number;
  readonly reserve: Ptr[];
  readonly waiters: WaitList;
  allocate(gfp: gfp_t): Ptr;
  free(element: Ptr): void;
}

const pools = new Embedded<Pool>('mempool', 'mempool_init');

/** What `mempool_init` and `mempool_create` call. Returns whether it could fill the reserve. */
export function __mempool_init(
  address: Ptr,
  min_nr: number,
  allocate: (gfp: gfp_t) => Ptr,
  free: (element: Ptr) => void,
  gfp: gfp_t,
): boolean {
  const pool = pools.attach(address, { min_nr, reserve: [], waiters: new WaitList(), allocate, free });
  while (pool.reserve.length < min_nr) {
    const element = allocate(gfp);
    if (!element) {
      mempool_exit(address);
      return false;
    }
    keep(pool, element);
  }
  return true;
}
EXPORT_SYMBOL(__mempool_init);

/** Frees the reserve of a pool from `mempool_init`. One that is zeroed, or has been through this, is ignored. */
export function mempool_exit(address: Ptr): void {
  const pool = pools.peek(address);
  if (!pool) return;
  pools.detach(address);
  while (pool.reserve.length > 0) pool.free(draw(pool));
}
EXPORT_SYMBOL(mempool_exit);

/**
 * An element, from the allocator or else from the reserve. With flags that may not sleep, it is NULL if both are empty.
 * With flags that may, it never fails, but waits for `mempool_free`: so write `await mempool_alloc(pool, GFP_KERNEL)`.
 */
export function mempool_alloc(address: Ptr, gfp: gfp_t): Ptr {
  if (gfp & __GFP_ZERO) warn_slowpath_fmt(true, 'mempool_alloc() cannot zero: clear the element with memset()');
  might_alloc(gfp);
  const pool = pools.find(address);
  if (!pool) return 0;
  const gently = gfp | __GFP_NORETRY | __GFP_NOWARN;
  const attempt = (flags: gfp_t): Ptr => pool.allocate(flags) || draw(pool);
  const first = attempt(gently & ~__GFP_DIRECT_RECLAIM);
  if (first || !(gfp & __GFP_DIRECT_RECLAIM)) return first;
  const wait = async (): Promise<Ptr> => {
    for (;;) {
      const element = attempt(gently);
      if (element) return element;
      await pool.waiters.wait(() => pool.reserve.length > 0, TASK_UNINTERRUPTIBLE, now() + RETRY);
    }
  };
  // Its type is that of the usual result, so that an interrupt, which cannot await, can call it too.
  return attempt(gently) || (blocking('mempool_alloc', wait, () => describe_embedded('mempool', address)) as never);
}
EXPORT_SYMBOL(mempool_alloc);

/** Gives an element back: to the reserve if that is short, and else to the allocator. NULL is ignored. */
export function mempool_free(element: Ptr, address: Ptr): void {
  interrupt_point();
  const pool = element ? pools.find(address) : undefined;
  if (!pool) return;
  if (pool.reserve.includes(element)) warn_slowpath_fmt(true, 'mempool_free(): %s is freed twice', hex(element));
  else if (pool.reserve.length >= pool.min_nr || find_region(element)?.live === false) pool.free(element);
  else {
    keep(pool, element);
    pool.waiters.wake_one();
  }
}
EXPORT_SYMBOL(mempool_free);

function keep(pool: Pool, element: Ptr): void {
  const size = CONFIG_CHECK_ALLOCATIONS ? object_size(element) : 0;
  if (CONFIG_CHECK_ALLOCATIONS && size) {
    alloc_hooks.freeing?.(element, size);
    alloc_hooks.usable?.(element, ALIGN(size, GRANULE), 0, 'freed object');
  }
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(pool);
  pool.reserve.push(element);
}

/** NULL if the reserve is empty. */
function draw(pool: Pool): Ptr {
  const element = pool.reserve.pop() ?? 0;
  if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(pool);
  const size = CONFIG_CHECK_ALLOCATIONS ? object_size(element) : 0;
  if (CONFIG_CHECK_ALLOCATIONS && size) alloc_hooks.usable?.(element, ALIGN(size, GRANULE), size, 'slab slack');
  return element;
}

/** 0 for what is no slab object. */
function object_size(element: Ptr): number {
  const region = find_region(element);
  return region?.kind === 'slab' && region.history?.address === element ? region.history.size : 0;
}
