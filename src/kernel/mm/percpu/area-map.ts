// Which parts of a chunk are in use. Everything here is counted in grains. One bitmap has a bit for each grain that is
// allocated, and another marks where areas start and end, so that freeing needs no size.
//
// Each page has a block of hints about its free runs, and the map has the same for the whole. Hints are always exact. A
// search reads the bits of at most one block, and a change only those of the blocks that it touches; what lies beyond
// is known from the other blocks' hints.
import { align_up, Bitmap } from './bitmap';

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
  /** No other run is longer than this. While the longest stays above it, allocating from that needs no search. */
  runner_up = 0;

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
    this.longest = this.runner_up = 0;
    this.longest_start = this.end;
  }

  protected consider_run(from: number, to: number): void {
    const length = to - from;
    if (length === 0) return;
    const wins = length > this.longest || (length === this.longest && from < this.longest_start);
    if (!this.meets_longest(from, to)) this.runner_up = Math.max(this.runner_up, wins ? this.longest : length);
    if (!wins) return;
    this.longest = length;
    this.longest_start = from;
  }

  /** Takes a claimed range out of the longest run. It is false if another run may be the longest now. */
  protected shorten_longest(from: number, to: number): boolean {
    if (!this.meets_longest(from, to)) return true;
    const { longest_start, longest, runner_up } = this;
    this.forget_longest();
    this.consider_run(longest_start, from);
    this.consider_run(to, longest_start + longest);
    this.runner_up = Math.max(this.runner_up, runner_up);
    return runner_up === 0 || this.longest > runner_up;
  }

  private meets_longest(from: number, to: number): boolean {
    return from < this.longest_start + this.longest && to > this.longest_start;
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

  /** For a request that the block has promised room for. */
  first_fit(size: number, align: number): number {
    const from = size > this.runner_up ? this.longest_start : this.first_free;
    return this.used.next_clear_run(from, this.end, size, align);
  }

  claimed(from: number, to: number): void {
    if (this.first_free === from) this.first_free = this.used.next(to, this.end, false);
    this.left_free = Math.min(this.left_free, from - this.start);
    this.right_free = Math.min(this.right_free, this.end - to);
    if (!this.shorten_longest(from, to)) this.find_longest();
  }

  released(from: number, to: number): void {
    const run_start = this.used.last_set(this.start, from) + 1;
    const run_end = this.used.next(to, this.end, true);
    this.first_free = Math.min(this.first_free, from);
    if (run_start === this.start) this.left_free = run_end - run_start;
    if (run_end === this.end) this.right_free = run_end - run_start;
    this.consider_run(run_start, run_end);
  }

  /** No run is longer than the runner-up now, so the first that is as long ends the search. */
  private find_longest(): void {
    const limit = this.runner_up;
    this.forget_longest();
    for (let from = this.first_free; from < this.end && this.longest < limit; ) {
      const to = this.used.next(from, this.end, true);
      this.consider_run(from, to);
      from = this.used.next_clear_run(to, this.end, this.runner_up + 1, 1);
    }
    if (this.longest === limit) this.runner_up = limit;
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
    let run_start = this.first_free;
    for (let index = block_of(run_start); index < this.blocks.length; index++) {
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
    if (this.first_free === start) this.first_free = this.first_free_from(block_of(start));
    if (!this.shorten_longest(start, start + size)) this.find_longest();
  }

  release(start: number): void {
    const end = start + this.size_at(start);
    this.mark(start, end, false);
    this.first_free = Math.min(this.first_free, start);
    this.consider_run(this.start_of_run(start), this.end_of_run(end - 1));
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
    for (let index = block_of(from); index * BLOCK_GRAINS < to; index++) {
      const block = this.blocks[index];
      if (used) block.claimed(Math.max(from, block.start), Math.min(to, block.end));
      else block.released(Math.max(from, block.start), Math.min(to, block.end));
      if (block.longest === BLOCK_GRAINS) this.empty_blocks |= 1 << index;
      else this.empty_blocks &= ~(1 << index);
    }
  }

  private first_free_from(first_block: number): number {
    for (let index = first_block; this.free > 0; index++) {
      if (this.blocks[index].longest > 0) return this.blocks[index].first_free;
    }
    return this.end;
  }

  private start_of_run(grain: number): number {
    let index = block_of(grain);
    let start = this.used.last_set(this.blocks[index].start, grain) + 1;
    while (index > 0 && start === this.blocks[index].start) start -= this.blocks[--index].right_free;
    return start;
  }

  private end_of_run(grain: number): number {
    let index = block_of(grain);
    let end = this.used.next(grain, this.blocks[index].end, true);
    while (end < this.end && end === this.blocks[index].end) end += this.blocks[++index].left_free;
    return end;
  }

  private find_longest(): void {
    this.forget_longest();
    let run_start = 0;
    for (const block of this.blocks) {
      if (block.longest === BLOCK_GRAINS) continue;
      this.consider_run(run_start, block.start + block.left_free);
      this.consider_run(block.longest_start, block.longest_start + block.longest);
      this.runner_up = Math.max(this.runner_up, block.runner_up);
      run_start = block.end - block.right_free;
    }
    this.consider_run(run_start, this.end);
  }
}

function block_of(grain: number): number {
  return Math.floor(grain / BLOCK_GRAINS);
}
