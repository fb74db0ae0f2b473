// The clock, as modules read it. Reading it is a kernel call, so a loop that only polls it still sees time pass.
import { EXPORT_SYMBOL } from 'linux/export';
import { interrupt_point, now } from '../core/clock';

/** Nanoseconds in a jiffy. */
const TICK_NSEC = 1e9 / CONFIG_HZ;
/** Centuries. A timeout of this many jiffies or more never comes. */
const FOR_EVER = 2 ** 40;

/** Timer ticks since boot, `HZ` to the second. */
export function jiffies(): number {
  interrupt_point();
  return current_jiffy();
}
EXPORT_SYMBOL(jiffies);

/** Nanoseconds of virtual time since boot. */
export function ktime_get(): bigint {
  interrupt_point();
  return BigInt(Math.floor(now()));
}
EXPORT_SYMBOL(ktime_get);

export function current_jiffy(): number {
  return Math.floor(now() / TICK_NSEC);
}

/** When, in nanoseconds, a timeout of so many jiffies from now ends. */
export function deadline_after(timeout: number): number {
  return timeout >= FOR_EVER ? Number.POSITIVE_INFINITY : (current_jiffy() + Math.ceil(timeout)) * TICK_NSEC;
}

/** How many jiffies are left of a timeout. */
export function jiffies_until(deadline: number): number {
  return Math.min(Math.max(Math.round(deadline / TICK_NSEC) - current_jiffy(), 0), Number.MAX_SAFE_INTEGER) || 0;
}
