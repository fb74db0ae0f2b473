// kmalloc: memory of any size. Up to 8K it is an object of the next size class; above that, a block of pages.
import { get_order, PAGE_SIZE } from 'asm/page';
import { EXPORT_SYMBOL } from 'linux/export';
import { __GFP_ZERO, type gfp_t } from 'linux/gfp_types';
import type { Ptr } from 'linux/layout_types';
import { SIZE_MAX } from 'linux/limits';
import { might_alloc } from 'linux/sched/mm';
import { KMALLOC_MAX_CACHE_SIZE, KMALLOC_MAX_SIZE, ZERO_OR_NULL_PTR, ZERO_SIZE_PTR } from 'linux/slab_types';
import { warn_slowpath_fmt } from '../../core/bug';
import { interrupt_point } from '../../core/clock';
import { access_hooks } from '../../core/hooks';
import { valid_size } from '../../memory/fault';
import { bytes, fill } from '../../memory/memory';
import { STATIC_START } from '../../memory/memory-map.h';
import { hex } from '../../memory/region';
import { report_bad_free } from '../common/bad-free';
import { frame_history } from '../page/allocate';
import { allocate_block, block_at, block_size, free_block, resize_block } from '../page/blocks';
import { FOR_KMALLOC, NO_FRAME } from '../page/frames.h';
import { free_to_slab, slab_alloc } from './alloc';
import type { Slab } from './cache';
import { put_local } from './objects';
import { kmalloc_cache } from './size-classes';
import { slab_of } from './slabs';
import { live_history, resize_object, track_for } from './watched';

/**
 * `size` bytes, or NULL. Free them with `kfree`. They are aligned to the largest power of two that divides `size`,
 * and to 8 at least. A size of 0 gives ZERO_SIZE_PTR.
 */
export function kmalloc(size: number, gfp: gfp_t): Ptr {
  if ((size | 0) !== size || size <= 0 || size > KMALLOC_MAX_CACHE_SIZE) return kmalloc_other(size, gfp);
  return slab_alloc(kmalloc_cache(size, gfp), gfp, size);
}
EXPORT_SYMBOL(kmalloc);

function kmalloc_other(size: number, gfp: gfp_t): Ptr {
  if (!valid_size('kmalloc', size) || size >= SIZE_MAX) return 0;
  return size === 0 ? ZERO_SIZE_PTR : allocate_block(size, gfp, FOR_KMALLOC);
}

/** Frees what `kmalloc` or `kmem_cache_alloc` gave. NULL and ZERO_SIZE_PTR are ignored. */
export function kfree(address: Ptr): void {
  const slab = slab_of(address);
  if (slab === null || slab.cache.watched || !put_local(slab.cache, address)) kfree_slowly(slab, address);
  interrupt_point();
}
EXPORT_SYMBOL(kfree);

function kfree_slowly(slab: Slab | null, address: Ptr): void {
  const pfn = slab ? NO_FRAME : block_at(address, FOR_KMALLOC);
  if (slab) free_to_slab('kfree', slab, address, track_for(slab.cache));
  else if (pfn !== NO_FRAME) free_block(pfn);
  else if (!ZERO_OR_NULL_PTR(address)) report_bad_free('kfree', ['slab', 'pages'], address);
}

/** Memory that kmalloc has handed out. */
interface Holding {
  /** What its size class or block could hold. */
  capacity: number;
  /** What was asked for, if a checker remembers; else the capacity. */
  size: number;
  resize(size: number): void;
}

function holding_at(address: Ptr): Holding | undefined {
  const slab = slab_of(address);
  if (slab) {
    const { cache } = slab;
    const history = live_history(slab, address);
    if (cache.checked ? !history : !slab.has_object(address)) return undefined;
    const capacity = cache.geometry.object_size;
    return {
      capacity,
      size: history?.size ?? capacity,
      resize: (size) => history && resize_object(cache, history, size),
    };
  }
  const pfn = block_at(address, FOR_KMALLOC);
  if (pfn === NO_FRAME) return undefined;
  const capacity = block_size(pfn);
  return { capacity, size: frame_history.get(pfn)?.size ?? capacity, resize: (size) => resize_block(pfn, size) };
}

/** How many bytes of a live allocation may be read. */
export function holding_size(address: Ptr): number | undefined {
  return holding_at(address)?.size;
}

/**
 * Resizes an allocation, moving it if it must, and returns its address. On failure it returns NULL and leaves the old
 * one as it was. From NULL it is `kmalloc`, and to a size of 0 it is `kfree`.
 * @must_check
 */
export function krealloc(address: Ptr, size: number, gfp: gfp_t): Ptr {
  if (ZERO_OR_NULL_PTR(address)) return kmalloc(size, gfp);
  if (!valid_size('krealloc', size)) return 0;
  const old = holding_at(address);
  if (!old) {
    report_bad_free('krealloc', ['slab', 'pages'], address);
    return 0;
  }
  if (size > 0 && size <= old.capacity) {
    might_alloc(gfp);
    // What shrinking gives up is zeroed too, in case it grows again with no checker to remember the size.
    const kept = Math.min(size, old.size);
    if (gfp & __GFP_ZERO) fill(address + kept, old.capacity - kept, 0);
    if (CONFIG_CHECK_ACCESSES && gfp & __GFP_ZERO) access_hooks.stored?.(address + kept, old.capacity - kept);
    old.resize(size);
    return address;
  }
  const moved = kmalloc(size, gfp);
  if (!moved) return 0;
  if (size > 0) bytes.copyWithin(moved - STATIC_START, address - STATIC_START, address - STATIC_START + old.size);
  if (CONFIG_CHECK_ACCESSES && size > 0) access_hooks.copied?.(moved, address, old.size);
  kfree(address);
  return moved;
}
EXPORT_SYMBOL(krealloc);

/** How much an allocation really holds. KASAN still allows only what was asked for: see `kmalloc_size_roundup`. */
export function ksize(address: Ptr): number {
  if (ZERO_OR_NULL_PTR(address)) return 0;
  const holding = holding_at(address);
  if (!holding) warn_slowpath_fmt(true, 'ksize: %s is not a live allocation from kmalloc()', hex(address));
  // The slab debugger, as in Linux, stops guarding the slack of an object once its holder has been told of it.
  else if (!CONFIG_REDZONES) holding.resize(holding.capacity);
  return holding?.capacity ?? 0;
}
EXPORT_SYMBOL(ksize);

/** How much `kmalloc` would really give for a size. Ask for that much to be allowed to use it all. */
export function kmalloc_size_roundup(size: number): number {
  if (!valid_size('kmalloc_size_roundup', size) || size === 0 || size > KMALLOC_MAX_SIZE) return size;
  return size > KMALLOC_MAX_CACHE_SIZE ? PAGE_SIZE << get_order(size) : kmalloc_cache(size, 0).geometry.object_size;
}
EXPORT_SYMBOL(kmalloc_size_roundup);

/** `kfree`, after zeroing all of the allocation. */
export function kfree_sensitive(address: Ptr): void {
  const holding = holding_at(address);
  if (holding) fill(address, holding.size, 0);
  kfree(address);
}
EXPORT_SYMBOL(kfree_sensitive);
