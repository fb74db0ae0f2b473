// The page table of vmalloc space: for each virtual page, the address of the page of RAM behind it, or 0. The rest of
// the address space is mapped linearly, and needs no table.
import { offset_in_page, PAGE_SHIFT } from 'asm/page';
import { EXPORT_SYMBOL } from 'linux/export';
import { zeroes } from './memory';
import { VMALLOC_END, VMALLOC_START } from './memory-map.h';

const entries = zeroes(Int32Array, (VMALLOC_END - VMALLOC_START) >> PAGE_SHIFT);

/** Whether an address is in vmalloc space, mapped or not. */
export function is_vmalloc_addr(address: number): boolean {
  return address >= VMALLOC_START && address < VMALLOC_END;
}
EXPORT_SYMBOL(is_vmalloc_addr);

export function map_page(virtual: number, linear: number): void {
  entries[(virtual - VMALLOC_START) >> PAGE_SHIFT] = linear;
}

export function unmap_page(virtual: number): void {
  map_page(virtual, 0);
}

/** The linear address of the same byte as an address in vmalloc space, or 0 if nothing is mapped there. */
export function translate(virtual: number): number {
  const page = entries[(virtual - VMALLOC_START) >> PAGE_SHIFT];
  return page && page + offset_in_page(virtual);
}
