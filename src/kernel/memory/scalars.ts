// The scalar layouts: integers, bool and pointers, little-endian as on x86-64. Every load and store that a module
// makes ends here, and goes through locate() first.
import { EXPORT_SYMBOL } from 'linux/export';
import type { Ptr, Scalar } from 'linux/layout_types';
import { access_hooks } from '../core/hooks';
import { BOUNCE, gather, locate, SCATTERED, scatter } from './access';
import { load_word, store_word, view } from './memory';

/** How struct views reach a scalar: as load and store do, but naming the field for a report. */
export interface FieldAccess<T> {
  load_field(address: number, field?: string, is_packed?: boolean): T;
  store_field(address: number, value: T, field?: string, is_packed?: boolean): void;
}

function scalar<T>(
  name: string,
  size: number,
  read: (offset: number) => T,
  write: (offset: number, value: T) => void,
): Scalar<T> & FieldAccess<T> {
  function load_field(address: number, field?: string, is_packed?: boolean): T {
    const offset = locate(address, size, 'Read', field);
    if (CONFIG_CHECK_ACCESSES && address & (size - 1) && !is_packed)
      access_hooks.misaligned?.(address, name, size, 'Read', field);
    if (CONFIG_CHECK_ACCESSES) access_hooks.loaded?.(address, size, field);
    if (offset !== SCATTERED) return read(offset);
    gather(address, size);
    return read(BOUNCE);
  }
  function store_field(address: number, value: T, field?: string, is_packed?: boolean): void {
    const offset = locate(address, size, 'Write', field);
    if (CONFIG_CHECK_ACCESSES && address & (size - 1) && !is_packed)
      access_hooks.misaligned?.(address, name, size, 'Write', field);
    if (CONFIG_CHECK_ACCESSES) access_hooks.storing?.(value, name, size, address, field);
    write(offset === SCATTERED ? BOUNCE : offset, value);
    if (offset === SCATTERED) scatter(address, size);
    if (CONFIG_CHECK_ACCESSES) access_hooks.stored?.(address, size, field);
  }
  return {
    kind: 'scalar',
    name,
    size,
    align: size,
    load: (address) => load_field(address),
    store: (address, value) => store_field(address, value),
    load_field,
    store_field,
  };
}

/** An unsigned 8-bit integer. */
export const u8: Scalar<number> = scalar(
  'u8',
  1,
  (at) => view.getUint8(at),
  (at, value) => view.setUint8(at, value),
);
EXPORT_SYMBOL(u8);

/** A signed 8-bit integer. */
export const s8: Scalar<number> = scalar(
  's8',
  1,
  (at) => view.getInt8(at),
  (at, value) => view.setInt8(at, value),
);
EXPORT_SYMBOL(s8);

/** An unsigned 16-bit integer. */
export const u16: Scalar<number> = scalar(
  'u16',
  2,
  (at) => view.getUint16(at, true),
  (at, value) => view.setUint16(at, value, true),
);
EXPORT_SYMBOL(u16);

/** A signed 16-bit integer. */
export const s16: Scalar<number> = scalar(
  's16',
  2,
  (at) => view.getInt16(at, true),
  (at, value) => view.setInt16(at, value, true),
);
EXPORT_SYMBOL(s16);

/** An unsigned 32-bit integer. */
export const u32: Scalar<number> = scalar(
  'u32',
  4,
  (at) => view.getUint32(at, true),
  (at, value) => view.setUint32(at, value, true),
);
EXPORT_SYMBOL(u32);

/** A signed 32-bit integer. */
export const s32: Scalar<number> = scalar(
  's32',
  4,
  (at) => view.getInt32(at, true),
  (at, value) => view.setInt32(at, value, true),
);
EXPORT_SYMBOL(s32);

/** An unsigned 64-bit integer, as a `bigint`. */
export const u64: Scalar<bigint> = scalar(
  'u64',
  8,
  (at) => view.getBigUint64(at, true),
  (at, value) => view.setBigUint64(at, value, true),
);
EXPORT_SYMBOL(u64);

/** A signed 64-bit integer, as a `bigint`. */
export const s64: Scalar<bigint> = scalar(
  's64',
  8,
  (at) => view.getBigInt64(at, true),
  (at, value) => view.setBigInt64(at, value, true),
);
EXPORT_SYMBOL(s64);

/** One byte that is true unless it is 0. */
export const bool: Scalar<boolean> = scalar(
  'bool',
  1,
  (at) => view.getUint8(at) !== 0,
  (at, value) => view.setUint8(at, value ? 1 : 0),
);
EXPORT_SYMBOL(bool);

/** A pointer: 8 bytes in memory, a number when loaded. An ERR_PTR stays negative. */
export const ptr: Scalar<Ptr> = scalar('void *', 8, load_word, store_word);
EXPORT_SYMBOL(ptr);
