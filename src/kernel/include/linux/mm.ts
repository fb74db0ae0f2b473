// Pages and their addresses.
import { PAGE_SHIFT } from 'asm/page';
import type { vm_area_struct } from 'linux/fs_types';
import type { Ptr } from 'linux/layout_types';
import { RAM_START } from '../../memory/memory-map.h';
import { type page, page_to_pfn, totalram_pages, virt_to_page } from '../../mm/page/pages';

export * from 'asm/page';
export * from 'linux/gfp';
export * from 'linux/mm_types';
export { kvcalloc, kvfree, kvmalloc, kvmalloc_array, kvrealloc, kvzalloc } from 'linux/slab';
export { vmalloc_to_page, vmalloc_to_pfn } from 'linux/vmalloc';
export {
  ClearPageReserved,
  for_each_vma,
  get_task_mm,
  mmput,
  PageReserved,
  remap_pfn_range,
  SetPageReserved,
  vm_insert_page,
  vmf_insert_page,
} from '../../fs/user-pages';
export { is_vmalloc_addr } from '../../memory/page-table';
export {
  get_page,
  page_address,
  page_ref_count,
  page_to_pfn,
  pfn_to_page,
  put_page,
  totalram_pages,
  virt_to_page,
} from '../../mm/page/pages';
export { nr_free_pages } from '../../mm/page/zone';

/** The physical address of memory from `kmalloc` or the page allocator. */
export function virt_to_phys(address: Ptr): number {
  return address - RAM_START;
}

/** The address at which the kernel sees a physical address. */
export function phys_to_virt(physical: number): Ptr {
  return physical + RAM_START;
}

/** The physical address of a page. */
export function page_to_phys(page: page): number {
  return page_to_pfn(page) << PAGE_SHIFT;
}

/** The same as `virt_to_phys`. */
export function __pa(address: Ptr): number {
  return virt_to_phys(address);
}

/** The same as `phys_to_virt`. */
export function __va(physical: number): Ptr {
  return phys_to_virt(physical);
}

/** Whether a frame number is that of a page of RAM. */
export function pfn_valid(pfn: number): boolean {
  return Number.isInteger(pfn) && pfn >= 0 && pfn < totalram_pages();
}

/** The frame number of memory from `kmalloc` or the page allocator. */
export function virt_to_pfn(address: Ptr): number {
  return page_to_pfn(virt_to_page(address));
}

/** How many pages a mapping has. */
export function vma_pages(vma: vm_area_struct): number {
  return (vma.vm_end - vma.vm_start) >> PAGE_SHIFT;
}

/** Sets `VM_` bits of a mapping. */
export function vm_flags_set(vma: vm_area_struct, flags: number): void {
  (vma as { vm_flags: number }).vm_flags |= flags;
}

/** Clears `VM_` bits of a mapping. Without `VM_WRITE`, a write to it is a segmentation fault. */
export function vm_flags_clear(vma: vm_area_struct, flags: number): void {
  (vma as { vm_flags: number }).vm_flags &= ~flags;
}
