// Arithmetic that cannot overflow unnoticed. A size saturates at SIZE_MAX and stays there, and every allocator refuses
// SIZE_MAX, so a chain of these needs only the NULL check at its end.
import { EXPORT_SYMBOL } from 'linux/export';
import type { Ptr, Scalar } from 'linux/layout_types';
import { SIZE_MAX } from 'linux/limits';
import { valid_size } from '../memory/fault';

/** `a + b`, or SIZE_MAX. @must_check */
export function size_add(a: number, b: number): number {
  return valid_size('size_add', a) && valid_size('size_add', b) ? Math.min(a + b, SIZE_MAX) : SIZE_MAX;
}
EXPORT_SYMBOL(size_add);

/** `a - b`. It is SIZE_MAX if that is negative, or if either is SIZE_MAX. @must_check */
export function size_sub(a: number, b: number): number {
  return valid_size('size_sub', a) && valid_size('size_sub', b) && b <= a && a < SIZE_MAX ? a - b : SIZE_MAX;
}
EXPORT_SYMBOL(size_sub);

/** `a * b`, or SIZE_MAX. @must_check */
export function size_mul(a: number, b: number): number {
  return valid_size('size_mul', a) && valid_size('size_mul', b) ? Math.min(a * b, SIZE_MAX) : SIZE_MAX;
}
EXPORT_SYMBOL(size_mul);

/**
 * Where a result goes, which is C's `&result`. A variable is `{ type: u32, value: 0 }`; memory is
 * `{ type: u32, address: p }`.
 */
export type Destination<T extends number | bigint> = { readonly type: Scalar<T> } & ({ value: T } | { address: Ptr });

/** Stores `a + b`, wrapped to the destination's type. Returns whether it had to wrap. @must_check */
export function check_add_overflow<T extends number | bigint>(
  a: number | bigint,
  b: number | bigint,
  d: Destination<T>,
): boolean {
  return store_wrapped(BigInt(a) + BigInt(b), d);
}
EXPORT_SYMBOL(check_add_overflow);

/** Stores `a - b`, wrapped to the destination's type. Returns whether it had to wrap. @must_check */
export function check_sub_overflow<T extends number | bigint>(
  a: number | bigint,
  b: number | bigint,
  d: Destination<T>,
): boolean {
  return store_wrapped(BigInt(a) - BigInt(b), d);
}
EXPORT_SYMBOL(check_sub_overflow);

/** Stores `a * b`, wrapped to the destination's type. Returns whether it had to wrap. @must_check */
export function check_mul_overflow<T extends number | bigint>(
  a: number | bigint,
  b: number | bigint,
  d: Destination<T>,
): boolean {
  return store_wrapped(BigInt(a) * BigInt(b), d);
}
EXPORT_SYMBOL(check_mul_overflow);

/**
 * Stores `a << shift`. Returns true if bits are lost or reach the sign, `a` is negative, or `shift` is out of range.
 * @must_check
 */
export function check_shl_overflow<T extends number | bigint>(
  a: number | bigint,
  shift: number,
  d: Destination<T>,
): boolean {
  const in_range = shift >= 0 && shift < d.type.size * 8;
  return store_wrapped(BigInt(a) << BigInt(in_range ? shift : 0), d) || !in_range || a < 0;
}
EXPORT_SYMBOL(check_shl_overflow);

/** `a + b`, wrapped to the type on purpose. */
export function wrapping_add<T extends number | bigint>(type: Scalar<T>, a: number | bigint, b: number | bigint): T {
  return as_type(wrap(BigInt(a) + BigInt(b), type), type);
}
EXPORT_SYMBOL(wrapping_add);

/** `a - b`, wrapped to the type on purpose. */
export function wrapping_sub<T extends number | bigint>(type: Scalar<T>, a: number | bigint, b: number | bigint): T {
  return as_type(wrap(BigInt(a) - BigInt(b), type), type);
}
EXPORT_SYMBOL(wrapping_sub);

/** `a * b`, wrapped to the type on purpose. It is exact, as `*` is not beyond 2 ** 53. */
export function wrapping_mul<T extends number | bigint>(type: Scalar<T>, a: number | bigint, b: number | bigint): T {
  return as_type(wrap(BigInt(a) * BigInt(b), type), type);
}
EXPORT_SYMBOL(wrapping_mul);

function as_type<T extends number | bigint>(value: bigint, { name, size }: Scalar<T>): T {
  return (size === 8 && name !== 'void *' ? value : Number(value)) as T;
}

function store_wrapped<T extends number | bigint>(exact: bigint, destination: Destination<T>): boolean {
  const { type } = destination;
  const wrapped = wrap(exact, type);
  const value = as_type(wrapped, type);
  if ('address' in destination) type.store(destination.address, value);
  else destination.value = value;
  return wrapped !== exact;
}

/** What is left of a value in an integer type. */
export function wrap(value: bigint, { name, size }: Scalar<number | bigint>): bigint {
  return name.startsWith('s') ? BigInt.asIntN(size * 8, value) : BigInt.asUintN(size * 8, value);
}
