// Every choice that real hardware would make by accident of timing. All of them come from the seed, so another seed is
// another schedule and the same seed is the same one.
import { RandomStream } from '../lib/random';
import type { Task } from './task';

const random = new RandomStream('sched');

/** The index of the task to run next. */
export function choose_task(runnable: readonly Task[]): number {
  return random.below(runnable.length);
}

/** Whether a task that need not wait gives way to another that is runnable. */
export function choose_to_preempt(): boolean {
  return random.below(2) === 0;
}

/** Whether a task that could stay on its CPU looks for another. */
export function choose_to_migrate(): boolean {
  return random.below(4) === 0;
}

export function choose_cpu(allowed: readonly number[]): number {
  return random.pick(allowed);
}

/** How many kernel calls pass before a pending interrupt arrives. */
export function choose_interrupt_delay(): number {
  return random.below(1 << random.below(5));
}
