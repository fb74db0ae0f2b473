// Probabilistic concurrency testing (PCT). Each task draws a priority, the highest that is runnable always runs, and at
// a few random change points the winner drops below all the rest. So one task can stand still in a narrow window while
// another does a hundred things, which coin tosses would not bring about in a lifetime.
//
// PCT proper spreads its change points over the length of the run, which is not known here. Instead each boot draws how
// far apart they may be, and they keep coming. That also means that no task starves.
import { now } from '../core/clock';
import type { RandomStream } from '../core/random';
import type { Task } from '../core/task';

/** A task that polls makes few choices in much time. So time counts too, or it would make the others miss timeouts. */
const NANOSECONDS_PER_CHOICE = 10_000;
const MOST_CHOICES_FOR_TIME = 10;

export class Priorities {
  private readonly priorities = new WeakMap<object, number>();
  /** The most choices between two change points: from 4 to 512. */
  private readonly horizon: number;
  private until_change: number;
  private lowest = 0;
  private last_chosen_at = 0;

  constructor(private readonly random: RandomStream) {
    this.horizon = 4 << random.below(8);
    this.until_change = random.below(this.horizon);
  }

  /** The index of the task to run. Only a choice between several brings the next change point nearer. */
  choose(runnable: readonly Task[]): number {
    if (runnable.length === 1) return 0;
    const elapsed = Math.floor((now() - this.last_chosen_at) / NANOSECONDS_PER_CHOICE);
    this.until_change -= 1 + Math.min(elapsed, MOST_CHOICES_FOR_TIME);
    this.last_chosen_at = now();
    if (this.until_change < 0) {
      this.demote(runnable[this.highest(runnable)]);
      this.until_change = this.random.below(this.horizon);
    }
    return this.highest(runnable);
  }

  demote(task: Task): void {
    this.priorities.set(task.process, --this.lowest);
  }

  highest(runnable: readonly Task[]): number {
    let best = 0;
    for (let index = 1; index < runnable.length; index++) {
      if (this.priority(runnable[index]) > this.priority(runnable[best])) best = index;
    }
    return best;
  }

  private priority(task: Task): number {
    const priority = this.priorities.get(task.process) ?? this.random.u32();
    this.priorities.set(task.process, priority);
    return priority;
  }
}
