// kswapd reclaims in the background, from the low watermark up to the high one, so that a caller which cannot reclaim
// finds memory next time. The thread is started when it is first needed.
import { GFP_KERNEL } from 'linux/gfp_types';
import { PF_KTHREAD, TASK_IDLE } from 'linux/sched_types';
import { this_task } from '../../sched/context';
import { create_task, switch_out, tasks, wake_task } from '../../sched/core';
import type { Task } from '../../sched/task';
import { reclaim } from './reclaim';
import { zones } from './zone';

let task: Task | undefined;

export function wake_kswapd(): void {
  if (!task || !tasks.has(task)) task = create_task('kswapd0', PF_KTHREAD, kswapd);
  wake_task(task);
}

async function kswapd(): Promise<void> {
  for (;;) {
    reclaim(GFP_KERNEL, 'all', () => zones.every((zone) => zone.free_pages >= zone.watermark.high));
    this_task.state = TASK_IDLE;
    await switch_out();
  }
}
