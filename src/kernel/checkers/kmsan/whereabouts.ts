// What a report can say of an unwritten byte: which field it is, and where it was copied from. Memory has no types, so
// the first goes by the latest views that were made.
import type { Struct } from 'linux/layout_types';
import { access_hooks, listen } from '../../core/hooks';
import { field_path, find_region, type Region } from '../../memory/region';

const REMEMBERED = 32;

interface Copy {
  destination: number;
  source: number;
  size: number;
  to: Region | undefined;
  from: Region | undefined;
}

/** A ring. */
const view_starts: number[] = [];
const view_layouts: Struct[] = [];
let latest_view = 0;

/** Of unwritten bytes, oldest first. */
const copies: Copy[] = [];

listen(access_hooks, { viewed: note_view });

function note_view(address: number, layout: Struct): void {
  if (view_starts[latest_view] === address && view_layouts[latest_view] === layout) return;
  latest_view = (latest_view + 1) % REMEMBERED;
  view_starts[latest_view] = address;
  view_layouts[latest_view] = layout;
}

export function note_copy(destination: number, source: number, size: number): void {
  copies.push({ destination, source, size, to: find_region(destination), from: find_region(source) });
  if (copies.length > REMEMBERED) copies.shift();
}

/** Follows a byte back through the copies that brought it. */
export function origin_of(address: number, region: Region): { address: number; region: Region } {
  let origin = { address, region };
  for (const { destination, source, size, to, from } of copies.toReversed()) {
    const offset = origin.address - destination;
    if (from && offset >= 0 && offset < size && to?.history === origin.region.history)
      origin = { address: source + offset, region: from };
  }
  return origin;
}

/** `struct info.flags`, `the padding after struct info.flags`, or nothing. */
export function name_byte(address: number, region: Region): string {
  const views = Array.from({ length: REMEMBERED }, (_, age) => (latest_view - age + REMEMBERED) % REMEMBERED);
  for (const { start, layout } of [
    region,
    ...views.map((at) => ({ start: view_starts[at], layout: view_layouts[at] })),
  ]) {
    if (!layout || start < region.start || address < start || address >= start + layout.size) continue;
    for (let at = address; at >= start; at--) {
      const field = field_path(at, { start, layout });
      if (field) return at === address ? field : `the padding after ${field}`;
    }
  }
  return '';
}
