// Tasks, and giving up the CPU.
import { TASK_INTERRUPTIBLE, TASK_UNINTERRUPTIBLE, type task_struct } from 'linux/sched_types';
import { current } from '../../core/context';
import { schedule_timeout, set_current_state } from '../../sched/schedule';

export {
  PF_KTHREAD,
  PF_MEMALLOC,
  PF_MEMALLOC_NOFS,
  PF_MEMALLOC_NOIO,
  PF_WQ_WORKER,
  TASK_DEAD,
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

/** The size of a task's name, with its NUL. */
export const TASK_COMM_LEN = 16;

/** The same as `current`. */
export function get_current(): task_struct {
  return current;
}

/** The pid of a thread. */
export function task_pid_nr(task: task_struct): number {
  return task.pid;
}

/** The pid of a thread's process. */
export function task_tgid_nr(task: task_struct): number {
  return task.tgid;
}

/** Whether a task is running, or waits only for a CPU. */
export function task_is_running(task: task_struct): boolean {
  return task.__state === 0;
}
