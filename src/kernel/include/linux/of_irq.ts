// A node's interrupts. A platform driver does better with `platform_get_irq`.
import { EINVAL } from 'linux/errno';
import type { node_or_null } from 'linux/of_types';
import { __of_irq_get } from '../../drivers/of/resources';

/** The line of one of a node's interrupts, or a negative errno. */
export function of_irq_get(node: node_or_null, index: number): number {
  return node ? __of_irq_get(node, index) : -EINVAL;
}

/** The same, but 0 if it fails. */
export function irq_of_parse_and_map(node: node_or_null, index: number): number {
  return Math.max(of_irq_get(node, index), 0);
}
