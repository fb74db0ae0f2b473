// The device tree: finding nodes, and reading their properties. See docs/device-tree.md.
//
// A function that returns a node takes a reference, for `of_node_put`. One that reads a property puts it in `out.value`, or
// in the array, and returns 0. Otherwise it leaves that alone, and returns `-EINVAL` if there is no such property, `-ENODATA`
// if it has no value, or `-EOVERFLOW` if it is too short.
import type { device } from 'linux/device_types';
import { EILSEQ, EINVAL, ENODATA, EOVERFLOW } from 'linux/errno';
import type { of_device_id } from 'linux/mod_devicetable';
import type { device_node, node_or_null } from 'linux/of_types';
import type { Nullable } from 'linux/types';
import { __of_match_node } from '../../drivers/of/match';
import {
  __of_find_node,
  __of_node_get,
  __of_node_put,
  __of_nodes,
  __of_property,
  __of_strings,
} from '../../drivers/of/nodes';

export type { device_node, node_or_null, of_device_id };

/** Takes a reference, and returns its argument. */
export function of_node_get(node: node_or_null): device_node | null {
  if (node) __of_node_get(node);
  return node || null;
}

/** Drops a reference. */
export function of_node_put(node: node_or_null): void {
  if (node) __of_node_put(node);
}

/** A device's node, without a reference. */
export function dev_of_node(dev: Nullable<device>): device_node | null {
  return dev ? (dev.of_node ?? null) : null;
}

/** A node's name with its unit address, or `<no-node>`. */
export function of_node_full_name(node: node_or_null): string {
  return node ? node.full_name : '<no-node>';
}

/** The node at a path such as `/soc/led@4`, or at an alias. */
export function of_find_node_by_path(path: string): device_node | null {
  return of_node_get(__of_find_node(path));
}

/** The node that has this phandle. */
export function of_find_node_by_phandle(phandle: number): device_node | null {
  return of_node_get(__of_find_node(phandle));
}

/** The next node of this name after `from`, which may be NULL, and whose reference it drops. */
export function of_find_node_by_name(from: node_or_null, name: string): device_node | null {
  return next_of(__of_nodes(null), from, (node) => node.name === name);
}

/** Likewise, the next that is compatible and, unless `type` is NULL, has that `device_type`. */
export function of_find_compatible_node(
  from: node_or_null,
  type: Nullable<string>,
  compatible: string,
): device_node | null {
  const has_type = (node: device_node): boolean => !type || __of_strings(node, 'device_type')[0] === type;
  return next_of(__of_nodes(null), from, (node) => has_type(node) && of_device_is_compatible(node, compatible));
}

/** A node's parent. */
export function of_get_parent(node: node_or_null): device_node | null {
  return node ? of_node_get(node.parent) : null;
}

/** The child of this name, whatever its unit address. */
export function of_get_child_by_name(parent: node_or_null, name: string): device_node | null {
  return next_of(children_of(parent), null, (node) => node.name === name);
}

/** The child after `previous`, which may be NULL, and whose reference it drops. */
export function of_get_next_child(parent: node_or_null, previous: node_or_null): device_node | null {
  return next_of(children_of(parent), previous, () => true);
}

/** How many children a node has. */
export function of_get_child_count(parent: node_or_null): number {
  return children_of(parent).length;
}

/** How many of them are available. */
export function of_get_available_child_count(parent: node_or_null): number {
  return children_of(parent).filter(of_device_is_available).length;
}

/** `for (const child of for_each_child_of_node(parent))`. As in C, a loop that is left early must call `of_node_put(child)`. */
export function* for_each_child_of_node(parent: node_or_null): Generator<device_node> {
  for (let child = of_get_next_child(parent, null); child; child = of_get_next_child(parent, child)) yield child;
}

/** The same, for the children that are available. */
export function* for_each_available_child_of_node(parent: node_or_null): Generator<device_node> {
  for (const child of for_each_child_of_node(parent)) if (of_device_is_available(child)) yield child;
}

