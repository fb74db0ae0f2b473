// Percpu memory comes in chunks. A chunk has one unit for each CPU, side by side in vmalloc space, and an area lies at the
// same offset in every unit. Only addresses are reserved at first; a page is populated when it is needed, in all units at
// once.
//
// A percpu pointer is none of those addresses. It is a handle in a range that is never mapped, so that reading through it
// faults, and a table with an entry for each page of that range leads from it to its chunk.
import { PAGE_SHIFT, PAGE_SIZE } from 'asm/page';
import { __GFP_NOWARN, __GFP_ZERO, type gfp_t } from 'linux/gfp_types';
import { track_caller } from '../../core/call-site';
import { nr_cpu_ids } from '../../core/context';
import { alloc_hooks } from '../../core/hooks';
import { CACHE_HANDLES, PERCPU_HANDLES } from '../../memory/memory-map.h';
import { translate } from '../../memory/page-table';
import { FOR_PERCPU } from '../page/frames.h';
import { depopulate, populate, reserve_area, type VmArea, vm_areas } from '../vmalloc/vm-area';
import { AreaMap } from './area-map';
import { count_bits, lowest_bit } from './bitmap';

const UNIT_PAGES = 16;
export const UNIT_SIZE = UNIT_PAGES * PAGE_SIZE;

/** How the first units are shared out, in pages: to vmlinux's variables, to modules' variables, and to allocations. */
export const FIRST_PAGES = { static: 4, reserved: 4, first: 8 };
type FirstKind = keyof typeof FIRST_PAGES;

/** By page of the handles' range. */
const page_chunk: (Chunk | undefined)[] = [];
let first_chunks: Record<FirstKind, Chunk> | undefined;

/** True while pages are being found. That may run shrinkers, which must not populate in their turn. */
export let populating = false;

export class Chunk {
  readonly map: AreaMap;
  /** A bit for each page that has memory behind it. */
  populated = 0;
  /** The largest area that it has held, in bytes. */
  max_alloc_size = 0;
  /** Where slots.ts has filed it, and how many spare pages it had then. */
  slot = -1;
  place = 0;
  counted = 0;

  constructor(
    readonly kind: FirstKind | 'dynamic',
    readonly area: VmArea,
    /** The percpu pointer to its first byte, and that byte's address for CPU 0. */
    readonly handle: number,
    readonly base: number,
    readonly pages: number,
  ) {
    this.map = new AreaMap(pages);
    this.enter(this);
  }

  get unused(): boolean {
    return this.map.free === this.map.end;
  }

  /** A bit for each page that is populated and holds nothing. */
  get spare(): number {
    return this.populated & this.map.empty_blocks;
  }

  get spare_pages(): number {
    return count_bits(this.spare);
  }

  /** The address of one CPU's copy of what a percpu pointer names. */
  address(pointer: number, cpu: number): number {
    return this.base + cpu * UNIT_SIZE + (pointer - this.handle);
  }

  /** Makes sure of the pages under `size` bytes at an offset. If memory runs out, those that it got stay. */
  populate(offset: number, size: number, gfp: gfp_t): boolean {
    const wanted = (2 << ((offset + size - 1) >> PAGE_SHIFT)) - (1 << (offset >> PAGE_SHIFT));
    while (wanted & ~this.populated) {
      if (!this.populate_page(lowest_bit(wanted & ~this.populated), gfp)) return false;
    }
    return true;
  }

  depopulate_page(page: number): void {
    for (let cpu = 0; cpu < nr_cpu_ids; cpu++) depopulate(this.area, this.page_address(page, cpu), PAGE_SIZE);
    this.populated &= ~(1 << page);
  }

  depopulate_spare(): void {
    while (this.spare) this.depopulate_page(lowest_bit(this.spare));
  }

  /** For a dynamic chunk that is unused. */
  destroy(): void {
    this.depopulate_spare();
    this.enter(undefined);
    vm_areas.release(this.area);
  }

  private populate_page(page: number, gfp: gfp_t): boolean {
    let cpu = 0;
    populating = true;
    try {
      while (cpu < nr_cpu_ids && this.map_page(this.page_address(page, cpu), gfp)) cpu++;
    } finally {
      populating = false;
      if (cpu < nr_cpu_ids) this.depopulate_page(page);
      else this.populated |= 1 << page;
    }
    return cpu === nr_cpu_ids;
  }

  private map_page(address: number, gfp: gfp_t): boolean {
    if (!populate(this.area, address, PAGE_SIZE, (gfp | __GFP_NOWARN) & ~__GFP_ZERO, FOR_PERCPU)) return false;
    if (CONFIG_CHECK_ALLOCATIONS) alloc_hooks.usable?.(translate(address), PAGE_SIZE, 0, 'vmalloc slack');
    return true;
  }

  private page_address(page: number, cpu: number): number {
    return this.address(this.handle + page * PAGE_SIZE, cpu);
  }

  private enter(entry: Chunk | undefined): void {
    const first = (this.handle - PERCPU_HANDLES) >> PAGE_SHIFT;
    for (let page = first; page < first + this.pages; page++) page_chunk[page] = entry;
  }
}

export function chunk_of(pointer: number): Chunk | undefined {
  return (pointer | 0) === pointer && pointer >= PERCPU_HANDLES && pointer < CACHE_HANDLES
    ? page_chunk[(pointer - PERCPU_HANDLES) >> PAGE_SHIFT]
    : undefined;
}

/** In the order of their handles. */
export function all_chunks(): Chunk[] {
  return [...new Set(page_chunk)].filter((chunk) => chunk !== undefined);
}

/** One of the three chunks that share the first units. They are made on first use, so that a boot pays nothing. */
export function first_chunk(kind: FirstKind): Chunk | undefined {
  first_chunks ??= create_first_chunks();
  return first_chunks?.[kind];
}

function create_first_chunks(): Record<FirstKind, Chunk> | undefined {
  const area = reserve_units();
  if (!area) return undefined;
  let offset = 0;
  const carve = (kind: FirstKind): Chunk => {
    const chunk = new Chunk(kind, area, PERCPU_HANDLES + offset, area.start + offset, FIRST_PAGES[kind]);
    offset += chunk.pages * PAGE_SIZE;
    return chunk;
  };
  return { static: carve('static'), reserved: carve('reserved'), first: carve('first') };
}

/** A chunk with no pages, or undefined if the handles or vmalloc space have run out. */
export function create_chunk(): Chunk | undefined {
  let handle = PERCPU_HANDLES + UNIT_SIZE;
  while (chunk_of(handle)) handle += UNIT_SIZE;
  const area = handle < CACHE_HANDLES ? reserve_units() : undefined;
  return area && new Chunk('dynamic', area, handle, area.start, UNIT_PAGES);
}

function reserve_units(): VmArea | undefined {
  return reserve_area('percpu', nr_cpu_ids * UNIT_SIZE, PAGE_SIZE, track_caller());
}
