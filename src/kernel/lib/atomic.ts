// The atomic operations that the rest are made of. Interrupts arrive before each one, and so a read followed by a set
// is not atomic, here as on real hardware. An order means something only to the checkers.
import type { atomic_t } from 'linux/atomic_types';
import { EXPORT_SYMBOL } from 'linux/export';
import { type Ptr, type Scalar, s32 } from 'linux/types';
import { interrupt_point } from '../core/clock';
import { type Marking, type Order, sync_hooks } from '../core/hooks';

/** `*v`. It orders nothing. */
export function atomic_read(v: Ptr<typeof atomic_t>): number {
  return load_counter(v, 'once');
}
EXPORT_SYMBOL(atomic_read);

/** `*v`, as `smp_load_acquire` reads it. */
export function atomic_read_acquire(v: Ptr<typeof atomic_t>): number {
  return load_counter(v, 'acquire');
}
EXPORT_SYMBOL(atomic_read_acquire);

/** Stores a value, and returns the old one. */
export function atomic_xchg(v: Ptr<typeof atomic_t>, value: number): number {
  return __atomic_xchg(v, value, 'full');
}
EXPORT_SYMBOL(atomic_xchg);

/** Stores a value if the old one is `expected`. Returns the old one. If it stores nothing, it orders nothing. */
export function atomic_cmpxchg(v: Ptr<typeof atomic_t>, expected: number, value: number): number {
  return __atomic_cmpxchg(v, expected, value, 'full');
}
EXPORT_SYMBOL(atomic_cmpxchg);

/** Adds, wrapping at 32 bits, and returns the old value. */
export function atomic_fetch_add(i: number, v: Ptr<typeof atomic_t>): number {
  return __atomic_fetch_add(i, v, 'full');
}
EXPORT_SYMBOL(atomic_fetch_add);

export function __atomic_set(v: Ptr<typeof atomic_t>, value: number, how: 'once' | 'release'): void {
  interrupt_point();
  if (CONFIG_CHECK_SYNC) sync_hooks.marking?.(how);
  s32.store(v, value);
}
EXPORT_SYMBOL(__atomic_set);

export function __atomic_xchg(v: Ptr<typeof atomic_t>, value: number, order: Order): number {
  const old = load_counter(v, 'operand');
  change_counter(v, value, order);
  return old;
}
EXPORT_SYMBOL(__atomic_xchg);

export function __atomic_cmpxchg(v: Ptr<typeof atomic_t>, expected: number, value: number, order: Order): number {
  const old = load_counter(v, 'operand');
  if (old === expected) change_counter(v, value, order);
  return old;
}
EXPORT_SYMBOL(__atomic_cmpxchg);

export function __atomic_fetch_add(i: number, v: Ptr<typeof atomic_t>, order: Order): number {
  const old = load_counter(v, 'operand');
  change_counter(v, old + i, order);
  return old;
}
EXPORT_SYMBOL(__atomic_fetch_add);

/** A marked load of any scalar. */
export function __atomic_load<T>(type: Scalar<T>, address: Ptr, how: Marking): T {
  interrupt_point();
  if (CONFIG_CHECK_SYNC) sync_hooks.marking?.(how);
  return type.load(address);
}
EXPORT_SYMBOL(__atomic_load);

/** An atomic change of any scalar. Returns the old value. If `change` gives nothing, nothing is stored or ordered. */
export function __atomic_change<T>(type: Scalar<T>, address: Ptr, order: Order, change: (old: T) => T | undefined): T {
  const old = __atomic_load(type, address, 'operand');
  const value = change(old);
  if (value === undefined) return old;
  if (CONFIG_CHECK_SYNC) sync_hooks.modifying?.(order);
  type.store(address, value);
  return old;
}
EXPORT_SYMBOL(__atomic_change);

export function load_counter(address: Ptr, how: Marking): number {
  return __atomic_load(s32, address, how);
}

/** The second half of an atomic change. No interrupt may arrive between the load of its operand and this. */
export function change_counter(address: Ptr, value: number, order: Order): void {
  if (CONFIG_CHECK_SYNC) sync_hooks.modifying?.(order);
  s32.store(address, value);
}
