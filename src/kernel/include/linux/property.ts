// A device's properties, which are those of its node in the device tree. Each function is as its namesake in linux/of, and a
// device with no node has no properties.
import type { device } from 'linux/device_types';
import {
  of_device_get_match_data,
  of_get_available_child_count,
  of_property_count_u32_elems,
  of_property_match_string,
  of_property_present,
  of_property_read_string,
  of_property_read_string_array,
  of_property_read_u8,
  of_property_read_u8_array,
  of_property_read_u16,
  of_property_read_u16_array,
  of_property_read_u32,
  of_property_read_u32_array,
  of_property_read_u64,
} from 'linux/of';
import type { Nullable } from 'linux/types';

/** Whether a device has a property, with or without a value. */
export function device_property_present(dev: device, property: string): boolean {
  return of_property_present(dev.of_node, property);
}

export { device_property_present as device_property_read_bool, of_device_get_match_data as device_get_match_data };

/** Reads a byte, as from `/bits/ 8 <1>`. */
export function device_property_read_u8(dev: device, property: string, out: { value: number }): number {
  return of_property_read_u8(dev.of_node, property, out);
}

/** Reads `count` of them. */
export function device_property_read_u8_array(dev: device, property: string, out: number[], count: number): number {
  return of_property_read_u8_array(dev.of_node, property, out, count);
}

/** Reads 16 bits, as from `/bits/ 16 <1>`. */
export function device_property_read_u16(dev: device, property: string, out: { value: number }): number {
  return of_property_read_u16(dev.of_node, property, out);
}

/** Reads `count` of them. */
export function device_property_read_u16_array(dev: device, property: string, out: number[], count: number): number {
  return of_property_read_u16_array(dev.of_node, property, out, count);
}

/** Reads a cell. */
export function device_property_read_u32(dev: device, property: string, out: { value: number }): number {
  return of_property_read_u32(dev.of_node, property, out);
}

/** Reads `count` of them. */
export function device_property_read_u32_array(dev: device, property: string, out: number[], count: number): number {
  return of_property_read_u32_array(dev.of_node, property, out, count);
}

/** Reads two cells as one number. */
export function device_property_read_u64(dev: device, property: string, out: { value: bigint }): number {
  return of_property_read_u64(dev.of_node, property, out);
}

/** How many cells a property has, or a negative errno. */
export function device_property_count_u32(dev: device, property: string): number {
  return of_property_count_u32_elems(dev.of_node, property);
}

/** Reads the first string. */
export function device_property_read_string(dev: device, property: string, out: { value: string }): number {
  return of_property_read_string(dev.of_node, property, out);
}

/** Reads up to `count` strings, and returns how many. */
export function device_property_read_string_array(
  dev: device,
  property: string,
  out: Nullable<string[]>,
  count: number,
): number {
  return of_property_read_string_array(dev.of_node, property, out, count);
}

/** The index of a string in a property, or a negative errno. */
export function device_property_match_string(dev: device, property: string, text: string): number {
  return of_property_match_string(dev.of_node, property, text);
}

/** How many available children its node has. */
export function device_get_child_node_count(dev: device): number {
  return of_get_available_child_count(dev.of_node);
}
