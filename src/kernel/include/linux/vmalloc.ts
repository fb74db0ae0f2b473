// Large allocations that need not be physically contiguous. They are page-aligned, and may sleep.
import { __GFP_ZERO, GFP_KERNEL } from 'linux/gfp_types';
import type { Ptr } from 'linux/layout_types';
import { array_size } from 'linux/overflow';
import { page_to_pfn } from '../../mm/page/pages';
import { __vmalloc, vmalloc_to_page } from '../../mm/vmalloc/vmalloc';

export { is_vmalloc_addr } from '../../memory/page-table';
export { __vmalloc, vfree, vmalloc_to_page } from '../../mm/vmalloc/vmalloc';

/** `size` bytes, or NULL. Free them with `vfree`. */
export function vmalloc(size: number): Ptr {
  return __vmalloc(size, GFP_KERNEL);
}

/** `vmalloc`, zeroed. */
export function vzalloc(size: number): Ptr {
  return __vmalloc(size, GFP_KERNEL | __GFP_ZERO);
}

/** `vmalloc`. There is one node. */
export function vmalloc_node(size: number, _node: number): Ptr {
  return vmalloc(size);
}

/** `vzalloc`. There is one node. */
export function vzalloc_node(size: number, _node: number): Ptr {
  return vzalloc(size);
}

/** `vmalloc` for `count` elements. It is NULL if the size overflows. */
export function vmalloc_array(count: number, size: number): Ptr {
  return vmalloc(array_size(count, size));
}

/** `vmalloc_array`, zeroed. */
export function vcalloc(count: number, size: number): Ptr {
  return vzalloc(array_size(count, size));
}

/** The frame number of the page behind an address in vmalloc space. */
export function vmalloc_to_pfn(address: Ptr): number {
  return page_to_pfn(vmalloc_to_page(address));
}

export { remap_vmalloc_range, vmalloc_user } from '../../fs/user-pages';
