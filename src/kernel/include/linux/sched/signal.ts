// Signals, and the process list. Walk the list under `rcu_read_lock`.
import type { task_struct } from 'linux/sched_types';
import { __init_task, for_each_thread, next_task } from '../../../process/pid';
import { send_sig_info } from '../../../process/signal';

export * from 'linux/signal';
export { for_each_thread, next_task } from '../../../process/pid';
export { fatal_signal_pending, flush_signals, kill_pid, send_sig_info } from '../../../process/signal';
export { signal_pending } from '../../../sched/schedule';

/** As the `info` of a signal: it is from the running task. */
export const SEND_SIG_NOINFO = 0;
/** As the `info` of a signal: it is from the kernel. */
export const SEND_SIG_PRIV = 1;

/** Sends a signal to one thread, as from the kernel if `is_kernels`. Returns 0 or a negative errno. */
export function send_sig(signal: number, task: task_struct, is_kernels: number | boolean): number {
  return send_sig_info(signal, is_kernels ? SEND_SIG_PRIV : SEND_SIG_NOINFO, task);
}

/** Every process and kernel thread, by pid: `for (const task of for_each_process())`. */
export function* for_each_process(): Generator<task_struct, void> {
  for (let task = next_task(__init_task()); task !== __init_task(); task = next_task(task)) yield task;
}

/** Every thread, with its process: `for (const [process, thread] of for_each_process_thread())`. */
export function* for_each_process_thread(): Generator<[task_struct, task_struct], void> {
  for (const process of for_each_process()) for (const thread of for_each_thread(process)) yield [process, thread];
}
