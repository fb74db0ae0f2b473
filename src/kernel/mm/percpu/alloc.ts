// Allocating and freeing percpu areas. A caller that may sleep takes the best place, and makes a chunk or populates pages if
// it must. An atomic one gets only what is populated already. There is no interrupt point until the books are straight, so
// nothing needs a lock.
import { PAGE_SIZE } from 'asm/page';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import { __GFP_ACCOUNT, __GFP_DIRECT_RECLAIM, __GFP_NOWARN, type gfp_t } from 'linux/gfp_types';
import type { Layout, Ptr } from 'linux/layout_types';
import { is_power_of_2 } from 'linux/log2';
import { PCPU_MIN_UNIT_SIZE } from 'linux/percpu_types';
import { pr_info, pr_warn } from 'linux/printk';
import { might_alloc } from 'linux/sched/mm';
import { warn_slowpath_fmt } from '../../core/bug';
import type { Track } from '../../core/call-site';
import { interrupt_point } from '../../core/clock';
import { nr_cpu_ids } from '../../core/context';
import { charge, uncharge } from '../common/account';
import { report_bad_free } from '../common/bad-free';
import { should_fail_module_call } from '../common/fault-inject';
import { record_allocation, record_free, track_if_checking } from '../common/history';
import { GRAIN } from './area-map';
import { area_size, close_area, grain_alignment, grains_for, labels, open_area } from './areas';
import { add_chunk, balance_after_alloc, balance_after_failure, balance_after_free, start_allocator } from './balance';
import { chunk_of, populating } from './chunk';
import { file_chunk, find_room } from './slots';

export const alloc_counts = { allocated: 0, freed: 0, most_live: 0, smallest: 0, largest: 0 };

let warnings_left = 10;

/** What `alloc_percpu` and its kin call. A layout lets reports name fields. */
export function pcpu_alloc(size: number, align: number, gfp: gfp_t, layout?: Layout): Ptr {
  const track = track_if_checking();
  if (CONFIG_DEBUG_ATOMIC_SLEEP) might_alloc(gfp);
  if (!is_legal_request(size, align, gfp)) return 0;
  if (CONFIG_FAULT_INJECTION && should_fail_module_call(gfp)) return 0;

  const atomic = populating || !(gfp & __GFP_DIRECT_RECLAIM);
  const pointer = start_allocator() ? find_place(size, align, atomic) : 0;
  const chunk = chunk_of(pointer);
  if (!chunk)
    return fail(size, align, gfp, atomic ? 'atomic alloc failed, no space left' : 'failed to allocate new chunk');
  const opened = open_area(chunk, pointer, size, gfp);
  file_chunk(chunk);
  if (!opened) return fail(size, align, gfp, 'failed to populate');

  count_allocation(grains_for(size) * GRAIN);
  if (track) labels.set(pointer, { size, layout, history: record_allocation('alloc_percpu', pointer, size, track) });
  if (gfp & __GFP_ACCOUNT) charge(pointer, size * nr_cpu_ids);
  balance_after_alloc();
  interrupt_point();
  return pointer;
}
EXPORT_SYMBOL_GPL(pcpu_alloc);

/** Frees every CPU's copy of an area. NULL is ignored. Any context may call it. */
export function free_percpu(pointer: Ptr): void {
  if (pointer === 0) return;
  const track = track_if_checking();
  const chunk = chunk_of(pointer);
  if (!chunk || chunk.kind === 'static' || chunk.kind === 'reserved' || area_size(chunk, pointer) === 0) {
    report_bad_free('free_percpu', ['percpu'], pointer);
    return;
  }
  close_area(chunk, pointer);
  file_chunk(chunk);
  alloc_counts.freed++;
  const history = track && labels.get(pointer)?.history;
  if (track && history) record_free(history, track);
  uncharge(pointer);
  balance_after_free(chunk);
  interrupt_point();
}
EXPORT_SYMBOL_GPL(free_percpu);

/** Makes an area that has changed hands count as allocated by its new holder. */
export function hand_over(pointer: Ptr, allocator: string, track: Track): void {
  const label = labels.get(pointer);
  if (!label?.history) return;
  record_free(label.history, track);
  label.history = record_allocation(allocator, pointer, label.size, track);
}

/** Whether there can be such an area. If not, that is reported. */
export function is_legal_request(size: number, align: number, gfp: gfp_t): boolean {
  const legal_size = Number.isInteger(size) && size > 0 && size <= PCPU_MIN_UNIT_SIZE;
  if (legal_size && Number.isInteger(align) && (align === 0 || is_power_of_2(align)) && align <= PAGE_SIZE) return true;
  const format = `illegal size (%s) or align (%s) for percpu allocation: ${
    legal_size ? 'the alignment must be a power of two, up to 4096' : 'the size must be from 1 to 32768'
  }`;
  if (!(gfp & __GFP_NOWARN)) warn_slowpath_fmt(false, format, String(size), String(align));
  return false;
}

function find_place(size: number, align: number, atomic: boolean): number {
  const pointer = find_room(grains_for(size), grain_alignment(align), atomic);
  return pointer || atomic ? pointer : (add_chunk()?.handle ?? 0);
}

function count_allocation(size: number): void {
  alloc_counts.most_live = Math.max(alloc_counts.most_live, ++alloc_counts.allocated - alloc_counts.freed);
  alloc_counts.smallest = Math.min(alloc_counts.smallest || size, size);
  alloc_counts.largest = Math.max(alloc_counts.largest, size);
}

function fail(size: number, align: number, gfp: gfp_t, reason: string): Ptr {
  const atomic = !(gfp & __GFP_DIRECT_RECLAIM);
  if (!(gfp & __GFP_NOWARN) && warnings_left > 0) {
    pr_warn('percpu: allocation failed, size=%zu align=%zu atomic=%d, %s\n', size, align, Number(atomic), reason);
    if (--warnings_left === 0) pr_info('percpu: limit reached, disable warning\n');
  }
  balance_after_failure(atomic);
  return 0;
}
