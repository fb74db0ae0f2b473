// Allocating and freeing with someone watching: the slab debugger, the checkers, fault injection or accounting.
// This is the one place that says in which order they see an object.
import { __GFP_ACCOUNT, __GFP_ZERO, type gfp_t } from 'linux/gfp_types';
import { SLAB_ACCOUNT, SLAB_DEBUG_OBJECTS, SLAB_NOLEAKTRACE, SLAB_TYPESAFE_BY_RCU } from 'linux/slab_types';
import { type Track, track_caller } from '../../core/call-site';
import { type Allocation, access_hooks, alloc_hooks } from '../../core/hooks';
import { fill } from '../../memory/memory';
import { hex } from '../../memory/region';
import { charge, uncharge } from '../common/account';
import { report_bad_free } from '../common/bad-free';
import { should_fail_module_call, should_failslab } from '../common/fault-inject';
import { record_allocation, record_free } from '../common/history';
import { type Cache, SLAB_KMALLOC, type Slab } from './cache';
import { check_allocation, check_object, FREE_OBJECT, paint_object, trace_object } from './debug';
import { put_object, take_object } from './objects';
import { print_object, print_slab, slab_bug } from './report';
import { slab_of } from './slabs';

/** The caller, if the cache keeps histories. */
export function track_for(cache: Cache): Track | undefined {
  return cache.checked ? track_caller() : undefined;
}

export function injected_failure(cache: Cache, gfp: gfp_t): boolean {
  if (CONFIG_FAULT_INJECTION && should_fail_module_call(gfp)) return true;
  return CONFIG_FAILSLAB && should_failslab(gfp, cache.geometry.object_size, cache.flags);
}

/** An object of which `size` bytes may be used, or NULL. */
export function allocate_watched(cache: Cache, gfp: gfp_t, size: number, track: Track | undefined): number {
  const object = take_sound_object(cache, gfp);
  const slab = slab_of(object);
  if (!slab) return 0;

  if (gfp & __GFP_ZERO) fill(object, cache.geometry.object_size, 0);
  if (CONFIG_CHECK_ACCESSES) {
    // Such caches promise that an object keeps its contents from one life to the next.
    const is_kept = cache.ctor || cache.flags & SLAB_TYPESAFE_BY_RCU;
    if (gfp & __GFP_ZERO) access_hooks.stored?.(object, cache.geometry.object_size);
    else if (!is_kept) access_hooks.recycled?.(object, cache.geometry.object_size);
  }
  if (track) {
    const history = record_allocation(cache.flags & SLAB_KMALLOC ? 'kmalloc' : 'kmem_cache_alloc', object, size, track);
    slab.history[slab.index_of(object)] = history;
    resize_object(cache, history, size);
    if (CONFIG_CHECK_ALLOCATIONS && cache.flags & SLAB_NOLEAKTRACE) alloc_hooks.disowned?.(history);
  }
  if (CONFIG_SLUB_DEBUG && cache.debugged) trace_object(slab, object, 'alloc');
  if (gfp & __GFP_ACCOUNT || cache.flags & SLAB_ACCOUNT) {
    charge(object, cache.geometry.size);
    // From now on, any object that is freed may be a charged one.
    cache.watched = true;
  }
  return object;
}

function take_sound_object(cache: Cache, gfp: gfp_t): number {
  for (;;) {
    const object = take_object(cache, gfp);
    const slab = cache.debugged ? slab_of(object) : null;
    if (!CONFIG_SLUB_DEBUG || !slab || check_allocation(slab, object)) return object;
  }
}

/** Says how much of an object its holder may touch. */
export function resize_object(cache: Cache, history: Allocation, size: number): void {
  history.size = size;
  if (CONFIG_SLUB_DEBUG && cache.debugged) paint_object(cache, history.address, size);
  if (CONFIG_CHECK_ALLOCATIONS) alloc_hooks.usable?.(history.address, cache.geometry.object_size, size, 'slab slack');
}

/** The history of the object that starts at an address, if it is in use. */
export function live_history(slab: Slab, object: number): Allocation | undefined {
  const history = slab.history[slab.index_of(object)];
  return history?.address === object && !history.freed ? history : undefined;
}

export function free_watched(caller: string, slab: Slab, object: number, track: Track | undefined): void {
  const { cache } = slab;
  const history = live_history(slab, object);
  if (cache.checked && !history) {
    refuse_free(caller, slab, object);
    return;
  }
  const size = cache.geometry.object_size;
  if (CONFIG_CHECK_ALLOCATIONS && !(cache.flags & SLAB_DEBUG_OBJECTS))
    alloc_hooks.freeing?.(object, size, (cache.flags & SLAB_TYPESAFE_BY_RCU) !== 0);
  uncharge(object);
  if (history && track && !retire(slab, history, track)) return;

  // An RCU reader may still look at such an object, and must find it or its successor.
  if (CONFIG_CHECK_ALLOCATIONS && !(cache.flags & SLAB_TYPESAFE_BY_RCU)) {
    alloc_hooks.usable?.(object, size, 0, 'freed object');
    if (alloc_hooks.keep?.(object)) return;
  }
  put_object(slab, object);
}

/** Ends an object's life. It is false if the debugger found it damaged, and it must not be used again. */
function retire(slab: Slab, history: Allocation, track: Track): boolean {
  const { address, size } = history;
  const { debugged, geometry } = slab.cache;
  const sound = !CONFIG_SLUB_DEBUG || !debugged || check_object(slab, address, size, not_freed);
  record_free(history, track);
  if (CONFIG_SLUB_DEBUG && debugged) {
    trace_object(slab, address, 'free');
    paint_object(slab.cache, address, FREE_OBJECT);
  }
  if (CONFIG_CHECK_ALLOCATIONS && !sound) alloc_hooks.usable?.(address, geometry.object_size, 0, 'freed object');
  return sound;
}

function refuse_free(caller: string, slab: Slab, object: number): void {
  const outcome = not_freed(object);
  if (!slab.cache.debugged || (CONFIG_CHECK_ALLOCATIONS && alloc_hooks.bad_free))
    report_bad_free(caller, ['slab'], object);
  else if (slab.has_object(object))
    slab_bug(slab.cache, 'Object already free', () => print_object(slab, object), outcome);
  else slab_bug(slab.cache, `Invalid object pointer 0x${hex(object)}`, () => print_slab(slab), outcome);
}

function not_freed(object: number): string {
  return `Object at 0x${hex(object)} not freed`;
}
