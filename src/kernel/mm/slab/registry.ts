// All the caches there are, and the handles by which modules know them.
import { get_order } from 'asm/page';
import { CPUHP_BP_PREPARE_DYN, cpuhp_setup_state_nocalls } from 'linux/cpuhotplug';
import { type kmem_cache, SLAB_POISON, SLAB_RED_ZONE, type slab_ctor_t, type slab_flags_t } from 'linux/slab_types';
import { die } from '../../core/bug';
import { alloc_hooks } from '../../core/hooks';
import { CACHE_HANDLES, PAGE_HANDLES } from '../../memory/memory-map.h';
import { hex } from '../../memory/region';
import { on_memory_pressure } from '../page/reclaim';
import { Cache } from './cache';
import { calculate_geometry } from './geometry';
import { flush_cpu, release_empty_slabs } from './objects';
import { boot_debug_flags, DEBUG_FLAGS, slab_options } from './options';

const HANDLE_SHIFT = 8;
const MOST_CACHES = (PAGE_HANDLES - CACHE_HANDLES) >> HANDLE_SHIFT;

/** In the order of their making. */
export const slab_caches = new Map<Cache, kmem_cache>();

/** A destroyed cache's place stays empty for as long as there are new ones, so that its handle keeps faulting. */
const by_handle: (Cache | undefined)[] = [];

/** A cache that is not yet registered, with the debugging that the configuration and the command line give it. */
export function design_cache(
  name: string,
  size: number,
  align: number,
  asked: slab_flags_t,
  ctor?: slab_ctor_t,
): Cache {
  let flags = CONFIG_SLUB_DEBUG ? asked | boot_debug_flags(name) : asked & ~DEBUG_FLAGS;
  let geometry = calculate_geometry(size, align, flags, ctor !== undefined);
  if (slab_options.keep_order && geometry.min_order > get_order(size)) {
    flags &= ~(SLAB_RED_ZONE | SLAB_POISON);
    geometry = calculate_geometry(size, align, flags, ctor !== undefined);
  }
  return new Cache(name, geometry, flags, ctor);
}

/** Its handle, or NULL if there are too many caches. */
export function register_cache(cache: Cache): kmem_cache {
  const index = by_handle.length < MOST_CACHES ? by_handle.length : by_handle.indexOf(undefined);
  if (index < 0) return 0;
  const handle = CACHE_HANDLES + (index << HANDLE_SHIFT);
  by_handle[index] = cache;
  slab_caches.set(cache, handle);
  return handle;
}

export function unregister_cache(handle: kmem_cache): void {
  slab_caches.delete(cache_of(handle));
  by_handle[(handle - CACHE_HANDLES) >> HANDLE_SHIFT] = undefined;
}

export function cache_of(handle: kmem_cache): Cache {
  return by_handle[(handle - CACHE_HANDLES) >> HANDLE_SHIFT] ?? no_such_cache(handle);
}

function no_such_cache(handle: kmem_cache): never {
  if (!handle) die(`BUG: kernel NULL pointer dereference, address: ${hex(0)}`, 'The kmem_cache is NULL');
  const was_one = handle >= CACHE_HANDLES && handle < CACHE_HANDLES + (by_handle.length << HANDLE_SHIFT);
  die(was_one ? `BUG: the kmem_cache ${hex(handle)} has been destroyed` : `BUG: ${hex(handle)} is not a kmem_cache`);
}

export function shrink_cache(cache: Cache): void {
  if (CONFIG_CHECK_ALLOCATIONS) alloc_hooks.give_back?.(cache);
  release_empty_slabs(cache);
}

cpuhp_setup_state_nocalls(CPUHP_BP_PREPARE_DYN, 'slub:dead', null, (dead) => {
  for (const { cpus } of slab_caches.keys()) {
    const cpu = cpus.get(dead);
    if (cpu) flush_cpu(cpu);
  }
  return 0;
});

on_memory_pressure(() => {
  if (CONFIG_CHECK_ALLOCATIONS) alloc_hooks.give_back?.();
  for (const cache of slab_caches.keys()) release_empty_slabs(cache);
});
