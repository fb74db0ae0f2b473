// A running user program. Its threads are tasks like any other, and its code runs in them between their system calls. That code
// is not instrumented, so a thread gives way only in a call. Once the process is ending, no call returns to it.
import { SIGABRT, SIGINT, SIGKILL } from 'asm/signal';
import { TASK_IDLE, TASK_INTERRUPTIBLE } from 'linux/sched_types';
import type { Ending, Launch, SignalAction } from '../../formats/program.h';
import { now } from '../core/clock';
import { this_task } from '../core/context';
import { sync_hooks } from '../core/hooks';
import { Killed } from '../core/report';
import { format_frame, module_frame, type StackTrace, stack_trace_frames, stack_trace_save } from '../core/stacktrace';
import type { PendingSignal, Task, ThreadGroup } from '../core/task';
import { AddressSpace } from '../process/address-space';
import { is_ignored_by_default, signal_thread } from '../process/signal';
import { create_task, kill_task, wake_task } from '../sched/core';
import type { Event } from '../sched/events';
import { call_module } from '../sched/module-call';
import { WaitList } from '../sched/wait-list';

/** Nanoseconds for which a thread that has been killed may stay in the kernel. The hung task detector has reported it by then. */
const PATIENCE = 121e9;

/** Unwinds a program's code when its thread is over. The kernel takes it for a fault that has been reported. */
class Leaving extends Killed {}

/** One run of a program's code in a task. */
interface Stay {
  /** Goes back to the kernel, and leaves the code where it stands. */
  leave(): void;
  /** Set once the thread has called `exit` or `pthread_exit`. Code that catches that gets no further than its next call. */
  exit?: { status?: number };
}

export class Process implements ThreadGroup {
  readonly threads = new Set<Task>();
  readonly mm = new AddressSpace();
  readonly pending: PendingSignal[] = [];
  readonly actions = new Map<number, SignalAction>();
  /** `killed` is for a thread that oopsed in the kernel, or that the kernel gave up on. */
  ending: Ending | 'killed' | null = null;
  at_exit: (() => Promise<void>) | null = null;
  alarm: Event | null = null;
  /** Whether it has had the one chance to handle Ctrl-C that it gets. */
  was_interrupted = false;

  private readonly stays = new Map<Task, Stay>();
  private readonly thread_ended = new WaitList();

  constructor(readonly launch: Launch) {
    this.adopt(this_task);
  }

  disposition(signal: number): 'ignore' | 'handle' | 'die' {
    const handler = this.actions.get(signal)?.handler;
    if (typeof handler === 'function') return 'handle';
    return handler === 1 || is_ignored_by_default(signal) ? 'ignore' : 'die';
  }

  /** Whether the running thread's code is to get no further. */
  get is_leaving(): boolean {
    return this.ending !== null || this.stays.get(this_task)?.exit !== undefined;
  }

  /** Runs a program's function as all of the running thread. */
  async run_thread(body: () => unknown): Promise<void> {
    const status = (await this.stay(body))?.status;
    if (status === undefined) return;
    const finish = this.at_exit;
    this.at_exit = null;
    this.end({ status: ((finish && (await this.stay(finish))?.status) ?? status) & 0xff });
  }

  spawn(body: () => unknown): Task {
    const task = create_task(this_task.comm, 0, () => this.run_thread(body));
    Object.assign(task, { cred: this_task.cred, cpus: this_task.cpus, blocked_mask: this_task.blocked_mask });
    // To the scheduler's policy, it runs beside the others as a background job does.
    task.process = { job: task };
    task.on_exit = (outcome) => {
      if (CONFIG_CHECK_SYNC) sync_hooks.forwarded?.(task, this);
      this.threads.delete(task);
      if ('killed' in outcome) this.end('killed');
      this.thread_ended.wake_all();
    };
    this.adopt(task);
    wake_task(task);
    return task;
  }

  /** The first call decides how it ends. Every other thread is killed. */
  end(ending: Ending | 'killed'): void {
    if (this.ending) return;
    this.ending = ending;
    for (const task of this.threads) if (task !== this_task) signal_thread(task, SIGKILL, {});
  }

  /** Ends the running thread, and with a status the process. */
  exit(status?: number): never {
    const stay = this.stays.get(this_task);
    if (stay) stay.exit ??= { status };
    throw new Leaving();
  }

  /** Ends the process for what its code has just done. No handler is asked. */
  crash(signal: number, cause: string): never {
    this.end({ signal, cause: located(cause, stack_trace_save()) });
    throw new Leaving();
  }

  /** Deals with what a program's code, or a system call of its, has thrown. */
  caught(thrown: unknown): void {
    if (thrown instanceof Leaving) return;
    if (thrown instanceof Killed) this.end('killed');
    else this.end({ signal: SIGABRT, cause: located(`uncaught ${String(thrown)}`, thrown as StackTrace) });
  }

  /** What a system call returns to code that is to get no further. */
  leave(): Promise<never> {
    this.stays.get(this_task)?.leave();
    return new Promise(() => {});
  }

  /** For the first thread, once its own code is over. If that called `pthread_exit`, the others run to their ends. */
  async reap(): Promise<void> {
    const is_alone = (): boolean => this.threads.size === 1;
    const self = this_task;
    if (!this.ending) {
      self.blocked_mask = -1n;
      await this.thread_ended.wait(() => is_alone() || this.ending, TASK_INTERRUPTIBLE);
      this.end(self.interrupted ? { signal: SIGINT } : { status: 0 });
    }
    const others = (): Task[] => [...this.threads].filter((task) => task !== self);
    try {
      for (const task of others()) task.foreground = true;
      while (!self.doom && (await this.thread_ended.wait(is_alone, TASK_IDLE, now() + PATIENCE)) !== 'ready')
        for (const task of others()) if (!task.timed) kill_task(task, 'hung');
    } finally {
      for (const task of others()) kill_task(task, self.doom ?? 'hung');
    }
    if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(this);
  }

  private adopt(task: Task): void {
    task.group = this;
    this.threads.add(task);
  }

  private async stay(body: () => unknown): Promise<Stay['exit']> {
    const task = this_task;
    const stay: Stay = { leave() {} };
    const enter = (leave: () => void): void => {
      stay.leave = leave;
      (async () => this.ending ?? body())()
        .catch((thrown) => this.caught(thrown))
        .then(leave);
    };
    this.stays.set(task, stay);
    try {
      await call_module(null, `the program ${task.comm}`, () => new Promise<void>(enter));
    } catch (thrown) {
      this.caught(thrown);
    }
    task.call = null;
    this.stays.delete(task);
    return this.ending ? undefined : stay.exit;
  }
}

function located(cause: string, trace: StackTrace): string {
  const frame = module_frame(stack_trace_frames(trace));
  return frame ? `${cause}, in ${format_frame({ ...frame, module: undefined })}` : cause;
}
