// Reference counts. After any misuse the count is set far from zero and stays there, so nothing frees the object.

import type { refcount_t } from 'linux/atomic_types';
import { EXPORT_SYMBOL } from 'linux/export';
import { type Ptr, s32 } from 'linux/types';
import { warn_slowpath_fmt } from '../core/bug';
import { sync_hooks } from '../core/hooks';
import { change_counter, load_counter } from './atomic';

type Refcount = Ptr<typeof refcount_t>;

const SATURATED = -(2 ** 30);
const LARGEST = 2 ** 31 - 1;

/** Sets the count, normally to 1 for a new object. */
export function refcount_set(r: Refcount, count: number): void {
  if (CONFIG_CHECK_SYNC) sync_hooks.marking?.('once');
  s32.store(r, count);
  if (CONFIG_CHECK_SYNC) sync_hooks.recounted?.('refcount', r, count);
}
EXPORT_SYMBOL(refcount_set);

/** The count. */
export function refcount_read(r: Refcount): number {
  return load_counter(r, 'once') >>> 0;
}
EXPORT_SYMBOL(refcount_read);

/** Takes `i` references unless there are none. Returns whether it did. @must_check */
export function refcount_add_not_zero(i: number, r: Refcount): boolean {
  const old = load_counter(r, 'operand');
  if (old > 0 && old + i > LARGEST) saturate(r, 'saturated; leaking memory');
  else if (old > 0) change_counter(r, old + i, 'relaxed');
  if (CONFIG_CHECK_SYNC && old > 0 && old + i <= LARGEST) sync_hooks.counted?.('refcount', r, i);
  return old !== 0;
}
EXPORT_SYMBOL(refcount_add_not_zero);

/** Takes `i` references. The caller must have one already. */
export function refcount_add(i: number, r: Refcount): void {
  if (!refcount_add_not_zero(i, r)) saturate(r, 'addition on 0; use-after-free');
}
EXPORT_SYMBOL(refcount_add);

/** Drops `i` references. Returns whether they were the last. @must_check */
export function refcount_sub_and_test(i: number, r: Refcount): boolean {
  const old = load_counter(r, 'operand');
  // Whoever drops the last one comes after all who dropped theirs.
  if (old >= i) change_counter(r, old - i, old === i ? 'full' : 'release');
  else if (old !== SATURATED) saturate(r, 'underflow; use-after-free');
  if (CONFIG_CHECK_SYNC && old > i) sync_hooks.counted?.('refcount', r, -i);
  if (CONFIG_CHECK_SYNC && old === i) sync_hooks.recounted?.('refcount', r, 0);
  return old === i;
}
EXPORT_SYMBOL(refcount_sub_and_test);

/** Drops a reference that cannot be the last. */
export function refcount_dec(r: Refcount): void {
  if (refcount_sub_and_test(1, r)) saturate(r, 'decrement hit 0; leaking memory');
}
EXPORT_SYMBOL(refcount_dec);

function saturate(r: Refcount, what: string): void {
  change_counter(r, SATURATED, 'relaxed');
  if (CONFIG_CHECK_SYNC) sync_hooks.recounted?.('refcount', r, 0);
  warn_slowpath_fmt(true, 'refcount_t: %s.', what);
}
