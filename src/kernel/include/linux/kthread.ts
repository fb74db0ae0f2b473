// Kernel threads. The function is async, and loops until `kthread_should_stop()`.
import { ERR_PTR, IS_ERR } from 'linux/err';
import { ENOMEM } from 'linux/errno';
import { this_module } from 'linux/module_owner';
import type { task_struct } from 'linux/sched_types';
import { __should_fail_call } from '../../core/fail-call';
import { sprintf } from '../../core/vsprintf';
import { __kthread_create, kthread_complete_and_exit } from '../../sched/kthread';
import { wake_up_process } from '../../sched/schedule';

export type { task_struct } from 'linux/sched_types';
export { kthread_bind, kthread_should_stop, kthread_stop } from '../../sched/kthread';
export { kthread_complete_and_exit };

/** Makes a thread that will call `threadfn(data)` once `wake_up_process` starts it. Test it with `IS_ERR`. @fails ERR_PTR */
export function kthread_create<T>(
  threadfn: (data: T) => number | Promise<number>,
  data: T,
  namefmt: string,
  ...args: unknown[]
): task_struct {
  if (CONFIG_FAULT_INJECTION && __should_fail_call('kthread_create')) return ERR_PTR(-ENOMEM) as never;
  const comm = sprintf(namefmt, ...args);
  return __kthread_create(() => threadfn(data), threadfn.name || comm, comm, this_module());
}

/** Makes a thread and starts it. It may run at once. Test it with `IS_ERR`. @fails ERR_PTR */
export function kthread_run<T>(
  threadfn: (data: T) => number | Promise<number>,
  data: T,
  namefmt: string,
  ...args: unknown[]
): task_struct {
  const thread = kthread_create(threadfn, data, namefmt, ...args);
  if (!IS_ERR(thread)) wake_up_process(thread);
  return thread;
}

/** Ends the running thread, from any depth of calls, as if its function had returned `result`. */
export function kthread_exit(result: number): never {
  kthread_complete_and_exit(0, result);
}
