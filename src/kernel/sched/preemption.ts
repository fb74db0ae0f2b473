// Whether a task is preempted at a point in a module's code, with CONFIG_PREEMPT. One that is atomic there keeps its CPU,
// and stands still while the others go on. Whoever must wait for it, as for its spinlock, has it run on top of their own
// stack until the wait is over: that is what spinning comes to here.
import { TASK_INTERRUPTIBLE, TASK_UNINTERRUPTIBLE } from 'linux/sched_types';
import { interrupt_point, now, slice_started } from '../core/clock';
import {
  is_atomic,
  load_context,
  may_sleep,
  online_cpus,
  preempt,
  save_context,
  spin_depth,
  this_cpu,
  this_task,
} from '../core/context';
import type { Context, Task } from '../core/task';
import { ambushes, pass_point } from './ambush';
import { blocking } from './blocking';
import { could_run_beside, occupant_of, preempted_tasks } from './core';
import { interrupt_level } from './held';
import { choose_to_cut_in } from './policy';
import { NEVER, TIME_SLICE, type WaitList } from './wait-list';

/** Nanoseconds. A task that has kept running for longer is left to the soft lockup detector. */
export const LONGEST_RUN = 1e9;
const LONG_SPIN = 1e7;
/** Smaller numbers are taken for sizes and flags, and not for addresses. */
const LOWEST_ADDRESS = 4096;
/** For so many nanoseconds, a wait for others looks again whether they have fallen asleep. After that it may be a hang. */
const PATIENCE = 1e8;
/** Those of a function's `return`, and of the wrappers around it. */
const LAST_STEPS = 3;
const MOST_THINGS = 4096;

/** The CPUs of the contexts that are on the stack under the running one, outermost first. The scheduler's is -1. */
export const interrupted: number[] = [];
/** Whether the running task is being run by a context that waits for it. */
export let is_being_helped = false;

/** An interrupt that can stand still. */
export interface Pausable {
  pauses(is_aimed: boolean): boolean;
}

/** The innermost on the stack. */
let pausable: Pausable | null = null;
/** How many frames that cannot be suspended are on the stack. */
let rigid_frames = 0;
/** Who last touched each address, variable and name of a field. */
const last_toucher = new Map<unknown, Task | number>();
/** Whether the latest access was to something that another context has touched too. */
let is_contended = false;

/** The task for which another CPU's interrupt has been held back. */
let held_back_by: Task | null = null;

/**
 * Whether another CPU's interrupt is to wait until the running task has been suspended, which is then soon. On top of an
 * atomic task, a handler that spins on what that holds would never end.
 */
export function holds_back_interrupt(): boolean {
  const task = this_task;
  const can_stop =
    task.activations.size > 0 && task.unsettled.size === 0 && rigid_frames === 0 && interrupt_level() === 0;
  if (!can_stop || !is_atomic(save_context())) return false;
  held_back_by = task;
  return true;
}

export function runs_whole(frames: number): void {
  rigid_frames += frames;
}

/** Runs an interrupt's steps, which can be suspended whatever lies under them. */
export function run_pausably<T>(interrupt: Pausable, steps: () => T): T {
  const [frames, outer] = [rigid_frames, pausable];
  [rigid_frames, pausable] = [0, interrupt];
  try {
    return steps();
  } finally {
    [rigid_frames, pausable] = [frames, outer];
  }
}

/** Whether the running code is the scheduler's own, which is on no CPU. */
export function in_scheduler(): boolean {
  return this_task.pid === 0 && preempt === 0;
}

/** Fields are known by name alone, which is cheap and only makes the aim wider. */
export function note_touch(thing: unknown): void {
  if (!CONFIG_PREEMPT || thing === null || (typeof thing === 'number' && thing < LOWEST_ADDRESS)) return;
  const toucher = interrupt_level() || this_task;
  const last = last_toucher.get(thing);
  if (last === toucher) return;
  if (last_toucher.size > MOST_THINGS) last_toucher.clear();
  // Once two have touched it, it stays nobody's.
  last_toucher.set(thing, last === undefined ? toucher : 0);
  is_contended ||= last !== undefined;
}

