// Telling a device that has no node in the device tree which GPIO lines are its own.
import { this_module } from 'linux/module_owner';
import type { Nullable } from 'linux/types';
import { __gpiod_add_lookup_table, type gpiod_lookup, type gpiod_lookup_table } from '../../../drivers/gpio/lookup';

export { gpiod_remove_lookup_table } from '../../../drivers/gpio/lookup';
export type { gpiod_lookup, gpiod_lookup_table };

export const GPIO_ACTIVE_HIGH = 0;
export const GPIO_ACTIVE_LOW = 0x1;
export const GPIO_OPEN_SOURCE = 0x2;
export const GPIO_OPEN_DRAIN = 0x6;
export const GPIO_PULL_UP = 0x10;
export const GPIO_PULL_DOWN = 0x20;

/** An entry of a table: `GPIO_LOOKUP('tkemu-gpio', 21, 'led', GPIO_ACTIVE_HIGH)`. */
export function GPIO_LOOKUP(chip: string, line: number, name: Nullable<string>, flags: number): gpiod_lookup {
  return GPIO_LOOKUP_IDX(chip, line, name, 0, flags);
}

/** The same for one of several lines under a name. */
export function GPIO_LOOKUP_IDX(
  chip: string,
  line: number,
  name: Nullable<string>,
  index: number,
  flags: number,
): gpiod_lookup {
  return { key: chip, chip_hwnum: line, con_id: name || undefined, idx: index, flags };
}

/** Makes a table known to `gpiod_get`. */
export function gpiod_add_lookup_table(table: gpiod_lookup_table): void {
  __gpiod_add_lookup_table(this_module(), table);
}
