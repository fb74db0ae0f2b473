// Logging, or doing anything else, only so often. Each line that calls a `_ratelimited` function has a limit of its own.
import { dev_err, dev_info, dev_warn } from 'linux/dev_printk';
import type { device } from 'linux/device_types';
import { pr_err, pr_info, pr_notice, pr_warn, printk } from 'linux/printk';
import { array, type Nullable, type Ptr, static_alloc, struct, u32, u64 } from 'linux/types';
import { __printk_ratelimit, ratelimit_state_init } from '../../lib/ratelimit';

export { __ratelimit, ratelimit_state_init } from '../../lib/ratelimit';

/** A limit. Initialise it with `ratelimit_state_init`. */
export const ratelimit_state = struct('ratelimit_state', { __cookie: u32, __private: array(u64, 4) });

/** Five seconds, in jiffies. */
export const DEFAULT_RATELIMIT_INTERVAL: number = 5 * CONFIG_HZ;
/** How many messages get through in that time. */
export const DEFAULT_RATELIMIT_BURST = 10;

/** The address of a new static limit. */
export function DEFINE_RATELIMIT_STATE(name: string, interval: number, burst: number): Ptr<typeof ratelimit_state> {
  const state = static_alloc(ratelimit_state, name);
  ratelimit_state_init(state, interval, burst);
  return state;
}

/** Whether a message may be logged now, by one default limit that all its callers share. */
export function printk_ratelimit(): boolean {
  return __printk_ratelimit(false);
}

/** `printk`, within the default limit. */
export function printk_ratelimited(format: string, ...args: unknown[]): void {
  if (__printk_ratelimit(true)) printk(format, ...args);
}

/** `pr_err`, within the default limit. */
export function pr_err_ratelimited(format: string, ...args: unknown[]): void {
  if (__printk_ratelimit(true)) pr_err(format, ...args);
}

/** `pr_warn`, within the default limit. */
export function pr_warn_ratelimited(format: string, ...args: unknown[]): void {
  if (__printk_ratelimit(true)) pr_warn(format, ...args);
}

/** `pr_notice`, within the default limit. */
export function pr_notice_ratelimited(format: string, ...args: unknown[]): void {
  if (__printk_ratelimit(true)) pr_notice(format, ...args);
}

/** `pr_info`, within the default limit. */
export function pr_info_ratelimited(format: string, ...args: unknown[]): void {
  if (__printk_ratelimit(true)) pr_info(format, ...args);
}

/** `dev_err`, within the default limit. */
export function dev_err_ratelimited(dev: Nullable<device>, format: string, ...args: unknown[]): void {
  if (__printk_ratelimit(true)) dev_err(dev, format, ...args);
}

/** `dev_warn`, within the default limit. */
export function dev_warn_ratelimited(dev: Nullable<device>, format: string, ...args: unknown[]): void {
  if (__printk_ratelimit(true)) dev_warn(dev, format, ...args);
}

/** `dev_info`, within the default limit. */
export function dev_info_ratelimited(dev: Nullable<device>, format: string, ...args: unknown[]): void {
  if (__printk_ratelimit(true)) dev_info(dev, format, ...args);
}
