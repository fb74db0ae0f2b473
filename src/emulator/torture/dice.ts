// The seeded choices of a search.

export class Dice {
  constructor(private state: number) {}

  /** From 0 to `limit - 1`, by a counter whose bits are mixed. */
  below(limit: number): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    let bits = Math.imul(this.state ^ (this.state >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return Math.floor((((bits ^ (bits >>> 15)) >>> 0) / 2 ** 32) * limit);
  }

  chance(percent: number): boolean {
    return this.below(100) < percent;
  }

  /** There must be an item. */
  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)] as T;
  }

  /** Takes one of the ways, in proportion to its weight. One of them must have some. */
  choose<T>(...ways: [weight: number | boolean, take: () => T][]): T {
    let left = this.below(ways.reduce((sum, [weight]) => sum + Number(weight), 0));
    for (const [weight, take] of ways) {
      left -= Number(weight);
      if (left < 0) return take();
    }
    throw new Error('there is nothing to choose from');
  }

  several<T>(least: number, most: number, make: () => T): T[] {
    return Array.from({ length: least + this.below(most - least + 1) }, make);
  }
}
