// Keys, buttons and axes, which user space reads from /dev/input. The module `input-core` exports these. See docs/hardware.md.
import { dev_get_drvdata, dev_set_drvdata } from 'linux/device';
import { EV_ABS, EV_KEY, EV_REL, EV_SW, EV_SYN, SYN_REPORT } from 'linux/input-event-codes';
import type { Nullable, Ptr } from 'linux/types';
import { __input_free_device } from '../../drivers/input/device';
import { type input_dev, input_event } from '../../drivers/input/events';

export * from 'linux/input-event-codes';
export {
  devm_input_allocate_device,
  input_allocate_device,
  input_register_device,
  input_set_abs_params,
  input_set_capability,
  input_unregister_device,
} from '../../drivers/input/device';
export type { input_dev };
export { input_event };

export const BUS_PCI = 0x01;
export const BUS_USB = 0x03;
export const BUS_VIRTUAL = 0x06;
export const BUS_ISA = 0x10;
export const BUS_I8042 = 0x11;
export const BUS_PARPORT = 0x15;
export const BUS_I2C = 0x18;
export const BUS_HOST = 0x19;

/** Frees a device that was never registered. NULL is ignored. */
export function input_free_device(dev: Nullable<input_dev>): void {
  if (dev) __input_free_device(dev);
}

/** Reports that a key or a button is down, or up. */
export function input_report_key(dev: input_dev, code: number, is_down: number | boolean): void {
  input_event(dev, EV_KEY, code, is_down ? 1 : 0);
}

/** Reports a movement. */
export function input_report_rel(dev: input_dev, code: number, distance: number): void {
  input_event(dev, EV_REL, code, distance);
}

/** Reports a position. */
export function input_report_abs(dev: input_dev, code: number, position: number): void {
  input_event(dev, EV_ABS, code, position);
}

/** Reports that a switch is on, or off. */
export function input_report_switch(dev: input_dev, code: number, is_on: number | boolean): void {
  input_event(dev, EV_SW, code, is_on ? 1 : 0);
}

/** Ends the events that belong together, and passes them on. */
export function input_sync(dev: input_dev): void {
  input_event(dev, EV_SYN, SYN_REPORT, 0);
}

/** `dev_set_drvdata` for an input device. */
export function input_set_drvdata(dev: input_dev, data: unknown): void {
  dev_set_drvdata(dev.dev, data);
}

/** What `input_set_drvdata` was given, or else NULL. */
export function input_get_drvdata<T = Ptr>(dev: input_dev): T {
  return dev_get_drvdata<T>(dev.dev);
}
