// How hard to try for pages. A request is served at once while its zone stays above the low watermark. Below that it
// wakes kswapd and may go down to the minimum; past the minimum, the flags decide: an atomic caller takes part of the
// reserve, one that may sleep reclaims, and any other fails. There is no process to kill, so there is no OOM killer.
import { PAGE_SIZE } from 'asm/page';
import {
  __GFP_DIRECT_RECLAIM,
  __GFP_DMA,
  __GFP_FS,
  __GFP_HIGH,
  __GFP_IO,
  __GFP_KSWAPD_RECLAIM,
  __GFP_MEMALLOC,
  __GFP_NOFAIL,
  __GFP_NOMEMALLOC,
  __GFP_NORETRY,
  __GFP_NOWARN,
  __GFP_RETRY_MAYFAIL,
  __GFP_ZERO,
  type gfp_t,
  MAX_PAGE_ORDER,
  PAGE_ALLOC_COSTLY_ORDER,
} from 'linux/gfp_types';
import { in_task } from 'linux/preempt';
import { pr_warn } from 'linux/printk';
import { PF_MEMALLOC, PF_MEMALLOC_NOFS, PF_MEMALLOC_NOIO } from 'linux/sched_types';
import { warn_slowpath_fmt } from '../../core/bug';
import { now } from '../../core/clock';
import { this_task } from '../../core/context';
import { type Allocation, access_hooks, alloc_hooks } from '../../core/hooks';
import { panic, show_stack } from '../../core/report';
import { stack_trace_save } from '../../core/stacktrace';
import { fill } from '../../memory/memory';
import { should_fail_page_alloc } from '../common/fault-inject';
import { format_gfp } from '../common/gfp-names';
import { frame_order, frame_use } from './frames';
import { frame_address, NO_FRAME } from './frames.h';
import { reclaim, wake_kswapd } from './reclaim';
import { dma_zone, normal_zone, type Zone, zone_of, zones } from './zone';

/** What a request that could use the normal zone must leave in the DMA zone, beyond its watermark. */
const DMA_PROTECTION = normal_zone.pages >> 8;
/** Nanoseconds between two warnings that memory has run out. */
const QUIET_TIME = 10e9;

let quiet_until = 0;

/** How many frames are in use for each purpose, by `FOR_` constant. */
export const frames_used: number[] = new Array(8).fill(0);

/** What each frame of a caller's block is, or last was, part of. It is forgotten when the frame is used again. */
export const frame_history = new Map<number, Allocation>();

/** The first frame of a block of 2^order, marked with `use`, or NO_FRAME. */
export function allocate_frames(flags: gfp_t, order: number, use: number): number {
  const gfp = current_gfp_context(flags);
  if (order > MAX_PAGE_ORDER) return refuse_order(gfp, order);
  if (CONFIG_FAIL_PAGE_ALLOC && should_fail_page_alloc(gfp, order)) return NO_FRAME;

  let pfn = take_above(low_watermark, gfp, order, use);
  if (pfn === NO_FRAME) pfn = allocate_under_pressure(gfp, order, use);
  if (pfn === NO_FRAME) {
    warn_alloc(gfp, `page allocation failure: order:${order}`);
    return NO_FRAME;
  }
  frames_used[use] += 1 << order;
  if (CONFIG_CALL_SITES) for (let i = 0; i < 1 << order; i++) frame_history.delete(pfn + i);
  const size = PAGE_SIZE << order;
  if (CONFIG_CHECK_ALLOCATIONS) alloc_hooks.usable?.(frame_address(pfn), size, size, 'page slack');
  if (gfp & __GFP_ZERO) fill(frame_address(pfn), size, 0);
  if (CONFIG_CHECK_ACCESSES)
    (gfp & __GFP_ZERO ? access_hooks.stored : access_hooks.recycled)?.(frame_address(pfn), size);
  return pfn;
}

export function free_frames(pfn: number): void {
  frames_used[frame_use[pfn]] -= 1 << frame_order[pfn];
  if (CONFIG_CHECK_ALLOCATIONS) alloc_hooks.usable?.(frame_address(pfn), PAGE_SIZE << frame_order[pfn], 0, 'free page');
  zone_of(pfn).give(pfn);
}