/** A point after a call or an access. Interrupts may arrive here too. */
export function is_preempted(): boolean {
  if (!CONFIG_PREEMPT) return false;
  const is_aimed = is_contended;
  is_contended = false;
  if (ambushes.size > 0 && interrupt_level() < 2) pass_point(is_aimed);
  interrupt_point();
  const task = this_task;
  if (rigid_frames > 0) return false;
  if (interrupt_level() > 0) return is_being_helped || (task.unsettled.size === 0 && !!pausable?.pauses(is_aimed));
  if (is_being_helped || (task.owed_waits.length > 0 && task.unsettled.size === 0)) return true;
  // A promise that is not yet awaited may have work pending, which would run on without the task.
  if (task.unsettled.size > 0 || task.continuations.length > 0) return false;
  if (held_back_by === task) {
    held_back_by = null;
    return true;
  }
  if (!could_run_beside()) return false;
  const slice = now() - slice_started;
  return task.ran + slice < LONGEST_RUN && choose_to_cut_in(task, is_aimed, slice > TIME_SLICE);
}

/**
 * For a function that sleeps in Linux and returns no promise here: waits until `users` has no task that is under way.
 * An instrumented caller sleeps as the call returns. Any other can only have the preempted ones run on.
 */
export function wait_for_users(name: string, users: ReadonlySet<Task>, left: WaitList, then: () => void): void {
  const self = this_task;
  // One that sleeps interruptibly waits for the user, and may do so for ever.
  const is_busy = (task: Task): boolean =>
    task !== self && !task.outcome && (task.queued || task.state !== TASK_INTERRUPTIBLE);
  const are_gone = (): boolean => ![...users].some(is_busy);
  if (are_gone()) return;
  if (self.activations.size > 0 && rigid_frames === 0 && self.unsettled.size === 0 && may_sleep()) {
    const wait = async (): Promise<void> => {
      for (const end = now() + PATIENCE; !are_gone(); )
        await left.wait(are_gone, TASK_UNINTERRUPTIBLE, now() < end ? now() + TIME_SLICE : NEVER);
      then();
    };
    self.owed_waits.push(() => blocking(name, wait, () => 'the calls that are under way in the file'));
  } else for (const task of users) wait_out(task, () => task.activations.size > 0);
}

/** Runs a preempted task, here and now, for as long as `waits` holds. Returns false if it cannot get that far. */
export function wait_out(task: Task, waits: () => boolean): boolean {
  const outer = save_context();
  const { cpu } = task.saved;
  const here = in_scheduler() ? -1 : this_cpu;
  if (task.preempted && !is_atomic(task.saved)) wait_for_cpu(cpu);
  if (!task.preempted || interrupted.includes(cpu) || (cpu === here && is_atomic(task.saved))) return false;
  const [frames, was_helped, stopped] = [rigid_frames, is_being_helped, task.preempted];
  [rigid_frames, is_being_helped, task.preempted] = [0, true, null];
  interrupted.push(here);
  load_context(task.saved);
  let suspended = stopped;
  try {
    while (waits()) {
      const next = suspended.step();
      task.saved = save_context();
      if (!next) return !waits();
      suspended = next;
    }
    return true;
  } finally {
    [rigid_frames, is_being_helped, task.preempted] = [frames, was_helped, suspended];
    interrupted.pop();
    load_context(outer);
  }
}

/** Whether a task was preempted with nothing left to do but return, which it now has. */
export function has_returned(task: Task): boolean {
  let steps = 0;
  wait_out(task, () => task.activations.size > 0 && steps++ < LAST_STEPS);
  return task.preempted !== null && task.activations.size === 0;
}

/** Waits until the task that keeps a CPU, if one does, is no longer in the state that `blocks` tells. */
export function wait_for_cpu(cpu: number, blocks: (context: Context) => boolean = is_atomic): void {
  const task = occupant_of(cpu);
  if (task) wait_out(task, () => blocks(task.saved));
}

export function wait_for_all_cpus(): void {
  if (preempted_tasks.size > 0) for (const cpu of online_cpus) wait_for_cpu(cpu);
}

/** A loop that cannot be preempted, and has gone on for long, may be spinning on what an atomic task holds. */
export function relieve_spinner(): void {
  const is_rigid = rigid_frames > 0 || interrupt_level() > 0 || is_being_helped;
  // A task that wanted a spinlock of this context's would be taken for deadlocked.
  if (is_rigid && spin_depth === 0 && now() - slice_started > LONG_SPIN) wait_for_all_cpus();
}

/** Waits until no preempted task is an RCU reader. Code that cannot be preempted is one too. */
export function wait_for_readers(): void {
  wait_for_all_cpus();
  for (const task of preempted_tasks) wait_out(task, () => task.saved.rcu_depth > 0 || is_atomic(task.saved));
}
