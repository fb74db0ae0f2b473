// The page allocator as modules call it. A `struct page *` is a handle that stands for a frame number.
import { PAGE_SIZE } from 'asm/page';
import { EXPORT_SYMBOL } from 'linux/export';
import type { gfp_t } from 'linux/gfp_types';
import type { Ptr } from 'linux/layout_types';
import { die, warn_slowpath_fmt } from '../../core/bug';
import { valid_size } from '../../memory/fault';
import { PAGE_HANDLES } from '../../memory/memory-map.h';
import { is_vmalloc_addr } from '../../memory/page-table';
import { hex } from '../../memory/region';
import { report_bad_free } from '../common/bad-free';
import { allocate_block, block_at, free_block } from './blocks';
import { FRAMES, frame_order, frame_references, head_of, is_ram } from './frames';
import { FOR_PAGES, frame_address, frame_of, NO_FRAME } from './frames.h';

/** A page of RAM: C's `struct page *`. It is a handle, and NULL is none. `page_address` gives its memory. */
export type page = number;

const STRUCT_PAGE_SIZE = 64;

/** The first page of 2^order contiguous ones, aligned to their size, or NULL. */
export function alloc_pages(gfp: gfp_t, order: number): page {
  const address = __get_free_pages(gfp, order);
  return address && virt_to_page(address);
}
EXPORT_SYMBOL(alloc_pages);

/** The address of 2^order contiguous pages, aligned to their size, or NULL. */
export function __get_free_pages(gfp: gfp_t, order: number): Ptr {
  if (!valid_size('alloc_pages', order)) return 0;
  return allocate_block(PAGE_SIZE * 2 ** Math.min(order, 40), gfp, FOR_PAGES);
}
EXPORT_SYMBOL(__get_free_pages);

/** Drops a reference to what `alloc_pages` gave, and frees it with the last. The order must be the same. */
export function __free_pages(page: page, order: number): void {
  free_pages(page_address(page), order);
}
EXPORT_SYMBOL(__free_pages);

/** `__free_pages` for what `__get_free_pages` gave. NULL is ignored. */
export function free_pages(address: Ptr, order: number): void {
  if (address === 0) return;
  const pfn = block_at(address, FOR_PAGES);
  if (pfn === NO_FRAME) {
    report_bad_free('free_pages', ['pages'], address);
    return;
  }
  if (order !== frame_order[pfn]) {
    const message = 'free_pages: order %s for the block at %s, which was allocated with order %d';
    warn_slowpath_fmt(true, message, String(order), hex(address), frame_order[pfn]);
  }
  if (--frame_references[pfn] === 0) free_block(pfn);
}
EXPORT_SYMBOL(free_pages);

/** Takes a reference to the block that a page from `alloc_pages` or `vmalloc` is in. */
export function get_page(page: page): void {
  if (page_ref_count(page) > 0) frame_references[head_of(page_to_pfn(page))]++;
  else warn_slowpath_fmt(true, 'get_page: the page at %s is not held from alloc_pages()', hex(page_address(page)));
}
EXPORT_SYMBOL(get_page);

/** Drops a reference to the block that a page is in, and frees it with the last. */
export function put_page(page: page): void {
  const pfn = page_ref_count(page) > 0 ? head_of(page_to_pfn(page)) : page_to_pfn(page);
  if (page_ref_count(page) > 1) frame_references[pfn]--;
  else free_pages(frame_address(pfn), frame_order[pfn]);
}
EXPORT_SYMBOL(put_page);

/** How many references there are to the block that a page is in. */
export function page_ref_count(page: page): number {
  const head = head_of(page_to_pfn(page));
  return head === NO_FRAME ? 0 : frame_references[head];
}
EXPORT_SYMBOL(page_ref_count);

/** The address of a page's memory. */
export function page_address(page: page): Ptr {
  return frame_address(page_to_pfn(page));
}
EXPORT_SYMBOL(page_address);

/** The page that holds an address from `kmalloc` or the page allocator. For vmalloc space, use `vmalloc_to_page`. */
export function virt_to_page(address: Ptr): page {
  if (is_ram(address)) return pfn_to_page(frame_of(address));
  const advice = is_vmalloc_addr(address) ? ['It is in vmalloc space: use vmalloc_to_page()'] : [];
  return die(`BUG: virt_to_page: ${hex(address)} is not an address in RAM`, ...advice);
}
EXPORT_SYMBOL(virt_to_page);

/** A page's frame number: its physical address divided by PAGE_SIZE. */
export function page_to_pfn(page: page): number {
  const pfn = (page - PAGE_HANDLES) / STRUCT_PAGE_SIZE;
  if (Number.isInteger(pfn) && pfn >= 0 && pfn < FRAMES) return pfn | 0;
  if (page === 0) die(`BUG: kernel NULL pointer dereference, address: ${hex(0)}`, 'The struct page is NULL');
  const advice = is_ram(page) ? ["It is a page's memory: virt_to_page() gives its struct page"] : [];
  return die(`BUG: ${hex(page)} is not a struct page`, ...advice);
}
EXPORT_SYMBOL(page_to_pfn);

/** The page with a frame number. */
export function pfn_to_page(pfn: number): page {
  return PAGE_HANDLES + pfn * STRUCT_PAGE_SIZE;
}
EXPORT_SYMBOL(pfn_to_page);

/** How many pages of RAM the machine has. */
export function totalram_pages(): number {
  return FRAMES;
}
EXPORT_SYMBOL(totalram_pages);
