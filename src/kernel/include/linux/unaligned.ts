// Loads and stores at any address, for byte streams. They go byte by byte.
import { type Ptr, u8 } from 'linux/types';

function get(address: Ptr, size: number, is_big: boolean): number {
  let value = 0;
  for (let index = 0; index < size; index++)
    value = value * 256 + u8.load(address + (is_big ? index : size - 1 - index));
  return value;
}

function put(value: number, address: Ptr, size: number, is_big: boolean): void {
  for (let index = 0; index < size; index++)
    u8.store(address + (is_big ? size - 1 - index : index), (value >>> (8 * index)) & 0xff);
}

/** Loads 16 bits, little-endian. */
export function get_unaligned_le16(address: Ptr): number {
  return get(address, 2, false);
}

/** Stores 16 bits, little-endian. */
export function put_unaligned_le16(value: number, address: Ptr): void {
  put(value, address, 2, false);
}

/** Loads 32 bits, little-endian. */
export function get_unaligned_le32(address: Ptr): number {
  return get(address, 4, false);
}

/** Stores 32 bits, little-endian. */
export function put_unaligned_le32(value: number, address: Ptr): void {
  put(value, address, 4, false);
}

/** Loads 16 bits, big-endian. */
export function get_unaligned_be16(address: Ptr): number {
  return get(address, 2, true);
}

/** Stores 16 bits, big-endian. */
export function put_unaligned_be16(value: number, address: Ptr): void {
  put(value, address, 2, true);
}

/** Loads 32 bits, big-endian. */
export function get_unaligned_be32(address: Ptr): number {
  return get(address, 4, true);
}

/** Stores 32 bits, big-endian. */
export function put_unaligned_be32(value: number, address: Ptr): void {
  put(value, address, 4, true);
}
