// Making and destroying caches. A new cache that would be laid out like an old one becomes another name for it, unless
// something tells its objects apart: a constructor, RCU, a checker, or SLAB_NO_MERGE.
import { EINVAL, ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import { GFP_KERNEL, MAX_PAGE_ORDER } from 'linux/gfp_types';
import type { Layout } from 'linux/layout_types';
import { pr_err } from 'linux/printk';
import {
  KMALLOC_MAX_SIZE,
  type kmem_cache,
  SLAB_ACCOUNT,
  SLAB_CACHE_DMA,
  SLAB_DEBUG_OBJECTS,
  SLAB_FAILSLAB,
  SLAB_NO_MERGE,
  SLAB_NOLEAKTRACE,
  SLAB_PANIC,
  SLAB_RECLAIM_ACCOUNT,
  SLAB_TYPESAFE_BY_RCU,
  type slab_ctor_t,
  type slab_flags_t,
} from 'linux/slab_types';
import { warn_slowpath_fmt } from '../../core/bug';
import { format_track_site, type Track, track_caller } from '../../core/call-site';
import type { Allocation } from '../../core/hooks';
import { panic } from '../../core/report';
import { hex } from '../../memory/region';
import { might_sleep } from '../../sched/might-sleep';
import { should_fail_module_call } from '../common/fault-inject';
import { record_allocation, record_free } from '../common/history';
import { type Cache, SLAB_KMALLOC } from './cache';
import { live_objects } from './freelist';
import { slab_options } from './options';
import { cache_of, design_cache, register_cache, shrink_cache, slab_caches, unregister_cache } from './registry';
import { print_history, print_slab, slab_bug } from './report';
import { all_kmalloc_caches } from './size-classes';
import { discard_slab } from './slabs';

const NEVER_MERGE = SLAB_NO_MERGE | SLAB_TYPESAFE_BY_RCU | SLAB_NOLEAKTRACE | SLAB_FAILSLAB | SLAB_DEBUG_OBJECTS;
const MERGE_IF_SAME = SLAB_RECLAIM_ACCOUNT | SLAB_CACHE_DMA | SLAB_ACCOUNT;
const MOST_OBJECTS_LISTED = 16;

/** One successful call of kmem_cache_create that no kmem_cache_destroy has undone. */
interface CacheUser {
  readonly name: string;
  readonly cache: Cache;
  readonly history: Allocation;
}

export const cache_users: CacheUser[] = [];

/**
 * A cache of objects of `size` bytes, or NULL. `align` may be 0. It may sleep.
 * @param ctor Runs on each object when its slab is made. Pass NULL for none.
 * @fails NULL
 */
export function kmem_cache_create(
  name: string,
  size: number,
  align: number,
  flags: slab_flags_t,
  ctor?: slab_ctor_t | null | 0,
): kmem_cache {
  const track = track_caller();
  might_sleep();
  const fault = check_request(name, size, align);
  if (fault) return refuse(name, flags, -EINVAL, fault);
  if (CONFIG_FAULT_INJECTION && !(flags & SLAB_PANIC) && should_fail_module_call(GFP_KERNEL)) return 0;

  const wanted = design_cache(name, size, align, flags & ~SLAB_KMALLOC, ctor || undefined);
  if (wanted.geometry.order > MAX_PAGE_ORDER)
    return refuse(name, flags, -EINVAL, 'with its red zones, no slab holds one object');
  if (CONFIG_SLUB_DEBUG_ON && cache_users.some((user) => user.name === name)) {
    warn_slowpath_fmt(false, "kmem_cache of name '%s' already exists", name);
  }
  const cache = find_mergeable(wanted) ?? wanted;
  const handle = slab_caches.get(cache) ?? register_cache(cache);
  if (!handle) return refuse(name, flags, -ENOMEM, 'there are too many caches');

  // Zeroing and bounds go by the object size, which must now cover every user's.
  cache.geometry.object_size = Math.max(cache.geometry.object_size, size);
  cache_users.push({ name, cache, history: record_allocation('kmem_cache_create', handle, size, track) });
  return handle;
}
EXPORT_SYMBOL(kmem_cache_create);

/** A cache for a struct, named after it. Reports about its objects can then name the field. */
export function KMEM_CACHE(layout: Layout & { readonly tag: string }, flags: slab_flags_t): kmem_cache {
  const handle = kmem_cache_create(layout.tag, layout.size, layout.align, flags);
  if (handle && !is_mergeable(cache_of(handle))) cache_of(handle).layout = layout;
  return handle;
}
EXPORT_SYMBOL(KMEM_CACHE);

function check_request(name: string, size: number, align: number): string | undefined {
  if (!name) return 'it has no name';
  if (!Number.isInteger(size) || size < 1 || size > KMALLOC_MAX_SIZE) return `the size ${size} is not from 1 to 4M`;
  if (!Number.isInteger(align) || align < 0 || align > KMALLOC_MAX_SIZE)
    return `the alignment ${align} is not from 0 to 4M`;
  return undefined;
}

function refuse(name: string, flags: slab_flags_t, error: number, reason: string): kmem_cache {
  if (flags & SLAB_PANIC) panic("kmem_cache_create: Failed to create slab '%s'. Error %d: %s", name, error, reason);
  warn_slowpath_fmt(false, 'kmem_cache_create(%s) failed with error %d: %s', name, error, reason);
  return 0;
}

function find_mergeable(wanted: Cache): Cache | undefined {
  if (!is_mergeable(wanted)) return undefined;
  // The plain kmalloc caches are never merged, so only a cache of another kind need look at any.
  const candidates = [...(wanted.flags & MERGE_IF_SAME ? all_kmalloc_caches() : []), ...slab_caches.keys()];
  return candidates.find((cache) => {
    const alike = cache.geometry.size === wanted.geometry.size && ((cache.flags ^ wanted.flags) & MERGE_IF_SAME) === 0;
    return alike && is_mergeable(cache);
  });
}

function is_mergeable({ flags, ctor, debugged }: Cache): boolean {
  return slab_options.merge && !CONFIG_REDZONES && !debugged && !ctor && !(flags & NEVER_MERGE);
}

/** Destroys a cache, all of whose objects must have been freed. NULL is ignored. It may sleep. */
export function kmem_cache_destroy(handle: kmem_cache): void {
  if (!handle) return;
  const track = track_caller();
  might_sleep();
  const cache = cache_of(handle);
  const users = cache_users.filter((user) => user.cache === cache);
  const user = users.findLast(({ history }) => history.allocated.owner === track.owner) ?? users.at(-1);
  if (!user) {
    warn_slowpath_fmt(false, 'kmem_cache_destroy %s: it has been destroyed as often as it was created', cache.name);
    return;
  }
  cache_users.splice(cache_users.indexOf(user), 1);
  record_free(user.history, track);
  if (users.length > 1 || cache.flags & SLAB_KMALLOC) return;

  shrink_cache(cache);
  // What the debugger set aside as damaged is not the caller's to free.
  for (const slab of cache.slabs) if (live_objects(slab).length === 0) discard_slab(slab);
  if (cache.slabs.size > 0) report_remaining(cache, track);
  unregister_cache(handle);
}
EXPORT_SYMBOL(kmem_cache_destroy);

/** Their slabs stay, so that the objects can still be used, and freed with kfree. */
function report_remaining(cache: Cache, track: Track): void {
  slab_bug(cache, 'Objects remaining on __kmem_cache_shutdown()', () => {
    let count = 0;
    for (const slab of cache.slabs) {
      if (count < MOST_OBJECTS_LISTED) print_slab(slab);
      for (const object of live_objects(slab)) {
        if (++count > MOST_OBJECTS_LISTED) continue;
        pr_err('Object 0x%s @offset=%d\n', hex(object), object - slab.start);
        print_history(slab, object);
      }
    }
    if (count > MOST_OBJECTS_LISTED) pr_err('and %d more objects\n', count - MOST_OBJECTS_LISTED);
    pr_err(
      'kmem_cache_destroy %s: Slab cache still has objects when called from %s\n',
      cache.name,
      format_track_site(track),
    );
  });
}

/** Gives a cache's empty slabs back to the page allocator. Returns 0 if no slab is left, else 1. */
export function kmem_cache_shrink(handle: kmem_cache): number {
  const cache = cache_of(handle);
  might_sleep();
  shrink_cache(cache);
  return cache.slabs.size > 0 ? 1 : 0;
}
EXPORT_SYMBOL(kmem_cache_shrink);

/** The size of a cache's objects. */
export function kmem_cache_size(handle: kmem_cache): number {
  return cache_of(handle).geometry.object_size;
}
EXPORT_SYMBOL(kmem_cache_size);
