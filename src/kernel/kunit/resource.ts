// What a test owns. It is released when the test ends, however that happens, so a failed assertion leaks nothing.
import type { kunit } from 'kunit/test_types';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import type { gfp_t } from 'linux/gfp_types';
import type { Ptr } from 'linux/layout_types';
import { kfree, kmalloc } from '../mm/slab/kmalloc';
import { as_test } from './test';

const managed = new WeakMap<kunit, Set<Ptr>>();

/** Calls `action`, which may be async, after the case and the suite's `exit`. The last to be added runs first. */
export function kunit_add_action(test: kunit, action: () => unknown): void {
  as_test(test).actions.push(action);
}
EXPORT_SYMBOL_GPL(kunit_add_action);

/** `kmalloc` of memory that is freed when the case ends. */
export function kunit_kmalloc(test: kunit, size: number, gfp: gfp_t): Ptr {
  const address = kmalloc(size, gfp);
  const addresses = managed.get(test) ?? new Set();
  managed.set(test, addresses.add(address));
  kunit_add_action(test, () => addresses.delete(address) && kfree(address));
  return address;
}
EXPORT_SYMBOL_GPL(kunit_kmalloc);

/** Frees the memory of `kunit_kmalloc` early. */
export function kunit_kfree(test: kunit, address: Ptr): void {
  if (managed.get(test)?.delete(address)) kfree(address);
  else if (address) as_test(test).fail(`kunit_kfree(): 0x${address.toString(16)} is not from kunit_kmalloc()`);
}
EXPORT_SYMBOL_GPL(kunit_kfree);
