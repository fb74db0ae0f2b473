// A command that runs beside another has no set time. Were an interrupt raised as soon as its command began, it would
// always come at the start of what the other does. So it waits for some place that matters.
import { PF_KTHREAD, TASK_INTERRUPTIBLE } from 'linux/sched_types';
import type { Caller } from '../../formats/boot-protocol';
import { look_within, now } from '../core/clock';
import { this_task } from '../core/context';
import type { Task } from '../core/task';
import { tasks } from './core';
import { choose_ambush } from './policy';
import { WaitList } from './wait-list';

/** Nanoseconds between looks at whether there is anyone left to ambush, and the longest that it is worth waiting. */
const LOOK_INTERVAL = 1e6;
const PATIENCE = 1e9;
/** The calls in which a task may be waiting for that very interrupt, and must not be kept until it times out. */
const EXPECTANT = /^(wait_|schedule|down)/;

interface Ambush {
  /** How many more points it lets pass. */
  points: number;
  readonly irq: number;
  counts(is_aimed: boolean): boolean;
  spring(): void;
}

export const ambushes = new Set<Ambush>();

/**
 * Calls `raise` in the middle of another process's call, if one is busy and the seed so chooses, and otherwise at once.
 * While the line has no handler it waits for one, and then every point counts: what comes next is all new.
 */
export async function lie_in_wait(irq: number, has_handler: () => boolean, raise: () => void): Promise<void> {
  const self = this_task;
  const is_job = (self.process as Caller).job !== undefined;
  const is_early = !has_handler();
  const is_busy = (task: Task): boolean => {
    if (task === self || task.flags & PF_KTHREAD) return false;
    return task.queued || (is_job && task.state !== TASK_INTERRUPTIBLE && !EXPECTANT.test(task.call?.name ?? ''));
  };
  const sprung = new WaitList();
  const points = choose_ambush();
  const ambush: Ambush = {
    points: is_early ? Math.max(points, 0) % 16 : points,
    irq,
    counts: (is_aimed) => (is_early ? has_handler() : is_aimed),
    spring() {
      if (!ambushes.delete(ambush)) return;
      raise();
      look_within(0);
      sprung.wake_all();
    },
  };
  ambushes.add(ambush);
  for (const end = now() + PATIENCE; ambush.points >= 0 && now() < end && [...tasks].some(is_busy); ) {
    const result = await sprung.wait(() => !ambushes.has(ambush), TASK_INTERRUPTIBLE, now() + LOOK_INTERVAL);
    if (result !== 'timeout') break;
  }
  ambush.spring();
}

/** `is_aimed` says that the task has touched something that another context touches. */
export function pass_point(is_aimed: boolean): void {
  for (const ambush of ambushes) if (ambush.counts(is_aimed) && --ambush.points < 0) ambush.spring();
}

/** After this there is no other chance, and it is the one that finds whatever a teardown has done too early. */
export function pass_last_chance(irq: number): void {
  for (const ambush of ambushes) if (ambush.irq === irq) ambush.spring();
}
