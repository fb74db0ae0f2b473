// What Linux keeps in `struct page`: one record for each frame of RAM, as columns. A record starts out all zeroes, so
// boot touches none of them.
import { PAGE_SHIFT } from 'asm/page';
import { MAX_PAGE_ORDER } from 'linux/gfp_types';
import { RAM_BYTES, zeroes } from '../../memory/memory';
import { RAM_START } from '../../memory/memory-map.h';
import { NO_FRAME, TAIL } from './frames.h';

export const FRAMES: number = RAM_BYTES >> PAGE_SHIFT;

/** The links of a free list. */
export const next_frame: Int32Array = zeroes(Int32Array, FRAMES);
export const previous_frame: Int32Array = zeroes(Int32Array, FRAMES);
export const frame_references: Int32Array = zeroes(Int32Array, FRAMES);
export const frame_use: Uint8Array = zeroes(Uint8Array, FRAMES);
export const frame_order: Uint8Array = zeroes(Uint8Array, FRAMES);

export function is_ram(address: number): boolean {
  return (address | 0) === address && address >= RAM_START && address - RAM_START < RAM_BYTES;
}

/** The first frame of the block that holds a frame, or NO_FRAME if that memory has never been used. */
export function head_of(pfn: number): number {
  for (let order = 0; order <= MAX_PAGE_ORDER; order++) {
    const head = pfn & -(1 << order);
    if (frame_use[head] !== TAIL) return head;
  }
  return NO_FRAME;
}
