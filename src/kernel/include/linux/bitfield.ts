// Fields of a register. The mask, from `GENMASK` or `GENMASK_ULL`, and the value are both numbers or both `bigint`s.

/** The field of `register` that `mask` covers, shifted down. */
export function FIELD_GET(mask: number, register: number): number;
export function FIELD_GET(mask: bigint, register: bigint): bigint;
export function FIELD_GET(mask: number | bigint, register: number | bigint): number | bigint {
  const bits = bits_of(mask);
  return like(mask, (BigInt(register) & bits) / (bits & -bits));
}

/** `value` shifted up into the field that `mask` covers. What does not fit is dropped. */
export function FIELD_PREP(mask: number, value: number): number;
export function FIELD_PREP(mask: bigint, value: bigint): bigint;
export function FIELD_PREP(mask: number | bigint, value: number | bigint): number | bigint {
  const bits = bits_of(mask);
  return like(mask, (BigInt(value) * (bits & -bits)) & bits);
}

/** A number is negative if `<<` or `|` has set its bit 31. */
function bits_of(mask: number | bigint): bigint {
  const bits = BigInt(typeof mask === 'number' && mask < 0 ? mask >>> 0 : mask);
  if (bits > 0n && ((bits + (bits & -bits)) & bits) === 0n) return bits;
  throw new RangeError(`the mask 0x${bits.toString(16)} is not one run of bits`);
}

function like(mask: number | bigint, value: bigint): number | bigint {
  return typeof mask === 'number' ? Number(value) : value;
}