/** The children, for a loop that need drop no reference however it ends. */
export function for_each_child_of_node_scoped(parent: node_or_null): device_node[] {
  return children_of(parent);
}

/** The same, for the children that are available. */
export function for_each_available_child_of_node_scoped(parent: node_or_null): device_node[] {
  return children_of(parent).filter(of_device_is_available);
}

/** The node that a cell of a property refers to. */
export function of_parse_phandle(node: node_or_null, property: string, index: number): device_node | null {
  const phandle = { value: 0 };
  return of_property_read_u32_index(node, property, index, phandle) ? null : of_find_node_by_phandle(phandle.value);
}

/** Whether its `status` is `okay`, or absent. */
export function of_device_is_available(node: node_or_null): boolean {
  return !!node && ['okay', 'ok', undefined].includes(__of_strings(node, 'status')[0]);
}

/** Whether this is one of the strings of its `compatible`. */
export function of_device_is_compatible(node: node_or_null, compatible: string): boolean {
  return of_match_node([{ compatible }], node) !== null;
}

/** The entry of a table that matches a node best. */
export function of_match_node(
  table: Nullable<readonly of_device_id[]> | undefined,
  node: node_or_null,
): of_device_id | null {
  return table && node ? __of_match_node(table, node) : null;
}

/** The same for a device's node. */
export function of_match_device(
  table: Nullable<readonly of_device_id[]> | undefined,
  dev: device,
): of_device_id | null {
  return of_match_node(table, dev.of_node);
}

/** The `data` of the entry by which the device's driver matched it, or else NULL. */
export function of_device_get_match_data<T = number>(dev: device): T | 0 {
  return (of_match_device(dev.driver?.of_match_table, dev)?.data ?? 0) as T | 0;
}

/** The table, in a kernel that has CONFIG_OF. */
export function of_match_ptr(table: readonly of_device_id[]): readonly of_device_id[] | undefined {
  return CONFIG_OF ? table : undefined;
}

/** A copy of a property's bytes, or null. `length` may be NULL. */
export function of_get_property(
  node: node_or_null,
  property: string,
  length: Nullable<{ value: number }>,
): Uint8Array | null {
  const value = CONFIG_OF && node ? __of_property(node, property) : null;
  if (value && length) length.value = value.length;
  return value;
}

/** Whether a node has a property, with or without a value. */
export function of_property_present(node: node_or_null, property: string): boolean {
  return of_get_property(node, property, null) !== null;
}

export { of_property_present as of_property_read_bool };

/** Reads a byte, as from `/bits/ 8 <1>`. */
export function of_property_read_u8(node: node_or_null, property: string, out: { value: number }): number {
  return read_numbers(node, property, 1, 0, 1, (value) => {
    out.value = Number(value);
  });
}

/** Reads `count` of them. */
export function of_property_read_u8_array(node: node_or_null, property: string, out: number[], count: number): number {
  return read_numbers(node, property, 1, 0, count, (value, index) => {
    out[index] = Number(value);
  });
}

/** Reads 16 bits, as from `/bits/ 16 <1>`. */
export function of_property_read_u16(node: node_or_null, property: string, out: { value: number }): number {
  return read_numbers(node, property, 2, 0, 1, (value) => {
    out.value = Number(value);
  });
}

/** Reads `count` of them. */
export function of_property_read_u16_array(node: node_or_null, property: string, out: number[], count: number): number {
  return read_numbers(node, property, 2, 0, count, (value, index) => {
    out[index] = Number(value);
  });
}

/** Reads a cell. */
export function of_property_read_u32(node: node_or_null, property: string, out: { value: number }): number {
  return read_numbers(node, property, 4, 0, 1, (value) => {
    out.value = Number(value);
  });
}

/** Reads `count` of them. */
export function of_property_read_u32_array(node: node_or_null, property: string, out: number[], count: number): number {
  return read_numbers(node, property, 4, 0, count, (value, index) => {
    out[index] = Number(value);
  });
}

