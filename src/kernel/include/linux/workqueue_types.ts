// The layouts of work items, at their x86-64 sizes.
import { timer_list } from 'linux/timer_types';
import { array, type Ptr, struct, u32, u64 } from 'linux/types';

/** A function to call in a kernel thread. Initialise it with `INIT_WORK`. */
export const work_struct = struct('work_struct', { __cookie: u32, __private: array(u64, 3) });
/** Work that is queued after a delay. Initialise it with `INIT_DELAYED_WORK`. */
export const delayed_work = struct('delayed_work', { work: work_struct, timer: timer_list, __private: array(u64, 2) });

/** It may be async, and may free its own work item. */
export type work_func_t = (work: Ptr<typeof work_struct>) => unknown;

/** A queue of work. */
export interface workqueue_struct {
  readonly name: string;
}

/** The queue's work may run on any CPU, and not only on the one that queued it. */
export const WQ_UNBOUND = 0x2;
/** Accepted; the machine is never suspended. */
export const WQ_FREEZABLE = 0x4;
/** Accepted; a worker can always be started. */
export const WQ_MEM_RECLAIM = 0x8;
/** Accepted; tasks have no priorities. */
export const WQ_HIGHPRI = 0x10;
/** The queue is from `create_workqueue`. */
export const __WQ_LEGACY = 0x40000;
/** In place of a CPU: whichever is calling. */
export const WORK_CPU_UNBOUND = -1;
