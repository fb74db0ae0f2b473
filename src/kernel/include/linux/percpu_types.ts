// The layouts and limits behind linux/percpu, linux/percpu_counter and linux/percpu_pool, which are the headers to import.
import { array, bool, ptr, s32, s64, struct, u32, u64 } from 'linux/types';
import { work_struct } from 'linux/workqueue_types';

/** The largest percpu area, in bytes. */
export const PCPU_MIN_UNIT_SIZE = 32 << 10;

/** A counter with a share on each CPU. Initialise it with `percpu_counter_init`. */
export const percpu_counter = struct('percpu_counter', {
  __lock: u32,
  count: s64,
  __list: array(u64, 2),
  counters: ptr,
});

/** A cache of percpu areas. Initialise it with `percpu_pool_init`. `nr` is how many it holds. */
export const percpu_pool = struct('percpu_pool', {
  elem_size: u32,
  elem_align: u32,
  nr_low: s32,
  nr_high: s32,
  nr: s32,
  inhibit_fill: bool,
  head: ptr,
  fill_work: work_struct,
});