/** Reads one cell of several. */
export function of_property_read_u32_index(
  node: node_or_null,
  property: string,
  index: number,
  out: { value: number },
): number {
  return read_numbers(node, property, 4, index, 1, (value) => {
    out.value = Number(value);
  });
}

/** Reads a cell that may be negative. */
export function of_property_read_s32(node: node_or_null, property: string, out: { value: number }): number {
  return read_numbers(node, property, 4, 0, 1, (value) => {
    out.value = Number(BigInt.asIntN(32, value));
  });
}

/** Reads two cells as one number. */
export function of_property_read_u64(node: node_or_null, property: string, out: { value: bigint }): number {
  return read_numbers(node, property, 8, 0, 1, (value) => {
    out.value = value;
  });
}

/** How many cells a property has, or a negative errno. */
export function of_property_count_u32_elems(node: node_or_null, property: string): number {
  const value = value_of(node, property);
  if (typeof value === 'number') return value;
  return value.length % 4 === 0 ? value.length / 4 : -EINVAL;
}

/** Reads the first string. It is `-EILSEQ` if the property is no string. */
export function of_property_read_string(node: node_or_null, property: string, out: { value: string }): number {
  return of_property_read_string_index(node, property, 0, out);
}

/** Reads one string of several. */
export function of_property_read_string_index(
  node: node_or_null,
  property: string,
  index: number,
  out: { value: string },
): number {
  const strings = strings_of(node, property);
  if (typeof strings === 'number') return strings;
  if (strings[index] === undefined) return -ENODATA;
  out.value = strings[index];
  return 0;
}

/** Reads up to `count` strings, and returns how many. With `out` NULL it counts them all. */
export function of_property_read_string_array(
  node: node_or_null,
  property: string,
  out: Nullable<string[]>,
  count: number,
): number {
  const strings = strings_of(node, property);
  if (typeof strings === 'number') return strings;
  if (!out) return strings.length;
  for (const [index, text] of strings.slice(0, count).entries()) out[index] = text;
  return Math.min(strings.length, count);
}

/** How many strings a property has, or a negative errno. */
export function of_property_count_strings(node: node_or_null, property: string): number {
  return of_property_read_string_array(node, property, null, 0);
}

/** The index of a string in a property, or `-ENODATA` if it is not there. */
export function of_property_match_string(node: node_or_null, property: string, text: string): number {
  const strings = strings_of(node, property);
  if (typeof strings === 'number') return strings;
  return strings.includes(text) ? strings.indexOf(text) : -ENODATA;
}

function children_of(parent: node_or_null): device_node[] {
  return CONFIG_OF && parent ? __of_nodes(parent) : [];
}

function next_of(
  nodes: device_node[],
  previous: node_or_null,
  is_wanted: (node: device_node) => boolean,
): device_node | null {
  const found = of_node_get(nodes.slice(previous ? nodes.indexOf(previous) + 1 : 0).find(is_wanted));
  of_node_put(previous);
  return found;
}

function value_of(node: node_or_null, property: string): Uint8Array | number {
  const value = of_get_property(node, property, null);
  if (!value) return -EINVAL;
  return value.length > 0 ? value : -ENODATA;
}

function strings_of(node: node_or_null, property: string): string[] | number {
  const value = value_of(node, property);
  if (typeof value === 'number') return value;
  return CONFIG_OF && node && value.includes(0) ? __of_strings(node, property) : -EILSEQ;
}

function read_numbers(
  node: node_or_null,
  property: string,
  size: number,
  first: number,
  count: number,
  take: (value: bigint, index: number) => void,
): number {
  const value = value_of(node, property);
  if (typeof value === 'number') return value;
  if (first < 0 || (first + count) * size > value.length) return -EOVERFLOW;
  for (let index = 0; index < count; index++) {
    const bytes = value.subarray((first + index) * size, (first + index + 1) * size);
    take(
      bytes.reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n),
      index,
    );
  }
  return 0;
}
