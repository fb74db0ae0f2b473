// Atomic integers. Each operation is whole: an interrupt can arrive before it, and never in the middle. One that
// changes the value and returns something is a full barrier, unless its name says otherwise. The rest order nothing.
import { atomic_t } from 'linux/atomic_types';
import { type Ptr, type Scalar, s32, static_alloc } from 'linux/types';
import {
  __atomic_change,
  __atomic_cmpxchg,
  __atomic_fetch_add,
  __atomic_set,
  __atomic_xchg,
  atomic_cmpxchg,
  atomic_fetch_add,
  atomic_read,
  atomic_read_acquire,
  atomic_xchg,
} from '../../lib/atomic';

export * from 'asm/barrier';
export { atomic_t } from 'linux/atomic_types';
export * from 'linux/atomic64';
export { atomic_cmpxchg, atomic_fetch_add, atomic_read, atomic_read_acquire, atomic_xchg };

type Atomic = Ptr<typeof atomic_t>;

/** The address of a new static counter: `const users = ATOMIC_INIT(0)`. For a field of a struct, use `atomic_set`. */
export function ATOMIC_INIT(i: number, name = 'atomic_t'): Atomic {
  const v = static_alloc(atomic_t, name);
  s32.store(v, i);
  return v;
}

/** `*v = i`. */
export function atomic_set(v: Atomic, i: number): void {
  __atomic_set(v, i, 'once');
}

/** `*v = i`, as `smp_store_release` stores it. */
export function atomic_set_release(v: Atomic, i: number): void {
  __atomic_set(v, i, 'release');
}

/** `*v += i`. */
export function atomic_add(i: number, v: Atomic): void {
  __atomic_fetch_add(i, v, 'relaxed');
}

/** `*v -= i`. */
export function atomic_sub(i: number, v: Atomic): void {
  __atomic_fetch_add(-i, v, 'relaxed');
}

/** `++*v`. */
export function atomic_inc(v: Atomic): void {
  __atomic_fetch_add(1, v, 'relaxed');
}

/** `--*v`. */
export function atomic_dec(v: Atomic): void {
  __atomic_fetch_add(-1, v, 'relaxed');
}

/** Subtracts, and returns the old value. */
export function atomic_fetch_sub(i: number, v: Atomic): number {
  return atomic_fetch_add(-i, v);
}

/** Adds 1, and returns the old value. */
export function atomic_fetch_inc(v: Atomic): number {
  return atomic_fetch_add(1, v);
}

