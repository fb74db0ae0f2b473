// A reference count that releases its object when the last reference goes.
import { kref } from 'linux/atomic_types';
import {
  refcount_dec_and_test,
  refcount_inc,
  refcount_inc_not_zero,
  refcount_read,
  refcount_set,
} from 'linux/refcount';
import { type Ptr, static_alloc } from 'linux/types';

export { kref };

/** The address of a new static count. */
export function KREF_INIT(count: number, name = 'kref'): Ptr<typeof kref> {
  const k = static_alloc(kref, name);
  refcount_set(kref.at(k).refcount, count);
  return k;
}

/** Starts the count at 1: the caller's reference. */
export function kref_init(k: Ptr<typeof kref>): void {
  refcount_set(kref.at(k).refcount, 1);
}

/** How many references there are. */
export function kref_read(k: Ptr<typeof kref>): number {
  return refcount_read(kref.at(k).refcount);
}

/** Takes a reference. The caller must have one already. */
export function kref_get(k: Ptr<typeof kref>): void {
  refcount_inc(kref.at(k).refcount);
}

/** Takes a reference unless the object is being released. Returns whether it did. @must_check */
export function kref_get_unless_zero(k: Ptr<typeof kref>): boolean {
  return refcount_inc_not_zero(kref.at(k).refcount);
}

/** Drops a reference, and calls `release` if it was the last. Returns 1 if it was. */
export function kref_put(k: Ptr<typeof kref>, release: (k: Ptr<typeof kref>) => void): number {
  if (!refcount_dec_and_test(kref.at(k).refcount)) return 0;
  release(k);
  return 1;
}
