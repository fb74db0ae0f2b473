// How a driver puts its pages into a mapping, and looks at a process's mappings.
import { PAGE_ALIGN, PAGE_SIZE } from 'asm/page';
import { EBUSY, EFAULT, EINVAL, ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import type { UserPtr, vm_area_struct } from 'linux/fs_types';
import { __GFP_ZERO, GFP_KERNEL } from 'linux/gfp_types';
import type { Ptr } from 'linux/layout_types';
import {
  VM_DONTDUMP,
  VM_DONTEXPAND,
  VM_FAULT_NOPAGE,
  VM_FAULT_OOM,
  VM_FAULT_SIGBUS,
  VM_IO,
  VM_MAYWRITE,
  VM_MIXEDMAP,
  VM_PFNMAP,
  VM_SHARED,
} from 'linux/mm_types';
import type { mm_struct, task_struct } from 'linux/sched_types';
import { warn_slowpath_fmt } from '../core/bug';
import { this_task } from '../core/context';
import { should_fail_call } from '../core/fail-call';
import { alloc_hooks, listen } from '../core/hooks';
import { printk } from '../core/printk';
import { report } from '../core/report';
import { for_each_run } from '../memory/access';
import { bad_handle } from '../memory/fault';
import { find_region, hex } from '../memory/region';
import { FRAMES } from '../mm/page/frames';
import { frame_address, frame_of } from '../mm/page/frames.h';
import { get_page, type page, page_address, page_ref_count, page_to_pfn } from '../mm/page/pages';
import { type VmArea, vm_areas } from '../mm/vmalloc/vm-area';
import { __vmalloc, vmalloc_to_page } from '../mm/vmalloc/vmalloc';
import { AddressSpace } from '../process/address-space';
import { drop_reference, take_reference } from '../process/pid';
import { might_sleep } from '../sched/might-sleep';
import { as_task } from '../sched/schedule';
import { Mapping } from './mmap';

/** The areas that `vmalloc_user` gave. */
const for_users = new WeakSet<VmArea>();
/** By frame number. Undefined until the first is marked. */
let reserved: Set<number> | undefined;

/**
 * In an `mmap`: maps `size` bytes of RAM from frame `pfn` on, at `address`. It takes no references, so the memory must outlive
 * the mapping. Returns 0 or a negative errno.
 */
export function remap_pfn_range(
  vma: vm_area_struct,
  address: UserPtr,
  pfn: number,
  size: number,
  _prot: number,
): number {
  const mapping = mapping_of(vma);
  const count = Math.ceil(size / PAGE_SIZE);
  const mistake = range_mistake(mapping, address, count) ?? frames_mistake(pfn, count);
  if (mistake) return refuse('remap_pfn_range', mistake);
  const is_private = (vma.vm_flags & (VM_SHARED | VM_MAYWRITE)) === VM_MAYWRITE;
  if (is_private && count * PAGE_SIZE !== vma.vm_end - vma.vm_start) return -EINVAL;
  if (CONFIG_FAULT_INJECTION && should_fail_call('remap_pfn_range')) return -ENOMEM;
  mapping.vm_flags |= VM_IO | VM_PFNMAP | VM_DONTEXPAND | VM_DONTDUMP;
  for (let index = 0; index < count; index++) {
    const linear = frame_address(pfn + index);
    mapping.pages.set(address + index * PAGE_SIZE, { linear, is_raw: !find_region(frame_address(pfn))?.live });
  }
  return 0;
}
EXPORT_SYMBOL(remap_pfn_range);

/** Maps one page at `address`, and holds a reference to it while it is mapped. Returns 0 or a negative errno. */
export function vm_insert_page(vma: vm_area_struct, address: UserPtr, page: page): number {
  const mapping = mapping_of(vma);
  if (!(address >= vma.vm_start && address < vma.vm_end)) return -EFAULT;
  if (page_ref_count(page) === 0)
    return refuse('vm_insert_page', "the page is free or a slab's: use alloc_page() or vmalloc(), not kmalloc()");
  const start = address - (address % PAGE_SIZE);
  if (mapping.pages.has(start)) return -EBUSY;
  if (CONFIG_FAULT_INJECTION && should_fail_call('vm_insert_page')) return -ENOMEM;
  mapping.vm_flags |= VM_MIXEDMAP;
  hold_page(mapping, start, page);
  return 0;
}
EXPORT_SYMBOL(vm_insert_page);

/** `vm_insert_page` for a `fault`, which returns the result. */
export function vmf_insert_page(vma: vm_area_struct, address: UserPtr, page: page): number {
  const error = vm_insert_page(vma, address, page);
  return error === -ENOMEM ? VM_FAULT_OOM : error && error !== -EBUSY ? VM_FAULT_SIGBUS : VM_FAULT_NOPAGE;
}
EXPORT_SYMBOL(vmf_insert_page);

/** Zeroed memory in whole pages, which `remap_vmalloc_range` can map. Free it with `vfree`. @fails NULL @sleeps */
export function vmalloc_user(size: number): Ptr {
  const address = __vmalloc(size > 0 && size < 2 ** 30 ? PAGE_ALIGN(size) : size, GFP_KERNEL | __GFP_ZERO);
  if (address) for_users.add(vm_areas.find(address) as VmArea);
  return address;
}
EXPORT_SYMBOL(vmalloc_user);

/** In an `mmap`: fills all of `vma` with what `vmalloc_user` gave, from its page `pgoff` on. Returns 0 or a negative errno. */
export function remap_vmalloc_range(vma: vm_area_struct, address: Ptr, pgoff: number): number {
  const mapping = mapping_of(vma);
  const area = vm_areas.find(address);
  if (!area || !for_users.has(area) || address % PAGE_SIZE !== 0)
    return refuse('remap_vmalloc_range', `${hex(address)} is not a page of memory from vmalloc_user()`);
  const [first, size] = [address + pgoff * PAGE_SIZE, vma.vm_end - vma.vm_start];
  if (!(pgoff >= 0 && first + size <= area.start + area.pages * PAGE_SIZE)) return -EINVAL;
  if (mapping.pages.size > 0) return -EBUSY;
  if (CONFIG_FAULT_INJECTION && should_fail_call('remap_vmalloc_range')) return -ENOMEM;
  mapping.vm_flags |= VM_MIXEDMAP | VM_DONTEXPAND | VM_DONTDUMP;
  for (let at = 0; at < size; at += PAGE_SIZE) hold_page(mapping, vma.vm_start + at, vmalloc_to_page(first + at));
  return 0;
}
EXPORT_SYMBOL(remap_vmalloc_range);

/** Marks a page as reserved, as older drivers do before they map it. It must not be freed like that. */
export function SetPageReserved(page: page): void {
  if (!reserved && CONFIG_CHECK_ALLOCATIONS) listen(alloc_hooks, { freeing: check_not_reserved });
  reserved ??= new Set();
  reserved.add(page_to_pfn(page));
}
EXPORT_SYMBOL(SetPageReserved);

/** Undoes `SetPageReserved`. */
export function ClearPageReserved(page: page): void {
  const pfn = page_to_pfn(page);
  reserved?.delete(pfn);
}
EXPORT_SYMBOL(ClearPageReserved);

/** Whether a page is marked as reserved. */
export function PageReserved(page: page): boolean {
  const pfn = page_to_pfn(page);
  return reserved?.has(pfn) ?? false;
}
EXPORT_SYMBOL(PageReserved);

/** A task's address space with a reference, which `mmput` gives back; or null for a kernel thread. */
export function get_task_mm(task: task_struct): mm_struct | null {
  const { mm, outcome } = as_task(task);
  if (!mm || outcome) return null;
  take_reference(mm, 'an address space', 'mmput');
  return mm;
}
EXPORT_SYMBOL(get_task_mm);

/** Gives back what `get_task_mm` took. */
export function mmput(mm: mm_struct | null): void {
  might_sleep();
  drop_reference(mm || bad_handle(mm, 'mm_struct'), 'the address space', 'mmput');
}
EXPORT_SYMBOL(mmput);

/** The mappings of files that a process has, by address: `for (const vma of for_each_vma(mm))`. It needs no lock. */
export function for_each_vma(mm: mm_struct | null): vm_area_struct[] {
  if (!mm) bad_handle(mm, 'mm_struct');
  return mm instanceof AddressSpace
    ? mm.areas.filter((area): area is Mapping => area instanceof Mapping && area.file !== null)
    : [];
}
EXPORT_SYMBOL(for_each_vma);

function mapping_of(vma: vm_area_struct): Mapping {
  might_sleep();
  return vma instanceof Mapping ? vma : bad_handle(vma, 'vm_area_struct');
}

function hold_page(mapping: Mapping, address: UserPtr, page: page): void {
  get_page(page);
  mapping.pages.set(address, { linear: page_address(page), held: page });
}

function range_mistake({ vm_start, vm_end, pages }: Mapping, address: UserPtr, count: number): string | undefined {
  const end = address + count * PAGE_SIZE;
  if (!(count > 0 && address % PAGE_SIZE === 0 && address >= vm_start && end <= vm_end))
    return `${count} pages at ${hex(address)} are not whole pages of the mapping, [${hex(vm_start)}, ${hex(vm_end)})`;
  for (let at = address; at < end; at += PAGE_SIZE) if (pages.has(at)) return `${hex(at)} is mapped already`;
  return undefined;
}

/** Frames that nobody has allocated may be mapped, as /dev/mem does. An allocation may be mapped only as far as it goes. */
function frames_mistake(pfn: number, count: number): string | undefined {
  if (!(Number.isInteger(pfn) && pfn >= 0 && pfn + count <= FRAMES))
    return `frame ${pfn} is not in RAM: pass virt_to_phys(p) >> PAGE_SHIFT, or vmalloc_to_pfn(p) for one page at a time`;
  const region = find_region(frame_address(pfn));
  if (!region?.live) return undefined;
  const pages = Math.ceil((region.start + region.size - frame_address(pfn)) / PAGE_SIZE);
  return count > pages
    ? `it maps ${count} pages, and the allocation has only ${pages}: check the size that the user asks for`
    : undefined;
}

function check_not_reserved(address: number, size: number): void {
  if (size < PAGE_SIZE || !reserved?.size) return;
  const marked: number[] = [];
  for_each_run(address, size, (linear, length) => {
    for (let at = 0; linear && at < length; at += PAGE_SIZE)
      if (reserved?.delete(frame_of(linear + at))) marked.push(frame_of(linear + at));
  });
  if (marked.length === 0) return;
  report({
    kind: 'bug',
    title: `BUG: Bad page state in process ${this_task.comm}  pfn:${marked[0].toString(16).padStart(5, '0')}`,
    details: () => printk('The page is freed while it is reserved. Call ClearPageReserved() first.\n'),
  });
}

function refuse(caller: string, mistake: string): number {
  warn_slowpath_fmt(false, '%s: %s', caller, mistake);
  return -EINVAL;
}
