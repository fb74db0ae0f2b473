// Virtual time.
import { __kernel, system_call } from './internal/system';

export const CLOCK_MONOTONIC = 1;

export interface timespec {
  tv_sec: number;
  tv_nsec: number;
}

/** The time since boot. */
export function clock_gettime(_clock: typeof CLOCK_MONOTONIC, time: timespec): number {
  Object.assign(time, split(__kernel.now()));
  return 0;
}

/** If a signal is handled first, it fails with EINTR and says in `left` what was left. */
export async function nanosleep({ tv_sec, tv_nsec }: timespec, left?: timespec | null | 0): Promise<number> {
  const length = tv_sec * 1e9 + tv_nsec;
  const end = __kernel.now() + length;
  const result = await system_call('nanosleep', length);
  if (result < 0 && left) Object.assign(left, split(Math.max(end - __kernel.now(), 0)));
  return result;
}

function split(nanoseconds: number): timespec {
  return { tv_sec: Math.floor(nanoseconds / 1e9), tv_nsec: Math.floor(nanoseconds % 1e9) };
}
