// How a user program takes its signals. A handler runs in the thread that got the signal, as a system call of that thread's
// returns. It may be async, and make calls of its own.
import { SIGALRM, SIGINT, SIGKILL } from 'asm/signal';
import { EINTR, EINVAL, ESRCH } from 'linux/errno';
import { TASK_INTERRUPTIBLE } from 'linux/sched_types';
import type { SignalAction } from '../../formats/program.h';
import { now } from '../core/clock';
import { this_task } from '../core/context';
import { sync_hooks } from '../core/hooks';
import { type PendingSignal, signal_bit } from '../core/task';
import { discard, is_signal, kill_process, signal_thread } from '../process/signal';
import { add_event, cancel_event } from '../sched/events';
import { NEVER, sleep_through } from '../sched/wait-list';
import type { Process } from './process';

const SIGSTOP = 19;

/** Acts on every signal that the running thread can take. Returns whether the call that they interrupted is to be made again. */
export async function take_signals(process: Process): Promise<boolean> {
  const task = this_task;
  let restarts: boolean | undefined;
  for (let taken = next_signal(process); taken; taken = next_signal(process)) {
    const signal = taken.si_signo;
    const action = process.actions.get(signal);
    if (process.disposition(signal) === 'die') process.end({ signal });
    if (typeof action?.handler !== 'function') continue;
    if (action.resets) process.actions.delete(signal);
    restarts ??= action.restarts;
    const { blocked_mask } = task;
    set_mask(blocked_mask | action.mask);
    await action.handler(signal, { si_code: 0, si_int: 0, si_pid: 0, si_uid: 0, ...taken }, 0);
    task.blocked_mask = blocked_mask;
  }
  return restarts ?? false;
}

export function sigaction(process: Process, signal: number, action?: SignalAction): SignalAction | number {
  if (!is_signal(signal) || (action && (signal === SIGKILL || signal === SIGSTOP))) return -EINVAL;
  const before = process.actions.get(signal) ?? { handler: 0, mask: 0n, restarts: false, resets: false };
  if (action) process.actions.set(signal, action);
  if (action && process.disposition(signal) === 'ignore')
    for (const queue of [process.pending, ...[...process.threads].map(({ signals }) => signals)])
      discard(queue, signal);
  return before;
}

export function set_mask(mask: bigint): number {
  this_task.blocked_mask = mask & ~signal_bit(SIGKILL);
  return 0;
}

export function pending_mask(process: Process): bigint {
  return [...this_task.signals, ...process.pending].reduce((all, { si_signo }) => all | signal_bit(si_signo), 0n);
}

export async function sigsuspend(process: Process, mask: bigint): Promise<number> {
  const { blocked_mask } = this_task;
  set_mask(mask);
  await sleep_through(TASK_INTERRUPTIBLE, NEVER);
  await take_signals(process);
  set_mask(blocked_mask);
  return -EINTR;
}

export async function sigwait(process: Process, wanted: bigint): Promise<number> {
  const { blocked_mask } = this_task;
  set_mask(blocked_mask & ~wanted);
  await sleep_through(TASK_INTERRUPTIBLE, NEVER);
  const found = this_task.deliverable().find(({ si_signo }) => si_signo !== SIGKILL && wanted & signal_bit(si_signo));
  set_mask(blocked_mask);
  return found ? dequeue(process, found).si_signo : -EINTR;
}

export function tkill(process: Process, tid: number, signal: number): number {
  const task = [...process.threads].find(({ pid }) => pid === tid);
  return task ? signal_thread(task, signal, { si_pid: task.tgid, si_uid: task.cred.uid.val }) : -ESRCH;
}

export function set_alarm(process: Process, nanoseconds: number): number {
  const { alarm } = process;
  const left = alarm && alarm.index >= 0 ? alarm.time - now() : 0;
  const { tgid } = this_task;
  if (alarm) cancel_event(alarm);
  process.alarm = nanoseconds > 0 ? add_event(now() + nanoseconds, () => kill_process(tgid, SIGALRM, true)) : null;
  return left;
}

/** Ctrl-C and the hung task detector must be able to end any program, so theirs is fatal unless it is the first and is handled. */
function next_signal(process: Process): PendingSignal | undefined {
  const task = this_task;
  if (task.interrupted) {
    task.interrupted = false;
    const is_handled = process.disposition(SIGINT) === 'handle' && !(task.blocked_mask & signal_bit(SIGINT));
    if (!is_handled || process.was_interrupted) process.end({ signal: SIGINT });
    process.was_interrupted = true;
    if (!process.ending) return { si_signo: SIGINT };
  }
  const [first] = process.ending ? [] : task.deliverable().toSorted((a, b) => a.si_signo - b.si_signo);
  return first && dequeue(process, first);
}

function dequeue(process: Process, signal: PendingSignal): PendingSignal {
  const queue = process.pending.includes(signal) ? process.pending : this_task.signals;
  queue.splice(queue.indexOf(signal), 1);
  if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(process);
  return signal;
}
