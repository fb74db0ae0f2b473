// Sending signals. One that is sent waits on its task, and ends that task's interruptible sleep. A user program takes it on
// its way back from the system call (exec/signals.ts). A kernel thread ignores all but those that it has allowed.
import { SI_KERNEL, SI_USER, SIGCHLD, SIGCONT, SIGKILL, SIGRTMAX, SIGURG, SIGWINCH } from 'asm/signal';
import { CAP_KILL } from 'linux/capability_types';
import { EAGAIN, EINVAL, EPERM, ESRCH } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import { type kernel_siginfo, PF_KTHREAD, type task_struct } from 'linux/sched_types';
import { warn_slowpath_fmt } from '../core/bug';
import { interrupt_point } from '../core/clock';
import { this_task } from '../core/context';
import { sync_hooks } from '../core/hooks';
import { define_syscalls } from '../core/host.h';
import { init_process, type PendingSignal, signal_bit, type Task } from '../core/task';
import { signal_ends, wake_task } from '../sched/core';
import { as_task } from '../sched/schedule';
import { capable } from './cred';
import { check_not_freed, type pid, task_by_pid } from './pid';

const FIRST_REAL_TIME = 32;
const MOST_PENDING = 4096;
/** SIGSTOP and its kin. */
const [FIRST_STOP, LAST_STOP] = [19, 22];

/** The signals that each kernel thread has allowed. */
const allowed = new WeakMap<Task, bigint>();

export function is_signal(signal: number): boolean {
  return Number.isInteger(signal) && signal >= 1 && signal <= SIGRTMAX;
}

export function is_ignored_by_default(signal: number): boolean {
  return signal === SIGCHLD || signal === SIGCONT || signal === SIGURG || signal === SIGWINCH;
}

/** Sends a signal to one thread. `info` is a `kernel_siginfo`, `SEND_SIG_PRIV` or `SEND_SIG_NOINFO`. Returns 0 or a negative errno. */
export function send_sig_info(signal: number, info: kernel_siginfo | 0 | 1, task: task_struct): number {
  interrupt_point();
  check_not_freed(as_task(task), 'send_sig');
  return signal_thread(as_task(task), signal, typeof info === 'object' ? info : origin(info === 1));
}
EXPORT_SYMBOL(send_sig_info);

/** Sends a signal to a process, as from the kernel if `is_kernels`. Returns 0 or a negative errno. */
export function kill_pid(pid: pid | null | 0, signal: number, is_kernels: number | boolean): number {
  interrupt_point();
  return pid ? kill_process(pid.nr, signal, Boolean(is_kernels)) : -ESRCH;
}
EXPORT_SYMBOL(kill_pid);

/** Lets the running kernel thread receive a signal, which `signal_pending` then shows. */
export function allow_signal(signal: number): void {
  if (expect_kthread('allow_signal', signal))
    allowed.set(this_task, (allowed.get(this_task) ?? 0n) | signal_bit(signal));
}
EXPORT_SYMBOL(allow_signal);

/** Undoes `allow_signal`, and drops the signal if it is pending. */
export function disallow_signal(signal: number): void {
  if (!expect_kthread('disallow_signal', signal)) return;
  allowed.set(this_task, (allowed.get(this_task) ?? 0n) & ~signal_bit(signal));
  discard(this_task.signals, signal);
}
EXPORT_SYMBOL(disallow_signal);

/** Drops a kernel thread's pending signals. */
export function flush_signals(task: task_struct): void {
  if (task.flags & PF_KTHREAD) as_task(task).signals.length = 0;
  else warn_slowpath_fmt(true, "flush_signals: it is for kernel threads, and would lose a process's signals");
}
EXPORT_SYMBOL(flush_signals);

/** Whether a task has a signal that will kill it. */
export function fatal_signal_pending(task: task_struct): boolean {
  const { flags, is_dying, signals } = as_task(task);
  return flags & PF_KTHREAD ? signals.some(({ si_signo }) => si_signo === SIGKILL) : is_dying;
}
EXPORT_SYMBOL(fatal_signal_pending);

/** `kill`, for the running task or for the kernel. The first thread that has not blocked the signal gets it. */
export function kill_process(pid: number, signal: number, is_kernels: boolean): number {
  const task = task_by_pid(pid);
  if (!task) return -ESRCH;
  if (!is_kernels && task.cred.uid.val !== this_task.cred.euid.val && !capable(CAP_KILL)) return -EPERM;
  if (!task.group || !is_signal(signal)) return signal_thread(task, signal, origin(is_kernels));
  const taker = [...task.group.threads].find(({ blocked_mask }) => !(blocked_mask & signal_bit(signal)));
  return signal_thread(taker ?? task, signal, origin(is_kernels), taker ? taker.signals : task.group.pending);
}

export function signal_thread(task: Task, signal: number, info: kernel_siginfo, queue = task.signals): number {
  if (signal !== 0 && !is_signal(signal)) return -EINVAL;
  if (task.outcome) return -ESRCH;
  if (signal >= FIRST_STOP && signal <= LAST_STOP) return -EINVAL;
  if (signal === 0 || is_ignored(task, signal)) return 0;
  if (signal < FIRST_REAL_TIME && queue.some(({ si_signo }) => si_signo === signal)) return 0;
  if (signal >= FIRST_REAL_TIME && queue.length >= MOST_PENDING) return -EAGAIN;
  const sent: PendingSignal = { ...info, si_signo: signal };
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(task.group ?? task);
  queue.push(sent);
  if (signal_ends(task, task.state)) wake_task(task);
  return 0;
}

export function discard(queue: PendingSignal[], signal: number): void {
  queue.splice(0, queue.length, ...queue.filter(({ si_signo }) => si_signo !== signal));
}

/** A blocked signal is kept, since it may have a handler by the time that it is let in. */
function is_ignored(task: Task, signal: number): boolean {
  if (task.flags & PF_KTHREAD) return !((allowed.get(task) ?? 0n) & signal_bit(signal));
  if (!task.group) return task === init_process || is_ignored_by_default(signal);
  return task.group.disposition(signal) === 'ignore' && !(task.blocked_mask & signal_bit(signal));
}

function origin(is_kernels: boolean): kernel_siginfo {
  return is_kernels
    ? { si_code: SI_KERNEL }
    : { si_code: SI_USER, si_pid: this_task.tgid, si_uid: this_task.cred.uid.val };
}

function expect_kthread(caller: string, signal: number): boolean {
  const fault = !is_signal(signal)
    ? `${signal} is not a signal`
    : !(this_task.flags & PF_KTHREAD) && 'it is for kernel threads';
  if (fault) warn_slowpath_fmt(true, '%s: %s', caller, fault);
  return !fault;
}

define_syscalls({ kill: async (pid, signal) => kill_process(pid, signal, false) });
