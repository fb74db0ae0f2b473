// Reclaim: getting pages back from those who can spare them. First goes what the allocators hold for their own
// convenience. Then the shrinkers are asked, for 1/4096 of their objects at first and for twice as many at each step,
// so that a brief shortage costs a cache little. kswapd does the same in the background, from the low watermark up to the
// high one, so that a caller which cannot reclaim finds memory next time.

import { __GFP_DMA, GFP_KERNEL, type gfp_t } from 'linux/gfp_types';
import type { ModuleOwner } from 'linux/module_owner';
import { memalloc_noreclaim_restore, memalloc_noreclaim_save } from 'linux/sched/mm';
import { PF_KTHREAD, TASK_IDLE } from 'linux/sched_types';
import { DEFAULT_SEEKS, type shrinker } from 'linux/shrinker_types';
import { set_current_owner, this_task } from '../../core/context';
import { sync_hooks } from '../../core/hooks';
import type { Task } from '../../core/task';
import { create_task, switch_out, tasks, wake_task } from '../../sched/core';
import { dma_zone, nr_free_pages, type Zone, zones } from './zone';

const FIRST_PRIORITY = 12;
const DEFAULT_BATCH = 128;
/** A round ends once it has freed this many pages. */
const PAGES_PER_ROUND = 32;

/** The registered shrinkers, each with the module whose code it calls. */
export const shrinkers = new Map<shrinker, ModuleOwner | null>();

const spare_holders: (() => void)[] = [];
let kswapd_task: Task | undefined;
/** The zones that the last request could use. Plenty in one of them is enough for kswapd. */
let wanted: readonly Zone[] = zones;

/** `release` gives back, in the order of these calls, memory that holds nothing. */
export function on_memory_pressure(release: () => void): void {
  spare_holders.push(release);
}

/** Frees memory until `satisfied`, or until the effort is spent or nothing more comes. */
export function reclaim(gfp: gfp_t, effort: 'one round' | 'all', satisfied: () => boolean): void {
  const scope = memalloc_noreclaim_save();
  try {
    release_spare();
    let worth_more = true;
    while (!satisfied() && worth_more) worth_more = round(gfp) && effort === 'all';
  } finally {
    memalloc_noreclaim_restore(scope);
  }
}

/** Whether it freed any pages. */
function round(gfp: gfp_t): boolean {
  const before = nr_free_pages();
  for (let priority = FIRST_PRIORITY; priority >= 0 && nr_free_pages() < before + PAGES_PER_ROUND; priority--) {
    let freed = 0;
    for (const [shrinker, owner] of shrinkers) {
      const previous = set_current_owner(owner);
      if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(shrinker);
      freed += shrink(shrinker, gfp, priority);
      if (CONFIG_CHECK_SYNC) sync_hooks.finished?.(shrinker);
      set_current_owner(previous);
    }
    if (freed > 0) release_spare();
  }
  return nr_free_pages() > before;
}

function shrink(shrinker: shrinker, gfp_mask: gfp_t, priority: number): number {
  const freeable = shrinker.count_objects?.(shrinker, { gfp_mask, nid: 0, nr_to_scan: 0 }) ?? 0;
  const share = Math.floor((freeable * DEFAULT_SEEKS) / (shrinker.seeks || 1) / 2 ** priority);
  const batch = shrinker.batch > 0 ? shrinker.batch : DEFAULT_BATCH;
  let freed = 0;
  for (let left = priority === 0 ? freeable : Math.min(share, freeable); left > 0; left -= batch) {
    const count = shrinker.scan_objects?.(shrinker, { gfp_mask, nid: 0, nr_to_scan: Math.min(left, batch) }) ?? 0;
    if (!(count > 0)) break;
    freed += count;
  }
  return freed;
}

function release_spare(): void {
  for (const release of spare_holders) release();
}

/** The thread is started when it is first needed. */
export function wake_kswapd(gfp: gfp_t): void {
  wanted = gfp & __GFP_DMA ? [dma_zone] : zones;
  if (!kswapd_task || !tasks.has(kswapd_task)) kswapd_task = create_task('kswapd0', PF_KTHREAD, kswapd);
  wake_task(kswapd_task);
}

async function kswapd(): Promise<void> {
  for (;;) {
    reclaim(GFP_KERNEL, 'all', () => wanted.some((zone) => zone.free_pages >= zone.watermark.high));
    this_task.state = TASK_IDLE;
    await switch_out();
  }
}
