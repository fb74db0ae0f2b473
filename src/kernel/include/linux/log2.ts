// Powers of two, for whole numbers up to 2^53.

/** The number of the highest bit set in `value`: its base-2 logarithm, rounded down. It is -1 for 0. */
export function ilog2(value: number): number {
  return value > 0xffff_ffff ? 63 - Math.clz32(value / 2 ** 32) : 31 - Math.clz32(value);
}

/** The base-2 logarithm of `value`, rounded up. */
export function order_base_2(value: number): number {
  return value > 1 ? ilog2(value - 1) + 1 : 0;
}

/** Whether `value` is 1, 2, 4, 8 and so on. */
export function is_power_of_2(value: number): boolean {
  return value >= 1 && 2 ** ilog2(value) === value;
}

/** The smallest power of two that is at least `value`. */
export function roundup_pow_of_two(value: number): number {
  return 2 ** order_base_2(value);
}

/** The largest power of two that is at most `value`. */
export function rounddown_pow_of_two(value: number): number {
  return 2 ** ilog2(value);
}
