// Hands out ranges of addresses, for static variables and for vmalloc space. It searches on from where it last stopped,
// so a freed range is not reused soon, and a stale pointer into it keeps faulting. The last ranges to be freed are
// remembered, so that the report can say what used to be there.
import { ALIGN } from 'linux/align';

export interface Range {
  readonly start: number;
  /** One past the last address reserved, guard included. */
  readonly end: number;
}

const REMEMBERED = 256;

export class RangeAllocator<R extends Range> {
  /** In address order. */
  readonly live: R[] = [];
  private readonly freed: R[] = [];
  private cursor: number;

  constructor(private readonly space: Range) {
    this.cursor = space.start;
  }

  /** Reserves `size` bytes for the range that `describe` makes, or returns undefined if no gap is that large. */
  reserve(size: number, align: number, describe: (start: number, end: number) => R): R | undefined {
    const start = this.gap_from(this.cursor, size, align) ?? this.gap_from(this.space.start, size, align);
    if (start === undefined) return undefined;
    const range = describe(start, start + size);
    this.live.splice(this.first_ending_after(start), 0, range);
    this.cursor = range.end;
    return range;
  }

  release(range: R): void {
    this.live.splice(this.first_ending_after(range.start), 1);
    if (this.freed.push(range) > REMEMBERED) this.freed.shift();
  }

  find(address: number): R | undefined {
    const range = this.live.at(this.first_ending_after(address));
    return range && range.start <= address ? range : undefined;
  }

  find_freed(address: number): R | undefined {
    return this.freed.findLast((range) => range.start <= address && address < range.end);
  }

  private gap_from(from: number, size: number, align: number): number | undefined {
    let start = ALIGN(from, align);
    for (let i = this.first_ending_after(start); i < this.live.length && start + size > this.live[i].start; i++) {
      start = ALIGN(this.live[i].end, align);
    }
    return start + size <= this.space.end ? start : undefined;
  }

  private first_ending_after(address: number): number {
    let low = 0;
    let high = this.live.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.live[middle].end <= address) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
