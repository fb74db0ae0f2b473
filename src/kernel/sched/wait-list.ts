// The one way in which the kernel waits for a condition: join a list, and sleep until the condition holds. The task's
// state is set before the condition is tested, so a wake-up from an interrupt in between is not lost.

import { TASK_RUNNING, TASK_UNINTERRUPTIBLE } from 'linux/sched_types';
import { warn_slowpath_fmt } from '../core/bug';
import { interrupt_point, now, slice_started, spend } from '../core/clock';
import { may_sleep, this_task } from '../core/context';
import { should_fail_call } from '../core/fail-call';
import { sync_hooks } from '../core/hooks';
import type { BlockingCall, Task } from '../core/task';
import { describe_embedded } from '../memory/embedded';
import { blocking } from './blocking';
import { may_be_signalled, others_runnable, signal_ends, switch_out, wake_task } from './core';
import { add_event, cancel_event } from './events';
import { deadline_after, jiffies_until } from './jiffies';
import { choose_to_preempt } from './policy';

export const NEVER = Number.POSITIVE_INFINITY;
/** Nanoseconds after which a task gives way at its next chance, even if it is alone. */
export const TIME_SLICE = 1_000_000;
/** So many blocking calls use up a slice. They are slow in real time, so a task that polls must not hold back the clock. */
const AWAITS_PER_SLICE = 200;

type WaitResult = 'ready' | 'signal' | 'timeout';

export class WaitList {
  private readonly waiters: Task[] = [];

  get active(): boolean {
    return this.waiters.some((task) => !task.outcome);
  }

  /** Nothing else runs between the test that succeeds and the caller's next statement, so the test may take what it finds. */
  async wait(condition: () => unknown, state = TASK_UNINTERRUPTIBLE, deadline = NEVER): Promise<WaitResult> {
    const task = this_task;
    this.waiters.push(task);
    try {
      for (;;) {
        task.state = state;
        if (condition()) return 'ready';
        if (signal_ends(task, state)) return 'signal';
        if (!(now() < deadline)) return 'timeout';
        await sleep_until(deadline);
      }
    } finally {
      task.state = TASK_RUNNING;
      this.waiters.splice(this.waiters.indexOf(task), 1);
    }
  }

  wake_all(states?: number): void {
    for (const task of this.waiters) wake_task(task, states);
  }

  /** Wakes the sleeper that has waited longest. */
  wake_one(): void {
    this.waiters.some((task) => wake_task(task));
  }
}

/** Sleeps until the time comes, or a signal if the state allows. Other wake-ups are ignored. */
export function sleep_through(state: number, deadline: number): Promise<WaitResult> {
  return new WaitList().wait(() => false, state, deadline);
}

/** Sleeps, in the state that the task has set, until it is woken or the time comes. */
export async function sleep_until(deadline: number): Promise<void> {
  const task = this_task;
  const alarm = deadline === NEVER ? null : add_event(deadline, () => wake_task(task));
  task.timed = alarm !== null;
  try {
    await switch_out();
  } finally {
    if (alarm) cancel_event(alarm);
  }
}

/** Lets another task in, sometimes, at a blocking call that has no need to wait. Races show at these points. */
export async function preemption_point(): Promise<void> {
  if (!may_sleep() || this_task.state !== TASK_RUNNING) return;
  if (this_task.awaits_in_slice > AWAITS_PER_SLICE) spend(TIME_SLICE);
  if (now() - slice_started > TIME_SLICE || (others_runnable() && choose_to_preempt())) await switch_out();
}

/** A call that sleeps leaves its task running, so a `schedule` that the task had prepared for would no longer sleep. */
export function check_task_running(name: string): void {
  if (!CONFIG_DEBUG_ATOMIC_SLEEP || this_task.state === TASK_RUNNING || !may_sleep()) return;
  const fix = 'call it before prepare_to_wait() or set_current_state(), or after the wait';
  warn_slowpath_fmt(
    true,
    'do not call blocking ops when !TASK_RUNNING; state=%x in %s(): %s',
    this_task.state,
    name,
    fix,
  );
}

/** The blocking call behind wait queues, completions and semaphores, which have their results in common. */
interface Wait {
  name: string;
  list: WaitList;
  condition: () => unknown;
  state: number;
  /** In jiffies. */
  timeout: number | undefined;
  /** What to return after a signal. */
  interrupted: number;
  awaited: () => string;
}

/** Without a timeout, success is 0. With one, it is the jiffies that were left, at least 1, and 0 is the timeout. */
export function wait_for({ name, list, condition, state, timeout, interrupted, awaited }: Wait): Promise<number> {
  const wait = async ({ trace }: BlockingCall): Promise<number> => {
    const deadline = timeout === undefined ? NEVER : deadline_after(timeout);
    await preemption_point();
    let is_interrupted = false;
    let tests = 0;
    // As in Linux, a signal ends only a wait that would sleep.
    const or_interrupted = (): unknown => {
      const result = condition();
      if (CONFIG_FAULT_INJECTION && !result && tests++ === 0) is_interrupted = should_fail_call(name, trace);
      return result || is_interrupted;
    };
    const may_fail = CONFIG_FAULT_INJECTION && may_be_signalled(state);
    const result = await list.wait(may_fail ? or_interrupted : condition, state, deadline);
    if (result === 'signal' || is_interrupted) return interrupted;
    return result === 'timeout' || timeout === undefined ? 0 : Math.max(jiffies_until(deadline), 1);
  };
  check_task_running(name);
  return blocking(name, wait, awaited);
}

/** A count that tasks wait to take from: what both completions and semaphores are. */
export class Tokens {
  private readonly list = new WaitList();

  constructor(
    private readonly type: string,
    private readonly address: number,
    public count: number,
  ) {}

  add(count: number): void {
    interrupt_point();
    if (CONFIG_CHECK_SYNC) sync_hooks.released?.(this);
    this.count += count;
    this.list.wake_all();
  }

  /** Returns whether there was one to take. */
  take(): boolean {
    if (this.count <= 0) return false;
    this.count--;
    if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(this);
    return true;
  }

  wait(name: string, state: number, interrupted: number, timeout?: number): Promise<number> {
    const awaited = (): string => describe_embedded(this.type, this.address);
    return wait_for({ name, list: this.list, condition: () => this.take(), state, timeout, interrupted, awaited });
  }
}
