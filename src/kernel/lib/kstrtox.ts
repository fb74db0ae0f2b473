// Text to numbers. The `kstrto` functions take a whole string, with at most a newline after the number, and leave the
// result alone if they fail. Base 0 means hexadecimal after `0x`, octal after `0`, and otherwise decimal.
import { EINVAL, ERANGE } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import type { Ptr, Scalar } from 'linux/layout_types';
import { bool, ptr } from '../memory/scalars';
import { text_of } from '../memory/text';
import { wrap } from './overflow';

/** Where a result goes, which is C's `&result`: an object such as `{ value: 0 }`, or an address. */
export type Result<T> = { value: T } | Ptr;

/** What the `kstrto` functions for integers call. `convert` is `Number` or `BigInt`, to suit the type. */
export function __kstrto<T extends number | bigint>(
  type: Scalar<T>,
  convert: (value: bigint) => T,
  source: Ptr | string,
  base: number,
  result: Result<T>,
): number {
  const text = text_of(source);
  const negative = text[0] === '-' && wrap(-1n, type) < 0n;
  const { magnitude, digits, rest } = parse_digits(negative || text[0] === '+' ? text.slice(1) : text, base);
  if (magnitude >> 64n) return -ERANGE;
  if (digits === 0 || (rest !== '' && rest !== '\n')) return -EINVAL;
  const value = negative ? -magnitude : magnitude;
  if (wrap(value, type) !== value) return -ERANGE;
  return deliver(type, convert(value), result);
}
EXPORT_SYMBOL(__kstrto);

/**
 * Reads `1`, `y`, `t` or `on` as true and `0`, `n`, `f` or `off` as false, by their first letters. Returns 0 or -EINVAL.
 * @must_check
 */
export function kstrtobool(source: Ptr | string, result: Result<boolean>): number {
  const match = /^(?:([1yt]|on)|[0nf]|of)/i.exec(source === 0 ? '' : text_of(source));
  return match ? deliver(bool, match[1] !== undefined, result) : -EINVAL;
}
EXPORT_SYMBOL(kstrtobool);

/**
 * The number that a string starts with, or 0. `end`, unless it is NULL, gets the address of the first byte not used,
 * or its index in a JavaScript string.
 * @deprecated It ignores overflow and whatever follows the digits. Use `kstrtoul`.
 */
export function simple_strtoul(source: Ptr | string, end: Result<Ptr> | null, base: number): number {
  const text = text_of(source);
  const { magnitude, rest } = parse_digits(text, base);
  if (end) deliver(ptr, (typeof source === 'string' ? 0 : source) + text.length - rest.length, end);
  return Number(BigInt.asUintN(64, magnitude));
}
EXPORT_SYMBOL(simple_strtoul);

export function parse_digits(text: string, base: number): { magnitude: bigint; digits: number; rest: string } {
  const radix = base || (/^0x[\da-f]/i.test(text) ? 16 : text[0] === '0' ? 8 : 10);
  const start = radix === 16 && /^0x/i.test(text) ? 2 : 0;
  let magnitude = 0n;
  let end = start;
  for (; end < text.length; end++) {
    const digit = Number.parseInt(text[end], 16);
    if (!(digit < radix)) break;
    // Bit 64 stays set once the number has overflowed, and nothing grows past it, however long the text is.
    const next = magnitude * BigInt(radix) + BigInt(digit);
    magnitude = BigInt.asUintN(64, next) | (next >> 64n ? 1n << 64n : 0n);
  }
  return { magnitude, digits: end - start, rest: text.slice(end) };
}

function deliver<T>(type: Scalar<T>, value: T, result: Result<T>): number {
  if (typeof result === 'number') type.store(result, value);
  else result.value = value;
  return 0;
}
