// The slab cache behind the pools, which is made by the first refill, and the work that gives it back what lies on the to-free
// list. That work runs at most ten times a second and frees a bounded number each time, so that a burst of frees is not
// followed by a burst of allocations.
import { __GFP_HIGH, __GFP_NOWARN } from 'linux/gfp_types';
import type { Ptr } from 'linux/layout_types';
import { type kmem_cache, SLAB_DEBUG_OBJECTS, SLAB_NOLEAKTRACE } from 'linux/slab_types';
import { DECLARE_WORK, schedule_work, type work_struct } from 'linux/workqueue';
import { this_cpu } from '../../core/context';
import { __GFP_COUNTED } from '../../mm/common/fault-inject';
import { kmem_cache_alloc_bulk, kmem_cache_free_bulk } from '../../mm/slab/bulk';
import { design_cache, register_cache } from '../../mm/slab/registry';
import { current_jiffy } from '../../sched/jiffies';
import { Alarm } from '../../time/alarm';
import { backing, pool_counts, reuse_to_free, to_free } from './pools';
import { BATCH, TrackerStack } from './stack';
import { delete_tracker } from './tracker';

/** That of Linux's `struct debug_obj`. */
const TRACKER_SIZE = 40;
const GFP_REFILL = __GFP_HIGH | __GFP_NOWARN | (CONFIG_FAULT_INJECTION ? __GFP_COUNTED : 0);
const DRAIN_DELAY = CONFIG_HZ / 10;
const BATCHES_PER_DRAIN = 64;

export const cache_counts = { allocated: 0, freed: 0 };

let cache: kmem_cache = 0;
let work: Ptr<typeof work_struct> = 0;

// Trackers are given back in the middle of a `kfree`, where no interrupt may arrive. Queueing work would let one in; setting
// an alarm does not.
const drain_alarm = new Alarm('debug_objects', null, () => {
  work ||= DECLARE_WORK('debug_obj_work', free_obj_work);
  schedule_work(work);
});

backing.allocate_batch = allocate_batch;
backing.schedule_drain = schedule_drain;

function allocate_batch(): number[] {
  cache ||= create_cache();
  const memory: number[] = new Array(BATCH).fill(0);
  if (!cache || !kmem_cache_alloc_bulk(cache, GFP_REFILL, BATCH, memory)) return [];
  cache_counts.allocated += BATCH;
  return memory;
}

/** `kmem_cache_create` may sleep, and the first refill may come in an interrupt. */
function create_cache(): kmem_cache {
  const flags = SLAB_DEBUG_OBJECTS | SLAB_NOLEAKTRACE;
  return register_cache(design_cache('debug_objects_cache', TRACKER_SIZE, 0, flags, undefined));
}

function schedule_drain(): void {
  if (!drain_alarm.pending) drain_alarm.set(current_jiffy() + DRAIN_DELAY, this_cpu);
}

function free_obj_work(): void {
  reuse_to_free();
  const batch = new TrackerStack();
  for (let i = 0; i < BATCHES_PER_DRAIN && to_free.move_batch_to(batch); i++) {
    pool_counts.locks++;
    free_batch(batch);
  }
  if (to_free.count > 0) schedule_drain();
}

/** Trackers of the boot pool have no slab object, and are just dropped. */
function free_batch(batch: TrackerStack): void {
  const memory = Array.from({ length: BATCH }, () => delete_tracker(batch.pop())).filter((address) => address !== 0);
  if (memory.length > 0) kmem_cache_free_bulk(cache, memory.length, memory);
  cache_counts.freed += memory.length;
}
