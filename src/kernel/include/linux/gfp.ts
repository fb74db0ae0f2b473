// The page allocator, and the flags that every allocator takes.
import { __GFP_DIRECT_RECLAIM, __GFP_ZERO, type gfp_t } from 'linux/gfp_types';
import type { Ptr } from 'linux/layout_types';
import { __free_pages, __get_free_pages, alloc_pages, free_pages, type page } from '../../mm/page/pages';

export * from 'linux/gfp_types';
export { __free_pages, __get_free_pages, alloc_pages, free_pages, type page };

/** Whether an allocation with these flags may sleep. */
export function gfpflags_allow_blocking(gfp: gfp_t): boolean {
  return (gfp & __GFP_DIRECT_RECLAIM) !== 0;
}

/** One page, or NULL. */
export function alloc_page(gfp: gfp_t): page {
  return alloc_pages(gfp, 0);
}

/** `alloc_pages`. There is one node. */
export function alloc_pages_node(_node: number, gfp: gfp_t, order: number): page {
  return alloc_pages(gfp, order);
}

/** Frees what `alloc_page` gave. */
export function __free_page(page: page): void {
  __free_pages(page, 0);
}

/** The address of one page, or NULL. */
export function __get_free_page(gfp: gfp_t): Ptr {
  return __get_free_pages(gfp, 0);
}

/** The address of one zeroed page, or NULL. */
export function get_zeroed_page(gfp: gfp_t): Ptr {
  return __get_free_pages(gfp | __GFP_ZERO, 0);
}

/** Frees what `__get_free_page` or `get_zeroed_page` gave. */
export function free_page(address: Ptr): void {
  free_pages(address, 0);
}
