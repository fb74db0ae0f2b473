// C's types, for simulated memory. Sizes, alignment and byte order are x86-64's.
import type { Fields, Layout, Ptr, Struct } from 'linux/layout_types';

export type {
  ArrayLayout,
  CharArray,
  Fields,
  Layout,
  Nullable,
  Ptr,
  Scalar,
  Struct,
  StructAttributes,
  View,
} from 'linux/layout_types';
export { array, char, flex, struct, union } from '../../memory/layout';
export { bool, ptr, s8, s16, s32, s64, u8, u16, u32, u64 } from '../../memory/scalars';
export { static_alloc } from '../../memory/static';

/** The pointer to nothing. */
export const NULL = 0;

/** The size of a layout in bytes, with its trailing padding and without a flexible array. */
export function sizeof(layout: Layout): number {
  return layout.size;
}

/** The alignment that a layout needs, in bytes. */
export function alignof(layout: Layout): number {
  return layout.align;
}

/** How many bytes into a struct a field starts. */
export function offsetof<F extends Fields>(layout: Struct<F>, field: keyof F & string): number {
  return layout.offsets[field];
}

/** The struct that `member` is the given field of. */
export function container_of<F extends Fields, Tag extends string>(
  member: Ptr,
  layout: Struct<F, Tag>,
  field: keyof F & string,
): Ptr<Struct<F, Tag>> {
  return member - layout.offsets[field];
}
