// From a device's name for a line to the line: by its node in the device tree, or by a table that a module has added.
import { dev_err, dev_name } from 'linux/dev_printk';
import type { device } from 'linux/device_types';
import { EINVAL, ENOENT, EPROBE_DEFER } from 'linux/errno';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import type { ModuleOwner } from 'linux/module_owner';
import type { device_node } from 'linux/of_types';
import { warn_slowpath_fmt } from '../../core/bug';
import { claim, unclaim } from '../base/claims';
import { specifier_of } from '../of/resources';
import type { Node } from '../of/tree';
import { __gpiod_direction, type gpio_desc, OPEN_DRAIN, put_line, request_line, SINGLE_ENDED } from './consumer';
import { GPIO_BASE, line_at } from './lines';

/** Which line a device means by one name. */
export interface gpiod_lookup {
  /** The chip's label, which is `tkemu-gpio`. */
  readonly key?: string;
  readonly chip_hwnum?: number;
  readonly con_id?: string;
  readonly idx?: number;
  readonly flags?: number;
}

/** The lines of a device that has no node. */
export interface gpiod_lookup_table {
  /** The device's name. Without it, the table is for a NULL device. */
  readonly dev_id?: string;
  readonly table: readonly gpiod_lookup[];
}

export const CHIP_LABEL = 'tkemu-gpio';
/** The bits of `gpiod_flags`. */
const [SET_DIRECTION, OUTPUT, HIGH, WANTS_OPEN_DRAIN] = [1, 2, 4, 8];

const tables = new Set<gpiod_lookup_table>();

export function __gpiod_add_lookup_table(owner: ModuleOwner | null, table: gpiod_lookup_table): void {
  tables.add(table);
  claim(
    owner,
    `the GPIO lookup table of ${table.dev_id} added`,
    'gpiod_remove_lookup_table()',
    () => tables.delete(table),
    table,
  );
}
EXPORT_SYMBOL_GPL(__gpiod_add_lookup_table);

/** Undoes `gpiod_add_lookup_table`. */
export function gpiod_remove_lookup_table(table: gpiod_lookup_table): void {
  unclaim(table);
  if (!tables.delete(table)) warn_slowpath_fmt(false, 'gpiod_remove_lookup_table: the table has not been added');
}
EXPORT_SYMBOL_GPL(gpiod_remove_lookup_table);

/** Returns a negative errno if it fails. */
export function __gpiod_get(
  dev: device | null,
  name: string | null,
  index: number,
  flags: number,
  is_managed: boolean,
): gpio_desc | number {
  const found = find(dev, name, index);
  if (typeof found === 'number') return found;
  const line = line_at(found[0]);
  if (!line) {
    dev_err(dev, 'there is no GPIO line %d\n', found[0]);
    return -EINVAL;
  }
  const wiring = found[1] | (flags & WANTS_OPEN_DRAIN ? SINGLE_ENDED | OPEN_DRAIN : 0);
  const desc = request_line(
    line,
    name ?? (dev ? dev_name(dev) : '?'),
    wiring,
    'gpiod_get',
    'gpiod_put()',
    is_managed ? dev : null,
  );
  if (typeof desc === 'number' || !(flags & SET_DIRECTION)) return desc;
  const error = __gpiod_direction(desc, flags & OUTPUT ? flags & HIGH : null, false, 'gpiod_get');
  if (error && !is_managed) put_line(desc);
  return error || desc;
}
EXPORT_SYMBOL_GPL(__gpiod_get);

export function __gpiod_count(dev: device | null, name: string | null): number {
  let count = 0;
  while (typeof find(dev, name, count) !== 'number') count++;
  return count || -ENOENT;
}
EXPORT_SYMBOL_GPL(__gpiod_count);

export function __of_get_named_gpio(node: device_node, property: string, index: number): number {
  const found = find_in_node(node, property, index);
  return typeof found === 'number' ? found : GPIO_BASE + found[0];
}
EXPORT_SYMBOL_GPL(__of_get_named_gpio);

type Found = [offset: number, flags: number] | number;

function find(dev: device | null, name: string | null, index: number): Found {
  for (const suffix of ['gpios', 'gpio']) {
    const found = dev?.of_node ? find_in_node(dev.of_node, name ? `${name}-${suffix}` : suffix, index) : -ENOENT;
    if (found !== -ENOENT) return found;
  }
  const entries = [...tables].flatMap(({ dev_id, table }) => (dev_id === dev?.init_name ? table : []));
  const entry = entries.find(({ key, con_id, idx = 0 }) => key && idx === index && (!con_id || con_id === name));
  if (!entry) return -ENOENT;
  if (entry.key === CHIP_LABEL) return [entry.chip_hwnum ?? 0, entry.flags ?? 0];
  dev_err(dev, "cannot find GPIO chip %s, deferring: the board's is %s\n", entry.key, CHIP_LABEL);
  return -EPROBE_DEFER;
}

function find_in_node(node: device_node, property: string, index: number): Found {
  const found = CONFIG_OF ? specifier_of(node as Node, property, '#gpio-cells', index) : -ENOENT;
  if (typeof found === 'number') return found;
  return found.provider.is_built_in ? [found.cells[0], found.cells[1]] : -EPROBE_DEFER;
}