/** The flags, less what the task's `memalloc_no*_save` scopes forbid. */
function current_gfp_context(gfp: gfp_t): gfp_t {
  if (this_task.flags & PF_MEMALLOC_NOIO) return gfp & ~(__GFP_IO | __GFP_FS);
  return this_task.flags & PF_MEMALLOC_NOFS ? gfp & ~__GFP_FS : gfp;
}

function refuse_order(gfp: gfp_t, order: number): number {
  const message = 'an allocation of order %d is larger than any block of pages (4M): use vmalloc() or kvmalloc()';
  if (!(gfp & __GFP_NOWARN)) warn_slowpath_fmt(true, message, order);
  return NO_FRAME;
}

function allocate_under_pressure(gfp: gfp_t, order: number, use: number): number {
  if (gfp & __GFP_KSWAPD_RECLAIM) wake_kswapd(gfp);
  const reclaiming = in_task() && (this_task.flags & PF_MEMALLOC) !== 0;
  const privileged = !(gfp & __GFP_NOMEMALLOC) && (reclaiming || (gfp & __GFP_MEMALLOC) !== 0);
  let pfn = take_above(privileged ? no_watermark : min_watermark, gfp, order, use);
  if (pfn !== NO_FRAME || reclaiming || !(gfp & __GFP_DIRECT_RECLAIM)) return pfn;

  const costly = order > PAGE_ALLOC_COSTLY_ORDER && !(gfp & (__GFP_RETRY_MAYFAIL | __GFP_NOFAIL));
  reclaim(gfp, gfp & __GFP_NORETRY || costly ? 'one round' : 'all', () => {
    pfn = take_above(min_watermark, gfp, order, use);
    return pfn !== NO_FRAME;
  });
  if (pfn !== NO_FRAME || !(gfp & __GFP_NOFAIL)) return pfn;

  pfn = take_above(no_watermark, gfp, order, use);
  if (pfn === NO_FRAME) panic('System is deadlocked on memory: a __GFP_NOFAIL request of order %d', order);
  return pfn;
}

/** How many free pages a request must leave in a zone. */
type Floor = (zone: Zone, gfp: gfp_t) => number;

function take_above(floor: Floor, gfp: gfp_t, order: number, use: number): number {
  const size = 1 << order;
  if (!(gfp & __GFP_DMA) && normal_zone.free_pages - size >= floor(normal_zone, gfp)) {
    const pfn = normal_zone.take(order, use);
    if (pfn !== NO_FRAME) return pfn;
  }
  const protection = gfp & __GFP_DMA ? 0 : DMA_PROTECTION;
  return dma_zone.free_pages - size >= floor(dma_zone, gfp) + protection ? dma_zone.take(order, use) : NO_FRAME;
}

function low_watermark(zone: Zone): number {
  return zone.watermark.low;
}

/** __GFP_HIGH may take half of the reserve, and a quarter of the rest if it cannot reclaim. */
function min_watermark(zone: Zone, gfp: gfp_t): number {
  const { min } = zone.watermark;
  if (!(gfp & __GFP_HIGH)) return min;
  return gfp & __GFP_DIRECT_RECLAIM ? min >> 1 : (min * 3) >> 3;
}

function no_watermark(): number {
  return Number.NEGATIVE_INFINITY;
}

/** Returns whether it logged anything. It is not a report: a module that handles NULL has done nothing wrong. */
export function warn_alloc(gfp: gfp_t, what: string): boolean {
  if (gfp & __GFP_NOWARN || now() < quiet_until) return false;
  quiet_until = now() + QUIET_TIME;
  pr_warn('%s: %s, mode:%s, nodemask=(null)\n', this_task.comm, what, format_gfp(gfp));
  show_stack(stack_trace_save(undefined, warn_alloc));
  pr_warn('Mem-Info:\n');
  for (const zone of zones) show_zone(zone);
  return true;
}

function show_zone({ name, free_pages, free_blocks, pages, watermark: { min, low, high } }: Zone): void {
  const kilobytes = [free_pages, min, low, high, pages].map((count) => count * 4);
  pr_warn('Node 0 %s free:%ukB min:%ukB low:%ukB high:%ukB managed:%ukB\n', name, ...kilobytes);
  const blocks = free_blocks.map((count, order) => `${count}*${4 << order}kB`);
  pr_warn('Node 0 %s: %s = %ukB\n', name, blocks.join(' '), free_pages * 4);
}
