// kmalloc and slab caches. Every allocator returns NULL when it has no memory, and takes the flags of linux/gfp.
import { __GFP_ZERO, type gfp_t } from 'linux/gfp_types';
import type { Ptr } from 'linux/layout_types';
import { array_size } from 'linux/overflow';
import type { kmem_cache, PointerArray } from 'linux/slab_types';
import { kvmalloc } from '../../mm/kvmalloc';
import { kmem_cache_alloc } from '../../mm/slab/alloc';
import { kmem_cache_free_bulk } from '../../mm/slab/bulk';
import { kmalloc, krealloc } from '../../mm/slab/kmalloc';

export * from 'linux/gfp';
export * from 'linux/slab_types';
export { kasprintf, kmemdup, kstrdup, kstrndup } from '../../mm/duplicate';
export { kvfree, kvmalloc, kvrealloc } from '../../mm/kvmalloc';
export { kmem_cache_alloc, kmem_cache_free } from '../../mm/slab/alloc';
export { kmem_cache_alloc_bulk, kmem_cache_free_bulk } from '../../mm/slab/bulk';
export {
  KMEM_CACHE,
  kmem_cache_create,
  kmem_cache_destroy,
  kmem_cache_shrink,
  kmem_cache_size,
} from '../../mm/slab/create';
export { kfree, kfree_sensitive, kmalloc, kmalloc_size_roundup, krealloc, ksize } from '../../mm/slab/kmalloc';

/** `kmalloc`, zeroed. */
export function kzalloc(size: number, gfp: gfp_t): Ptr {
  return kmalloc(size, gfp | __GFP_ZERO);
}

/** `kmalloc` for `count` elements. It is NULL if the size overflows. */
export function kmalloc_array(count: number, size: number, gfp: gfp_t): Ptr {
  return kmalloc(array_size(count, size), gfp);
}

/** `kmalloc_array`, zeroed. */
export function kcalloc(count: number, size: number, gfp: gfp_t): Ptr {
  return kmalloc_array(count, size, gfp | __GFP_ZERO);
}

/** `krealloc` to `count` elements. It is NULL if the size overflows. @must_check */
export function krealloc_array(address: Ptr, count: number, size: number, gfp: gfp_t): Ptr {
  return krealloc(address, array_size(count, size), gfp);
}

/** Frees the first `count` of `objects`, as `kfree` would. */
export function kfree_bulk(count: number, objects: PointerArray): void {
  kmem_cache_free_bulk(0, count, objects);
}

/** `kmem_cache_alloc`, zeroed. */
export function kmem_cache_zalloc(cache: kmem_cache, gfp: gfp_t): Ptr {
  return kmem_cache_alloc(cache, gfp | __GFP_ZERO);
}

/** `kvmalloc`, zeroed. */
export function kvzalloc(size: number, gfp: gfp_t): Ptr {
  return kvmalloc(size, gfp | __GFP_ZERO);
}

/** `kvmalloc` for `count` elements. It is NULL if the size overflows. */
export function kvmalloc_array(count: number, size: number, gfp: gfp_t): Ptr {
  return kvmalloc(array_size(count, size), gfp);
}

/** `kvmalloc_array`, zeroed. */
export function kvcalloc(count: number, size: number, gfp: gfp_t): Ptr {
  return kvmalloc_array(count, size, gfp | __GFP_ZERO);
}

/** `kmalloc`. There is one node. */
export function kmalloc_node(size: number, gfp: gfp_t, _node: number): Ptr {
  return kmalloc(size, gfp);
}

/** `kzalloc`. There is one node. */
export function kzalloc_node(size: number, gfp: gfp_t, _node: number): Ptr {
  return kzalloc(size, gfp);
}

/** `kvmalloc`. There is one node. */
export function kvmalloc_node(size: number, gfp: gfp_t, _node: number): Ptr {
  return kvmalloc(size, gfp);
}

/** `kvzalloc`. There is one node. */
export function kvzalloc_node(size: number, gfp: gfp_t, _node: number): Ptr {
  return kvzalloc(size, gfp);
}

/** `kmalloc_array`. There is one node. */
export function kmalloc_array_node(count: number, size: number, gfp: gfp_t, _node: number): Ptr {
  return kmalloc_array(count, size, gfp);
}

/** `kcalloc`. There is one node. */
export function kcalloc_node(count: number, size: number, gfp: gfp_t, _node: number): Ptr {
  return kcalloc(count, size, gfp);
}

/** `kmem_cache_alloc`. There is one node. */
export function kmem_cache_alloc_node(cache: kmem_cache, gfp: gfp_t, _node: number): Ptr {
  return kmem_cache_alloc(cache, gfp);
}
