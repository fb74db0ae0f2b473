// A row of bits, worked on a word at a time. Every range is half open, and a search looks only inside the one it is given.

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

  /** The last bit that is set, or `from - 1`. */
  last_set(from: number, to: number): number {
    for (let bit = to - 1; bit >= from; bit = (bit & ~31) - 1) {
      const word = this.words[bit >> 5] << ~bit;
      if (word !== 0) return Math.max(bit - Math.clz32(word), from - 1);
    }
    return from - 1;
  }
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
