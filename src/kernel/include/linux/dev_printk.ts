// Logging about a device. Each line begins with its driver, or else its bus or class, and its name: `edu 0000:00:01.0: ready`.

import { WARN } from 'linux/bug';
import type { class_device, device } from 'linux/device_types';
import type { Nullable } from 'linux/layout_types';
import {
  KERN_ALERT,
  KERN_CRIT,
  KERN_EMERG,
  KERN_ERR,
  KERN_INFO,
  KERN_NOTICE,
  KERN_WARNING,
  pr_debug,
  printk,
  printk_once,
} from 'linux/printk';

/** A device's name. */
export function dev_name(dev: device): string {
  return dev.init_name ?? '(null)';
}

/** The name of a device's driver, or else of its bus or its class. */
export function dev_driver_string(dev: device): string {
  return dev.driver?.name ?? dev.bus?.name ?? (dev as Partial<class_device>).class?.name ?? '';
}

function prefix(dev: Nullable<device>): string {
  return dev ? `${dev_driver_string(dev)} ${dev_name(dev)}` : '(NULL device *)';
}

/** Logs at a `KERN_` level. */
export function dev_printk(level: string, dev: Nullable<device>, format: string, ...args: unknown[]): void {
  printk(`${level}%s: ${format}`, prefix(dev), ...args);
}

/** `pr_emerg` about a device. */
export function dev_emerg(dev: Nullable<device>, format: string, ...args: unknown[]): void {
  dev_printk(KERN_EMERG, dev, format, ...args);
}

/** `pr_alert` about a device. */
export function dev_alert(dev: Nullable<device>, format: string, ...args: unknown[]): void {
  dev_printk(KERN_ALERT, dev, format, ...args);
}

/** `pr_crit` about a device. */
export function dev_crit(dev: Nullable<device>, format: string, ...args: unknown[]): void {
  dev_printk(KERN_CRIT, dev, format, ...args);
}

/** `pr_err` about a device. */
export function dev_err(dev: Nullable<device>, format: string, ...args: unknown[]): void {
  dev_printk(KERN_ERR, dev, format, ...args);
}

/** `pr_warn` about a device. */
export function dev_warn(dev: Nullable<device>, format: string, ...args: unknown[]): void {
  dev_printk(KERN_WARNING, dev, format, ...args);
}

/** `pr_notice` about a device. */
export function dev_notice(dev: Nullable<device>, format: string, ...args: unknown[]): void {
  dev_printk(KERN_NOTICE, dev, format, ...args);
}

/** `pr_info` about a device. */
export function dev_info(dev: Nullable<device>, format: string, ...args: unknown[]): void {
  dev_printk(KERN_INFO, dev, format, ...args);
}

/** `pr_debug` about a device. */
export function dev_dbg(dev: Nullable<device>, format: string, ...args: unknown[]): void {
  pr_debug(`%s: ${format}`, prefix(dev), ...args);
}

/** `dev_err` that logs only the first time at each place. */
export function dev_err_once(dev: Nullable<device>, format: string, ...args: unknown[]): void {
  printk_once(`${KERN_ERR}%s: ${format}`, prefix(dev), ...args);
}

/** `dev_warn` that logs only the first time at each place. */
export function dev_warn_once(dev: Nullable<device>, format: string, ...args: unknown[]): void {
  printk_once(`${KERN_WARNING}%s: ${format}`, prefix(dev), ...args);
}

/** `dev_info` that logs only the first time at each place. */
export function dev_info_once(dev: Nullable<device>, format: string, ...args: unknown[]): void {
  printk_once(`${KERN_INFO}%s: ${format}`, prefix(dev), ...args);
}

/** `WARN` about a device: a report, with a call trace. */
export function dev_WARN(dev: Nullable<device>, format: string, ...args: unknown[]): void {
  WARN(true, `%s: ${format}`, prefix(dev), ...args);
}
