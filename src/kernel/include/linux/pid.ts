// Finding a task by its number.
import type { task_struct } from 'linux/sched_types';
import type { pid } from '../../process/pid';

export type { pid, pid_type } from '../../process/pid';
export { find_get_pid, find_vpid, get_pid, get_pid_task, pid_task, put_pid } from '../../process/pid';

/** The pid stands for one thread. */
export const PIDTYPE_PID = 0;
/** The pid stands for a process, and so only for its first thread. */
export const PIDTYPE_TGID = 1;

/** The pid of a task. */
export function task_pid(task: task_struct): pid {
  return { nr: task.pid };
}

/** The number of a pid, or 0 for NULL. */
export function pid_nr(pid: pid | null | 0): number {
  return pid ? pid.nr : 0;
}
