// What a program's C library calls: the symbol `__kernel`, and the hook in each of its loops.
import { SIGABRT, SIGXCPU } from 'asm/signal';
import { EAGAIN, EINTR, EINVAL, ERESTARTSYS, ETIMEDOUT } from 'linux/errno';
import { TASK_INTERRUPTIBLE } from 'linux/sched_types';
import type { BlockingCalls, ProgramKernel } from '../../formats/program.h';
import { decodeUtf8, encodeUtf8 } from '../../formats/utf8';
import { report_exception } from '../core/bug';
import { interrupt_point, now, slice_started, spend } from '../core/clock';
import { this_task } from '../core/context';
import { sync_hooks } from '../core/hooks';
import { host } from '../core/host.h';
import { Killed, panicked } from '../core/report';
import { sprintf } from '../core/vsprintf';
import { kill_process } from '../process/signal';
import { blocking } from '../sched/blocking';
import { NEVER, preemption_point, sleep_through, sleep_until, WaitList } from '../sched/wait-list';
import type { Descriptors } from './descriptors';
import type { Memory } from './memory';
import type { Process } from './process';
import { pending_mask, set_alarm, set_mask, sigaction, sigsuspend, sigwait, take_signals, tkill } from './signals';

/** Nanoseconds, like the next three. */
const CALL_COST = 200;
const YIELD_COST = 100_000;
const TURN_COST = 10;
const LONGEST_RUN = 10e9;
const TURNS_PER_CALL = 1000;
const MOST_THREADS = 1024;

export function kernel_for(process: Process, descriptors: Descriptors, memory: Memory): ProgramKernel {
  const futexes = new WeakMap<object, WaitList>();
  const others: Omit<BlockingCalls, keyof Descriptors> = {
    async nanosleep(nanoseconds) {
      if (!(nanoseconds >= 0 && Number.isFinite(nanoseconds))) return -EINVAL;
      return (await sleep_through(TASK_INTERRUPTIBLE, now() + nanoseconds)) === 'signal' ? -EINTR : 0;
    },
    async sched_yield() {
      spend(YIELD_COST);
      await sleep_until(NEVER);
      return 0;
    },
    kill: async (pid, signal) => kill_process(pid || this_task.tgid, signal, false),
    tkill: async (tid, signal) => tkill(process, tid, signal),
    sigprocmask: async (mask) => set_mask(mask),
    sigsuspend: (mask) => sigsuspend(process, mask),
    sigwait: (signals) => sigwait(process, signals),
    async futex(key, condition, nanoseconds) {
      const list = futexes.get(key) ?? new WaitList();
      futexes.set(key, list);
      const result = await list.wait(condition, TASK_INTERRUPTIBLE, now() + nanoseconds);
      if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(key);
      return { ready: 0, signal: -EINTR, timeout: -ETIMEDOUT }[result];
    },
  };
  return {
    ...memory,
    call(name, ...args) {
      const server = (name in others ? others : descriptors) as BlockingCalls;
      return blocking(name, () => system_call(process, () => Reflect.apply(server[name], server, args)));
    },
    encode: encodeUtf8,
    decode: decodeUtf8,
    format: sprintf,
    strerror: process.launch.strerror,
    emit: (fd, bytes) => process.is_leaving || descriptors.emit(fd, bytes),
    identity: () => ({
      pid: this_task.tgid,
      tid: this_task.pid,
      uid: this_task.cred.uid.val,
      gid: this_task.cred.gid.val,
    }),
    now() {
      spend(CALL_COST);
      return now();
    },
    sigaction: (signal, action) => sigaction(process, signal, action),
    signal_masks: () => ({ blocked: this_task.blocked_mask, pending: pending_mask(process) }),
    alarm: (nanoseconds) => set_alarm(process, nanoseconds),
    clone: (body) => (process.is_leaving || process.threads.size >= MOST_THREADS ? -EAGAIN : process.spawn(body).pid),
    wake(key) {
      if (CONFIG_CHECK_SYNC) sync_hooks.released?.(key);
      futexes.get(key)?.wake_all();
    },
    at_exit(finish) {
      process.at_exit = finish;
    },
    exit: (status) => process.exit(status),
    exit_thread: () => process.exit(),
    abort: (cause) => process.crash(SIGABRT, cause),
  };
}

/** Stands in for the soft lockup detector. A loop that awaits nothing keeps every other task and every handler out. */
export function watch_loop(process: Process): number {
  if (panicked) throw new Killed();
  if (process.ending) process.exit();
  spend(TURNS_PER_CALL * TURN_COST);
  interrupt_point();
  if (now() - slice_started > LONGEST_RUN || host.overran())
    process.crash(SIGXCPU, 'nothing else runs until it awaits a call such as sched_yield(), and it loops without one');
  return TURNS_PER_CALL;
}

async function system_call(process: Process, serve: () => Promise<number>): Promise<number> {
  try {
    while (!process.is_leaving) {
      const result = await in_kernel(process, serve);
      const restarts = await take_signals(process);
      if (!process.is_leaving && !(result === -ERESTARTSYS && restarts))
        return result === -ERESTARTSYS ? -EINTR : result;
    }
  } catch (thrown) {
    process.caught(thrown);
  }
  return process.leave();
}

async function in_kernel(process: Process, serve: () => Promise<number>): Promise<number> {
  // A program may make any number of calls. It is one call that never returns which is a hang.
  this_task.awaits_awake = 0;
  spend(CALL_COST);
  await preemption_point();
  // A signal that has come since the last call interrupts this one, so testing a flag and then pausing loses none.
  if (process.is_leaving) return -EINTR;
  return serve().catch((thrown) => Promise.reject(report_exception(thrown)));
}
