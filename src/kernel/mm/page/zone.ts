// The buddy allocator. A zone keeps its free memory as blocks of 2^order frames, each aligned to its size, on one list
// for each order. Taking a small block splits a larger one; a freed block joins its buddy, the other half of the block
// above, for as long as that is free too.
//
// Blocks of the largest order that have never been used are only counted, so that boot takes no longer for 1G than 16M.
import { PAGE_SIZE } from 'asm/page';
import { EXPORT_SYMBOL } from 'linux/export';
import { MAX_PAGE_ORDER } from 'linux/gfp_types';
import { ilog2 } from 'linux/log2';
import { FRAMES, frame_order, frame_use, next_frame, previous_frame } from './frames';
import { FREE, NO_FRAME, TAIL } from './frames.h';

const LARGEST_BLOCK = 1 << MAX_PAGE_ORDER;
const DMA_FRAMES = Math.min(FRAMES, 0x100_0000 / PAGE_SIZE);

/** How much all zones together keep in reserve. As in Linux, it grows with the square root of memory. */
export const min_free_kbytes: number = Math.floor(Math.sqrt(16 * FRAMES * 4));

export class Zone {
  free_pages: number;
  /** How many free blocks there are of each order. */
  readonly free_blocks: number[] = new Array(MAX_PAGE_ORDER + 1).fill(0);
  /** Below `low`, kswapd frees memory up to `high`. Below `min` is the reserve. */
  readonly watermark: { readonly min: number; readonly low: number; readonly high: number };

  private readonly lists: number[] = new Array(MAX_PAGE_ORDER + 1).fill(NO_FRAME);
  /** The first of the blocks that have never been used. */
  private untouched: number;

  constructor(
    readonly name: string,
    readonly start: number,
    readonly pages: number,
  ) {
    const min = Math.floor(((min_free_kbytes >> 2) * pages) / FRAMES);
    const step = Math.max(min >> 2, Math.floor(pages / 1000));
    this.watermark = { min, low: min + step, high: min + 2 * step };

    this.free_pages = pages;
    this.untouched = start;
    this.free_blocks[MAX_PAGE_ORDER] = pages >> MAX_PAGE_ORDER;
    for (let rest = pages % LARGEST_BLOCK; rest > 0; rest -= 1 << ilog2(rest)) {
      this.link(start + pages - rest, ilog2(rest));
    }
  }

  /** The first frame of a block, now marked with `use`, or NO_FRAME. */
  take(order: number, use: number): number {
    let found = order;
    while (found <= MAX_PAGE_ORDER && this.free_blocks[found] === 0) found++;
    if (found > MAX_PAGE_ORDER) return NO_FRAME;

    const pfn = this.pop(found);
    while (found-- > order) this.link(pfn + (1 << found), found);
    frame_use[pfn] = use;
    frame_order[pfn] = order;
    this.free_pages -= 1 << order;
    return pfn;
  }

  give(block: number): void {
    let pfn = block;
    let order = frame_order[pfn];
    this.free_pages += 1 << order;
    frame_use[pfn] = TAIL;
    // Zones meet at a multiple of the largest block, so a buddy is never in another zone.
    for (; order < MAX_PAGE_ORDER; order++) {
      const buddy = pfn ^ (1 << order);
      if (buddy >= FRAMES || frame_use[buddy] !== FREE || frame_order[buddy] !== order) break;
      this.unlink(buddy, order);
      pfn &= buddy;
    }
    this.link(pfn, order);
  }

  private pop(order: number): number {
    const pfn = this.lists[order];
    if (pfn !== NO_FRAME) {
      this.unlink(pfn, order);
      return pfn;
    }
    this.free_blocks[order]--;
    this.untouched += LARGEST_BLOCK;
    return this.untouched - LARGEST_BLOCK;
  }

  private link(pfn: number, order: number): void {
    const first = this.lists[order];
    next_frame[pfn] = first;
    previous_frame[pfn] = NO_FRAME;
    if (first !== NO_FRAME) previous_frame[first] = pfn;
    this.lists[order] = pfn;
    frame_use[pfn] = FREE;
    frame_order[pfn] = order;
    this.free_blocks[order]++;
  }

  private unlink(pfn: number, order: number): void {
    const next = next_frame[pfn];
    const previous = previous_frame[pfn];
    if (next !== NO_FRAME) previous_frame[next] = previous;
    if (previous !== NO_FRAME) next_frame[previous] = next;
    else this.lists[order] = next;
    frame_use[pfn] = TAIL;
    this.free_blocks[order]--;
  }
}

export const dma_zone: Zone = new Zone('DMA', 0, DMA_FRAMES);
/** It is empty in a machine of 16M. */
export const normal_zone: Zone = new Zone('Normal', DMA_FRAMES, FRAMES - DMA_FRAMES);
export const zones: readonly Zone[] = [dma_zone, normal_zone].filter(({ pages }) => pages > 0);

export function zone_of(pfn: number): Zone {
  return pfn < DMA_FRAMES ? dma_zone : normal_zone;
}

/** How many pages are free, the reserve included. */
export function nr_free_pages(): number {
  return dma_zone.free_pages + normal_zone.free_pages;
}
EXPORT_SYMBOL(nr_free_pages);
