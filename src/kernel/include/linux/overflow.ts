// Sizes that saturate at SIZE_MAX, which every allocator refuses, and arithmetic that says when it overflows.
import type { ArrayLayout, Fields, Layout, Struct } from 'linux/layout_types';
import { size_add, size_mul } from '../../lib/overflow';

export { SIZE_MAX } from 'linux/limits';
export {
  check_add_overflow,
  check_mul_overflow,
  check_shl_overflow,
  check_sub_overflow,
  type Destination,
  size_add,
  size_mul,
  size_sub,
  wrapping_add,
  wrapping_mul,
  wrapping_sub,
} from '../../lib/overflow';

/** The names of the fields that are arrays. */
export type ArrayField<F extends Fields> = { [K in keyof F]: F[K] extends ArrayLayout ? K : never }[keyof F] & string;

/** The size of `count` elements of `size` bytes, or SIZE_MAX. @must_check */
export function array_size(count: number, size: number): number {
  return size_mul(count, size);
}

/** `a * b * c`, or SIZE_MAX. @must_check */
export function array3_size(a: number, b: number, c: number): number {
  return size_mul(size_mul(a, b), c);
}

/** The size of `count` elements of a struct's flexible array, or SIZE_MAX. @must_check */
export function flex_array_size<F extends Fields>(layout: Struct<F>, field: ArrayField<F>, count: number): number {
  const array: Layout = layout.fields[field];
  return size_mul(count, (array as ArrayLayout).element.size);
}

/** The size of a struct with `count` elements in its flexible array, or SIZE_MAX. @must_check */
export function struct_size<F extends Fields>(layout: Struct<F>, field: ArrayField<F>, count: number): number {
  return size_add(layout.size, flex_array_size(layout, field, count));
}
