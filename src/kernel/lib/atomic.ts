// The four atomic operations that the rest are made of. Interrupts arrive before each one, and so a read followed by a
// set is not atomic, here as on real hardware.
import type { atomic_t } from 'linux/atomic_types';
import { EXPORT_SYMBOL } from 'linux/export';
import { type Ptr, s32 } from 'linux/types';
import { interrupt_point } from '../core/clock';

/** `*v`. */
export function atomic_read(v: Ptr<typeof atomic_t>): number {
  interrupt_point();
  return s32.load(v);
}
EXPORT_SYMBOL(atomic_read);

/** Stores a value, and returns the old one. */
export function atomic_xchg(v: Ptr<typeof atomic_t>, value: number): number {
  const old = atomic_read(v);
  s32.store(v, value);
  return old;
}
EXPORT_SYMBOL(atomic_xchg);

/** Stores a value if the old one is `expected`. Returns the old one. */
export function atomic_cmpxchg(v: Ptr<typeof atomic_t>, expected: number, value: number): number {
  const old = atomic_read(v);
  if (old === expected) s32.store(v, value);
  return old;
}
EXPORT_SYMBOL(atomic_cmpxchg);

/** Adds, wrapping at 32 bits, and returns the old value. */
export function atomic_fetch_add(i: number, v: Ptr<typeof atomic_t>): number {
  const old = atomic_read(v);
  s32.store(v, old + i);
  return old;
}
EXPORT_SYMBOL(atomic_fetch_add);
