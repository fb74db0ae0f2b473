// A row of bits, worked on a word at a time. Every range is half open, and a search looks only inside the one it is given.

/** By power of two: the bits of a word whose numbers are multiples of it. */
const ALIGNED_BITS = [-1, 0x5555_5555, 0x1111_1111, 0x0101_0101, 0x0001_0001, 1];

export class Bitmap {
  private readonly words: Int32Array;

  constructor(bits: number) {
    this.words = new Int32Array((bits + 31) >> 5);
  }

  test(bit: number): boolean {
    return (this.words[bit >> 5] & (1 << bit)) !== 0;
  }

  assign(from: number, to: number, value: boolean): void {
    for (let bit = from; bit < to; bit = (bit | 31) + 1) {
      const mask = (-1 << bit) & (to > (bit | 31) ? -1 : ~(-1 << to));
      if (value) this.words[bit >> 5] |= mask;
      else this.words[bit >> 5] &= ~mask;
    }
  }

  /** The first bit that has `value`, or `to`. */
  next(from: number, to: number, value: boolean): number {
    const flip = value ? 0 : -1;
    for (let bit = from; bit < to; bit = (bit | 31) + 1) {
      const word = (this.words[bit >> 5] ^ flip) & (-1 << bit);
      if (word !== 0) return Math.min((bit & ~31) + lowest_bit(word), to);
    }
    return to;
  }

  /** The first multiple of `align` at which `size` bits are clear, or `to`. A word's holes are all tried at once. */
  next_clear_run(from: number, to: number, size: number, align: number): number {
    const aligned = ALIGNED_BITS[highest_bit(Math.min(align, 32))];
    for (let bit = align_up(from, align); bit + size <= to; bit = align_up((bit | 31) + 1, align)) {
      const starts = run_starts(this.words[bit >> 5], size) & aligned & (-1 << bit);
      if (starts === 0) continue;
      // Only a run that goes on into the next word can fail here, and the word's later starts would fail with it.
      const start = (bit & ~31) + lowest_bit(starts);
      if (start + size <= to && this.next(start, start + size, true) === start + size) return start;
    }
    return to;
  }

  /** The last bit that is set, or `from - 1`. */
  last_set(from: number, to: number): number {
    for (let bit = to - 1; bit >= from; bit = (bit & ~31) - 1) {
      const word = this.words[bit >> 5] << ~bit;
      if (word !== 0) return Math.max(bit - Math.clz32(word), from - 1);
    }
    return from - 1;
  }
}

/** The bits from which `size` bits are clear, as far as this word can tell. */
function run_starts(word: number, size: number): number {
  const wanted = Math.min(size, 32);
  let blocked = word;
  for (let known = 1; known < wanted; known *= 2) blocked |= blocked >>> Math.min(known, wanted - known);
  return ~blocked;
}

export function align_up(bit: number, align: number): number {
  return (bit + align - 1) & -align;
}

export function lowest_bit(word: number): number {
  return highest_bit(word & -word);
}

export function highest_bit(word: number): number {
  return 31 - Math.clz32(word);
}

export function count_bits(word: number): number {
  let count = 0;
  for (let rest = word; rest !== 0; rest &= rest - 1) count++;
  return count;
}
