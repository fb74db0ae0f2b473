// Times as seconds and nanoseconds. Both are numbers: `const ts = { tv_sec: 0, tv_nsec: 0 }`.
import { type Ptr, ptr, struct } from 'linux/types';

/** Seconds. */
export type time64_t = number;

/** A time. `tv_nsec` is from 0 to 999,999,999, even when `tv_sec` is negative. */
export interface timespec64 {
  tv_sec: time64_t;
  tv_nsec: number;
}

/** The same in memory. Its view can be passed wherever the object can. */
export const timespec64 = struct('timespec64', { tv_sec: ptr, tv_nsec: ptr });

/** Where a time is: in an object, or at an address. */
export type Timespec = timespec64 | Ptr<typeof timespec64>;

/** A time in nanoseconds. */
export function timespec64_to_ns(ts: Timespec): bigint {
  const { tv_sec, tv_nsec } = typeof ts === 'number' ? timespec64.at(ts) : ts;
  return BigInt(tv_sec) * 1_000_000_000n + BigInt(tv_nsec);
}

/** So many nanoseconds. */
export function ns_to_timespec64(nanoseconds: bigint): timespec64 {
  const rest = ((nanoseconds % 1_000_000_000n) + 1_000_000_000n) % 1_000_000_000n;
  return { tv_sec: Number((nanoseconds - rest) / 1_000_000_000n), tv_nsec: Number(rest) };
}

/** `a + b`. */
export function timespec64_add(a: Timespec, b: Timespec): timespec64 {
  return ns_to_timespec64(timespec64_to_ns(a) + timespec64_to_ns(b));
}

/** `a - b`. */
export function timespec64_sub(a: Timespec, b: Timespec): timespec64 {
  return ns_to_timespec64(timespec64_to_ns(a) - timespec64_to_ns(b));
}

/** Negative, 0 or positive, as `a` is before, at or after `b`. */
export function timespec64_compare(a: Timespec, b: Timespec): number {
  return Math.sign(Number(timespec64_to_ns(a) - timespec64_to_ns(b)));
}
