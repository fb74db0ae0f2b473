// Areas of vmalloc space. Reserving addresses and putting pages behind them are separate steps, so that an allocator
// may reserve much and populate it a few pages at a time.
import { PAGE_SIZE } from 'asm/page';
import type { gfp_t } from 'linux/gfp_types';
import { format_track_site, type Track } from '../../core/call-site';
import type { Allocation } from '../../core/hooks';
import { VMALLOC_END, VMALLOC_START } from '../../memory/memory-map.h';
import { map_page, translate, unmap_page } from '../../memory/page-table';
import { type Range, RangeAllocator } from '../../memory/ranges';
import { hex, register_region_finder } from '../../memory/region';
import { allocate_frames, frames_used, free_frames } from '../page/allocate';
import { frame_references, frame_use } from '../page/frames';
import { FOR_PAGES, frame_address, frame_of, NO_FRAME } from '../page/frames.h';

export interface VmArea extends Range {
  /** What /proc/vmallocinfo calls it. */
  readonly kind: string;
  readonly created: Track;
  /** How many of its pages are mapped. */
  pages: number;
  /** Set if it is one allocation, which vfree may free. */
  history?: Allocation;
}

/** Depopulate an area before releasing it. */
export const vm_areas = new RangeAllocator<VmArea>({ start: VMALLOC_START, end: VMALLOC_END });

/** Reserves `size` bytes of addresses, in whole pages, and a guard page after them. */
export function reserve_area(kind: string, size: number, align: number, created: Track): VmArea | undefined {
  return vm_areas.reserve(size + PAGE_SIZE, align, (start, end) => ({ start, end, kind, created, pages: 0 }));
}

/** Maps new pages, marked with `use`, over a range that has none. If memory runs out, it maps none. */
export function populate(area: VmArea, start: number, size: number, gfp: gfp_t, use: number): boolean {
  for (let done = 0; done < size; done += PAGE_SIZE) {
    const pfn = allocate_frames(gfp, 0, use);
    if (pfn === NO_FRAME) {
      depopulate(area, start, done);
      return false;
    }
    frame_references[pfn] = 1;
    map_page(start + done, frame_address(pfn));
    area.pages++;
  }
  return true;
}

/** Unmaps and frees whatever pages a range has. */
export function depopulate(area: VmArea, start: number, size: number): void {
  for (let address = start; address < start + size; address += PAGE_SIZE) {
    const linear = translate(address);
    if (!linear) continue;
    unmap_page(address);
    release_frame(frame_of(linear));
    area.pages--;
  }
}

/** A page that someone has taken a reference to outlives its area, as if it had come from `alloc_pages`. */
function release_frame(pfn: number): void {
  if (--frame_references[pfn] === 0) free_frames(pfn);
  else {
    frames_used[frame_use[pfn]]--;
    frame_use[pfn] = FOR_PAGES;
    frames_used[FOR_PAGES]++;
  }
}

register_region_finder((address) => {
  const live = vm_areas.find(address);
  // An address just below an area is the guard page of the one before, or nothing.
  const above = vm_areas.find(address + PAGE_SIZE / 2);
  const area = above && above.start > address ? above : (live ?? vm_areas.find_freed(address));
  if (!area) return undefined;
  const { start, end, created, history } = area;
  return {
    kind: 'vmalloc',
    description: `the virtual mapping at\n [${hex(start)}, ${hex(end)}) created by:\n ${format_track_site(created)}`,
    start,
    size: history?.size ?? end - start - PAGE_SIZE,
    live: area === live || area === above,
    freed_by: history && 'vfree',
    history,
  };
});
