// Tasks, and giving up the CPU.
import { TASK_INTERRUPTIBLE, TASK_UNINTERRUPTIBLE } from 'linux/sched_types';
import { schedule_timeout, set_current_state } from '../../sched/schedule';

export {
  PF_KTHREAD,
  PF_MEMALLOC,
  PF_MEMALLOC_NOFS,
  PF_MEMALLOC_NOIO,
  PF_WQ_WORKER,
  TASK_IDLE,
  TASK_INTERRUPTIBLE,
  TASK_KILLABLE,
  TASK_RUNNING,
  TASK_UNINTERRUPTIBLE,
  type task_struct,
} from 'linux/sched_types';
export { current } from '../../core/context';
export { might_sleep } from '../../sched/might-sleep';
export {
  cond_resched,
  cpu_relax,
  schedule,
  schedule_timeout,
  set_current_state,
  signal_pending,
  wake_up_process,
} from '../../sched/schedule';

/** A timeout that never comes. */
export const MAX_SCHEDULE_TIMEOUT = Number.MAX_SAFE_INTEGER;

/** The same as `set_current_state`: there is no memory ordering to save on. */
export function __set_current_state(state: number): void {
  set_current_state(state);
}

/** Sleeps until woken or signalled, for at most `timeout` jiffies. Returns how many of them were left. */
export function schedule_timeout_interruptible(timeout: number): Promise<number> {
  set_current_state(TASK_INTERRUPTIBLE);
  return schedule_timeout(timeout);
}

/** Sleeps until woken, for at most `timeout` jiffies. Returns how many of them were left. */
export function schedule_timeout_uninterruptible(timeout: number): Promise<number> {
  set_current_state(TASK_UNINTERRUPTIBLE);
  return schedule_timeout(timeout);
}
