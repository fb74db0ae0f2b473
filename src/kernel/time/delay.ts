// Waiting for a length of time, asleep or busy. Neither takes any real time.
import { EXPORT_SYMBOL } from 'linux/export';
import { jiffies_to_msecs, msecs_to_jiffies } from 'linux/jiffies';
import { TASK_INTERRUPTIBLE, TASK_UNINTERRUPTIBLE } from 'linux/sched_types';
import { advance_to, interrupt_point, keep_time_until, now } from '../core/clock';
import { should_fail_call } from '../core/fail-call';
import { deliver_interrupts } from '../irq/dispatch';
import { no_result, sleeping } from '../sched/blocking';
import { may_be_signalled } from '../sched/core';
import { next_event_time } from '../sched/events';
import { deadline_after, jiffies_until } from '../sched/jiffies';
import { sleep_through } from '../sched/wait-list';

/** Sleeps for at least this many milliseconds: until the jiffy after the one in which they end. */
export function msleep(msecs: number): Promise<void> {
  return no_result(
    sleeping('msleep', () => sleep_through(TASK_UNINTERRUPTIBLE, deadline_after(msecs_to_jiffies(msecs) + 1))),
  );
}
EXPORT_SYMBOL(msleep);

/** As `msleep`, but a signal ends it. Returns the milliseconds that were left. */
export function msleep_interruptible(msecs: number): Promise<number> {
  return sleeping('msleep_interruptible', async ({ trace }) => {
    if (
      CONFIG_FAULT_INJECTION &&
      may_be_signalled(TASK_INTERRUPTIBLE) &&
      should_fail_call('msleep_interruptible', trace)
    )
      return msecs;
    const deadline = deadline_after(msecs_to_jiffies(msecs) + 1);
    await sleep_through(TASK_INTERRUPTIBLE, deadline);
    return jiffies_to_msecs(jiffies_until(deadline));
  });
}
EXPORT_SYMBOL(msleep_interruptible);

/** Sleeps for between `min` and `max` microseconds, with no rounding to jiffies. */
export function usleep_range(min: number, max: number): Promise<void> {
  return no_result(
    sleeping('usleep_range', () => sleep_through(TASK_UNINTERRUPTIBLE, now() + Math.max(min, max) * 1000)),
  );
}
EXPORT_SYMBOL(usleep_range);

/** Busy-waits for some nanoseconds. Interrupts arrive meanwhile, if they are on, and the task may be preempted as it returns. */
export function ndelay(nsecs: number): void {
  const end = now() + (Number.isFinite(nsecs) ? nsecs : 0);
  keep_time_until(end);
  do {
    advance_to(Math.min(next_event_time(), end));
    interrupt_point();
    deliver_interrupts();
  } while (now() < end);
}
EXPORT_SYMBOL(ndelay);
