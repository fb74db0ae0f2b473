// GPIO lines of the device tree, by number.
import { ENOENT } from 'linux/errno';
import type { node_or_null } from 'linux/of_types';
import { __of_get_named_gpio } from '../../drivers/gpio/lookup';

/** The number of a line in a property such as `led-gpios`, for `gpio_request`; or a negative errno. */
export function of_get_named_gpio(node: node_or_null, property: string, index: number): number {
  return node ? __of_get_named_gpio(node, property, index) : -ENOENT;
}
