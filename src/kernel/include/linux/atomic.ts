// Atomic integers. Each operation is whole: an interrupt can arrive before it, and never in the middle.
import type { atomic_t } from 'linux/atomic_types';
import type { Ptr } from 'linux/types';
import { atomic_cmpxchg, atomic_fetch_add, atomic_read, atomic_xchg } from '../../lib/atomic';

export { atomic_t } from 'linux/atomic_types';
export { atomic_cmpxchg, atomic_fetch_add, atomic_read, atomic_xchg };

type Atomic = Ptr<typeof atomic_t>;

/** `*v = i`. */
export function atomic_set(v: Atomic, i: number): void {
  atomic_xchg(v, i);
}

/** `*v += i`. */
export function atomic_add(i: number, v: Atomic): void {
  atomic_fetch_add(i, v);
}

/** `*v -= i`. */
export function atomic_sub(i: number, v: Atomic): void {
  atomic_fetch_add(-i, v);
}

/** `++*v`. */
export function atomic_inc(v: Atomic): void {
  atomic_fetch_add(1, v);
}

/** `--*v`. */
export function atomic_dec(v: Atomic): void {
  atomic_fetch_add(-1, v);
}

/** Subtracts, and returns the old value. */
export function atomic_fetch_sub(i: number, v: Atomic): number {
  return atomic_fetch_add(-i, v);
}

/** Adds 1, and returns the old value. */
export function atomic_fetch_inc(v: Atomic): number {
  return atomic_fetch_add(1, v);
}

/** Adds, and returns the new value. */
export function atomic_add_return(i: number, v: Atomic): number {
  return (atomic_fetch_add(i, v) + i) | 0;
}

/** Subtracts, and returns the new value. */
export function atomic_sub_return(i: number, v: Atomic): number {
  return atomic_add_return(-i, v);
}

/** Adds 1, and returns the new value. */
export function atomic_inc_return(v: Atomic): number {
  return atomic_add_return(1, v);
}

/** Subtracts 1, and returns the new value. */
export function atomic_dec_return(v: Atomic): number {
  return atomic_add_return(-1, v);
}

/** Subtracts, and returns whether that made it 0. */
export function atomic_sub_and_test(i: number, v: Atomic): boolean {
  return atomic_add_return(-i, v) === 0;
}

/** Subtracts 1, and returns whether that made it 0. */
export function atomic_dec_and_test(v: Atomic): boolean {
  return atomic_add_return(-1, v) === 0;
}

/** Adds 1, and returns whether that made it 0. */
export function atomic_inc_and_test(v: Atomic): boolean {
  return atomic_add_return(1, v) === 0;
}

/** Adds `i` unless the value is `unless`. Returns whether it did. */
export function atomic_add_unless(v: Atomic, i: number, unless: number): boolean {
  for (let old = atomic_read(v); old !== unless; old = atomic_read(v)) {
    if (atomic_cmpxchg(v, old, old + i) === old) return true;
  }
  return false;
}

/** Adds 1 unless the value is 0. Returns whether it did. */
export function atomic_inc_not_zero(v: Atomic): boolean {
  return atomic_add_unless(v, 1, 0);
}
