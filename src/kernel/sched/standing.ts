// An interrupt that has a CPU to itself, with CONFIG_PREEMPT. It can stand still half-way through a module's function while
// the other CPUs go on. Meanwhile its CPU's idle task counts as one that was preempted while atomic, so it keeps that CPU, and
// whoever wants its spinlock has it run on. It is on no run queue: it goes on after some microseconds, whatever is running.
import { look_within, now } from '../core/clock';
import { save_context, this_task } from '../core/context';
import type { Suspended, Task } from '../core/task';
import type { Steps } from './activation';
import { could_run_beside, preempted_tasks } from './core';
import { add_event, cancel_event, type Event } from './events';
import { choose_pause, choose_to_pause } from './policy';
import { interrupted, LONGEST_RUN, type Pausable, run_pausably } from './preemption';
import { TIME_SLICE } from './wait-list';

/** Nanoseconds, over all its pauses. Code may rely on a handler being quick. */
const PATIENCE = 100_000;

export class Standing implements Suspended, Pausable {
  readonly awaits_at = undefined;
  readonly task: Task = this_task;
  /** Whether its pause is over. */
  is_ready = false;
  private patience = PATIENCE;
  private resumed_at = 0;
  private pause: Event | null = null;
  private has_ended = false;

  constructor(
    private readonly steps: Steps,
    private readonly others_pending: () => boolean,
  ) {}

  /** Runs it to its end or its next pause. Its context has been loaded. */
  go_on(): void {
    const { task } = this;
    this.is_ready = false;
    this.resumed_at = now();
    task.preempted = null;
    preempted_tasks.delete(task);
    if (!run_pausably(this, () => this.step())) return;
    task.ran += now() - this.resumed_at;
    task.saved = save_context();
    task.preempted = this;
    preempted_tasks.add(task);
    const length = choose_pause(this.patience > 0 ? this.patience : PATIENCE);
    this.patience -= length;
    this.pause = add_event(now() + length, () => {
      this.is_ready = true;
      look_within(0);
    });
  }

  step(): Suspended | null {
    if (this.has_ended) return null;
    if (!this.steps.next().done) return this;
    this.has_ended = true;
    preempted_tasks.delete(this.task);
    if (this.pause) cancel_event(this.pause);
    return null;
  }

  /** One that has run for a whole slice may be spinning on what another CPU holds. */
  pauses(is_aimed: boolean): boolean {
    const slice = now() - this.resumed_at;
    if (slice > TIME_SLICE) return this.task.ran + slice < LONGEST_RUN;
    const has_company = interrupted.at(-1) !== -1 || could_run_beside() || this.others_pending();
    return this.patience > 0 && has_company && choose_to_pause(is_aimed);
  }
}
