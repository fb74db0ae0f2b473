// 64-bit atomic integers, which linux/atomic includes. Values are `bigint`s; an operand may be a number too.
import { type Ptr, s64, static_alloc, struct } from 'linux/types';
import type { Order } from '../../core/hooks';
import { __mark_access } from '../../core/marks';
import { __atomic_change, __atomic_load } from '../../lib/atomic';

/** A signed 64-bit integer that interrupts and other CPUs cannot catch half changed. */
export const atomic64_t = struct('atomic64_t', { counter: s64 });

type Atomic64 = Ptr<typeof atomic64_t>;
type Operand = bigint | number;

/** The address of a new static counter. */
export function ATOMIC64_INIT(i: Operand, name = 'atomic64_t'): Atomic64 {
  const v = static_alloc(atomic64_t, name);
  s64.store(v, BigInt(i));
  return v;
}

/** `*v`. It orders nothing. */
export function atomic64_read(v: Atomic64): bigint {
  return __atomic_load(s64, v, 'once');
}

/** `*v = i`. */
export function atomic64_set(v: Atomic64, i: Operand): void {
  if (CONFIG_CHECK_SYNC) __mark_access('once');
  s64.store(v, BigInt(i));
}

/** `*v += i`. */
export function atomic64_add(i: Operand, v: Atomic64): void {
  fetch_add(i, v, 'relaxed');
}

/** `*v -= i`. */
export function atomic64_sub(i: Operand, v: Atomic64): void {
  fetch_add(-i, v, 'relaxed');
}

/** `++*v`. */
export function atomic64_inc(v: Atomic64): void {
  fetch_add(1, v, 'relaxed');
}

/** `--*v`. */
export function atomic64_dec(v: Atomic64): void {
  fetch_add(-1, v, 'relaxed');
}

/** Adds, and returns the old value. */
export function atomic64_fetch_add(i: Operand, v: Atomic64): bigint {
  return fetch_add(i, v, 'full');
}

/** Subtracts, and returns the old value. */
export function atomic64_fetch_sub(i: Operand, v: Atomic64): bigint {
  return fetch_add(-i, v, 'full');
}

/** Adds, and returns the new value. */
export function atomic64_add_return(i: Operand, v: Atomic64): bigint {
  return BigInt.asIntN(64, fetch_add(i, v, 'full') + BigInt(i));
}

/** Subtracts, and returns the new value. */
export function atomic64_sub_return(i: Operand, v: Atomic64): bigint {
  return atomic64_add_return(-i, v);
}

/** Adds 1, and returns the new value. */
export function atomic64_inc_return(v: Atomic64): bigint {
  return atomic64_add_return(1, v);
}

/** Subtracts 1, and returns the new value. */
export function atomic64_dec_return(v: Atomic64): bigint {
  return atomic64_add_return(-1, v);
}

/** Subtracts, and returns whether that made it 0. */
export function atomic64_sub_and_test(i: Operand, v: Atomic64): boolean {
  return atomic64_add_return(-i, v) === 0n;
}

/** Subtracts 1, and returns whether that made it 0. */
export function atomic64_dec_and_test(v: Atomic64): boolean {
  return atomic64_add_return(-1, v) === 0n;
}

/** Adds 1, and returns whether that made it 0. */
export function atomic64_inc_and_test(v: Atomic64): boolean {
  return atomic64_add_return(1, v) === 0n;
}

/** Stores a value, and returns the old one. */
export function atomic64_xchg(v: Atomic64, value: Operand): bigint {
  return __atomic_change(s64, v, 'full', () => BigInt(value));
}

/** Stores a value if the old one is `expected`. Returns the old one. */
export function atomic64_cmpxchg(v: Atomic64, expected: Operand, value: Operand): bigint {
  return __atomic_change(s64, v, 'full', (old) => (old === BigInt(expected) ? BigInt(value) : undefined));
}

/** Adds `i` unless the value is `unless`. Returns whether it did. */
export function atomic64_add_unless(v: Atomic64, i: Operand, unless: Operand): boolean {
  const barred = BigInt(unless);
  return __atomic_change(s64, v, 'full', (old) => (old === barred ? undefined : old + BigInt(i))) !== barred;
}

/** Adds 1 unless the value is 0. Returns whether it did. */
export function atomic64_inc_not_zero(v: Atomic64): boolean {
  return atomic64_add_unless(v, 1, 0);
}

function fetch_add(i: Operand, v: Atomic64, order: Order): bigint {
  return __atomic_change(s64, v, order, (old) => old + BigInt(i));
}
