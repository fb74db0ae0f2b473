// Timers that count nanoseconds. The function runs in an interrupt handler's context, unless the mode is `_SOFT`:
//
//   hrtimer_init(timer, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
//   hrtimer.at(timer).function = tick;
//   hrtimer_start(timer, ms_to_ktime(10), HRTIMER_MODE_REL);
import { WARN_ONCE } from 'linux/bug';
import { __computed_field } from 'linux/field_types';
import { ktime_get, ktime_mono_to_real, type ktime_t } from 'linux/ktime';
import { this_module } from 'linux/module_owner';
import { CLOCK_BOOTTIME, CLOCK_MONOTONIC, CLOCK_REALTIME } from 'linux/time';
import { array, type Ptr, ptr, struct, u32, u64 } from 'linux/types';
import { __hrtimer_init, __hrtimer_state } from '../../time/hrtimer';

export { hrtimer_cancel, hrtimer_try_to_cancel } from '../../time/hrtimer';
export { CLOCK_BOOTTIME, CLOCK_MONOTONIC, CLOCK_REALTIME };

/** What a timer's function returns. */
export type hrtimer_restart = number;
/** It must not sleep. */
export type hrtimer_func_t = (timer: Ptr) => hrtimer_restart;

/** A function to call at a later time. Initialise it with `hrtimer_init`, and then set its `function`. */
export const hrtimer = struct('hrtimer', {
  __cookie: u32,
  __node: array(u64, 4),
  function: __computed_field<hrtimer_func_t | null>(
    ptr,
    (field: Ptr): hrtimer_func_t | null => __hrtimer_state(field - FUNCTION).function,
    (field: Ptr, fn: hrtimer_func_t | null): void => {
      __hrtimer_state(field - FUNCTION).function = fn;
    },
  ),
  __private: array(u64, 2),
});

const FUNCTION: number = hrtimer.offsets.function;

type Timer = Ptr<typeof hrtimer>;

/** The timer has done. */
export const HRTIMER_NORESTART = 0;
/** The timer runs again, at the time that `hrtimer_forward_now` has set. */
export const HRTIMER_RESTART = 1;

/** The time is one of its clock. */
export const HRTIMER_MODE_ABS = 0;
/** The time counts from now. */
export const HRTIMER_MODE_REL = 1;
/** The timer stays on this CPU. */
export const HRTIMER_MODE_PINNED = 2;
/** The function runs in a softirq. */
export const HRTIMER_MODE_SOFT = 4;
/** The function runs in a hard interrupt even with CONFIG_PREEMPT_RT. */
export const HRTIMER_MODE_HARD = 8;
/** `HRTIMER_MODE_ABS | HRTIMER_MODE_PINNED`. */
export const HRTIMER_MODE_ABS_PINNED = 2;
/** `HRTIMER_MODE_REL | HRTIMER_MODE_PINNED`. */
export const HRTIMER_MODE_REL_PINNED = 3;
/** `HRTIMER_MODE_ABS | HRTIMER_MODE_SOFT`. */
export const HRTIMER_MODE_ABS_SOFT = 4;
/** `HRTIMER_MODE_REL | HRTIMER_MODE_SOFT`. */
export const HRTIMER_MODE_REL_SOFT = 5;
/** `HRTIMER_MODE_ABS | HRTIMER_MODE_HARD`. */
export const HRTIMER_MODE_ABS_HARD = 8;
/** `HRTIMER_MODE_REL | HRTIMER_MODE_HARD`. */
export const HRTIMER_MODE_REL_HARD = 9;

/** Initialises a timer, with no function. The clock is `CLOCK_MONOTONIC`, `CLOCK_BOOTTIME` or `CLOCK_REALTIME`. */
export function hrtimer_init(timer: Timer, clock: number, mode: number): void {
  const is_known = clock === CLOCK_MONOTONIC || clock === CLOCK_BOOTTIME || clock === CLOCK_REALTIME;
  WARN_ONCE(!is_known, 'Invalid clockid %d. Using MONOTONIC', clock);
  const offset = clock === CLOCK_REALTIME && !(mode & HRTIMER_MODE_REL) ? ktime_mono_to_real(0n) : 0n;
  __hrtimer_init(timer, offset, kind_of(mode), this_module());
}

/** Starts a timer, or moves it if it is queued. */
export function hrtimer_start(timer: Timer, time: ktime_t, mode: number): void {
  const state = __hrtimer_state(timer);
  WARN_ONCE(
    state.function && state.kind !== kind_of(mode),
    'hrtimer_start() and hrtimer_init() must both be soft, or both hard',
  );
  state.expires = mode & HRTIMER_MODE_REL ? ktime_get() + state.offset + time : time;
  state.start((mode & HRTIMER_MODE_PINNED) !== 0);
}

/** Starts a timer for the time that it has. */
export function hrtimer_start_expires(timer: Timer, mode: number): void {
  hrtimer_start(timer, hrtimer_get_expires(timer), mode);
}

/**
 * Moves the time of a timer that is not queued on by whole intervals, until it is after `now`. Returns how many, so
 * more than 1 means that some were missed.
 */
export function hrtimer_forward(timer: Timer, now: ktime_t, interval: ktime_t): number {
  const state = __hrtimer_state(timer);
  if (now < state.expires || WARN_ONCE(state.queued, 'hrtimer_forward() of a timer that is queued')) return 0;
  const step = interval > 0n ? interval : 1n;
  const steps = (now - state.expires) / step + 1n;
  state.expires += steps * step;
  return Number(steps);
}

/** `hrtimer_forward` past the present. */
export function hrtimer_forward_now(timer: Timer, interval: ktime_t): number {
  return hrtimer_forward(timer, hrtimer_cb_get_time(timer), interval);
}

/** The present, by a timer's clock. */
export function hrtimer_cb_get_time(timer: Timer): ktime_t {
  return __hrtimer_state(timer).offset + ktime_get();
}

/** When a timer expires, by its clock. */
export function hrtimer_get_expires(timer: Timer): ktime_t {
  return __hrtimer_state(timer).expires;
}

/** Sets when a timer that is not queued will expire. */
export function hrtimer_set_expires(timer: Timer, time: ktime_t): void {
  const state = __hrtimer_state(timer);
  if (!WARN_ONCE(state.queued, 'the time of a queued hrtimer cannot be set: use hrtimer_start()')) state.expires = time;
}

/** Puts off the time of a timer that is not queued. */
export function hrtimer_add_expires(timer: Timer, time: ktime_t): void {
  hrtimer_set_expires(timer, hrtimer_get_expires(timer) + time);
}

/** How long it is until a timer expires. */
export function hrtimer_get_remaining(timer: Timer): ktime_t {
  return hrtimer_get_expires(timer) - hrtimer_cb_get_time(timer);
}

/** Whether a timer is queued, or its function is running. */
export function hrtimer_active(timer: Timer): boolean {
  const { queued, running } = __hrtimer_state(timer);
  return queued || running;
}

/** Whether a timer is queued. */
export function hrtimer_is_queued(timer: Timer): boolean {
  return __hrtimer_state(timer).queued;
}

/** Whether a timer's function is running. */
export function hrtimer_callback_running(timer: Timer): boolean {
  return __hrtimer_state(timer).running;
}

function kind_of(mode: number): 'hardirq' | 'softirq' {
  return mode & HRTIMER_MODE_SOFT || (CONFIG_PREEMPT_RT && !(mode & HRTIMER_MODE_HARD)) ? 'softirq' : 'hardirq';
}
