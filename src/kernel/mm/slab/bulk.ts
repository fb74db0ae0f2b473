// Allocating and freeing many objects in one call. The saving is all in the fast path: the cache is looked up once, and
// the CPU's freelist stays in a local variable for as long as the objects are in its active slab.
import { EXPORT_SYMBOL } from 'linux/export';
import { __GFP_ACCOUNT, __GFP_ZERO, type gfp_t } from 'linux/gfp_types';
import type { Ptr } from 'linux/layout_types';
import { might_alloc } from 'linux/sched/mm';
import type { kmem_cache, PointerArray } from 'linux/slab_types';
import { warn_slowpath_fmt } from '../../debug/bug';
import { interrupt_point } from '../../sched/clock';
import { valid_size } from '../fault';
import { fill } from '../memory';
import { ptr } from '../scalars';
import { free_to_cache } from './alloc';
import type { Cache } from './cache';
import { next_free, set_next_free } from './freelist';
import { kfree } from './kmalloc';
import { local_slab, refill } from './objects';
import { cache_of } from './registry';
import { allocate_watched, injected_failure, track_for } from './watched';

type HostArray = Exclude<PointerArray, Ptr>;

/** Fills `objects`, which grows if it is an Array, and returns `count`; or allocates nothing, and returns 0. */
export function kmem_cache_alloc_bulk(cache: kmem_cache, gfp: gfp_t, count: number, objects: PointerArray): number {
  const from = cache_of(cache);
  might_alloc(gfp);
  const room = Array.isArray(objects) ? count : capacity(objects);
  if (!fits('kmem_cache_alloc_bulk', count, room) || count === 0) return 0;

  const array = typeof objects === 'number' ? [] : objects;
  const watched = from.watched || gfp & __GFP_ACCOUNT;
  const taken = watched ? take_watched(from, gfp, count, array) : take_many(from, gfp, count, array);
  if (taken < count) {
    kmem_cache_free_bulk(cache, taken, array);
    return 0;
  }
  if (typeof objects === 'number') for (let i = 0; i < count; i++) ptr.store(objects + i * ptr.size, array[i]);
  interrupt_point();
  return count;
}
EXPORT_SYMBOL(kmem_cache_alloc_bulk);

function take_many(cache: Cache, gfp: gfp_t, count: number, objects: HostArray): number {
  const cpu = local_slab(cache);
  let taken = 0;
  while (taken < count && refill(cache, cpu, gfp)) {
    const { start, end } = cpu;
    let object = cpu.freelist;
    for (; taken < count && object >= start && object < end; object = next_free(cache, object))
      objects[taken++] = object;
    cpu.freelist = object;
  }
  if (gfp & __GFP_ZERO) for (let i = 0; i < taken; i++) fill(objects[i], cache.geometry.object_size, 0);
  return taken;
}

function take_watched(cache: Cache, gfp: gfp_t, count: number, objects: HostArray): number {
  if (injected_failure(cache, gfp)) return 0;
  const track = track_for(cache);
  for (let taken = 0; taken < count; taken++) {
    objects[taken] = allocate_watched(cache, gfp, cache.geometry.object_size, track);
    if (!objects[taken]) return taken;
  }
  return count;
}

/** Frees the first `count` of `objects`, which are all from one cache. With a NULL cache, it is `kfree_bulk`. */
export function kmem_cache_free_bulk(cache: kmem_cache, count: number, objects: PointerArray): void {
  if (!fits('kmem_cache_free_bulk', count, capacity(objects))) return;
  const array = typeof objects === 'number' ? load_pointers(objects, count) : objects;
  if (!cache) {
    for (let i = 0; i < count; i++) kfree(array[i]);
    return;
  }
  const to = cache_of(cache);
  const track = track_for(to);
  for (let freed = 0; freed < count; freed++) {
    if (!to.watched && !CONFIG_SLAB_FREELIST_HARDENED) freed = put_run(to, array, freed, count);
    if (freed < count) free_to_cache('kmem_cache_free_bulk', to, array[freed], track);
  }
  interrupt_point();
}
EXPORT_SYMBOL(kmem_cache_free_bulk);

/** Frees objects from `first` on while they are in this CPU's active slab, and returns the index where it stopped. */
function put_run(cache: Cache, objects: HostArray, first: number, count: number): number {
  const cpu = local_slab(cache);
  const { start, end } = cpu;
  let { freelist } = cpu;
  let index = first;
  for (; index < count; index++) {
    const object = objects[index];
    if ((object | 0) !== object || object < start || object >= end) break;
    set_next_free(cache, object, freelist);
    freelist = object;
  }
  cpu.freelist = freelist;
  return index;
}

function load_pointers(address: Ptr, count: number): Ptr[] {
  const pointers: Ptr[] = [];
  for (let i = 0; i < count; i++) pointers.push(ptr.load(address + i * ptr.size));
  return pointers;
}

/** An array in simulated memory is checked as it is touched. */
function capacity(objects: PointerArray): number {
  return typeof objects === 'number' ? Number.POSITIVE_INFINITY : objects.length;
}

function fits(caller: string, count: number, room: number): boolean {
  if (!valid_size(caller, count)) return false;
  if (count <= room) return true;
  warn_slowpath_fmt(true, '%s: %d objects, but the array has %d elements', caller, count, room);
  return false;
}
