// Single bits of memory, which is taken as an array of 64-bit words: `set_bit(3, flags)`, where `flags` is an address, as
// `DECLARE_BITMAP` gives. A change is atomic unless its name starts with `__`, and is a full barrier if it returns something.
import { BIT_MASK, BIT_WORD, BITS_PER_LONG } from 'linux/bits';
import { type Ptr, u64 } from 'linux/types';
import type { Order } from '../../core/hooks';
import { __atomic_change, __atomic_load } from '../../lib/atomic';

export * from 'linux/bits';

type Change = (word: bigint, mask: bigint) => bigint | undefined;

/** Whether a bit is set. It orders nothing. */
export function test_bit(nr: number, bitmap: Ptr): boolean {
  return (__atomic_load(u64, word_of(nr, bitmap), 'once') & BIT_MASK(nr)) !== 0n;
}

/** Sets a bit. */
export function set_bit(nr: number, bitmap: Ptr): void {
  atomically(nr, bitmap, 'relaxed', with_bit);
}

/** Sets a bit, and returns whether it was set. */
export function test_and_set_bit(nr: number, bitmap: Ptr): boolean {
  return atomically(nr, bitmap, 'full', with_bit);
}

/** `set_bit` for a word that a lock guards. */
export function __set_bit(nr: number, bitmap: Ptr): void {
  plainly(nr, bitmap, with_bit);
}

/** `test_and_set_bit` for a word that a lock guards. */
export function __test_and_set_bit(nr: number, bitmap: Ptr): boolean {
  return plainly(nr, bitmap, with_bit);
}

/** Clears a bit. */
export function clear_bit(nr: number, bitmap: Ptr): void {
  atomically(nr, bitmap, 'relaxed', without_bit);
}

/** Clears a bit, and returns whether it was set. */
export function test_and_clear_bit(nr: number, bitmap: Ptr): boolean {
  return atomically(nr, bitmap, 'full', without_bit);
}

/** `clear_bit` for a word that a lock guards. */
export function __clear_bit(nr: number, bitmap: Ptr): void {
  plainly(nr, bitmap, without_bit);
}

/** `test_and_clear_bit` for a word that a lock guards. */
export function __test_and_clear_bit(nr: number, bitmap: Ptr): boolean {
  return plainly(nr, bitmap, without_bit);
}

/** Flips a bit. */
export function change_bit(nr: number, bitmap: Ptr): void {
  atomically(nr, bitmap, 'relaxed', with_bit_flipped);
}

/** Flips a bit, and returns whether it was set. */
export function test_and_change_bit(nr: number, bitmap: Ptr): boolean {
  return atomically(nr, bitmap, 'full', with_bit_flipped);
}

/** `change_bit` for a word that a lock guards. */
export function __change_bit(nr: number, bitmap: Ptr): void {
  plainly(nr, bitmap, with_bit_flipped);
}

/** `test_and_change_bit` for a word that a lock guards. */
export function __test_and_change_bit(nr: number, bitmap: Ptr): boolean {
  return plainly(nr, bitmap, with_bit_flipped);
}

/** Tries to take a bit as a lock: it is taken if this returns false. It is only an acquire. */
export function test_and_set_bit_lock(nr: number, bitmap: Ptr): boolean {
  return atomically(nr, bitmap, 'acquire', (word, mask) => (word & mask ? undefined : word | mask));
}

/** Clears a bit, and publishes what came before to whoever takes it next. `clear_bit` does not. */
export function clear_bit_unlock(nr: number, bitmap: Ptr): void {
  atomically(nr, bitmap, 'release', without_bit);
}

/** Sets a bit, or clears it. */
export function assign_bit(nr: number, bitmap: Ptr, value: unknown): void {
  atomically(nr, bitmap, 'relaxed', value ? with_bit : without_bit);
}

/** The first bit that is set among `size`, or `size`. */
export function find_first_bit(bitmap: Ptr, size: number): number {
  return find(bitmap, size, 0, 0n);
}

/** The first bit that is clear among `size`, or `size`. */
export function find_first_zero_bit(bitmap: Ptr, size: number): number {
  return find(bitmap, size, 0, -1n);
}

/** `find_first_bit`, from bit `start` on. */
export function find_next_bit(bitmap: Ptr, size: number, start: number): number {
  return find(bitmap, size, start, 0n);
}

/** `find_first_zero_bit`, from bit `start` on. */
export function find_next_zero_bit(bitmap: Ptr, size: number, start: number): number {
  return find(bitmap, size, start, -1n);
}

