// Waiting for a register to change. Where C names a variable and writes a condition on it, pass an object with a `value`, and a
// function: `await readl_poll_timeout(regs + STATUS, status, (value) => !(value & BUSY), 10, 1000)`.
import { udelay, usleep_range } from 'linux/delay';
import { ETIMEDOUT } from 'linux/errno';
import { readb, readl, readw } from 'linux/io';
import { ktime_get } from 'linux/ktime';
import type { Ptr } from 'linux/types';
import { might_sleep } from '../../sched/might-sleep';

type Out = { value: number };
type Condition = (value: number) => unknown;

/**
 * Calls `read`, which may be async, until the condition holds of what it gives, and sleeps in between. Returns 0, or
 * `-ETIMEDOUT` after `timeout_us`, unless that is 0.
 */
export async function readx_poll_timeout<A>(
  read: (from: A) => number | Promise<number>,
  from: A,
  out: Out,
  condition: Condition,
  sleep_us: number,
  timeout_us: number,
): Promise<number> {
  if (sleep_us) might_sleep();
  for (const is_late = deadline(timeout_us); ; ) {
    // The last read comes after the deadline, so that a task which was kept waiting does not blame the device.
    const is_last = is_late();
    out.value = await read(from);
    if (condition(out.value)) return 0;
    if (is_last) return -ETIMEDOUT;
    if (sleep_us) await usleep_range((sleep_us >> 2) + 1, sleep_us);
  }
}

/** The same for an 8-bit register. */
export function readb_poll_timeout(
  address: Ptr,
  out: Out,
  condition: Condition,
  sleep_us: number,
  timeout_us: number,
): Promise<number> {
  return readx_poll_timeout(readb, address, out, condition, sleep_us, timeout_us);
}

/** For a 16-bit register. */
export function readw_poll_timeout(
  address: Ptr,
  out: Out,
  condition: Condition,
  sleep_us: number,
  timeout_us: number,
): Promise<number> {
  return readx_poll_timeout(readw, address, out, condition, sleep_us, timeout_us);
}

/** For a 32-bit register. */
export function readl_poll_timeout(
  address: Ptr,
  out: Out,
  condition: Condition,
  sleep_us: number,
  timeout_us: number,
): Promise<number> {
  return readx_poll_timeout(readl, address, out, condition, sleep_us, timeout_us);
}

/** `readl_poll_timeout` for a caller that may not sleep: it spins. */
export function readl_poll_timeout_atomic(
  address: Ptr,
  out: Out,
  condition: Condition,
  delay_us: number,
  timeout_us: number,
): number {
  for (const is_late = deadline(timeout_us); ; udelay(delay_us)) {
    const is_last = is_late();
    out.value = readl(address);
    if (condition(out.value)) return 0;
    if (is_last) return -ETIMEDOUT;
  }
}

function deadline(timeout_us: number): () => boolean {
  const end = ktime_get() + BigInt(Math.round(timeout_us * 1000));
  return () => timeout_us !== 0 && ktime_get() > end;
}
