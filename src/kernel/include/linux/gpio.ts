// GPIO lines by number, as older drivers use them. Line 21 is both 21 and 533. A value is the line's level. See docs/hardware.md.
import type { device } from 'linux/device_types';
import type { Nullable } from 'linux/types';
import {
  __gpio_request,
  __gpiod_direction,
  __gpiod_get_value,
  __gpiod_put,
  __gpiod_query,
  __gpiod_set_value,
  type gpio_desc,
  gpio_to_desc,
} from '../../drivers/gpio/consumer';
import { might_sleep } from '../../sched/might-sleep';

export * from 'linux/gpio/consumer';

/** For `gpio_request_one`: an input. */
export const GPIOF_IN = 1;
/** An output that starts low. */
export const GPIOF_OUT_INIT_LOW = 0;
/** An output that starts high. */
export const GPIOF_OUT_INIT_HIGH = 2;

/** A row of a driver's own table of lines. */
export interface gpio {
  gpio: number;
  flags: number;
  label: string;
}

/** Whether a number could be a line's, as opposed to an errno. */
export function gpio_is_valid(gpio: number): boolean {
  return gpio >= 0;
}

/** Requests a line. Returns 0, `-EBUSY` if it is taken, or `-EPROBE_DEFER` if there is no such line. @sleeps */
export function gpio_request(gpio: number, label: Nullable<string>): number {
  return __gpio_request(null, gpio, label || '?');
}

/** `gpio_request`, and then the direction that the `GPIOF_` flag says. @sleeps */
export function gpio_request_one(gpio: number, flags: number, label: Nullable<string>): number {
  const refused = gpio_request(gpio, label);
  if (refused) return refused;
  const error = set_direction(gpio, flags);
  if (error) gpio_free(gpio);
  return error;
}

/** `gpio_request`, undone when the driver lets go of the device. @sleeps */
export function devm_gpio_request(dev: device, gpio: number, label: Nullable<string>): number {
  return __gpio_request(dev, gpio, label || '?');
}

/** `gpio_request_one`, likewise. @sleeps */
export function devm_gpio_request_one(dev: device, gpio: number, flags: number, label: Nullable<string>): number {
  return devm_gpio_request(dev, gpio, label) || set_direction(gpio, flags);
}

/** Gives a line back. @sleeps */
export function gpio_free(gpio: number): void {
  __gpiod_put(desc_of(gpio), 'gpio_free');
}

/** Makes a line an input. Returns 0 or a negative errno. */
export function gpio_direction_input(gpio: number): number {
  return __gpiod_direction(desc_of(gpio), null, true, 'gpio_direction_input');
}

/** Makes a line an output, at this level. Returns 0 or a negative errno. */
export function gpio_direction_output(gpio: number, level: number | boolean): number {
  return __gpiod_direction(desc_of(gpio), Number(level), true, 'gpio_direction_output');
}

/** 0 or 1. */
export function gpio_get_value(gpio: number): number {
  return __gpiod_get_value(desc_of(gpio), true, 'gpio_get_value');
}

/** Sets an output. */
export function gpio_set_value(gpio: number, level: number | boolean): void {
  __gpiod_set_value(desc_of(gpio), Number(level), true, 'gpio_set_value');
}

/** `gpio_get_value` for a caller that may sleep. @sleeps */
export function gpio_get_value_cansleep(gpio: number): number {
  might_sleep();
  return gpio_get_value(gpio);
}

/** `gpio_set_value` for a caller that may sleep. @sleeps */
export function gpio_set_value_cansleep(gpio: number, level: number | boolean): void {
  might_sleep();
  gpio_set_value(gpio, level);
}

/** The line's interrupt, or a negative errno. */
export function gpio_to_irq(gpio: number): number {
  return __gpiod_query(desc_of(gpio), 'irq', 'gpio_to_irq');
}

function set_direction(gpio: number, flags: number): number {
  return flags & GPIOF_IN ? gpio_direction_input(gpio) : gpio_direction_output(gpio, flags & GPIOF_OUT_INIT_HIGH);
}

function desc_of(gpio: number): gpio_desc | number {
  return gpio_to_desc(gpio) ?? gpio;
}
