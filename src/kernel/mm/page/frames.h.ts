import { PAGE_SHIFT } from 'asm/page';
import { RAM_START } from '../../memory/memory-map.h';

/** The frame number that stands for none. */
export const NO_FRAME = -1;

// What a block of pages is used for. Only the first frame of a block says; the others are TAIL.
export const TAIL = 0;
export const FREE = 1;
export const FOR_PAGES = 2;
export const FOR_KMALLOC = 3;
export const FOR_SLAB = 4;
export const FOR_VMALLOC = 5;
export const FOR_PERCPU = 6;

export function frame_address(pfn: number): number {
  return RAM_START + (pfn << PAGE_SHIFT);
}

export function frame_of(linear: number): number {
  return (linear - RAM_START) >> PAGE_SHIFT;
}
