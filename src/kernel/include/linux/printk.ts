// Logging. Formats are the kernel's: see docs/kernel.md.
import {
  KERN_ALERT,
  KERN_CONT,
  KERN_CRIT,
  KERN_DEBUG,
  KERN_EMERG,
  KERN_ERR,
  KERN_INFO,
  KERN_NOTICE,
  KERN_WARNING,
} from 'linux/kern_levels';
import { SITE_MARK } from '../../../formats/debug-sites.h';
import { printk_once } from '../../core/once';
import { __dynamic_pr_debug, printk } from '../../core/printk';

export * from 'linux/kern_levels';
export { printk, printk_once };

declare const DEBUG: unknown;

/** Logs that the system is unusable. */
export function pr_emerg(format: string, ...args: unknown[]): void {
  printk(KERN_EMERG + format, ...args);
}

/** Logs something that needs action at once. */
export function pr_alert(format: string, ...args: unknown[]): void {
  printk(KERN_ALERT + format, ...args);
}

/** Logs a critical condition. */
export function pr_crit(format: string, ...args: unknown[]): void {
  printk(KERN_CRIT + format, ...args);
}

/** Logs an error. */
export function pr_err(format: string, ...args: unknown[]): void {
  printk(KERN_ERR + format, ...args);
}

/** Logs a warning. Unlike `WARN`, it is not a report. */
export function pr_warn(format: string, ...args: unknown[]): void {
  printk(KERN_WARNING + format, ...args);
}

/** Logs something normal but worth noticing. */
export function pr_notice(format: string, ...args: unknown[]): void {
  printk(KERN_NOTICE + format, ...args);
}

/** Logs information. */
export function pr_info(format: string, ...args: unknown[]): void {
  printk(KERN_INFO + format, ...args);
}

/** Adds to the last message, if that had no newline. */
export function pr_cont(format: string, ...args: unknown[]): void {
  printk(KERN_CONT + format, ...args);
}

/** Logs at debug level, if dynamic debug has turned this call on or the file was compiled with `-DDEBUG`. */
export function pr_debug(format: string, ...args: unknown[]): void {
  if (DEBUG !== undefined && !format.includes(SITE_MARK)) printk(KERN_DEBUG + format, ...args);
  else __dynamic_pr_debug(format, ...args);
}

/** Logs at debug level only if the file was compiled with `-DDEBUG`. */
export function pr_devel(format: string, ...args: unknown[]): void {
  if (DEBUG !== undefined) printk(KERN_DEBUG + format, ...args);
}

/** `pr_err` that logs only the first time at each place. */
export function pr_err_once(format: string, ...args: unknown[]): void {
  printk_once(KERN_ERR + format, ...args);
}

/** `pr_warn` that logs only the first time at each place. */
export function pr_warn_once(format: string, ...args: unknown[]): void {
  printk_once(KERN_WARNING + format, ...args);
}

/** `pr_info` that logs only the first time at each place. */
export function pr_info_once(format: string, ...args: unknown[]): void {
  printk_once(KERN_INFO + format, ...args);
}
