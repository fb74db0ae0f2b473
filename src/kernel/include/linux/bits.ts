// Masks. JavaScript's `&` and `|` see only 32 bits of a number, so a wider mask is a `bigint`.

/** The bits in a byte. */
export const BITS_PER_BYTE = 8;
/** The bits in a word of a bitmap. */
export const BITS_PER_LONG = 64;

/** The number with only bit `nr` set, from 0 to 31. */
export function BIT(nr: number): number {
  return Number(mask('BIT', nr, nr, 32));
}

/** The `bigint` with only bit `nr` set, from 0 to 63. */
export function BIT_ULL(nr: number): bigint {
  return mask('BIT_ULL', nr, nr, 64);
}

/** The number with the bits from `low` to `high` set, up to bit 31. */
export function GENMASK(high: number, low: number): number {
  return Number(mask('GENMASK', high, low, 32));
}

/** The `bigint` with the bits from `low` to `high` set. */
export function GENMASK_ULL(high: number, low: number): bigint {
  return mask('GENMASK_ULL', high, low, 64);
}

/** Which word of a bitmap holds bit `nr`. */
export function BIT_WORD(nr: number): number {
  return Math.floor(nr / BITS_PER_LONG);
}

/** The mask of bit `nr` of a bitmap, within its word. */
export function BIT_MASK(nr: number): bigint {
  return 1n << (BigInt(nr) & 63n);
}

/** How many words hold so many bits. */
export function BITS_TO_LONGS(bits: number): number {
  return Math.ceil(bits / BITS_PER_LONG);
}

/** Bits 32 to 63 of a value. */
export function upper_32_bits(value: number | bigint): number {
  return lower_32_bits(BigInt(value) >> 32n);
}

/** Bits 0 to 31 of a value. */
export function lower_32_bits(value: number | bigint): number {
  return Number(BigInt.asUintN(32, BigInt(value)));
}

function mask(name: string, high: number, low: number, width: number): bigint {
  if (low >= 0 && low <= high && high < width) return (2n << BigInt(high)) - (1n << BigInt(low));
  const fault =
    low > high
      ? 'the high bit comes first'
      : `its bits are 0 to ${width - 1}${width === 32 && high > 31 ? `. ${name}_ULL() gives a bigint` : ''}`;
  throw new RangeError(`${name}(${name.startsWith('BIT') ? low : `${high}, ${low}`}): ${fault}`);
}
