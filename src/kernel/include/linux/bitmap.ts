// Whole bitmaps: arrays of 64-bit words in memory. Nothing here is atomic. `%*pb` and `%*pbl` print one.
import { BIT_WORD, BITS_PER_LONG, BITS_TO_LONGS, find_next_bit, find_next_zero_bit, hweight64 } from 'linux/bitops';
import { __GFP_ZERO, type gfp_t } from 'linux/gfp_types';
import { type ArrayLayout, array, type Ptr, static_alloc, u64 } from 'linux/types';
import { memcpy, memset } from '../../lib/string';
import { kfree, kmalloc } from '../../mm/slab/kmalloc';

export * from 'linux/bitops';

/** The address of a new static bitmap, clear. Without a name, it is the layout of one, for a field of a struct. */
export function DECLARE_BITMAP(name: string, bits: number): Ptr;
export function DECLARE_BITMAP(bits: number): ArrayLayout<typeof u64>;
export function DECLARE_BITMAP(first: string | number, bits = 0): Ptr | ArrayLayout<typeof u64> {
  return typeof first === 'string' ? static_alloc(DECLARE_BITMAP(bits), first) : array(u64, BITS_TO_LONGS(first));
}

/** A bitmap, or NULL. Free it with `bitmap_free`. @fails NULL */
export function bitmap_alloc(bits: number, gfp: gfp_t): Ptr {
  return kmalloc(bitmap_size(bits), gfp);
}

/** `bitmap_alloc`, clear. @fails NULL */
export function bitmap_zalloc(bits: number, gfp: gfp_t): Ptr {
  return bitmap_alloc(bits, gfp | __GFP_ZERO);
}

/** Frees what `bitmap_alloc` gave. NULL is ignored. */
export function bitmap_free(bitmap: Ptr): void {
  kfree(bitmap);
}

/** How many bytes a bitmap takes. */
export function bitmap_size(bits: number): number {
  return BITS_TO_LONGS(bits) * u64.size;
}

/** Clears every word. */
export function bitmap_zero(bitmap: Ptr, bits: number): void {
  memset(bitmap, 0, bitmap_size(bits));
}

/** Sets every bit of every word. */
export function bitmap_fill(bitmap: Ptr, bits: number): void {
  memset(bitmap, 0xff, bitmap_size(bits));
}

/** Copies every word. */
export function bitmap_copy(to: Ptr, from: Ptr, bits: number): void {
  memcpy(to, from, bitmap_size(bits));
}

/** Sets `count` bits from `start` on. */
export function bitmap_set(bitmap: Ptr, start: number, count: number): void {
  for (const [at, mask] of spans(start, count)) u64.store(bitmap + at, u64.load(bitmap + at) | mask);
}

/** Clears `count` bits from `start` on. */
export function bitmap_clear(bitmap: Ptr, start: number, count: number): void {
  for (const [at, mask] of spans(start, count)) u64.store(bitmap + at, u64.load(bitmap + at) & ~mask);
}

/** `to = a & b`. Returns whether any bit is set in it. */
export function bitmap_and(to: Ptr, a: Ptr, b: Ptr, bits: number): boolean {
  return combine(to, bits, (at, mask) => u64.load(a + at) & u64.load(b + at) & mask);
}

/** `to = a & ~b`. Returns whether any bit is set in it. */
export function bitmap_andnot(to: Ptr, a: Ptr, b: Ptr, bits: number): boolean {
  return combine(to, bits, (at, mask) => u64.load(a + at) & ~u64.load(b + at) & mask);
}

/** `to = a | b`. */
export function bitmap_or(to: Ptr, a: Ptr, b: Ptr, bits: number): void {
  combine(to, bits, (at) => u64.load(a + at) | u64.load(b + at));
}

/** `to = a ^ b`. */
export function bitmap_xor(to: Ptr, a: Ptr, b: Ptr, bits: number): void {
  combine(to, bits, (at) => u64.load(a + at) ^ u64.load(b + at));
}

/** `to = ~from`. */
export function bitmap_complement(to: Ptr, from: Ptr, bits: number): void {
  combine(to, bits, (at) => BigInt.asUintN(64, ~u64.load(from + at)));
}

/** Whether no bit is set. */
export function bitmap_empty(bitmap: Ptr, bits: number): boolean {
  return find_next_bit(bitmap, bits, 0) === bits;
}

/** Whether every bit is set. */
export function bitmap_full(bitmap: Ptr, bits: number): boolean {
  return find_next_zero_bit(bitmap, bits, 0) === bits;
}

/** How many bits are set. */
export function bitmap_weight(bitmap: Ptr, bits: number): number {
  return spans(0, bits).reduce((sum, [at, mask]) => sum + hweight64(u64.load(bitmap + at) & mask), 0);
}

/** Whether two bitmaps have the same bits. */
export function bitmap_equal(a: Ptr, b: Ptr, bits: number): boolean {
  return !spans(0, bits).some(([at, mask]) => (u64.load(a + at) ^ u64.load(b + at)) & mask);
}

/** Whether some bit is set in both. */
export function bitmap_intersects(a: Ptr, b: Ptr, bits: number): boolean {
  return spans(0, bits).some(([at, mask]) => u64.load(a + at) & u64.load(b + at) & mask);
}

/** Whether every bit of `a` is set in `b`. */
export function bitmap_subset(a: Ptr, b: Ptr, bits: number): boolean {
  return !spans(0, bits).some(([at, mask]) => u64.load(a + at) & ~u64.load(b + at) & mask);
}

/** The first run of `count` clear bits from `start` on, at a multiple of `align_mask + 1`. With none, it is over `size`. */
export function bitmap_find_next_zero_area(
  bitmap: Ptr,
  size: number,
  start: number,
  count: number,
  align_mask: number,
): number {
  for (let from = start; ; ) {
    const first = (find_next_zero_bit(bitmap, size, from) + align_mask) & ~align_mask;
    const end = first + count;
    if (end > size) return end;
    const taken = find_next_bit(bitmap, end, first);
    if (taken === end) return first;
    from = taken + 1;
  }
}

/** For each word that a run of bits lies in: its offset in bytes, and the run's part of it. */
function spans(start: number, count: number): [at: number, mask: bigint][] {
  const found: [number, bigint][] = [];
  for (let nr = start; nr < start + count; ) {
    const shift = nr - BIT_WORD(nr) * BITS_PER_LONG;
    const length = Math.min(BITS_PER_LONG - shift, start + count - nr);
    found.push([BIT_WORD(nr) * u64.size, ((1n << BigInt(length)) - 1n) << BigInt(shift)]);
    nr += length;
  }
  return found;
}

function combine(to: Ptr, bits: number, compute: (at: number, mask: bigint) => bigint): boolean {
  let any = 0n;
  for (const [at, mask] of spans(0, bits)) {
    const word = compute(at, mask);
    u64.store(to + at, word);
    any |= word;
  }
  return any !== 0n;
}
