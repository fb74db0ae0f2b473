// A command that runs beside another has no set time. Were an interrupt raised as soon as its command began, it would
// always come at the start of what the other does. So it waits for some place that matters.
import { PF_KTHREAD, TASK_INTERRUPTIBLE } from 'linux/sched_types';
import { look_within, now } from '../core/clock';
import { this_task } from '../core/context';
import { tasks } from './core';
import { choose_ambush } from './policy';
import { WaitList } from './wait-list';

/** Nanoseconds between looks at whether there is anyone left to ambush, and the longest that it is worth waiting. */
const LOOK_INTERVAL = 1e6;
const PATIENCE = 1e9;

interface Ambush {
  /** How many more aimed points it lets pass. */
  points: number;
  readonly subject: object;
  spring(): void;
}

export const ambushes = new Set<Ambush>();

/** Calls `act` in the middle of another process's call, if one is busy and the seed so chooses, and otherwise at once. */
export async function lie_in_wait(subject: object, act: () => void): Promise<void> {
  const self = this_task;
  const is_anyone_busy = (): boolean =>
    [...tasks].some((task) => task !== self && !(task.flags & PF_KTHREAD) && task.state !== TASK_INTERRUPTIBLE);
  const sprung = new WaitList();
  const ambush: Ambush = {
    points: choose_ambush(),
    subject,
    spring() {
      if (!ambushes.delete(ambush)) return;
      act();
      look_within(0);
      sprung.wake_all();
    },
  };
  ambushes.add(ambush);
  for (const end = now() + PATIENCE; ambush.points >= 0 && now() < end && is_anyone_busy(); ) {
    if ((await sprung.wait(() => !ambushes.has(ambush), TASK_INTERRUPTIBLE, now() + LOOK_INTERVAL)) !== 'timeout')
      break;
  }
  ambush.spring();
}

/** A task has touched something that another context touches. */
export function pass_aimed_point(): void {
  for (const ambush of ambushes) if (--ambush.points < 0) ambush.spring();
}

/** After this there is no other chance, and it is the one that finds whatever a teardown has done too early. */
export function pass_last_chance(subject: object | undefined): void {
  for (const ambush of ambushes) if (ambush.subject === subject) ambush.spring();
}
