// The slab cache behind the pools, which is made by the first refill.
import { __GFP_HIGH, __GFP_NOWARN } from 'linux/gfp_types';
import { type kmem_cache, SLAB_DEBUG_OBJECTS, SLAB_NOLEAKTRACE } from 'linux/slab_types';
import { __GFP_COUNTED } from '../../mm/common/fault-inject';
import { kmem_cache_alloc_bulk, kmem_cache_free_bulk } from '../../mm/slab/bulk';
import { design_cache, register_cache } from '../../mm/slab/registry';
import { BATCH, delete_tracker, type TrackerStack } from './tracker';

/** That of Linux's `struct debug_obj`. */
const TRACKER_SIZE = 40;
const GFP_REFILL = __GFP_HIGH | __GFP_NOWARN | (CONFIG_FAULT_INJECTION ? __GFP_COUNTED : 0);

export const cache_counts = { allocated: 0, freed: 0 };

let cache: kmem_cache = 0;

/** A batch of slab objects, or none. */
export function allocate_batch(): number[] {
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

/** Trackers of the boot pool have no slab object, and are just dropped. */
export function free_batch(batch: TrackerStack): void {
  const memory = Array.from({ length: BATCH }, () => delete_tracker(batch.pop())).filter((address) => address !== 0);
  if (memory.length > 0) kmem_cache_free_bulk(cache, memory.length, memory);
  cache_counts.freed += memory.length;
}
