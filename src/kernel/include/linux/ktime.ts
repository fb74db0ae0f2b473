// Time in nanoseconds. It is virtual: it measures what the simulation charges, and not how fast the host is.
import { ktime_get } from '../../sched/jiffies';

export * from 'linux/timekeeping';
export { ktime_get };

/** Nanoseconds. Add, subtract and compare with the ordinary operators. */
export type ktime_t = bigint;

/** Nanoseconds in a microsecond. */
export const NSEC_PER_USEC = 1000;
/** Nanoseconds in a millisecond. */
export const NSEC_PER_MSEC = 1_000_000;
/** Nanoseconds in a second. */
export const NSEC_PER_SEC = 1_000_000_000;
/** Microseconds in a millisecond. */
export const USEC_PER_MSEC = 1000;
/** Microseconds in a second. */
export const USEC_PER_SEC = 1_000_000;
/** Milliseconds in a second. */
export const MSEC_PER_SEC = 1000;

/** Nanoseconds since boot. */
export function ktime_get_ns(): bigint {
  return ktime_get();
}

/** So many seconds and nanoseconds. */
export function ktime_set(seconds: number | bigint, nanoseconds: number | bigint): ktime_t {
  return BigInt(seconds) * 1_000_000_000n + BigInt(nanoseconds);
}

/** So many nanoseconds. */
export function ns_to_ktime(nanoseconds: number | bigint): ktime_t {
  return BigInt(nanoseconds);
}

/** So many milliseconds. */
export function ms_to_ktime(milliseconds: number | bigint): ktime_t {
  return BigInt(milliseconds) * 1_000_000n;
}

/** `a + b`. */
export function ktime_add(a: ktime_t, b: ktime_t): ktime_t {
  return a + b;
}

/** A time, some nanoseconds later. */
export function ktime_add_ns(time: ktime_t, nanoseconds: number | bigint): ktime_t {
  return time + BigInt(nanoseconds);
}

/** A time, some microseconds later. */
export function ktime_add_us(time: ktime_t, microseconds: number | bigint): ktime_t {
  return time + BigInt(microseconds) * 1000n;
}

/** A time, some milliseconds later. */
export function ktime_add_ms(time: ktime_t, milliseconds: number | bigint): ktime_t {
  return time + ms_to_ktime(milliseconds);
}

/** -1, 0 or 1, as `a` is before, at or after `b`. */
export function ktime_compare(a: ktime_t, b: ktime_t): number {
  return Number(a > b) - Number(a < b);
}

/** Whether `a` is later than `b`. */
export function ktime_after(a: ktime_t, b: ktime_t): boolean {
  return a > b;
}

/** Whether `a` is earlier than `b`. */
export function ktime_before(a: ktime_t, b: ktime_t): boolean {
  return a < b;
}

/** `later - earlier`. */
export function ktime_sub(later: ktime_t, earlier: ktime_t): ktime_t {
  return later - earlier;
}

/** A time in nanoseconds. */
export function ktime_to_ns(time: ktime_t): bigint {
  return time;
}

/** A time in whole microseconds. */
export function ktime_to_us(time: ktime_t): bigint {
  return time / 1000n;
}

/** A time in whole milliseconds. */
export function ktime_to_ms(time: ktime_t): bigint {
  return time / 1_000_000n;
}

/** The whole microseconds between two times. */
export function ktime_us_delta(later: ktime_t, earlier: ktime_t): bigint {
  return ktime_to_us(later - earlier);
}

/** The whole milliseconds between two times. */
export function ktime_ms_delta(later: ktime_t, earlier: ktime_t): bigint {
  return ktime_to_ms(later - earlier);
}
