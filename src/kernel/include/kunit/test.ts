// KUnit: tests that run in the kernel. A suite's cases run one at a time, each in a task of its own. A case fails if a
// check does, or if the kernel makes a report while it runs. Every check takes an optional format and arguments last.
import type { kunit, kunit_case, kunit_message, kunit_suite } from 'kunit/test_types';
import { type ErrPtr, IS_ERR_OR_NULL } from 'linux/err';
import { __GFP_ZERO, type gfp_t } from 'linux/gfp_types';
import { late_initcall } from 'linux/init';
import type { Ptr } from 'linux/layout_types';
import { this_module } from 'linux/module_owner';
import { __kunit_check, __kunit_compare, __kunit_compare_memory, __kunit_compare_strings } from '../../kunit/assert';
import { __kunit_run_suite } from '../../kunit/executor';
import { kunit_kmalloc } from '../../kunit/resource';

export { KUNIT_EXPECT_REPORT, KUNIT_FAIL } from '../../kunit/assert';
export { kunit_read_file, kunit_write_file } from '../../kunit/files';
export { kunit_add_action, kunit_kfree } from '../../kunit/resource';
export { kunit_info, kunit_mark_skipped, kunit_skip } from '../../kunit/test';
export type { kunit, kunit_case, kunit_suite };
export { kunit_kmalloc };

/** A top-level statement. The suite runs once the module's init has succeeded, or late in the boot if it is built in. */
export function kunit_test_suite<Priv>(suite: kunit_suite<Priv>): void {
  const run = (): Promise<number> => __kunit_run_suite(suite, this_module());
  if (MODULE) __section('module_live', run);
  else late_initcall(run);
}

/** A case, named after its function, which may be async. */
export function KUNIT_CASE<Priv>(run_case: (test: kunit<Priv>) => unknown): kunit_case<Priv> {
  return { name: run_case.name, run_case };
}

/** A case that runs once for each parameter. `describe` names each run; by default they are `param-0` and so on. */
export function KUNIT_CASE_PARAM<Priv, Param>(
  run_case: (test: kunit<Priv>, param: Param) => unknown,
  params: readonly Param[],
  describe?: (param: Param) => string,
): kunit_case<Priv> {
  return {
    name: run_case.name,
    run_case,
    params: () => params.map((value, index) => ({ description: describe?.(value) ?? `param-${index}`, value })),
  };
}

/** `kunit_kmalloc`, zeroed. */
export function kunit_kzalloc(test: kunit, size: number, gfp: gfp_t): Ptr {
  return kunit_kmalloc(test, size, gfp | __GFP_ZERO);
}

type Nothing = 0 | null | undefined;

/** Fails the case unless the value is truthy. */
export function KUNIT_EXPECT_TRUE(test: kunit, value: unknown, ...message: kunit_message): void {
  __kunit_check(test, 'EXPECTATION', Boolean(value), 'true', value, message);
}

/** Fails the case if the value is truthy. */
export function KUNIT_EXPECT_FALSE(test: kunit, value: unknown, ...message: kunit_message): void {
  __kunit_check(test, 'EXPECTATION', !value, 'false', value, message);
}

/** Fails the case unless the value is NULL, null or undefined. */
export function KUNIT_EXPECT_NULL(test: kunit, value: unknown, ...message: kunit_message): void {
  __kunit_check(test, 'EXPECTATION', !value, 'NULL', value, message);
}

/** Fails the case if the value is NULL, null or undefined. */
export function KUNIT_EXPECT_NOT_NULL(test: kunit, value: unknown, ...message: kunit_message): void {
  __kunit_check(test, 'EXPECTATION', Boolean(value), 'not NULL', value, message);
}

/** Fails the case if the value is an error pointer, NULL, null or undefined. */
export function KUNIT_EXPECT_NOT_ERR_OR_NULL(test: kunit, value: unknown, ...message: kunit_message): void {
  __kunit_check(test, 'EXPECTATION', !IS_ERR_OR_NULL(value), 'neither an error nor NULL', value, message);
}

/** Fails the case unless `left === right`. */
export function KUNIT_EXPECT_EQ<T>(test: kunit, left: T, right: T, ...message: kunit_message): void {
  __kunit_compare(test, 'EXPECTATION', left, '==', right, message);
}

/** Fails the case unless `left !== right`. */
export function KUNIT_EXPECT_NE<T>(test: kunit, left: T, right: T, ...message: kunit_message): void {
  __kunit_compare(test, 'EXPECTATION', left, '!=', right, message);
}

/** Fails the case unless `left < right`. */
export function KUNIT_EXPECT_LT(
  test: kunit,
  left: number | bigint,
  right: number | bigint,
  ...message: kunit_message
): void {
  __kunit_compare(test, 'EXPECTATION', left, '<', right, message);
}

/** Fails the case unless `left <= right`. */
export function KUNIT_EXPECT_LE(
  test: kunit,
  left: number | bigint,
  right: number | bigint,
  ...message: kunit_message
): void {
  __kunit_compare(test, 'EXPECTATION', left, '<=', right, message);
}

/** Fails the case unless `left > right`. */
export function KUNIT_EXPECT_GT(
  test: kunit,
  left: number | bigint,
  right: number | bigint,
  ...message: kunit_message
): void {
  __kunit_compare(test, 'EXPECTATION', left, '>', right, message);
}

/** Fails the case unless `left >= right`. */
export function KUNIT_EXPECT_GE(
  test: kunit,
  left: number | bigint,
  right: number | bigint,
  ...message: kunit_message
): void {
  __kunit_compare(test, 'EXPECTATION', left, '>=', right, message);
}

