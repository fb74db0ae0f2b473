// GPIO lines by descriptor. A value is logical: 1 is active, whether the line is wired active high or low. NULL, which the
// `_optional` calls give for a line that is not there, is a line that ignores everything. See docs/hardware.md.
import type { device } from 'linux/device_types';
import { ERR_PTR, type ErrPtr } from 'linux/err';
import { EINVAL, ENOENT } from 'linux/errno';
import type { Nullable } from 'linux/types';
import {
  __gpiod_direction,
  __gpiod_export,
  __gpiod_get_value,
  __gpiod_put,
  __gpiod_query,
  __gpiod_set_value,
  type gpio_desc,
} from '../../../drivers/gpio/consumer';
import { __gpiod_count, __gpiod_get } from '../../../drivers/gpio/lookup';
import { might_sleep } from '../../../sched/might-sleep';

export { gpio_to_desc } from '../../../drivers/gpio/consumer';
export type { gpio_desc };

/** Leave the line as it is. */
export const GPIOD_ASIS = 0;
/** Make it an input. */
export const GPIOD_IN = 1;
/** Make it an output, not active. */
export const GPIOD_OUT_LOW = 3;
/** Make it an output, active. */
export const GPIOD_OUT_HIGH = 7;
/** The same, for a line that is only ever driven low. */
export const GPIOD_OUT_LOW_OPEN_DRAIN = 11;
export const GPIOD_OUT_HIGH_OPEN_DRAIN = 15;

export const GPIO_LINE_DIRECTION_OUT = 0;
export const GPIO_LINE_DIRECTION_IN = 1;

/** A descriptor as an argument. An error pointer is reported. */
export type gpio_or_null = Nullable<gpio_desc | ErrPtr>;

/** Requests the line in the device's `<name>-gpios`, for `gpiod_put` to give back. Returns it, or an error pointer. @must_check @sleeps */
export function gpiod_get(dev: Nullable<device>, name: Nullable<string>, flags: number): gpio_desc | ErrPtr {
  return gpiod_get_index(dev, name, 0, flags);
}

/** The same for one line of several. @must_check @sleeps */
export function gpiod_get_index(
  dev: Nullable<device>,
  name: Nullable<string>,
  index: number,
  flags: number,
): gpio_desc | ErrPtr {
  const desc = __gpiod_get(dev || null, name || null, index, flags, false);
  return typeof desc === 'number' ? ERR_PTR(desc) : desc;
}

/** `gpiod_get`, but NULL if the device has no such line. @must_check @sleeps */
export function gpiod_get_optional(dev: Nullable<device>, name: Nullable<string>, flags: number): gpio_or_null {
  const desc = gpiod_get(dev, name, flags);
  return desc === -ENOENT ? 0 : desc;
}

/** Requests the line in the device's `<name>-gpios`, until the driver lets go of the device. Returns it, or an error pointer. @must_check @sleeps */
export function devm_gpiod_get(dev: device, name: Nullable<string>, flags: number): gpio_desc | ErrPtr {
  return devm_gpiod_get_index(dev, name, 0, flags);
}

/** The same for one line of several. @must_check @sleeps */
export function devm_gpiod_get_index(
  dev: device,
  name: Nullable<string>,
  index: number,
  flags: number,
): gpio_desc | ErrPtr {
  const desc = __gpiod_get(dev, name || null, index, flags, true);
  return typeof desc === 'number' ? ERR_PTR(desc) : desc;
}

/** `devm_gpiod_get`, but NULL if the device has no such line. @must_check @sleeps */
export function devm_gpiod_get_optional(dev: device, name: Nullable<string>, flags: number): gpio_or_null {
  const desc = devm_gpiod_get(dev, name, flags);
  return desc === -ENOENT ? 0 : desc;
}

/** How many lines a device has under a name, or `-ENOENT`. */
export function gpiod_count(dev: Nullable<device>, name: Nullable<string>): number {
  return __gpiod_count(dev || null, name || null);
}

/** Gives a line back. @sleeps */
export function gpiod_put(desc: gpio_or_null): void {
  if (desc) __gpiod_put(desc, 'gpiod_put');
}

/** Makes a line an input. Returns 0 or a negative errno. */
export function gpiod_direction_input(desc: gpio_or_null): number {
  return desc ? __gpiod_direction(desc, null, false, 'gpiod_direction_input') : 0;
}

/** Makes a line an output, with this value. Returns 0 or a negative errno. */
export function gpiod_direction_output(desc: gpio_or_null, value: number | boolean): number {
  return desc ? __gpiod_direction(desc, Number(value), false, 'gpiod_direction_output') : 0;
}

/** The same with a level, whatever the line's polarity. */
export function gpiod_direction_output_raw(desc: gpio_or_null, level: number | boolean): number {
  return desc ? __gpiod_direction(desc, Number(level), true, 'gpiod_direction_output_raw') : 0;
}

/** `GPIO_LINE_DIRECTION_IN` or `GPIO_LINE_DIRECTION_OUT`. */
export function gpiod_get_direction(desc: gpio_or_null): number {
  return desc ? __gpiod_query(desc, 'is_input', 'gpiod_get_direction') : -EINVAL;
}

/** 1 if the line is active, and else 0. */
export function gpiod_get_value(desc: gpio_or_null): number {
  return desc ? __gpiod_get_value(desc, false, 'gpiod_get_value') : 0;
}

/** Sets an output. */
export function gpiod_set_value(desc: gpio_or_null, value: number | boolean): void {
  if (desc) __gpiod_set_value(desc, Number(value), false, 'gpiod_set_value');
}

/** The line's level, whatever its polarity. */
export function gpiod_get_raw_value(desc: gpio_or_null): number {
  return desc ? __gpiod_get_value(desc, true, 'gpiod_get_raw_value') : 0;
}

/** Sets an output's level, whatever its polarity. */
export function gpiod_set_raw_value(desc: gpio_or_null, level: number | boolean): void {
  if (desc) __gpiod_set_value(desc, Number(level), true, 'gpiod_set_raw_value');
}

/** `gpiod_get_value` for a caller that may sleep. @sleeps */
export function gpiod_get_value_cansleep(desc: gpio_or_null): number {
  might_sleep();
  return gpiod_get_value(desc);
}

/** `gpiod_set_value` for a caller that may sleep. @sleeps */
export function gpiod_set_value_cansleep(desc: gpio_or_null, value: number | boolean): void {
  might_sleep();
  gpiod_set_value(desc, value);
}

/** Whether the line is active when it is low. */
export function gpiod_is_active_low(desc: gpio_or_null): boolean {
  return !!desc && __gpiod_query(desc, 'is_active_low', 'gpiod_is_active_low') === 1;
}

/** The line's interrupt, or a negative errno. */
export function gpiod_to_irq(desc: gpio_or_null): number {
  return desc ? __gpiod_query(desc, 'irq', 'gpiod_to_irq') : -EINVAL;
}

/** The line's number, for linux/gpio. */
export function desc_to_gpio(desc: gpio_desc): number {
  return __gpiod_query(desc, 'number', 'desc_to_gpio');
}

/** Shows a requested line in /sys/class/gpio, until it is put. Returns 0 or a negative errno. @sleeps */
export function gpiod_export(desc: gpio_or_null, direction_may_change: boolean): number {
  return desc ? __gpiod_export(desc, true, direction_may_change, 'gpiod_export') : -EINVAL;
}

/** Undoes `gpiod_export`. @sleeps */
export function gpiod_unexport(desc: gpio_or_null): void {
  if (desc) __gpiod_export(desc, false, false, 'gpiod_unexport');
}
