// Text to numbers. Each `kstrto` function returns 0, -EINVAL or -ERANGE, and stores into its last argument:
//
//   const count = { value: 0 };
//   const error = kstrtoint(text, 0, count);

import { EFAULT } from 'linux/errno';
import type { Ptr } from 'linux/layout_types';
import type { Nullable } from 'linux/types';
import { __kstrto, simple_strtoul as _simple_strtoul, kstrtobool, type Result } from '../../lib/kstrtox';
import { s8, s16, s32, s64, u8, u16, u32, u64 } from '../../memory/scalars';

export { kstrtobool, type Result } from '../../lib/kstrtox';

/** Parses an `int`. @must_check */
export function kstrtoint(text: Ptr | string, base: number, result: Result<number>): number {
  return __kstrto(s32, Number, text, base, result);
}

/** Parses an `unsigned int`. @must_check */
export function kstrtouint(text: Ptr | string, base: number, result: Result<number>): number {
  return __kstrto(u32, Number, text, base, result);
}

/** Parses a `long`, as a `bigint`. @must_check */
export function kstrtol(text: Ptr | string, base: number, result: Result<bigint>): number {
  return __kstrto(s64, BigInt, text, base, result);
}

/** Parses an `unsigned long`, as a `bigint`. @must_check */
export function kstrtoul(text: Ptr | string, base: number, result: Result<bigint>): number {
  return __kstrto(u64, BigInt, text, base, result);
}

/** Parses a `long long`, as a `bigint`. @must_check */
export function kstrtoll(text: Ptr | string, base: number, result: Result<bigint>): number {
  return __kstrto(s64, BigInt, text, base, result);
}

/** Parses an `unsigned long long`, as a `bigint`. @must_check */
export function kstrtoull(text: Ptr | string, base: number, result: Result<bigint>): number {
  return __kstrto(u64, BigInt, text, base, result);
}

/** Parses an s8. @must_check */
export function kstrtos8(text: Ptr | string, base: number, result: Result<number>): number {
  return __kstrto(s8, Number, text, base, result);
}

/** Parses a u8. @must_check */
export function kstrtou8(text: Ptr | string, base: number, result: Result<number>): number {
  return __kstrto(u8, Number, text, base, result);
}

/** Parses an s16. @must_check */
export function kstrtos16(text: Ptr | string, base: number, result: Result<number>): number {
  return __kstrto(s16, Number, text, base, result);
}

/** Parses a u16. @must_check */
export function kstrtou16(text: Ptr | string, base: number, result: Result<number>): number {
  return __kstrto(u16, Number, text, base, result);
}

/** Parses an s32. @must_check */
export function kstrtos32(text: Ptr | string, base: number, result: Result<number>): number {
  return __kstrto(s32, Number, text, base, result);
}

/** Parses a u32. @must_check */
export function kstrtou32(text: Ptr | string, base: number, result: Result<number>): number {
  return __kstrto(u32, Number, text, base, result);
}

/** Parses an s64. @must_check */
export function kstrtos64(text: Ptr | string, base: number, result: Result<bigint>): number {
  return __kstrto(s64, BigInt, text, base, result);
}

/** Parses a u64. @must_check */
export function kstrtou64(text: Ptr | string, base: number, result: Result<bigint>): number {
  return __kstrto(u64, BigInt, text, base, result);
}

/**
 * The number that a string starts with, or 0. `end`, unless it is NULL, gets the address of the first byte not used,
 * or its index in a JavaScript string.
 * @deprecated It ignores overflow and whatever follows the digits. Use `kstrtoul`.
 */
export function simple_strtoul(source: Ptr | string, end: Nullable<Result<Ptr>>, base: number): number {
  return _simple_strtoul(source, end || null, base);
}

/** What `kstrtoint_from_user` and its kin call. It is null for a bad address. */
export declare function __number_from_user(from: number, count: number): string | null;

/** `kstrtoint` of `count` bytes of user memory, or -EFAULT. @must_check @sleeps */
export function kstrtoint_from_user(from: number, count: number, base: number, result: Result<number>): number {
  return from_user(from, count, (text) => kstrtoint(text, base, result));
}

/** `kstrtouint` of `count` bytes of user memory, or -EFAULT. @must_check @sleeps */
export function kstrtouint_from_user(from: number, count: number, base: number, result: Result<number>): number {
  return from_user(from, count, (text) => kstrtouint(text, base, result));
}

/** `kstrtol` of `count` bytes of user memory, or -EFAULT. @must_check @sleeps */
export function kstrtol_from_user(from: number, count: number, base: number, result: Result<bigint>): number {
  return from_user(from, count, (text) => kstrtol(text, base, result));
}

/** `kstrtoul` of `count` bytes of user memory, or -EFAULT. @must_check @sleeps */
export function kstrtoul_from_user(from: number, count: number, base: number, result: Result<bigint>): number {
  return from_user(from, count, (text) => kstrtoul(text, base, result));
}

/** `kstrtoll` of `count` bytes of user memory, or -EFAULT. @must_check @sleeps */
export function kstrtoll_from_user(from: number, count: number, base: number, result: Result<bigint>): number {
  return from_user(from, count, (text) => kstrtoll(text, base, result));
}

/** `kstrtoull` of `count` bytes of user memory, or -EFAULT. @must_check @sleeps */
export function kstrtoull_from_user(from: number, count: number, base: number, result: Result<bigint>): number {
  return from_user(from, count, (text) => kstrtoull(text, base, result));
}

/** `kstrtou8` of `count` bytes of user memory, or -EFAULT. @must_check @sleeps */
export function kstrtou8_from_user(from: number, count: number, base: number, result: Result<number>): number {
  return from_user(from, count, (text) => kstrtou8(text, base, result));
}

/** `kstrtou16` of `count` bytes of user memory, or -EFAULT. @must_check @sleeps */
export function kstrtou16_from_user(from: number, count: number, base: number, result: Result<number>): number {
  return from_user(from, count, (text) => kstrtou16(text, base, result));
}

/** `kstrtobool` of `count` bytes of user memory, or -EFAULT. @must_check @sleeps */
export function kstrtobool_from_user(from: number, count: number, result: Result<boolean>): number {
  return from_user(from, count, (text) => kstrtobool(text, result));
}

function from_user(from: number, count: number, parse: (text: string) => number): number {
  const text = __number_from_user(from, count);
  return text === null ? -EFAULT : parse(text);
}
