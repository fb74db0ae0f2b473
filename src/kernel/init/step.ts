// One step of the machine: run a task, or take the pending interrupts, or, if all is idle, jump to the next event.

import { advance_to, begin_slice, look_after, spend } from '../core/clock';
import { deliver_interrupts, interrupts_pending } from '../irq/dispatch';
import { others_runnable, run_next_task } from '../sched/core';
import { fire_due_events, next_event_time } from '../sched/events';
import { watch_task } from '../sched/hung';
import { choose_interrupt_depth, choose_interrupt_first } from '../sched/policy';

/** Nanoseconds. */
const STEP_COST = 5_000;

export function step(): void {
  if (is_idle() && Number.isFinite(next_event_time())) advance_to(next_event_time());
  else spend(STEP_COST);
  fire_due_events();
  begin_slice();
  if (interrupts_pending() && (!others_runnable() || choose_interrupt_first())) {
    deliver_interrupts();
  } else if (others_runnable()) {
    if (interrupts_pending()) look_after(choose_interrupt_depth());
    watch_task(run_next_task());
  }
}

export function is_idle(): boolean {
  return !others_runnable() && !interrupts_pending();
}
