// The lesser and the greater of numbers, or of `bigint`s. The `_t` forms first convert to a type, as a C cast does.
import type { Scalar } from 'linux/layout_types';

type Integer = number | bigint;
/** The type of a literal, widened. */
type Wide<T> = T extends number ? number : bigint;

/** The lesser of two. */
export function min<T extends Integer>(a: T, b: Wide<T>): Wide<T> {
  return (a < b ? a : b) as Wide<T>;
}

/** The greater of two. */
export function max<T extends Integer>(a: T, b: Wide<T>): Wide<T> {
  return (a > b ? a : b) as Wide<T>;
}

/** The least of three. */
export function min3<T extends Integer>(a: T, b: Wide<T>, c: Wide<T>): Wide<T> {
  return min(a, b < c ? b : c);
}

/** The greatest of three. */
export function max3<T extends Integer>(a: T, b: Wide<T>, c: Wide<T>): Wide<T> {
  return max(a, b > c ? b : c);
}

/** The lesser of two, unless it is 0. */
export function min_not_zero<T extends Integer>(a: T, b: Wide<T>): Wide<T> {
  return a && b ? min(a, b) : ((a || b) as Wide<T>);
}

/** `value`, held between `low` and `high`. */
export function clamp<T extends Integer>(value: T, low: Wide<T>, high: Wide<T>): Wide<T> {
  if (low > high) throw new RangeError(`clamp(): the low limit ${low} is greater than the high limit ${high}`);
  return value >= high ? high : max(value, low);
}

/** The same as `clamp`. */
export function clamp_val<T extends Integer>(value: T, low: Wide<T>, high: Wide<T>): Wide<T> {
  return clamp(value, low, high);
}

/** `min` as a type such as `u32`, to which -1 is the greatest. */
export function min_t<T extends Integer>(type: Scalar<T>, a: Integer, b: Integer): T {
  return min(cast(type, a), cast(type, b)) as T;
}

/** `max` as a type. */
export function max_t<T extends Integer>(type: Scalar<T>, a: Integer, b: Integer): T {
  return max(cast(type, a), cast(type, b)) as T;
}

/** `clamp` as a type. */
export function clamp_t<T extends Integer>(type: Scalar<T>, value: Integer, low: Integer, high: Integer): T {
  return clamp(cast(type, value), cast(type, low), cast(type, high)) as T;
}

function cast({ name, size }: Scalar<Integer>, value: Integer): Integer {
  const wrapped = (name[0] === 'u' ? BigInt.asUintN : BigInt.asIntN)(size * 8, BigInt(value));
  return /^[us]64$/.test(name) ? wrapped : Number(wrapped);
}
