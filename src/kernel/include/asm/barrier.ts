// Ordering without a lock. The simulated CPUs never reorder anything, so these only tell KCSAN what a real one would keep
// in order. They work in pairs: a release with an acquire, and `smp_wmb` with `smp_rmb`.
import { __barrier } from '../../core/marks';

/** As `READ_ONCE`, and what follows comes after all that preceded the `smp_store_release` whose value it reads. */
export function smp_load_acquire<T>(value: T): T {
  return value;
}

/** As `WRITE_ONCE`, and publishes all that this context has done so far to whoever reads it with `smp_load_acquire`. */
export function smp_store_release<T>(_target: T, _value: NoInfer<T>): void {
  throw new TypeError('smp_store_release() is a macro: call it by its name, and do not pass it as a value');
}

/** Keeps every access before it ahead of every access after it. */
export function smp_mb(): void {
  if (CONFIG_CHECK_SYNC) __barrier('full');
}

/** Goes between the read of a flag and the reads of the data that it announces. */
export function smp_rmb(): void {
  if (CONFIG_CHECK_SYNC) __barrier('acquire');
}

/** Goes between the writes of some data and the write of the flag that announces it. */
export function smp_wmb(): void {
  if (CONFIG_CHECK_SYNC) __barrier('release');
}

/** `smp_mb`, before an atomic operation that returns nothing and so orders nothing. */
export function smp_mb__before_atomic(): void {
  smp_mb();
}

/** `smp_mb`, after an atomic operation that returns nothing. */
export function smp_mb__after_atomic(): void {
  smp_mb();
}

/** `smp_mb`, for memory that a device shares too. */
export function mb(): void {
  smp_mb();
}

/** `smp_rmb`, for memory that a device shares too. */
export function rmb(): void {
  smp_rmb();
}

/** `smp_wmb`, for memory that a device shares too. */
export function wmb(): void {
  smp_wmb();
}
