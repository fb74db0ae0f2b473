// A list of pieces of memory, for DMA. It is an array of `scatterlist` in memory, whose last entry is marked.
import { offset_in_page } from 'asm/page';
import { WARN } from 'linux/bug';
import { EINVAL, ENOMEM } from 'linux/errno';
import type { gfp_t } from 'linux/gfp_types';
import { page_address, page_to_phys, virt_to_page } from 'linux/mm';
import { kfree, kmalloc_array } from 'linux/slab';
import { memcpy, memset } from 'linux/string';
import { type Ptr, ptr, sizeof, struct, u32 } from 'linux/types';
import type { page } from '../../mm/page/pages';

/** One piece. `sg_dma_address` and `sg_dma_len` are valid while the list is mapped. */
export const scatterlist = struct('scatterlist', {
  page_link: ptr,
  offset: u32,
  length: u32,
  dma_address: ptr,
  dma_length: u32,
  is_last: u32,
});

/** A list that `sg_alloc_table` allocates: start with `{ sgl: NULL, nents: 0, orig_nents: 0 }`. */
export interface sg_table {
  sgl: Ptr<typeof scatterlist>;
  /** How many entries are mapped. */
  nents: number;
  orig_nents: number;
}

/** Clears `count` entries, and marks the last. */
export function sg_init_table(list: Ptr<typeof scatterlist>, count: number): void {
  memset(list, 0, count * sizeof(scatterlist));
  sg_mark_end(list + (count - 1) * sizeof(scatterlist));
}

/** Makes a list of one piece. */
export function sg_init_one(sg: Ptr<typeof scatterlist>, buffer: Ptr, length: number): void {
  sg_init_table(sg, 1);
  sg_set_buf(sg, buffer, length);
}

/** Points an entry at `length` bytes from `offset` in a page. */
export function sg_set_page(sg: Ptr<typeof scatterlist>, page: page, length: number, offset: number): void {
  const entry = scatterlist.at(sg);
  entry.page_link = page;
  entry.offset = offset;
  entry.length = length;
}

/** Points an entry at memory from `kmalloc` or the page allocator. */
export function sg_set_buf(sg: Ptr<typeof scatterlist>, buffer: Ptr, length: number): void {
  sg_set_page(sg, virt_to_page(buffer), length, offset_in_page(buffer));
}

/** An entry's page. */
export function sg_page(sg: Ptr<typeof scatterlist>): page {
  return scatterlist.at(sg).page_link;
}

/** The address of an entry's memory. */
export function sg_virt(sg: Ptr<typeof scatterlist>): Ptr {
  return page_address(sg_page(sg)) + scatterlist.at(sg).offset;
}

/** The physical address of an entry's memory. */
export function sg_phys(sg: Ptr<typeof scatterlist>): number {
  return page_to_phys(sg_page(sg)) + scatterlist.at(sg).offset;
}

/** Makes an entry the last. */
export function sg_mark_end(sg: Ptr<typeof scatterlist>): void {
  scatterlist.at(sg).is_last = 1;
}

/** Undoes `sg_mark_end`. */
export function sg_unmark_end(sg: Ptr<typeof scatterlist>): void {
  scatterlist.at(sg).is_last = 0;
}

/** Whether an entry is the last. */
export function sg_is_last(sg: Ptr<typeof scatterlist>): boolean {
  return scatterlist.at(sg).is_last !== 0;
}

/** The entry after this one, or NULL. */
export function sg_next(sg: Ptr<typeof scatterlist>): Ptr<typeof scatterlist> {
  return sg_is_last(sg) ? 0 : sg + sizeof(scatterlist);
}

/** How many entries a list has. */
export function sg_nents(list: Ptr<typeof scatterlist>): number {
  let count = 0;
  for (let sg = list; sg; sg = sg_next(sg)) count++;
  return count;
}

/** The first `count` entries: `for (const sg of for_each_sg(list, count))`. It warns if the list is shorter. */
export function for_each_sg(list: Ptr<typeof scatterlist>, count: number): Ptr<typeof scatterlist>[] {
  const entries = [];
  for (let sg = list; entries.length < count; sg = sg_next(sg)) {
    if (WARN(!sg, 'for_each_sg: the list ends after %d of %d entries', entries.length, count)) break;
    entries.push(sg);
  }
  return entries;
}

/** The address at which the device sees a mapped entry. */
export function sg_dma_address(sg: Ptr<typeof scatterlist>): number {
  return scatterlist.at(sg).dma_address;
}

/** How long a mapped entry is for the device. */
export function sg_dma_len(sg: Ptr<typeof scatterlist>): number {
  return scatterlist.at(sg).dma_length;
}

/** Allocates a list of `count` entries. Returns 0, `-EINVAL` for none, or `-ENOMEM`. @must_check */
export function sg_alloc_table(table: sg_table, count: number, gfp: gfp_t): number {
  table.sgl = table.nents = table.orig_nents = 0;
  if (count === 0) return -EINVAL;
  table.sgl = kmalloc_array(count, sizeof(scatterlist), gfp);
  if (!table.sgl) return -ENOMEM;
  sg_init_table(table.sgl, count);
  table.nents = table.orig_nents = count;
  return 0;
}

/** Undoes `sg_alloc_table`. */
export function sg_free_table(table: sg_table): void {
  kfree(table.sgl);
  table.sgl = 0;
}

/** Fills a list's memory from a buffer. Returns how many bytes it copied. */
export function sg_copy_from_buffer(list: Ptr<typeof scatterlist>, count: number, buffer: Ptr, length: number): number {
  return copy_pieces(list, count, length, (piece, done, size) => memcpy(piece, buffer + done, size));
}

/** Fills a buffer from a list's memory. Returns how many bytes it copied. */
export function sg_copy_to_buffer(list: Ptr<typeof scatterlist>, count: number, buffer: Ptr, length: number): number {
  return copy_pieces(list, count, length, (piece, done, size) => memcpy(buffer + done, piece, size));
}

function copy_pieces(
  list: Ptr,
  count: number,
  length: number,
  copy: (piece: Ptr, done: number, size: number) => unknown,
): number {
  let done = 0;
  for (const sg of for_each_sg(list, count)) {
    const size = Math.min(scatterlist.at(sg).length, length - done);
    if (size > 0) copy(sg_virt(sg), done, size);
    done += size;
  }
  return done;
}
