// References to tasks. A module that keeps a task beyond the call in which it found it needs one.
import type { task_struct } from 'linux/sched_types';
import { __init_task } from '../../../process/pid';

export { get_task_struct, put_task_struct } from '../../../process/pid';

/** Pid 0, where the process list starts and ends. Write `init_task` for C's `&init_task`. */
export const init_task: task_struct = /* @__PURE__ */ __init_task();
