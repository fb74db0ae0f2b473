// Allocating and freeing many objects in one call. The saving is all in the fast path: the cache is looked up once, and
// each run of objects that share a slab leaves or joins its freelist as one chain.
import { EXPORT_SYMBOL } from 'linux/export';
import { __GFP_ACCOUNT, __GFP_ZERO, type gfp_t } from 'linux/gfp_types';
import type { Ptr } from 'linux/layout_types';
import { might_alloc } from 'linux/sched/mm';
import type { kmem_cache, PointerArray } from 'linux/slab_types';
import { warn_slowpath_fmt } from '../../core/bug';
import type { Track } from '../../core/call-site';
import { interrupt_point } from '../../core/clock';
import { valid_size } from '../../memory/fault';
import { fill } from '../../memory/memory';
import { ptr } from '../../memory/scalars';
import { free_to_cache } from './alloc';
import type { Cache, Slab } from './cache';
import { next_free, set_next_free } from './freelist';
import { kfree } from './kmalloc';
import { local_slab, put_chain, refill } from './objects';
import { cache_of } from './registry';
import { slab_of } from './slabs';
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
  const to = cache ? cache_of(cache) : null;
  let track: Track | undefined;
  for (let freed = 0; freed < count; ) {
    const slab = slab_of(array[freed]);
    if (slab && !slab.cache.watched && (!to || to === slab.cache)) {
      freed = put_run(slab, array, freed, count);
    } else if (slab) {
      track ??= track_for(slab.cache);
      free_to_cache('kmem_cache_free_bulk', to ?? slab.cache, array[freed++], track);
    } else {
      kfree(array[freed++]);
    }
  }
  interrupt_point();
}
EXPORT_SYMBOL(kmem_cache_free_bulk);

/** Frees objects from `first` on for as long as they are in one slab, and returns the index where it stopped. */
function put_run(slab: Slab, objects: HostArray, first: number, count: number): number {
  const { cache, start, end } = slab;
  let head = objects[first];
  let index = first + 1;
  for (; index < count; index++) {
    const object = objects[index];
    if ((object | 0) !== object || object < start || object >= end) break;
    if (CONFIG_SLAB_FREELIST_HARDENED && object === head) break;
    set_next_free(cache, object, head);
    head = object;
  }
  put_chain(slab, head, objects[first], index - first);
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
