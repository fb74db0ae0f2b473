// Which parts of a chunk are in use. Everything here is counted in grains. One bitmap has a bit for each grain that is
// allocated, and another marks where areas start and end, so that freeing needs no size.
//
// Each page has a block of hints about its free runs, and the map has the same for the whole. Hints are always exact. A
// search reads the bits of at most one block, a change reads only those of the blocks that it touches, and the hints of
// the whole are worked out from those of the blocks.
import { Bitmap } from './bitmap';

/** In bytes. */
export const GRAIN = 4;
export const BLOCK_GRAINS = 1024;
export const NOWHERE = -1;

/** The hints for the grains from `start` to `end`. With none free, `first_free` and `longest_start` are `end`. */
class Hints {
  first_free: number;
  /** The longest free run; of several, the first. */
  longest: number;
  longest_start: number;

  constructor(
    readonly start: number,
    readonly end: number,
  ) {
    this.first_free = this.longest_start = start;
    this.longest = end - start;
  }

  /** Whether the longest run has room. A shorter one that is better aligned is not looked for. */
  promises(size: number, align: number): boolean {
    return align_up(this.longest_start, align) + size <= this.longest_start + this.longest;
  }

  protected forget_longest(): void {
    this.longest = 0;
    this.longest_start = this.end;
  }

  protected consider_run(from: number, to: number): void {
    const length = to - from;
    if (length < this.longest || length === 0 || (length === this.longest && from > this.longest_start)) return;
    this.longest = length;
    this.longest_start = from;
  }
}

class Block extends Hints {
  /** The free runs at its two edges, which may go on into its neighbours. */
  left_free = BLOCK_GRAINS;
  right_free = BLOCK_GRAINS;

  constructor(
    private readonly used: Bitmap,
    start: number,
  ) {
    super(start, start + BLOCK_GRAINS);
  }

  /** The lowest place that fits, given that the block promises one. */
  first_fit(size: number, align: number): number {
    let start = align_up(this.first_free, align);
    for (;;) {
      const obstacle = this.used.next(start, start + size, true);
      if (obstacle === start + size) return start;
      start = align_up(this.used.next(obstacle, this.end, false), align);
    }
  }

  claimed(from: number, to: number): void {
    if (this.first_free === from) this.first_free = this.used.next(to, this.end, false);
    this.left_free = Math.min(this.left_free, from - this.start);
    this.right_free = Math.min(this.right_free, this.end - to);
    if (from < this.longest_start + this.longest && to > this.longest_start) this.find_longest();
  }

  released(from: number, to: number): void {
    const run_start = this.used.last_set(this.start, from) + 1;
    const run_end = this.used.next(to, this.end, true);
    this.first_free = Math.min(this.first_free, from);
    if (run_start === this.start) this.left_free = run_end - run_start;
    if (run_end === this.end) this.right_free = run_end - run_start;
    this.consider_run(run_start, run_end);
  }

  /** No run has grown, so one as long as the old longest ends the search. */
  private find_longest(): void {
    const limit = this.longest;
    this.forget_longest();
    for (let from = this.first_free; from < this.end && this.longest < limit; ) {
      const to = this.used.next(from, this.end, true);
      this.consider_run(from, to);
      from = this.used.next(to, this.end, false);
    }
  }
}

export class AreaMap extends Hints {
  readonly used: Bitmap;
  /** Set at the first grain of each area and at the one after its last. Inside a free run it means nothing. */
  private readonly bounds: Bitmap;
  readonly blocks: Block[];
  free: number;
  /** A bit for each block that is all free. */
  empty_blocks: number;

  /** At most 30 blocks. */
  constructor(blocks: number) {
    super(0, blocks * BLOCK_GRAINS);
    this.used = new Bitmap(this.end);
    this.bounds = new Bitmap(this.end + 1);
    this.blocks = Array.from({ length: blocks }, (_, index) => new Block(this.used, index * BLOCK_GRAINS));
    this.free = this.end;
    this.empty_blocks = (1 << blocks) - 1;
  }

  /** A free place within the blocks whose bits are set in `allowed`, or NOWHERE. */
  find(size: number, align: number, allowed: number): number {
    if (!this.promises(size, align)) return NOWHERE;
    let run_start = 0;
    for (let index = 0; index < this.blocks.length; index++) {
      const block = this.blocks[index];
      if (!(allowed & (1 << index))) {
        run_start = block.end;
        continue;
      }
      const start = align_up(run_start, align);
      if (start + size <= block.start + block.left_free) return start;
      if (block.promises(size, align)) return block.first_fit(size, align);
      if (block.left_free < BLOCK_GRAINS) run_start = block.end - block.right_free;
    }
    return NOWHERE;
  }

  claim(start: number, size: number): void {
    this.bounds.assign(start, start + size + 1, true);
    this.bounds.assign(start + 1, start + size, false);
    this.mark(start, start + size, true);
  }

  release(start: number): void {
    this.mark(start, start + this.size_at(start), false);
  }

  /** The size of the area that starts at a grain, or 0 if none does. */
  size_at(start: number): number {
    return this.used.test(start) && this.bounds.test(start) ? this.bounds.next(start + 1, this.end, true) - start : 0;
  }

  /** The start of the area that holds a grain, or NOWHERE. */
  start_of(grain: number): number {
    return this.used.test(grain) ? this.bounds.last_set(0, grain + 1) : NOWHERE;
  }

  /** Every area in address order, as its start and size. This does read the whole map, and is for statistics. */
  *areas(): Generator<[start: number, size: number]> {
    for (let start = this.used.next(0, this.end, true); start < this.end; ) {
      const size = this.size_at(start);
      yield [start, size];
      start = this.used.next(start + size, this.end, true);
    }
  }

  private mark(from: number, to: number, used: boolean): void {
    this.used.assign(from, to, used);
    this.free += used ? from - to : to - from;
    for (let index = Math.floor(from / BLOCK_GRAINS); index * BLOCK_GRAINS < to; index++) {
      const block = this.blocks[index];
      if (used) block.claimed(Math.max(from, block.start), Math.min(to, block.end));
      else block.released(Math.max(from, block.start), Math.min(to, block.end));
    }
    this.sum_up_blocks();
  }

  private sum_up_blocks(): void {
    this.forget_longest();
    this.first_free = this.end;
    this.empty_blocks = 0;
    let run_start = 0;
    for (let index = 0; index < this.blocks.length; index++) {
      const block = this.blocks[index];
      if (block.longest > 0) this.first_free = Math.min(this.first_free, block.first_free);
      if (block.longest === BLOCK_GRAINS) {
        this.empty_blocks |= 1 << index;
        continue;
      }
      this.consider_run(run_start, block.start + block.left_free);
      this.consider_run(block.longest_start, block.longest_start + block.longest);
      run_start = block.end - block.right_free;
    }
    this.consider_run(run_start, this.end);
  }
}

function align_up(grain: number, align: number): number {
  return (grain + align - 1) & -align;
}
