// Random numbers that replay with the machine's seed.
import { get_random_u32, get_random_u32_below } from '../../core/random';

export { get_random_u32, get_random_u32_below };

/** 8 random bits. */
export function get_random_u8(): number {
  return get_random_u32() >>> 24;
}

/** 16 random bits. */
export function get_random_u16(): number {
  return get_random_u32() >>> 16;
}

/** 64 random bits. */
export function get_random_u64(): bigint {
  return (BigInt(get_random_u32()) << 32n) | BigInt(get_random_u32());
}

/** A random integer from `floor` to `ceil`, both included. */
export function get_random_u32_inclusive(floor: number, ceil: number): number {
  return floor + get_random_u32_below(ceil - floor + 1);
}
