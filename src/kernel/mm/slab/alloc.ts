// Allocating and freeing one object. When nobody watches the cache, this is a few loads and stores and makes no garbage.
// V8 inlines only so much code into a caller, so the fast paths are kept small, and all else is in other functions.
import { EXPORT_SYMBOL } from 'linux/export';
import { __GFP_ACCOUNT, __GFP_ZERO, type gfp_t } from 'linux/gfp_types';
import type { Ptr } from 'linux/layout_types';
import { might_alloc } from 'linux/sched/mm';
import type { kmem_cache } from 'linux/slab_types';
import type { Track } from '../../core/call-site';
import { interrupt_point } from '../../core/clock';
import { this_cpu } from '../../core/context';
import { fill } from '../../memory/memory';
import { report_bad_free } from '../common/bad-free';
import type { Cache, Slab } from './cache';
import { next_free } from './freelist';
import { put_local, put_object, take_object } from './objects';
import { cache_of } from './registry';
import { report_wrong_cache } from './report';
import { slab_of } from './slabs';
import { allocate_watched, free_watched, injected_failure, track_for } from './watched';

const NEEDS_MORE = __GFP_ZERO | __GFP_ACCOUNT;

/** An object from a cache, or NULL. */
export function kmem_cache_alloc(cache: kmem_cache, gfp: gfp_t): Ptr {
  return slab_alloc(cache_of(cache), gfp);
}
EXPORT_SYMBOL(kmem_cache_alloc);

/** An object, or NULL. `size` is how much of it will be used, if not all. */
export function slab_alloc(cache: Cache, gfp: gfp_t, size?: number): Ptr {
  if (CONFIG_DEBUG_ATOMIC_SLEEP) might_alloc(gfp);
  const cpu = cache.local;
  const object = cpu.freelist;
  if (cache.watched || gfp & NEEDS_MORE || cpu.cpu !== this_cpu || object < cpu.start || object >= cpu.end) {
    return alloc_slowly(cache, gfp, size);
  }
  cpu.freelist = next_free(cache, object);
  interrupt_point();
  return object;
}

function alloc_slowly(cache: Cache, gfp: gfp_t, size = cache.geometry.object_size): Ptr {
  let object: Ptr;
  if (cache.watched || gfp & __GFP_ACCOUNT) {
    object = injected_failure(cache, gfp) ? 0 : allocate_watched(cache, gfp, size, track_for(cache));
  } else {
    object = take_object(cache, gfp);
    if (gfp & __GFP_ZERO && object) fill(object, cache.geometry.object_size, 0);
  }
  interrupt_point();
  return object;
}

/** Gives an object back to the cache that it came from. */
export function kmem_cache_free(cache: kmem_cache, object: Ptr): void {
  const to = cache_of(cache);
  if (to.watched || !put_local(to, object)) free_to_cache('kmem_cache_free', to, object, track_for(to));
  interrupt_point();
}
EXPORT_SYMBOL(kmem_cache_free);

/** Frees an object that should be the cache's. One from another cache is reported, and goes back to its own. */
export function free_to_cache(caller: string, cache: Cache, object: Ptr, track: Track | undefined): void {
  const slab = slab_of(object);
  if (!slab) {
    report_bad_free(caller, ['slab'], object);
    return;
  }
  if (slab.cache !== cache) report_wrong_cache(cache, slab, object);
  free_to_slab(caller, slab, object, track ?? track_for(slab.cache));
}

export function free_to_slab(caller: string, slab: Slab, object: Ptr, track: Track | undefined): void {
  if (slab.cache.watched) free_watched(caller, slab, object, track);
  else put_object(slab, object);
}
