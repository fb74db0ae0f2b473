// The constants and types behind linux/slab, which is the header to import.
import type { Ptr } from 'linux/layout_types';

/** A cache of objects of one size: C's `struct kmem_cache *`. It is a handle, and NULL is none. */
export type kmem_cache = number;
/** A combination of the `SLAB_` flags. */
export type slab_flags_t = number;
/** Initialises an object when its slab is made, not at each allocation. Free objects in that same state. */
export type slab_ctor_t = (object: Ptr) => void;
/** C's `void **`: a JavaScript array, or the address of an array of `ptr`. */
export type PointerArray = { [index: number]: Ptr; readonly length: number } | Ptr;

/** Debugging: check each object as it is allocated and freed (F). */
export const SLAB_CONSISTENCY_CHECKS = 0x1;
/** Debugging: guard both ends of each object (Z). */
export const SLAB_RED_ZONE = 0x2;
/** Debugging: fill free objects with 0x6b (P). */
export const SLAB_POISON = 0x4;
/** Align objects to a cache line of 64 bytes, or small ones to a fraction of it. */
export const SLAB_HWCACHE_ALIGN = 0x10;
/** Take slabs from the DMA zone. */
export const SLAB_CACHE_DMA = 0x20;
/** Debugging: record who allocates and frees each object (U). */
export const SLAB_STORE_USER = 0x80;
/** Panic if the cache cannot be made. */
export const SLAB_PANIC = 0x100;
/** A freed object may be reused at once, but its memory stays an object of this cache until a grace period has passed. */
export const SLAB_TYPESAFE_BY_RCU = 0x200;
/** Debugging: log every allocation and free (T). */
export const SLAB_TRACE = 0x400;
/** Do not run the free hooks, through which debugobjects checks freed memory. */
export const SLAB_DEBUG_OBJECTS = 0x800;
/** Never report these objects as leaks. */
export const SLAB_NOLEAKTRACE = 0x1000;
/** Never share slabs with another cache. */
export const SLAB_NO_MERGE = 0x2000;
/** Let failslab fail this cache even with its `cache-filter` on (A). */
export const SLAB_FAILSLAB = 0x4000;
/** Charge every object to the module that allocates it. */
export const SLAB_ACCOUNT = 0x8000;
/** A shrinker can free these objects: count them as SReclaimable. */
export const SLAB_RECLAIM_ACCOUNT = 0x80000;

/** What an allocation of 0 bytes returns. It is not NULL, can be freed, and faults if it is read through. */
export const ZERO_SIZE_PTR = 16;
/** The least alignment of what `kmalloc` returns. */
export const ARCH_KMALLOC_MINALIGN = 8;
/** Above this size, `kmalloc` takes whole pages. */
export const KMALLOC_MAX_CACHE_SIZE = 8192;
/** The most that `kmalloc` can give. */
export const KMALLOC_MAX_SIZE = 0x40_0000;

/** Whether a pointer is NULL or ZERO_SIZE_PTR. */
export function ZERO_OR_NULL_PTR(pointer: Ptr): boolean {
  return pointer === 0 || pointer === ZERO_SIZE_PTR;
}