/** Fails the case unless two strings are equal. Either may be a C string at an address. */
export function KUNIT_EXPECT_STREQ(
  test: kunit,
  left: string | Ptr,
  right: string | Ptr,
  ...message: kunit_message
): void {
  __kunit_compare_strings(test, 'EXPECTATION', left, '==', right, message);
}

/** Fails the case if two strings are equal. Either may be a C string at an address. */
export function KUNIT_EXPECT_STRNEQ(
  test: kunit,
  left: string | Ptr,
  right: string | Ptr,
  ...message: kunit_message
): void {
  __kunit_compare_strings(test, 'EXPECTATION', left, '!=', right, message);
}

/** Fails the case unless `size` bytes at two addresses are equal. */
export function KUNIT_EXPECT_MEMEQ(test: kunit, left: Ptr, right: Ptr, size: number, ...message: kunit_message): void {
  __kunit_compare_memory(test, 'EXPECTATION', left, '==', right, size, message);
}

/** Fails the case if `size` bytes at two addresses are equal. */
export function KUNIT_EXPECT_MEMNEQ(test: kunit, left: Ptr, right: Ptr, size: number, ...message: kunit_message): void {
  __kunit_compare_memory(test, 'EXPECTATION', left, '!=', right, size, message);
}

/** Fails and ends the case unless the value is truthy. */
export function KUNIT_ASSERT_TRUE(test: kunit, value: unknown, ...message: kunit_message): asserts value {
  __kunit_check(test, 'ASSERTION', Boolean(value), 'true', value, message);
}

/** Fails and ends the case if the value is truthy. */
export function KUNIT_ASSERT_FALSE(test: kunit, value: unknown, ...message: kunit_message): void {
  __kunit_check(test, 'ASSERTION', !value, 'false', value, message);
}

/** Fails and ends the case unless the value is NULL, null or undefined. */
export function KUNIT_ASSERT_NULL(test: kunit, value: unknown, ...message: kunit_message): void {
  __kunit_check(test, 'ASSERTION', !value, 'NULL', value, message);
}

/** Fails and ends the case if the value is NULL, null or undefined. */
export function KUNIT_ASSERT_NOT_NULL<T>(
  test: kunit,
  value: T,
  ...message: kunit_message
): asserts value is Exclude<T, Nothing> {
  __kunit_check(test, 'ASSERTION', Boolean(value), 'not NULL', value, message);
}

/** Fails and ends the case if the value is an error pointer, NULL, null or undefined. */
export function KUNIT_ASSERT_NOT_ERR_OR_NULL<T>(
  test: kunit,
  value: T,
  ...message: kunit_message
): asserts value is Exclude<T, ErrPtr | Nothing> {
  __kunit_check(test, 'ASSERTION', !IS_ERR_OR_NULL(value), 'neither an error nor NULL', value, message);
}

/** Fails and ends the case unless `left === right`. */
export function KUNIT_ASSERT_EQ<T>(test: kunit, left: T, right: T, ...message: kunit_message): void {
  __kunit_compare(test, 'ASSERTION', left, '==', right, message);
}

/** Fails and ends the case unless `left !== right`. */
export function KUNIT_ASSERT_NE<T>(test: kunit, left: T, right: T, ...message: kunit_message): void {
  __kunit_compare(test, 'ASSERTION', left, '!=', right, message);
}

/** Fails and ends the case unless `left < right`. */
export function KUNIT_ASSERT_LT(
  test: kunit,
  left: number | bigint,
  right: number | bigint,
  ...message: kunit_message
): void {
  __kunit_compare(test, 'ASSERTION', left, '<', right, message);
}

/** Fails and ends the case unless `left <= right`. */
export function KUNIT_ASSERT_LE(
  test: kunit,
  left: number | bigint,
  right: number | bigint,
  ...message: kunit_message
): void {
  __kunit_compare(test, 'ASSERTION', left, '<=', right, message);
}

/** Fails and ends the case unless `left > right`. */
export function KUNIT_ASSERT_GT(
  test: kunit,
  left: number | bigint,
  right: number | bigint,
  ...message: kunit_message
): void {
  __kunit_compare(test, 'ASSERTION', left, '>', right, message);
}

/** Fails and ends the case unless `left >= right`. */
export function KUNIT_ASSERT_GE(
  test: kunit,
  left: number | bigint,
  right: number | bigint,
  ...message: kunit_message
): void {
  __kunit_compare(test, 'ASSERTION', left, '>=', right, message);
}

/** Fails and ends the case unless two strings are equal. Either may be a C string at an address. */
export function KUNIT_ASSERT_STREQ(
  test: kunit,
  left: string | Ptr,
  right: string | Ptr,
  ...message: kunit_message
): void {
  __kunit_compare_strings(test, 'ASSERTION', left, '==', right, message);
}

/** Fails and ends the case if two strings are equal. Either may be a C string at an address. */
export function KUNIT_ASSERT_STRNEQ(
  test: kunit,
  left: string | Ptr,
  right: string | Ptr,
  ...message: kunit_message
): void {
  __kunit_compare_strings(test, 'ASSERTION', left, '!=', right, message);
}

/** Fails and ends the case unless `size` bytes at two addresses are equal. */
export function KUNIT_ASSERT_MEMEQ(test: kunit, left: Ptr, right: Ptr, size: number, ...message: kunit_message): void {
  __kunit_compare_memory(test, 'ASSERTION', left, '==', right, size, message);
}

/** Fails and ends the case if `size` bytes at two addresses are equal. */
export function KUNIT_ASSERT_MEMNEQ(test: kunit, left: Ptr, right: Ptr, size: number, ...message: kunit_message): void {
  __kunit_compare_memory(test, 'ASSERTION', left, '!=', right, size, message);
}
