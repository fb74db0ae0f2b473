// Kernel threads. The function is async, and loops until `kthread_should_stop()`.
import { this_module } from 'linux/module_owner';
import type { task_struct } from 'linux/sched_types';
import { sprintf } from '../../core/vsprintf';
import { __kthread_create } from '../../sched/kthread';
import { wake_up_process } from '../../sched/schedule';

export type { task_struct } from 'linux/sched_types';
export { kthread_bind, kthread_should_stop, kthread_stop } from '../../sched/kthread';

/** Makes a thread that will call `threadfn(data)` once `wake_up_process` starts it. It never fails. */
export function kthread_create<T>(
  threadfn: (data: T) => number | Promise<number>,
  data: T,
  namefmt: string,
  ...args: unknown[]
): task_struct {
  const comm = sprintf(namefmt, ...args);
  return __kthread_create(() => threadfn(data), threadfn.name || comm, comm, this_module());
}

/** Makes a thread and starts it. It may run at once. */
export function kthread_run<T>(
  threadfn: (data: T) => number | Promise<number>,
  data: T,
  namefmt: string,
  ...args: unknown[]
): task_struct {
  const thread = kthread_create(threadfn, data, namefmt, ...args);
  wake_up_process(thread);
  return thread;
}
