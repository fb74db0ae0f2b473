// Integer arithmetic on numbers. JavaScript's `/` does not round, and these do.

/** `n / d`, rounded up. */
export function DIV_ROUND_UP(n: number, d: number): number {
  return quotient(n + d - 1, d);
}

/** `n / d`, rounded to the nearest, and halves away from zero. */
export function DIV_ROUND_CLOSEST(n: number, d: number): number {
  const half = quotient(d, 2);
  return quotient(n > 0 === d > 0 ? n + half : n - half, d);
}

/** `x` rounded up to a multiple of `y`. */
export function roundup(x: number, y: number): number {
  return DIV_ROUND_UP(x, y) * y;
}

/** `x` rounded towards zero to a multiple of `y`. */
export function rounddown(x: number, y: number): number {
  return quotient(x, y) * y;
}

/** `x` rounded up to a multiple of `y`, which is a power of two. */
export function round_up(x: number, y: number): number {
  return round_down(x + y - 1, y);
}

/** `x` rounded down to a multiple of `y`, which is a power of two. */
export function round_down(x: number, y: number): number {
  if (!Number.isInteger(Math.log2(y)))
    throw new RangeError(`round_up() and round_down() need a power of two, not ${y}: use roundup() or rounddown()`);
  return Math.floor(x / y) * y;
}

/** `x * numerator / denominator`, with no overflow on the way. */
export function mult_frac(x: number, numerator: number, denominator: number): number {
  return Number((BigInt(x) * BigInt(numerator)) / BigInt(denominator));
}

/** The magnitude of a number. */
export function abs(x: number): number {
  return Math.abs(x);
}

/** The square root, rounded down. */
export function int_sqrt(x: number): number {
  const root = Math.floor(Math.sqrt(x));
  return root * root > x ? root - 1 : root;
}

function quotient(n: number, d: number): number {
  if (d === 0) throw new RangeError('Division by zero');
  return (n - (n % d)) / d + 0;
}
