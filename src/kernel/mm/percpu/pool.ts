// A cache of percpu areas of one size, for callers that cannot sleep and need more than the allocator's few spare pages. A
// work item fills it. Cached areas are chained through the first word of CPU 0's copy.

import { ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import { GFP_KERNEL } from 'linux/gfp_types';
import type { ModuleOwner } from 'linux/module_owner';
import { percpu_pool } from 'linux/percpu_types';
import { container_of, type Ptr, ptr } from 'linux/types';
import { cancel_work, schedule_work, type work_struct } from 'linux/workqueue';
import { warn_slowpath_fmt } from '../../core/bug';
import { interrupt_point } from '../../core/clock';
import { set_place } from '../../core/place';
import { might_sleep } from '../../sched/might-sleep';
import { __init_work } from '../../workqueue/workqueue';
import { track_if_checking } from '../common/history';
import { per_cpu_ptr } from './access';
import { free_percpu, hand_over, is_legal_request, pcpu_alloc } from './alloc';

type Pool = Ptr<typeof percpu_pool>;

/** What `percpu_pool_init` calls. A pool whose arguments are refused stays empty. */
export function __percpu_pool_init(
  pool: Pool,
  size: number,
  align: number,
  low: number,
  high: number,
  owner: ModuleOwner | null,
): void {
  const legal = is_legal_request(size, align, GFP_KERNEL) && are_legal_marks(low, high);
  const fields = percpu_pool.at(pool);
  fields.elem_size = legal ? Math.max(size, ptr.size) : 0;
  fields.elem_align = align;
  fields.nr_low = low;
  fields.nr_high = high;
  fields.nr = 0;
  fields.head = 0;
  fields.inhibit_fill = false;
  __init_work(fields.fill_work, percpu_pool_fill_workfn, owner);
}
EXPORT_SYMBOL_GPL(__percpu_pool_init);

/**
 * A zeroed area from the pool, or NULL if it is empty. Any context may call it. Free the area with `free_percpu`.
 * @fails NULL
 */
export function percpu_pool_alloc(pool: Pool): Ptr {
  const track = track_if_checking();
  interrupt_point();
  const fields = locked_fields(pool);
  const area = take_area(pool);
  if (area && track) hand_over(area, 'percpu_pool_alloc', track);
  if (fields.nr === 0) fields.inhibit_fill = false;
  if (fields.nr === 0 || (fields.nr < fields.nr_low && !fields.inhibit_fill)) schedule_work(fields.fill_work);
  return area;
}
EXPORT_SYMBOL_GPL(percpu_pool_alloc);

/**
 * Fills a pool until it has `target` areas; 0 means its high mark. A target under the low mark holds automatic refills
 * off until the pool runs empty. Returns 0 or -ENOMEM. It may sleep.
 */
export function percpu_pool_fill(pool: Pool, target: number): number {
  might_sleep();
  const fields = locked_fields(pool);
  const wanted = target || fields.nr_high;
  fields.inhibit_fill = wanted < fields.nr_low;
  while (fields.nr < wanted) {
    const area = fields.elem_size && pcpu_alloc(fields.elem_size, fields.elem_align, GFP_KERNEL);
    if (!area) return -ENOMEM;
    ptr.store(per_cpu_ptr(area, 0), fields.head);
    fields.head = area;
    fields.nr++;
  }
  return 0;
}
EXPORT_SYMBOL_GPL(percpu_pool_fill);

/** Cancels any refill and frees every cached area. The pool can be used again. It may sleep. */
export function percpu_pool_empty(pool: Pool): void {
  might_sleep();
  // The work never awaits, so no other task can find it half done.
  cancel_work(locked_fields(pool).fill_work);
  for (let area = take_area(pool); area; area = take_area(pool)) free_percpu(area);
}
EXPORT_SYMBOL_GPL(percpu_pool_empty);

function percpu_pool_fill_workfn(work: Ptr<typeof work_struct>): void {
  const pool = container_of(work, percpu_pool, 'fill_work');
  if (!percpu_pool.at(pool).inhibit_fill) percpu_pool_fill(pool, 0);
}

/** In Linux the rest of the call is under the pool's own lock, so none of it counts as the caller's access. */
function locked_fields(pool: Pool): ReturnType<typeof percpu_pool.at> {
  if (CONFIG_INSTRUMENT_MODULES) set_place(null, 0);
  return percpu_pool.at(pool);
}

function take_area(pool: Pool): Ptr {
  const fields = percpu_pool.at(pool);
  const area = fields.head;
  if (!area) return 0;
  const link = per_cpu_ptr(area, 0);
  fields.head = ptr.load(link);
  fields.nr--;
  ptr.store(link, 0);
  return area;
}

function are_legal_marks(low: number, high: number): boolean {
  if (Number.isInteger(low) && high === (high | 0) && low >= 0 && high >= Math.max(low, 1)) return true;
  const format = 'percpu_pool: illegal watermarks %s and %s: they must be whole, with 0 <= low <= high and high > 0';
  warn_slowpath_fmt(false, format, String(low), String(high));
  return false;
}
