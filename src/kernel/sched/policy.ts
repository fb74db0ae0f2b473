// Every choice that real hardware would make by accident of timing. All of them come from the seed, so another seed is
// another schedule and the same seed is the same one. The seed picks the strategy too. An odd one tosses a coin at every
// chance, which mixes tasks finely but all but never leaves one waiting for long. An even one goes by priority.
import { host } from '../core/host.h';
import { RandomStream } from '../core/random';
import type { Task } from '../core/task';
import { Priorities } from './priorities';

const random = new RandomStream('sched');
const priorities = host.seed % 2 === 0 ? new Priorities(random) : null;

/** The index of the task to run next. */
export function choose_task(runnable: readonly Task[]): number {
  return priorities ? priorities.choose(runnable) : random.below(runnable.length);
}

/** Whether a task that need not wait lets `choose_task` decide between it and the others that are runnable. */
export function choose_to_preempt(): boolean {
  return priorities !== null || random.below(2) === 0;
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
