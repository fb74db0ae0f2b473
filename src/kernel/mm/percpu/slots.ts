// The chunks that serve allocations sit in slots, by the power of two of their longest free run. A search starts at the
// lowest slot that could do, so the fullest chunks fill up and the emptiest get the chance to drain.
//
// A slot can hold any number of chunks that just fail to fit a request. So a search tries only a few in each slot, going on
// from where the last one stopped, and tries them all only if that finds nothing.
import { GRAIN, NOWHERE } from './area-map';
import { highest_bit } from './bitmap';
import type { Chunk } from './chunk';

export const ANY_PAGE = -1;
const QUICK_TRIES = 3;

const slots: { chunks: Chunk[]; cursor: number }[] = [];

/** How many pages of the filed chunks are populated and hold nothing. Atomic allocations live on them. */
export let spare_pages = 0;

/** The percpu pointer to a free place, or NULL. `size` and `align` are in grains. */
export function find_room(size: number, align: number, populated_only: boolean): number {
  return search(size, align, populated_only, QUICK_TRIES) || search(size, align, populated_only, 1 << 16);
}

function search(size: number, align: number, populated_only: boolean, tries: number): number {
  for (let index = slot_for(size); index < slots.length; index++) {
    const slot = slots[index];
    for (let left = Math.min(tries, slot.chunks.length); left > 0; left--, slot.cursor++) {
      if (slot.cursor >= slot.chunks.length) slot.cursor = 0;
      const chunk = slot.chunks[slot.cursor];
      const grain = chunk.map.find(size, align, populated_only ? chunk.populated : ANY_PAGE);
      if (grain !== NOWHERE) return chunk.handle + grain * GRAIN;
    }
  }
  return 0;
}

/** Call it for a new chunk, and whenever one's areas or pages have changed. */
export function file_chunk(chunk: Chunk): void {
  const slot = slot_for(chunk.map.longest);
  if (slot !== chunk.slot) {
    unfile_chunk(chunk);
    while (slots.length <= slot) slots.push({ chunks: [], cursor: 0 });
    chunk.slot = slot;
    chunk.place = slots[slot].chunks.push(chunk) - 1;
  }
  count_spare(chunk, chunk.spare_pages);
}

export function unfile_chunk(chunk: Chunk): void {
  if (chunk.slot < 0) return;
  const { chunks } = slots[chunk.slot];
  const last = chunks[chunks.length - 1];
  chunks[chunk.place] = last;
  last.place = chunk.place;
  chunks.pop();
  chunk.slot = -1;
  count_spare(chunk, 0);
}

/** The fullest first. */
export function filed_chunks(): Chunk[] {
  return slots.flatMap(({ chunks }) => chunks);
}

function count_spare(chunk: Chunk, pages: number): void {
  spare_pages += pages - chunk.counted;
  chunk.counted = pages;
}

function slot_for(grains: number): number {
  return highest_bit(grains) + 1;
}
