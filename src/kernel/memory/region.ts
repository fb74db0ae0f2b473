// Says what an address is, for reports and for `whatis`. The allocators lie above this file, so each registers a finder.
import type { ArrayLayout, Layout, Struct } from 'linux/layout_types';
import type { ModuleOwner } from 'linux/module_owner';
import { format_track_site } from '../core/call-site';
import type { Allocation } from '../core/hooks';
import { sprintf } from '../core/vsprintf';

/** What an address is part of, or lies just beside. */
export interface Region {
  readonly kind: 'slab' | 'pages' | 'vmalloc' | 'static' | 'percpu';
  /** Completes "belongs to". It may have several lines. */
  readonly description: string;
  readonly start: number;
  readonly size: number;
  readonly live: boolean;
  /** The function that frees it, if one does. */
  readonly freed_by?: string;
  /** The name of the variable, or of the object's cache. */
  readonly name?: string;
  readonly owner?: ModuleOwner | null;
  readonly layout?: Layout;
  readonly history?: Allocation;
}

const finders: ((address: number) => Region | undefined)[] = [];

/** A later finder is asked first, so an allocator can subdivide the regions of one that it imports. */
export function register_region_finder(finder: (address: number) => Region | undefined): void {
  finders.unshift(finder);
}

export function find_region(address: number): Region | undefined {
  if (!Number.isInteger(address)) return undefined;
  for (const finder of finders) {
    const region = finder(address);
    if (region) return region;
  }
  return undefined;
}

/** Where an address lies in a region, in KASAN's words. `subject` starts each sentence. */
export function describe_address(subject: string, address: number, region: Region): string[] {
  const { start, size, live } = region;
  const field = field_path(address, region);
  return [
    ...`${subject} belongs to ${region.description}`.split('\n'),
    `${subject} is located ${describe_place(address, region)}`,
    ` ${live ? 'allocated' : 'freed'} ${size}-byte region [${hex(start)}, ${hex(start + size)})`,
    ...(field ? [`${subject} is in ${field}`] : []),
  ];
}

export function describe_place(address: number, { start, size }: Region): string {
  if (address < start) return `${start - address} bytes to the left of`;
  if (address >= start + size) return `${address - start - size} bytes to the right of`;
  return `${address - start} bytes inside of`;
}

/** `struct foo.items[2].id`, or nothing if the region's layout is unknown or has no field there. */
export function field_path(address: number, { start, layout }: Pick<Region, 'start' | 'layout'>): string {
  const path = layout && address >= start && address < start + layout.size ? field_at(layout, address - start) : '';
  return layout && path ? layout.name + path : '';
}

/** Where a region was allocated and freed, as far as that is known, in a line each. */
export function describe_history({ history }: Region): string[] {
  if (!history) return [];
  const lines = [`Allocated by ${history.allocator}() in ${format_track_site(history.allocated)}`];
  return history.freed ? [...lines, `Freed in ${format_track_site(history.freed)}`] : lines;
}

function field_at(layout: Layout, offset: number): string {
  if (is_array(layout) && layout.element.size > 0) {
    const { element } = layout;
    return `[${Math.floor(offset / element.size)}]${field_at(element, offset % element.size)}`;
  }
  if (!is_struct(layout)) return '';
  for (const [name, type] of Object.entries(layout.fields)) {
    const inside = offset - layout.offsets[name];
    if (inside >= 0 && inside < type.size) return `.${name}${field_at(type, inside)}`;
  }
  return '';
}

/** An address as reports show it. What is no integer is shown as it is. */
export function hex(address: number): string {
  return Number.isInteger(address) ? sprintf('%016llx', address) : String(address);
}

function is_array(layout: Layout): layout is ArrayLayout {
  return 'element' in layout;
}

function is_struct(layout: Layout): layout is Struct {
  return 'fields' in layout;
}
