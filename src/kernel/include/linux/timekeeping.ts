// The clocks, which linux/ktime includes. Every machine boots at midnight UTC on 17 November 2024, so that a run replays.
import { ns_to_timespec64, type Timespec, type time64_t, timespec64 } from 'linux/time64';
import { ktime_get } from '../../sched/jiffies';

export * from 'linux/time64';

/** The real time at which the monotonic clock shows `time`. */
export function ktime_mono_to_real(time: bigint): bigint {
  return time + 1_731_801_600_000_000_000n;
}

/** Nanoseconds since 1970. */
export function ktime_get_real(): bigint {
  return ktime_mono_to_real(ktime_get());
}

/** The same as `ktime_get_real`. */
export function ktime_get_real_ns(): bigint {
  return ktime_get_real();
}

/** The same as `ktime_get`, since the machine is never suspended. */
export function ktime_get_boottime(): bigint {
  return ktime_get();
}

/** The same as `ktime_get`, since nothing adjusts the clock. */
export function ktime_get_raw(): bigint {
  return ktime_get();
}

/** `ktime_get` as of the last tick. */
export function ktime_get_coarse(): bigint {
  const [time, hz] = [ktime_get(), BigInt(CONFIG_HZ)];
  return (((time * hz) / 1_000_000_000n) * 1_000_000_000n) / hz;
}

/** Whole seconds since boot. */
export function ktime_get_seconds(): time64_t {
  return ns_to_timespec64(ktime_get()).tv_sec;
}

/** Whole seconds since 1970. */
export function ktime_get_real_seconds(): time64_t {
  return ns_to_timespec64(ktime_get_real()).tv_sec;
}

/** Stores the time since boot. */
export function ktime_get_ts64(ts: Timespec): void {
  store(ts, ktime_get());
}

/** Stores the time since 1970. */
export function ktime_get_real_ts64(ts: Timespec): void {
  store(ts, ktime_get_real());
}

/** Stores the time since boot, as of the last tick. */
export function ktime_get_coarse_ts64(ts: Timespec): void {
  store(ts, ktime_get_coarse());
}

/** Stores the time since 1970, as of the last tick. */
export function ktime_get_coarse_real_ts64(ts: Timespec): void {
  store(ts, ktime_mono_to_real(ktime_get_coarse()));
}

/** A time in seconds and nanoseconds. */
export function ktime_to_timespec64(time: bigint): timespec64 {
  return ns_to_timespec64(time);
}

function store(ts: Timespec, time: bigint): void {
  Object.assign(typeof ts === 'number' ? timespec64.at(ts) : ts, ns_to_timespec64(time));
}
