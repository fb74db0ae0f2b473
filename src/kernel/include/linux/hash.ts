// Spreading integers over `bits` bits, up to 32, by multiplying with the golden ratio.

/** The hash of 32 bits. */
export function hash_32(value: number, bits: number): number {
  return bits === 0 ? 0 : Math.imul(value, 0x61c88647) >>> (32 - bits);
}

/** The hash of 64 bits. */
export function hash_64(value: number | bigint, bits: number): number {
  return Number(BigInt.asUintN(64, BigInt(value) * 0x61c8864680b583ebn) >> BigInt(64 - bits));
}

/** The same as `hash_64`. */
export function hash_long(value: number | bigint, bits: number): number {
  return hash_64(value, bits);
}

/** The hash of an address. */
export function hash_ptr(address: number, bits: number): number {
  return hash_64(address, bits);
}
