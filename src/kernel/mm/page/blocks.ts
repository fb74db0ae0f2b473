// Blocks of pages that go straight to a caller, through alloc_pages or a large kmalloc, with what the checkers need to
// know of them. Slabs and vmalloc take frames and keep their own books.
import { get_order, PAGE_SIZE } from 'asm/page';
import { __GFP_ACCOUNT, type gfp_t } from 'linux/gfp_types';
import { might_alloc } from 'linux/sched/mm';
import { interrupt_point } from '../../core/clock';
import { type Allocation, alloc_hooks } from '../../core/hooks';
import { hex, type Region, register_region_finder } from '../../memory/region';
import { charge, uncharge } from '../common/account';
import { should_fail_module_call } from '../common/fault-inject';
import { record_allocation, record_free, track_if_checking } from '../common/history';
import { allocate_frames, frame_history, free_frames } from './allocate';
import { frame_order, frame_references, frame_use, head_of, is_ram } from './frames';
import { FOR_KMALLOC, FOR_PAGES, FOR_SLAB, FREE, frame_address, frame_of, NO_FRAME } from './frames.h';

/** The address of a block that holds `size` bytes, or NULL. `use` is FOR_PAGES or FOR_KMALLOC. */
export function allocate_block(size: number, gfp: gfp_t, use: number): number {
  const track = track_if_checking();
  might_alloc(gfp);
  if (CONFIG_FAULT_INJECTION && should_fail_module_call(gfp)) return 0;
  const order = get_order(size);
  const pfn = allocate_frames(gfp, order, use);
  if (pfn === NO_FRAME) return 0;

  const address = frame_address(pfn);
  frame_references[pfn] = 1;
  if (track) {
    const allocation = record_allocation(use === FOR_PAGES ? 'alloc_pages' : 'kmalloc', address, size, track);
    for (let i = 0; i < 1 << order; i++) frame_history.set(pfn + i, allocation);
  }
  if (size < PAGE_SIZE << order) resize_block(pfn, size);
  if (gfp & __GFP_ACCOUNT) charge(address, PAGE_SIZE << order);
  interrupt_point();
  return address;
}

export function free_block(pfn: number): void {
  const track = track_if_checking();
  const allocation = frame_history.get(pfn);
  if (CONFIG_CHECK_ALLOCATIONS) alloc_hooks.freeing?.(frame_address(pfn), block_size(pfn));
  if (allocation && track) record_free(allocation, track);
  uncharge(frame_address(pfn));
  frame_references[pfn] = 0;
  free_frames(pfn);
  interrupt_point();
}

/** Says how much of a block its holder may touch. */
export function resize_block(pfn: number, size: number): void {
  const allocation = frame_history.get(pfn);
  if (allocation) allocation.size = size;
  if (CONFIG_CHECK_ALLOCATIONS) alloc_hooks.usable?.(frame_address(pfn), block_size(pfn), size, 'page slack');
}

/** The first frame of the block in use as `use` that starts at an address, or NO_FRAME. */
export function block_at(address: number, use: number): number {
  return is_ram(address) && address % PAGE_SIZE === 0 && frame_use[frame_of(address)] === use
    ? frame_of(address)
    : NO_FRAME;
}

export function block_size(pfn: number): number {
  return PAGE_SIZE << frame_order[pfn];
}

register_region_finder((address) => {
  if (!is_ram(address)) return undefined;
  const pfn = frame_of(address);
  const head = head_of(pfn);
  const history = frame_history.get(pfn);
  if (head === NO_FRAME || frame_use[head] === FREE) return free_region(pfn, history);

  if (frame_use[head] === FOR_SLAB) return undefined;

  const start = frame_address(head);
  const description = `the physical page:\n pfn:0x${head.toString(16)} order:${frame_order[head]}`;
  const freed_by = { [FOR_PAGES]: 'free_pages', [FOR_KMALLOC]: 'kfree' }[frame_use[head]];
  return { kind: 'pages', description, start, size: history?.size ?? block_size(head), live: true, freed_by, history };
});

function free_region(pfn: number, history: Allocation | undefined): Region {
  const start = history?.address ?? frame_address(pfn);
  const description = `the free page at ${hex(frame_address(pfn))}`;
  return { kind: 'pages', description, start, size: history?.size ?? PAGE_SIZE, live: false, history };
}