/** The last bit that is set among `size`, or `size`. */
export function find_last_bit(bitmap: Ptr, size: number): number {
  return [...for_each_set_bit(bitmap, size)].at(-1) ?? size;
}

/** The bits that are set: `for (const bit of for_each_set_bit(bitmap, size))`. */
export function* for_each_set_bit(bitmap: Ptr, size: number): Generator<number> {
  for (let nr = find(bitmap, size, 0, 0n); nr < size; nr = find(bitmap, size, nr + 1, 0n)) yield nr;
}

/** The bits that are clear. */
export function* for_each_clear_bit(bitmap: Ptr, size: number): Generator<number> {
  for (let nr = find(bitmap, size, 0, -1n); nr < size; nr = find(bitmap, size, nr + 1, -1n)) yield nr;
}

/** The lowest set bit of 32, counted from 1, or 0 if there is none. */
export function ffs(value: number): number {
  return fls(value & -value);
}

/** The highest set bit of 32, counted from 1, or 0 if there is none. */
export function fls(value: number): number {
  return 32 - Math.clz32(value);
}

/** `fls` of 64 bits. */
export function fls64(value: number | bigint): number {
  const word = BigInt.asUintN(64, BigInt(value));
  return word ? word.toString(2).length : 0;
}

/** The lowest set bit of a word that has one, counted from 0. */
export function __ffs(word: number | bigint): number {
  return __fls(BigInt(word) & -BigInt(word));
}

/** The highest set bit of a word that has one, counted from 0. */
export function __fls(word: number | bigint): number {
  const count = fls64(word);
  if (count === 0) throw new RangeError('__ffs(), __fls() and ffz() are undefined for a word with no such bit');
  return count - 1;
}

/** The lowest clear bit of a word that has one, counted from 0. */
export function ffz(word: number | bigint): number {
  return __ffs(~BigInt(word));
}

/** How many of the low 8 bits are set. */
export function hweight8(value: number): number {
  return hweight64(value & 0xff);
}

/** How many of the low 16 bits are set. */
export function hweight16(value: number): number {
  return hweight64(value & 0xffff);
}

/** How many of the low 32 bits are set. */
export function hweight32(value: number): number {
  return hweight64(value >>> 0);
}

/** How many of 64 bits are set. */
export function hweight64(value: number | bigint): number {
  return BigInt.asUintN(64, BigInt(value)).toString(2).replaceAll('0', '').length;
}

/** 32 bits, rotated left. */
export function rol32(word: number, shift: number): number {
  return ((word << shift) | (word >>> -shift)) >>> 0;
}

/** 32 bits, rotated right. */
export function ror32(word: number, shift: number): number {
  return rol32(word, -shift);
}

/** The signed value whose sign is bit `index`. */
export function sign_extend32(value: number, index: number): number {
  return (value << (31 - index)) >> (31 - index);
}

function word_of(nr: number, bitmap: Ptr): Ptr {
  return bitmap + BIT_WORD(nr) * u64.size;
}

function atomically(nr: number, bitmap: Ptr, order: Order, change: Change): boolean {
  const mask = BIT_MASK(nr);
  return (__atomic_change(u64, word_of(nr, bitmap), order, (word) => change(word, mask)) & mask) !== 0n;
}

function plainly(nr: number, bitmap: Ptr, change: (word: bigint, mask: bigint) => bigint): boolean {
  const word = u64.load(word_of(nr, bitmap));
  u64.store(word_of(nr, bitmap), change(word, BIT_MASK(nr)));
  return (word & BIT_MASK(nr)) !== 0n;
}

function with_bit(word: bigint, mask: bigint): bigint {
  return word | mask;
}

function without_bit(word: bigint, mask: bigint): bigint {
  return word & ~mask;
}

function with_bit_flipped(word: bigint, mask: bigint): bigint {
  return word ^ mask;
}

/** Its loads are marked, since a search and then `test_and_set_bit` is how a bit is taken with no lock. */
function find(bitmap: Ptr, size: number, start: number, invert: bigint): number {
  for (let nr = start; nr < size; nr = (BIT_WORD(nr) + 1) * BITS_PER_LONG) {
    const word = BigInt.asUintN(64, __atomic_load(u64, word_of(nr, bitmap), 'once') ^ invert);
    const rest = word >> BigInt(nr % BITS_PER_LONG);
    if (rest) return Math.min(nr + __ffs(rest), size);
  }
  return size;
}
