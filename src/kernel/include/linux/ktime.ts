// Time in nanoseconds. It is virtual: it measures what the simulation charges, and not how fast the host is.
import { ktime_get } from '../../sched/jiffies';

export { ktime_get };

/** Nanoseconds. Add, subtract and compare with the ordinary operators. */
export type ktime_t = bigint;

/** Nanoseconds in a microsecond. */
export const NSEC_PER_USEC = 1000;
/** Nanoseconds in a millisecond. */
export const NSEC_PER_MSEC = 1_000_000;
/** Nanoseconds in a second. */
export const NSEC_PER_SEC = 1_000_000_000;
/** Milliseconds in a second. */
export const MSEC_PER_SEC = 1000;

/** Nanoseconds since boot. */
export function ktime_get_ns(): bigint {
  return ktime_get();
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
