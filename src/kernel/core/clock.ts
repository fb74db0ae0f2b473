// Virtual time. It passes when every task waits (the clock jumps to the next event), and as code runs: each kernel
// call costs a fixed amount. Calls are only counted down, and are turned into time when someone looks, so that the
// point at which an interrupt may arrive is one decrement and one branch.

/** What a kernel call costs, in nanoseconds. */
const CALL_COST = 50;
/** How long after a sign of such measuring it is taken to go on, in nanoseconds. */
const TIMED_FOR = 1e6;
/** Keeps the countdown a small integer. */
const LONGEST_GAP = 1 << 20;

/** The time at which `countdown` was `gap`. */
let base = 0;
let gap = LONGEST_GAP;
let countdown = LONGEST_GAP;
/** When the next event is due. */
let alarm = Number.POSITIVE_INFINITY;
let look_for_interrupts = (): void => {};

/** Until then, someone may be measuring microseconds. */
let timed_until = 0;

/** When the scheduler last had control. */
export let slice_started = 0;

/** Marks a place in a kernel call where interrupts may arrive. The caller's own state must be consistent. */
export function interrupt_point(): void {
  if (--countdown < 0) countdown_expired();
}

function countdown_expired(): void {
  restart_countdown(LONGEST_GAP);
  look_for_interrupts();
  heed_alarm();
}

/** Nanoseconds since boot. */
export function now(): number {
  return base + (gap - countdown) * CALL_COST;
}

export function spend(nanoseconds: number): void {
  base += nanoseconds;
  heed_alarm();
}

export function advance_to(time: number): void {
  restart_countdown(0);
  base = Math.max(base, time);
}

/** Says that code is timing a device, or a device its driver, at least until `time`. The clock must not leap meanwhile. */
export function keep_time_until(time: number): void {
  timed_until = Math.max(timed_until, time + TIMED_FOR);
}

export function is_timed(): boolean {
  return now() < timed_until;
}

export function begin_slice(): void {
  slice_started = now();
}

export function set_alarm(time: number): void {
  alarm = time;
  heed_alarm();
}

/** Makes sure that interrupts are looked for after at most this many more kernel calls. */
export function look_within(calls: number): void {
  if (calls < countdown) restart_countdown(calls);
}

/** Puts off the next look for interrupts by this many kernel calls, or until the next event if that is sooner. */
export function look_after(calls: number): void {
  restart_countdown(calls);
  heed_alarm();
}

export function set_interrupt_source(look: () => void): void {
  look_for_interrupts = look;
}

function heed_alarm(): void {
  const calls = (alarm - now()) / CALL_COST;
  if (calls < countdown) restart_countdown(Math.max(calls, 0) | 0);
}

function restart_countdown(calls: number): void {
  base = now();
  gap = countdown = calls;
}
