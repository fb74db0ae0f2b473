// Memory pools: an allocator with a reserve of `min_nr` elements, for code that must get on when memory has run out.
import { ENOMEM } from 'linux/errno';
import {
  __free_pages,
  alloc_pages,
  GFP_KERNEL,
  type gfp_t,
  kfree,
  kmalloc,
  type kmem_cache,
  kmem_cache_alloc,
  kmem_cache_free,
} from 'linux/slab';
import { array, type Ptr, struct, u32, u64 } from 'linux/types';
import { __mempool_init, mempool_exit } from '../../mm/mempool';

export { mempool_alloc, mempool_exit, mempool_free } from '../../mm/mempool';

/** A pool. Get one from `mempool_create`, or initialise one with `mempool_init`. */
export const mempool_t = struct('mempool_s', { __cookie: u32, __private: array(u64, 8) });

type Pool = Ptr<typeof mempool_t>;

/** Allocates an element, or returns NULL. */
export type mempool_alloc_t<T> = (gfp: gfp_t, pool_data: T) => Ptr;
/** Frees an element. */
export type mempool_free_t<T> = (element: Ptr, pool_data: T) => void;

/** Initialises a pool and fills its reserve. Returns 0 or -ENOMEM. Undo it with `mempool_exit`. @must_check @sleeps */
export function mempool_init<T>(
  pool: Pool,
  min_nr: number,
  alloc_fn: mempool_alloc_t<T>,
  free_fn: mempool_free_t<T>,
  pool_data: T,
): number {
  const allocate = (gfp: gfp_t): Ptr => alloc_fn(gfp, pool_data);
  return __mempool_init(pool, min_nr, allocate, (element) => free_fn(element, pool_data), GFP_KERNEL) ? 0 : -ENOMEM;
}

/** A new pool, or NULL. @fails NULL @sleeps */
export function mempool_create<T>(
  min_nr: number,
  alloc_fn: mempool_alloc_t<T>,
  free_fn: mempool_free_t<T>,
  pool_data: T,
): Pool {
  const pool = kmalloc(mempool_t.size, GFP_KERNEL);
  if (pool && mempool_init(pool, min_nr, alloc_fn, free_fn, pool_data) === 0) return pool;
  kfree(pool);
  return 0;
}

/** Frees a pool and its reserve. Give every element back first. NULL is ignored. */
export function mempool_destroy(pool: Pool): void {
  if (pool) mempool_exit(pool);
  kfree(pool);
}

/** A pool of the objects of a cache, or NULL. @fails NULL @sleeps */
export function mempool_create_slab_pool(min_nr: number, cache: kmem_cache): Pool {
  return mempool_create(min_nr, mempool_alloc_slab, mempool_free_slab, cache);
}

/** `mempool_init` for the objects of a cache. @must_check @sleeps */
export function mempool_init_slab_pool(pool: Pool, min_nr: number, cache: kmem_cache): number {
  return mempool_init(pool, min_nr, mempool_alloc_slab, mempool_free_slab, cache);
}

/** A pool of `size` bytes each, or NULL. @fails NULL @sleeps */
export function mempool_create_kmalloc_pool(min_nr: number, size: number): Pool {
  return mempool_create(min_nr, mempool_kmalloc, mempool_kfree, size);
}

/** `mempool_init` for `size` bytes each. @must_check @sleeps */
export function mempool_init_kmalloc_pool(pool: Pool, min_nr: number, size: number): number {
  return mempool_init(pool, min_nr, mempool_kmalloc, mempool_kfree, size);
}

/** A pool of blocks from `alloc_pages`, or NULL. @fails NULL @sleeps */
export function mempool_create_page_pool(min_nr: number, order: number): Pool {
  return mempool_create(min_nr, alloc_pages, __free_pages, order);
}

/** `mempool_init` for blocks from `alloc_pages`. @must_check @sleeps */
export function mempool_init_page_pool(pool: Pool, min_nr: number, order: number): number {
  return mempool_init(pool, min_nr, alloc_pages, __free_pages, order);
}

/** The `alloc_fn` for a cache. */
export function mempool_alloc_slab(gfp: gfp_t, cache: kmem_cache): Ptr {
  return kmem_cache_alloc(cache, gfp);
}

/** The `free_fn` for a cache. */
export function mempool_free_slab(element: Ptr, cache: kmem_cache): void {
  kmem_cache_free(cache, element);
}

/** The `alloc_fn` for a size. */
export function mempool_kmalloc(gfp: gfp_t, size: number): Ptr {
  return kmalloc(size, gfp);
}

/** The `free_fn` for a size. */
export function mempool_kfree(element: Ptr, _size: number): void {
  kfree(element);
}
