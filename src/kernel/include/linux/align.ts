// Rounding to a multiple. These divide instead of masking, so that they hold beyond 32 bits.

/** `value` rounded up to a multiple of `alignment`. */
export function ALIGN(value: number, alignment: number): number {
  return Math.ceil(value / alignment) * alignment;
}

/** `value` rounded down to a multiple of `alignment`. */
export function ALIGN_DOWN(value: number, alignment: number): number {
  return Math.floor(value / alignment) * alignment;
}

/** Whether `value` is a multiple of `alignment`. */
export function IS_ALIGNED(value: number, alignment: number): boolean {
  return value % alignment === 0;
}
