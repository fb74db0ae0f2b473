// Where free trackers wait. An operation may come from any context, so it never allocates the tracker that it needs: it takes
// one from its CPU's pool, which trades whole batches with the global pool. What the global pool has no room for goes on the
// to-free list. Nothing here has an interrupt point, so the pool lock is only counted, wherever Linux would take it.
//
// The global pool starts out full, with the boot pool. Those trackers are made as they are first handed out.
import type { Ptr } from 'linux/layout_types';
import { DECLARE_WORK, schedule_work, type work_struct } from 'linux/workqueue';
import { nr_cpu_ids, this_cpu } from '../../core/context';
import { current_jiffy } from '../../sched/jiffies';
import { Alarm } from '../../time/alarm';
import { free_batch } from './cache';
import { BATCH, type Tracker, TrackerStack } from './tracker';

const LOCAL_SIZE = 64;
const GLOBAL_SIZE: number = 1024 + BATCH * nr_cpu_ids;
export const GLOBAL_MINIMUM: number = 256 + BATCH * nr_cpu_ids;
const DRAIN_DELAY = CONFIG_HZ / 10;
const BATCHES_PER_DRAIN = 64;

export const pool_counts = { locks: 0, lowest: GLOBAL_SIZE, used: 0, most_used: 0 };

const local_pools: TrackerStack[] = [];
const global_pool = new TrackerStack();
export const to_free = new TrackerStack();
let boot_pool = GLOBAL_SIZE;
let work: Ptr<typeof work_struct> = 0;

// Trackers are given back in the middle of a `kfree`, where no interrupt may arrive. Queueing work would let one in; setting
// an alarm does not.
const drain_alarm = new Alarm('debug_objects', null, () => {
  work ||= DECLARE_WORK('debug_obj_work', free_obj_work);
  schedule_work(work);
});

export function global_level(): number {
  return global_pool.count + boot_pool;
}

export function local_level(): number {
  return local_pool().count;
}

export function all_local_levels(): number {
  return local_pools.reduce((sum, { count }) => sum + count, 0);
}

/** NO_TRACKER if the pools are exhausted. */
export function take_tracker(): Tracker {
  const local = local_pool();
  if (local.count === 0) fetch_batch(local);
  const tracker = local.pop();
  if (tracker) pool_counts.most_used = Math.max(pool_counts.most_used, ++pool_counts.used);
  return tracker;
}

export function give_tracker(tracker: Tracker): void {
  const local = local_pool();
  if (local.count === LOCAL_SIZE) give_batch(local);
  local.push(tracker);
  pool_counts.used--;
}

/** Takes the top batch of a stack. */
export function give_batch(stack: TrackerStack): void {
  pool_counts.locks++;
  stack.move_batch_to(global_level() < GLOBAL_SIZE ? global_pool : to_free);
  if (to_free.count > 0) schedule_drain();
}

/** Moves batches from the to-free list to the global pool, until that has `level`. */
export function reuse_to_free(level = GLOBAL_SIZE): void {
  while (global_level() < level && to_free.move_batch_to(global_pool)) pool_counts.locks++;
}

function fetch_batch(local: TrackerStack): void {
  pool_counts.locks++;
  if (global_pool.count === 0 && boot_pool > 0) {
    boot_pool -= BATCH;
    TrackerStack.of(new Array(BATCH).fill(0)).move_batch_to(global_pool);
  }
  if (!global_pool.move_batch_to(local)) to_free.move_batch_to(local);
  pool_counts.lowest = Math.min(pool_counts.lowest, global_level());
}

function local_pool(): TrackerStack {
  local_pools[this_cpu] ??= new TrackerStack();
  return local_pools[this_cpu];
}

/** At most ten times a second, and a bounded number each time, so that a burst of frees brings no burst of allocations. */
function schedule_drain(): void {
  if (!drain_alarm.pending) drain_alarm.set(current_jiffy() + DRAIN_DELAY, this_cpu);
}

function free_obj_work(): void {
  reuse_to_free();
  const batch = new TrackerStack();
  for (let i = 0; i < BATCHES_PER_DRAIN && to_free.move_batch_to(batch); i++) {
    pool_counts.locks++;
    free_batch(batch);
  }
  if (to_free.count > 0) schedule_drain();
}
