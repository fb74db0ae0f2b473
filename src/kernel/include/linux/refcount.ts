// Reference counts. One that would overflow, go below zero or come back from zero is reported and sticks, so that the
// object leaks and is not freed while it is in use.
import { refcount_t } from 'linux/atomic_types';
import { type Ptr, static_alloc } from 'linux/types';
import { refcount_add, refcount_add_not_zero, refcount_set, refcount_sub_and_test } from '../../lib/refcount';

export { refcount_t } from 'linux/atomic_types';
export {
  refcount_add,
  refcount_add_not_zero,
  refcount_dec,
  refcount_read,
  refcount_set,
  refcount_sub_and_test,
} from '../../lib/refcount';

/** The address of a new static count. */
export function REFCOUNT_INIT(count: number, name = 'refcount_t'): Ptr<typeof refcount_t> {
  const r = static_alloc(refcount_t, name);
  refcount_set(r, count);
  return r;
}

/** Takes a reference. The caller must have one already. */
export function refcount_inc(r: Ptr<typeof refcount_t>): void {
  refcount_add(1, r);
}

/** Takes a reference unless there are none. Returns whether it did. @must_check */
export function refcount_inc_not_zero(r: Ptr<typeof refcount_t>): boolean {
  return refcount_add_not_zero(1, r);
}

/** Drops a reference. Returns whether it was the last. @must_check */
export function refcount_dec_and_test(r: Ptr<typeof refcount_t>): boolean {
  return refcount_sub_and_test(1, r);
}