/** Subtracts 1, and returns the old value. */
export function atomic_fetch_dec(v: Atomic): number {
  return atomic_fetch_add(-1, v);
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

/** `*v |= i`. */
export function atomic_or(i: number, v: Atomic): void {
  __atomic_change(s32, v, 'relaxed', (old) => old | i);
}

/** `*v |= i`, and returns the old value. */
export function atomic_fetch_or(i: number, v: Atomic): number {
  return __atomic_change(s32, v, 'full', (old) => old | i);
}

/** `*v &= i`. */
export function atomic_and(i: number, v: Atomic): void {
  __atomic_change(s32, v, 'relaxed', (old) => old & i);
}

/** `*v &= i`, and returns the old value. */
export function atomic_fetch_and(i: number, v: Atomic): number {
  return __atomic_change(s32, v, 'full', (old) => old & i);
}

/** `*v ^= i`. */
export function atomic_xor(i: number, v: Atomic): void {
  __atomic_change(s32, v, 'relaxed', (old) => old ^ i);
}

/** `*v ^= i`, and returns the old value. */
export function atomic_fetch_xor(i: number, v: Atomic): number {
  return __atomic_change(s32, v, 'full', (old) => old ^ i);
}

/** `*v &= ~i`. */
export function atomic_andnot(i: number, v: Atomic): void {
  __atomic_change(s32, v, 'relaxed', (old) => old & ~i);
}

/** `*v &= ~i`, and returns the old value. */
export function atomic_fetch_andnot(i: number, v: Atomic): number {
  return __atomic_change(s32, v, 'full', (old) => old & ~i);
}

/** Adds, and returns whether that made it negative. */
export function atomic_add_negative(i: number, v: Atomic): boolean {
  return atomic_add_return(i, v) < 0;
}

/** Subtracts 1 unless that would make it negative. Returns the old value less 1, either way. */
export function atomic_dec_if_positive(v: Atomic): number {
  return __atomic_change(s32, v, 'full', (old) => (old > 0 ? old - 1 : undefined)) - 1;
}

/** Stores a value if the old one is `expected.value`, and returns whether it did. If not, `expected` gets the old one. */
export function atomic_try_cmpxchg(v: Atomic, expected: { value: number }, value: number): boolean {
  const wanted = expected.value;
  expected.value = atomic_cmpxchg(v, wanted, value);
  return expected.value === wanted;
}

/** `atomic_xchg` for any scalar in memory: `xchg(ptr, address, NULL)`. */
export function xchg<T>(type: Scalar<T>, address: Ptr, value: T): T {
  return __atomic_change(type, address, 'full', () => value);
}

/** `atomic_cmpxchg` for any scalar in memory: `cmpxchg(u32, address, 0, 1)`. */
export function cmpxchg<T>(type: Scalar<T>, address: Ptr, expected: T, value: T): T {
  return __atomic_change(type, address, 'full', (old) => (old === expected ? value : undefined));
}

/** An `atomic_xchg` that orders nothing. */
export function atomic_xchg_relaxed(v: Atomic, value: number): number {
  return __atomic_xchg(v, value, 'relaxed');
}

/** An `atomic_cmpxchg` that orders nothing. */
export function atomic_cmpxchg_relaxed(v: Atomic, expected: number, value: number): number {
  return __atomic_cmpxchg(v, expected, value, 'relaxed');
}

/** An `atomic_fetch_add` that orders nothing. */
export function atomic_fetch_add_relaxed(i: number, v: Atomic): number {
  return __atomic_fetch_add(i, v, 'relaxed');
}

/** An `atomic_fetch_sub` that orders nothing. */
export function atomic_fetch_sub_relaxed(i: number, v: Atomic): number {
  return __atomic_fetch_add(-i, v, 'relaxed');
}

/** An `atomic_add_return` that orders nothing. */
export function atomic_add_return_relaxed(i: number, v: Atomic): number {
  return (__atomic_fetch_add(i, v, 'relaxed') + i) | 0;
}

/** An `atomic_sub_return` that orders nothing. */
export function atomic_sub_return_relaxed(i: number, v: Atomic): number {
  return atomic_add_return_relaxed(-i, v);
}

/** An `atomic_inc_return` that orders nothing. */
export function atomic_inc_return_relaxed(v: Atomic): number {
  return atomic_add_return_relaxed(1, v);
}

/** An `atomic_dec_return` that orders nothing. */
export function atomic_dec_return_relaxed(v: Atomic): number {
  return atomic_add_return_relaxed(-1, v);
}

/** An `atomic_xchg` that is only an acquire. */
export function atomic_xchg_acquire(v: Atomic, value: number): number {
  return __atomic_xchg(v, value, 'acquire');
}

/** An `atomic_cmpxchg` that is only an acquire. */
export function atomic_cmpxchg_acquire(v: Atomic, expected: number, value: number): number {
  return __atomic_cmpxchg(v, expected, value, 'acquire');
}

/** An `atomic_fetch_add` that is only an acquire. */
export function atomic_fetch_add_acquire(i: number, v: Atomic): number {
  return __atomic_fetch_add(i, v, 'acquire');
}

/** An `atomic_fetch_sub` that is only an acquire. */
export function atomic_fetch_sub_acquire(i: number, v: Atomic): number {
  return __atomic_fetch_add(-i, v, 'acquire');
}

/** An `atomic_add_return` that is only an acquire. */
export function atomic_add_return_acquire(i: number, v: Atomic): number {
  return (__atomic_fetch_add(i, v, 'acquire') + i) | 0;
}

/** An `atomic_sub_return` that is only an acquire. */
export function atomic_sub_return_acquire(i: number, v: Atomic): number {
  return atomic_add_return_acquire(-i, v);
}

/** An `atomic_inc_return` that is only an acquire. */
export function atomic_inc_return_acquire(v: Atomic): number {
  return atomic_add_return_acquire(1, v);
}

/** An `atomic_dec_return` that is only an acquire. */
export function atomic_dec_return_acquire(v: Atomic): number {
  return atomic_add_return_acquire(-1, v);
}

/** An `atomic_xchg` that is only a release. */
export function atomic_xchg_release(v: Atomic, value: number): number {
  return __atomic_xchg(v, value, 'release');
}

/** An `atomic_cmpxchg` that is only a release. */
export function atomic_cmpxchg_release(v: Atomic, expected: number, value: number): number {
  return __atomic_cmpxchg(v, expected, value, 'release');
}

/** An `atomic_fetch_add` that is only a release. */
export function atomic_fetch_add_release(i: number, v: Atomic): number {
  return __atomic_fetch_add(i, v, 'release');
}

/** An `atomic_fetch_sub` that is only a release. */
export function atomic_fetch_sub_release(i: number, v: Atomic): number {
  return __atomic_fetch_add(-i, v, 'release');
}

/** An `atomic_add_return` that is only a release. */
export function atomic_add_return_release(i: number, v: Atomic): number {
  return (__atomic_fetch_add(i, v, 'release') + i) | 0;
}

/** An `atomic_sub_return` that is only a release. */
export function atomic_sub_return_release(i: number, v: Atomic): number {
  return atomic_add_return_release(-i, v);
}

/** An `atomic_inc_return` that is only a release. */
export function atomic_inc_return_release(v: Atomic): number {
  return atomic_add_return_release(1, v);
}

/** An `atomic_dec_return` that is only a release. */
export function atomic_dec_return_release(v: Atomic): number {
  return atomic_add_return_release(-1, v);
}
