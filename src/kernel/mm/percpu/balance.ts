// An atomic allocation cannot populate, so a work item keeps a few spare pages ready for it: populated, and empty. The same
// work gives memory back, by freeing chunks that are unused and depopulating those that are mostly idle. It only ever
// shrinks down to the level that it grows up to, and never queues itself, so it cannot loop.
import { PAGE_SIZE } from 'asm/page';
import { __GFP_NORETRY, GFP_KERNEL, GFP_NOWAIT } from 'linux/gfp_types';
import type { Ptr } from 'linux/layout_types';
import { DECLARE_WORK, schedule_work, type work_struct } from 'linux/workqueue';
import { set_current_owner } from '../../core/context';
import { BLOCK_GRAINS } from './area-map';
import { count_bits, highest_bit, lowest_bit } from './bitmap';
import { type Chunk, chunk_of, create_chunk, first_chunk } from './chunk';
import { file_chunk, filed_chunks, find_room, spare_pages, unfile_chunk } from './slots';

const SPARE_LOW = 2;
const SPARE_HIGH = 4;
/** Nobody is waiting for a spare page, so it is not worth much reclaim. */
const GFP_BALANCE = GFP_KERNEL | __GFP_NORETRY;

export const chunk_counts = { now: 0, most: 0 };

let work: Ptr<typeof work_struct> = 0;
let scheduled = false;
let atomic_failed = false;

/** Does what Linux does at boot, so that even the first allocation may be atomic. Returns whether that is done. */
export function start_allocator(): boolean {
  if (chunk_counts.now > 0) return true;
  const chunk = first_chunk('first');
  chunk?.populate(0, SPARE_HIGH * PAGE_SIZE, GFP_NOWAIT);
  return enlist(chunk) !== undefined;
}

export function add_chunk(): Chunk | undefined {
  return enlist(create_chunk());
}

function enlist(chunk: Chunk | undefined): Chunk | undefined {
  if (!chunk) return undefined;
  file_chunk(chunk);
  chunk_counts.most = Math.max(chunk_counts.most, ++chunk_counts.now);
  return chunk;
}

export function balance_after_alloc(): void {
  if (spare_pages < SPARE_LOW) schedule_balance();
}

export function balance_after_free(chunk: Chunk): void {
  if (is_disposable(chunk) || has_surplus(chunk)) schedule_balance();
}

export function balance_after_failure(atomic: boolean): void {
  atomic_failed ||= atomic;
  schedule_balance();
}

function schedule_balance(): void {
  if (scheduled) return;
  scheduled = true;
  if (!work) {
    // The variable is the kernel's, whichever module's call first needs it.
    const caller = set_current_owner(null);
    work = DECLARE_WORK('pcpu_balance_work', pcpu_balance_workfn);
    set_current_owner(caller);
  }
  schedule_work(work);
}

function pcpu_balance_workfn(): void {
  scheduled = false;
  free_unused_chunks();
  for (const chunk of filed_chunks().reverse()) depopulate_idle(chunk);
  if (atomic_failed) populate_run();
  atomic_failed = false;
  for (let wanted = SPARE_HIGH - spare_pages; wanted > 0 && populate_page(); ) wanted--;
}

/** One is kept if the spare pages would have no other place. */
function free_unused_chunks(): void {
  const chunks = filed_chunks();
  let empty_pages = chunks.reduce((sum, { map }) => sum + count_bits(map.empty_blocks), 0);
  for (const chunk of chunks.filter(is_disposable).sort((a, b) => a.spare_pages - b.spare_pages)) {
    empty_pages -= chunk.pages;
    if (empty_pages < SPARE_HIGH) return;
    unfile_chunk(chunk);
    chunk.destroy();
    chunk_counts.now--;
  }
}

function depopulate_idle(chunk: Chunk): void {
  if (!has_surplus(chunk)) return;
  while (chunk.spare && spare_pages > SPARE_HIGH) {
    chunk.depopulate_page(highest_bit(chunk.spare));
    file_chunk(chunk);
  }
}

/** The request may have failed because the spare pages are scattered, so this time they are put side by side. */
function populate_run(): void {
  const pointer = find_room(SPARE_HIGH * BLOCK_GRAINS, BLOCK_GRAINS, false) || (add_chunk()?.handle ?? 0);
  const chunk = chunk_of(pointer);
  if (chunk) populate(chunk, pointer - chunk.handle, SPARE_HIGH);
}

function populate_page(): boolean {
  const chunk = filed_chunks().find(({ populated, pages }) => count_bits(populated) < pages) ?? add_chunk();
  return chunk !== undefined && populate(chunk, lowest_bit(~chunk.populated) * PAGE_SIZE, 1);
}

function populate(chunk: Chunk, offset: number, pages: number): boolean {
  const done = chunk.populate(offset, pages * PAGE_SIZE, GFP_BALANCE);
  file_chunk(chunk);
  return done;
}

function is_disposable(chunk: Chunk): boolean {
  return chunk.kind === 'dynamic' && chunk.unused;
}

/** A chunk is mostly idle once a quarter of its pages are spare. */
function has_surplus(chunk: Chunk): boolean {
  return spare_pages > SPARE_HIGH && chunk.spare_pages * 4 >= chunk.pages;
}
