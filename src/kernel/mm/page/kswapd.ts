// kswapd reclaims in the background, from the low watermark up to the high one, so that a caller which cannot reclaim
// finds memory next time. The thread is started when it is first needed.
import { __GFP_DMA, GFP_KERNEL, type gfp_t } from 'linux/gfp_types';
import { PF_KTHREAD, TASK_IDLE } from 'linux/sched_types';
import { this_task } from '../../core/context';
import type { Task } from '../../core/task';
import { create_task, switch_out, tasks, wake_task } from '../../sched/core';
import { reclaim } from './reclaim';
import { dma_zone, type Zone, zones } from './zone';

let task: Task | undefined;
/** The zones that the last request could use. Plenty in one of them is enough. */
let wanted: readonly Zone[] = zones;

export function wake_kswapd(gfp: gfp_t): void {
  wanted = gfp & __GFP_DMA ? [dma_zone] : zones;
  if (!task || !tasks.has(task)) task = create_task('kswapd0', PF_KTHREAD, kswapd);
  wake_task(task);
}

async function kswapd(): Promise<void> {
  for (;;) {
    reclaim(GFP_KERNEL, 'all', () => wanted.some((zone) => zone.free_pages >= zone.watermark.high));
    this_task.state = TASK_IDLE;
    await switch_out();
  }
}
