// Time in timer ticks. `jiffies()` starts at 0 and never wraps.
import { jiffies } from '../../sched/jiffies';

export { jiffies };

/** Jiffies in a second. */
export const HZ: number = CONFIG_HZ;

/** `jiffies()` as a `bigint`. */
export function get_jiffies_64(): bigint {
  return BigInt(jiffies());
}

/** Milliseconds in jiffies, rounded up. A negative number means for ever. */
export function msecs_to_jiffies(msecs: number): number {
  return msecs < 0 ? Number.MAX_SAFE_INTEGER : Math.ceil((msecs * HZ) / 1000);
}

/** Microseconds in jiffies, rounded up. */
export function usecs_to_jiffies(usecs: number): number {
  return msecs_to_jiffies(usecs / 1000);
}

/** Jiffies in milliseconds. */
export function jiffies_to_msecs(ticks: number): number {
  return (ticks * 1000) / HZ;
}

/** Jiffies in microseconds. */
export function jiffies_to_usecs(ticks: number): number {
  return (ticks * 1e6) / HZ;
}

/** Jiffies in nanoseconds. */
export function jiffies_to_nsecs(ticks: number): bigint {
  return (BigInt(ticks) * 1_000_000_000n) / BigInt(HZ);
}

/** Nanoseconds in jiffies, rounded down. */
export function nsecs_to_jiffies(nsecs: number | bigint): number {
  return Number((BigInt(nsecs) * BigInt(HZ)) / 1_000_000_000n);
}

/** Whether a time has passed. */
export function time_is_before_jiffies(time: number): boolean {
  return time < jiffies();
}

/** Whether a time is still to come. */
export function time_is_after_jiffies(time: number): boolean {
  return time > jiffies();
}

/** Whether `a` is later than `b`. */
export function time_after(a: number, b: number): boolean {
  return a > b;
}

/** Whether `a` is earlier than `b`. */
export function time_before(a: number, b: number): boolean {
  return a < b;
}

/** Whether `a` is `b` or later. */
export function time_after_eq(a: number, b: number): boolean {
  return a >= b;
}

/** Whether `a` is `b` or earlier. */
export function time_before_eq(a: number, b: number): boolean {
  return a <= b;
}
