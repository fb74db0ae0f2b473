// Waiting for a length of time. The sleeps are awaited; the delays are busy, and may be used in atomic context.
import { msleep, ndelay } from '../../time/delay';

export { msleep, msleep_interruptible, ndelay, usleep_range } from '../../time/delay';

/** Sleeps for at least this many seconds. */
export function ssleep(seconds: number): Promise<void> {
  return msleep(seconds * 1000);
}

/** Busy-waits for some microseconds. */
export function udelay(usecs: number): void {
  ndelay(usecs * 1000);
}

/** Busy-waits for some milliseconds. */
export function mdelay(msecs: number): void {
  ndelay(msecs * 1e6);
}
