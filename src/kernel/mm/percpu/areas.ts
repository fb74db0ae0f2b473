// The life of one area, whether it is allocated or a variable: every CPU's copy starts zeroed, and the checkers hear of its
// beginning and its end. With CONFIG_REDZONES, one granule after each area is left unused.
import { offset_in_page, PAGE_SIZE } from 'asm/page';
import { ALIGN } from 'linux/align';
import type { gfp_t } from 'linux/gfp_types';
import type { Layout } from 'linux/layout_types';
import { nr_cpu_ids } from '../../core/context';
import { type Allocation, access_hooks, alloc_hooks } from '../../core/hooks';
import { fill } from '../../memory/memory';
import { CACHE_HANDLES, GRANULE } from '../../memory/memory-map.h';
import { translate } from '../../memory/page-table';
import { hex, type Region, register_region_finder } from '../../memory/region';
import { vm_areas } from '../vmalloc/vm-area';
import { GRAIN, NOWHERE } from './area-map';
import { all_chunks, type Chunk, chunk_of, UNIT_SIZE } from './chunk';

/** What reports say of an area. */
export interface Label extends Pick<Region, 'name' | 'owner'> {
  readonly size: number;
  readonly layout: Layout | undefined;
  history?: Allocation;
}

/** By percpu pointer. A variable has one; an allocation only if a checker wants it, and keeps it after it is freed. */
export const labels = new Map<number, Label>();

/** How many grains an area of `size` bytes takes. */
export function grains_for(size: number): number {
  return (CONFIG_REDZONES ? ALIGN(size, GRANULE) + GRANULE : ALIGN(size, GRAIN)) / GRAIN;
}

export function grain_alignment(align: number): number {
  return Math.max(align, CONFIG_REDZONES ? GRANULE : GRAIN) / GRAIN;
}

/** Makes an area of `size` bytes in a free place. It is false, and the place stays free, if there are no pages for it. */
export function open_area(chunk: Chunk, pointer: number, size: number, gfp: gfp_t): boolean {
  const offset = pointer - chunk.handle;
  const grains = grains_for(size);
  // It is claimed first, so that a shrinker cannot be given the same place.
  chunk.map.claim(offset / GRAIN, grains);
  if (!chunk.populate(offset, grains * GRAIN, gfp)) {
    chunk.map.release(offset / GRAIN);
    return false;
  }
  chunk.max_alloc_size = Math.max(chunk.max_alloc_size, grains * GRAIN);
  for_each_part(chunk.address(pointer, 0), size, open_part);
  return true;
}

/** The bytes taken by the area that a percpu pointer starts, or 0 if it starts none. */
export function area_size(chunk: Chunk, pointer: number): number {
  return pointer % GRAIN === 0 ? chunk.map.size_at((pointer - chunk.handle) / GRAIN) * GRAIN : 0;
}

export function close_area(chunk: Chunk, pointer: number): void {
  if (CONFIG_CHECK_ALLOCATIONS) {
    const size = area_size(chunk, pointer);
    for (let cpu = 0; cpu < nr_cpu_ids; cpu++) alloc_hooks.freeing?.(chunk.address(pointer, cpu), size);
    for_each_part(chunk.address(pointer, 0), size, (at, length) =>
      alloc_hooks.usable?.(at, length, 0, 'vmalloc slack'),
    );
  }
  chunk.map.release((pointer - chunk.handle) / GRAIN);
}

/** Visits every copy, a page at a time. The loop over CPUs is the inner one and is tight, so that their cache misses overlap. */
function for_each_part(first_copy: number, size: number, visit: (linear: number, length: number) => void): void {
  const end = first_copy + size;
  for (let from = first_copy; from < end; ) {
    const length = Math.min(end - from, PAGE_SIZE - offset_in_page(from));
    for (let cpu = 0; cpu < nr_cpu_ids; cpu++) visit(translate(from + cpu * UNIT_SIZE), length);
    from += length;
  }
}

function open_part(linear: number, length: number): void {
  fill(linear, length, 0);
  if (CONFIG_CHECK_ACCESSES) access_hooks.stored?.(linear, length);
  if (CONFIG_CHECK_ALLOCATIONS) alloc_hooks.usable?.(linear, length, length, 'vmalloc slack');
}

register_region_finder((address) => (address < CACHE_HANDLES ? region_of(address) : region_of_copy(address)));

function region_of(pointer: number): Region | undefined {
  const chunk = chunk_of(pointer);
  const grain = chunk ? chunk.map.start_of(Math.floor((pointer - chunk.handle) / GRAIN)) : NOWHERE;
  const live = chunk !== undefined && grain !== NOWHERE;
  const start = live ? chunk.handle + grain * GRAIN : last_freed_at(pointer);
  if (!chunk && !labels.has(start)) return undefined;
  const label = labels.get(start);
  return {
    kind: 'percpu',
    description: label?.name ? `the percpu variable ${label.name}` : `the percpu area ${hex(start)}`,
    start,
    size: live ? area_size(chunk, start) : 0,
    live,
    freed_by: label?.name ? undefined : 'free_percpu',
    ...label,
  };
}

/** The start of the last area to have been freed that held `pointer`, or else `pointer`. */
function last_freed_at(pointer: number): number {
  let latest: Allocation | undefined;
  for (const [start, { size, history }] of labels) {
    const holds = pointer >= start && pointer < start + size;
    if (holds && history?.freed && history.freed.time >= (latest?.freed?.time ?? 0)) latest = history;
  }
  return latest?.address ?? pointer;
}

function region_of_copy(address: number): Region | undefined {
  const area = vm_areas.find(address);
  if (area?.kind !== 'percpu') return undefined;
  const cpu = Math.floor((address - area.start) / UNIT_SIZE);
  const chunk = all_chunks().find((chunk) => chunk.area === area);
  if (!chunk || cpu >= nr_cpu_ids) return undefined;
  const region = region_of(chunk.handle + ((address - area.start) % UNIT_SIZE));
  if (!region) return undefined;
  const description = `CPU ${cpu}'s copy of ${region.description}`;
  return { ...region, description, start: chunk.address(region.start, cpu), freed_by: undefined };
}
