// Every choice that real hardware would make by accident of timing. All of them come from the seed, so another seed is
// another schedule and the same seed is the same one. The seed picks the strategy too. An odd one tosses a coin at every
// chance, which mixes tasks finely but all but never leaves one waiting for long. An even one goes by priority.
import { host } from '../core/host.h';
import { place } from '../core/place';
import { RandomStream } from '../core/random';
import type { Task } from '../core/task';
import { Priorities } from './priorities';

const random = new RandomStream('sched');
const priorities = host.seed % 2 === 0 ? new Priorities(random) : null;

/** Preemption draws from a stream of its own. */
const cuts = new RandomStream('preempt');
/** A task is preempted at one in so many of the aimed places that it is new to: from 2 to 32. */
const cut_in_odds = 2 << cuts.below(5);
/** One seed in 16, the default among them, preempts only at the end of a time slice. So a plain run is easy to follow. */
const is_calm = host.seed % 16 === 1;
const UNAIMED_ODDS = 4;
const FRESH_VISITS = 4;
const visits = new Map<string | null, number>();
let cut_off: Task | null = null;

/** The index of the task to run next. */
export function choose_task(runnable: readonly Task[]): number {
  const was_cut_off = CONFIG_PREEMPT && runnable.length > 1 && runnable.at(-1) === cut_off;
  cut_off = null;
  // A preemption is a change point itself, and lets another task have its turn.
  if (was_cut_off) return priorities ? priorities.highest(runnable) : random.below(runnable.length - 1);
  return priorities ? priorities.choose(runnable) : random.below(runnable.length);
}

/** Whether a task that need not wait lets `choose_task` decide between it and the others that are runnable. */
export function choose_to_preempt(): boolean {
  return priorities !== null || random.below(2) === 0;
}

/**
 * Whether a task is preempted at the running place of a module's code. `is_aimed` says that it has just touched what
 * another context touches.
 */
export function choose_to_cut_in(task: Task, is_aimed: boolean, is_due: boolean): boolean {
  if (!is_due && !choose_to_pause(is_aimed)) return false;
  priorities?.demote(task);
  cut_off = task;
  return true;
}

/** The same for an interrupt. A place counts for less each time that it comes round, so that no loop uses up the choices. */
export function choose_to_pause(is_aimed: boolean): boolean {
  if (is_calm) return false;
  const visit = (visits.get(place) ?? 0) + 1;
  visits.set(place, visit);
  const odds = cut_in_odds * (is_aimed ? 1 : UNAIMED_ODDS) * Math.ceil(visit / FRESH_VISITS);
  return cuts.below(Math.min(odds, 1 << 30)) === 0;
}

/** For how many nanoseconds an interrupt stands still: for a few kernel calls, or for several turns of tasks. */
export function choose_pause(longest: number): number {
  return 1 + cuts.below(1 + (longest >> (cuts.below(2) === 0 ? 0 : cuts.below(9))));
}

/** Whether a process whose call has ended makes its next one while another's is still runnable. */
export function choose_to_overtake(): boolean {
  return cuts.below(4) !== 0;
}

/** After how many aimed places of other tasks an interrupt from user space arrives, or -1 for at once. */
export function choose_ambush(): number {
  return cuts.below(4) === 0 ? -1 : cuts.below(2 << cuts.below(8));
}

/** Whether a task that could stay on its CPU looks for another. */
export function choose_to_migrate(): boolean {
  return random.below(4) === 0;
}

export function choose_cpu(allowed: readonly number[]): number {
  return random.pick(allowed);
}

/** Whether a pending interrupt arrives before a runnable task, and not in the middle of it. */
export function choose_interrupt_first(): boolean {
  return random.below(2) === 0;
}

/** How many kernel calls pass before a pending interrupt arrives. */
export function choose_interrupt_delay(): number {
  return random.below(1 << random.below(5));
}

/** How many kernel calls a task makes before an interrupt that was pending when it was resumed. */
export function choose_interrupt_depth(): number {
  return random.below(1 << random.below(9));
}
