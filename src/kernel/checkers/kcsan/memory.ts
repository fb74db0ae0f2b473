// The shadow of simulated memory: a cell for each granule that a module has touched, by linear address. A page that has
// only been touched as a whole has one cell for all of it. An allocation starts with no past, and a free writes all of it.
import { PAGE_SHIFT, PAGE_SIZE } from 'asm/page';
import { access_hooks, alloc_hooks, type Direction, listen, type Marking, type Order } from '../../core/hooks';
import { place } from '../../core/place';
import { for_each_run } from '../../memory/access';
import { GRANULE, RAM_START, STATIC_START } from '../../memory/memory-map.h';
import { is_excused, kind_in_source, record } from './access';
import {
  ACQUIRES,
  ALL_BYTES,
  BULK,
  type Cell,
  DEREFERENCES,
  FREE,
  MARKED,
  MODIFIES,
  OPERAND,
  RELEASES,
  type Target,
  THIS_CPU,
  WRITE,
} from './access.h';
import { begin_word, check, with_access, without_bytes } from './cell';
import { barrier } from './order';
import { type Strand, this_strand } from './strand';

type Change = (cell: Cell, bytes: number) => Cell;

const GRANULES_PER_PAGE = PAGE_SIZE / GRANULE;

const MARKINGS: Record<Exclude<Marking, 'unseen'>, number> = {
  once: MARKED,
  acquire: MARKED | ACQUIRES,
  release: MARKED | RELEASES,
  dereference: MARKED | DEREFERENCES,
  operand: MARKED | OPERAND,
  this_cpu: MARKED | THIS_CPU,
};
const ORDERS: Record<Order, number> = { relaxed: 0, acquire: ACQUIRES, release: RELEASES, full: ACQUIRES | RELEASES };

const pages = new Map<number, Cell | Cell[]>();
const target: Target = { address: 0, size: 0, field: undefined, named: false };

listen(access_hooks, { access: check_memory });
listen(alloc_hooks, { usable: forget_range, freeing: check_free });

function check_memory(address: number, size: number, direction: Direction, linear: number, field?: string): void {
  const strand = this_strand();
  const { modifying } = strand;
  let marks = 0;
  if (modifying) {
    strand.modifying = null;
    marks = MARKED | MODIFIES | ORDERS[modifying];
  } else if (strand.marks_left > 0) {
    strand.marks_left--;
    if (strand.marking === 'unseen') return;
    marks = MARKINGS[strand.marking];
  }
  // An atomic operation gives order whoever makes it.
  if (
    (place === null || is_excused(strand, direction)) &&
    (marks & (ACQUIRES | RELEASES | DEREFERENCES | MODIFIES)) === 0
  )
    return;

  const kind = kind_in_source(strand, direction) | marks;
  const is_word = size <= GRANULE && (size & (size - 1)) === 0;
  aim(address, size, field);
  if (is_word && linear && (linear % GRANULE) + size <= GRANULE) check_word(strand, linear, size, kind);
  else check_range(strand, address, size, is_word ? kind : (kind & WRITE) | BULK);
  if (modifying === 'full') barrier('full');
}

function check_word(strand: Strand, linear: number, size: number, kind: number): void {
  const cells = cells_of(linear >> PAGE_SHIFT);
  const index = (linear % PAGE_SIZE) >> 3;
  const bytes = ((1 << size) - 1) << (linear % GRANULE);
  const cell = cells[index];
  const access = begin_word(strand, cell, bytes, kind, size);
  cells[index] = with_access(strand, cell, bytes, access);
  check(strand, cell, bytes, access, target);
}

function check_range(strand: Strand, address: number, size: number, kind: number): void {
  const access = record(strand, kind, size);
  const aimed = { ...target };
  const change: Change = (cell, bytes) => {
    check(strand, cell, bytes, access, aimed);
    return with_access(strand, cell, bytes, access);
  };
  for_each_run(address, size, (linear, length) => linear && change_range(linear, length, change, true));
}

function check_free(address: number, size: number, lingers?: boolean): void {
  // A module's statics go with its code, and the unload has checks of its own for what may still run that.
  if (lingers || is_static(address)) return;
  // With KASAN, a use after the free is its report to make.
  if (!CONFIG_KASAN) {
    aim(address, size, undefined);
    check_range(this_strand(), address, size, WRITE | BULK | FREE);
    return;
  }
  const change: Change = (cell, bytes) => {
    if (!cell) return null;
    const strand = this_strand();
    check(strand, cell, bytes, record(strand, WRITE | BULK | FREE, size), {
      address,
      size,
      field: undefined,
      named: false,
    });
    return without_bytes(cell, bytes);
  };
  for_each_run(address, size, (linear, length) => linear && change_range(linear, length, change, false));
}

function forget_range(linear: number, size: number, usable: number): void {
  if (usable > 0) change_range(linear, size, without_bytes, false);
}

function aim(address: number, size: number, field: string | undefined): void {
  target.address = address;
  target.size = size;
  target.field = field;
  target.named = is_static(address);
}

function is_static(address: number): boolean {
  return address >= STATIC_START && address < RAM_START;
}

/** Without `everywhere`, pages that have no shadow are passed over. */
function change_range(linear: number, size: number, change: Change, everywhere: boolean): void {
  const end = linear + size;
  for (let page = linear >> PAGE_SHIFT; page << PAGE_SHIFT < end; page++) {
    const shadow = pages.get(page);
    if (shadow === undefined && !everywhere) continue;
    const from = Math.max(linear - (page << PAGE_SHIFT), 0);
    const to = Math.min(end - (page << PAGE_SHIFT), PAGE_SIZE);
    if (to - from < PAGE_SIZE) change_cells(cells_of(page), from, to, change);
    else set_page(page, Array.isArray(shadow) ? change_page(shadow, change) : change(shadow ?? null, ALL_BYTES));
  }
}

function change_page(cells: Cell[], change: Change): Cell | Cell[] {
  change_cells(cells, 0, PAGE_SIZE, change);
  return cells.every((cell) => cell === cells[0]) ? cells[0] : cells;
}

/** A run of granules that share a cell is changed once, and goes on sharing. */
function change_cells(cells: Cell[], from: number, to: number, change: Change): void {
  let before: Cell | undefined;
  let after: Cell = null;
  for (let index = from >> 3; index * GRANULE < to; index++) {
    const first = Math.max(from - index * GRANULE, 0);
    const last = Math.min(to - index * GRANULE, GRANULE);
    if (last - first < GRANULE) {
      cells[index] = change(cells[index], (1 << last) - (1 << first));
      continue;
    }
    if (cells[index] !== before) {
      before = cells[index];
      after = change(before, ALL_BYTES);
    }
    cells[index] = after;
  }
}

function set_page(page: number, shadow: Cell | Cell[]): void {
  if (shadow) pages.set(page, shadow);
  else pages.delete(page);
}

function cells_of(page: number): Cell[] {
  const shadow = pages.get(page);
  if (Array.isArray(shadow)) return shadow;
  const cells = new Array<Cell>(GRANULES_PER_PAGE).fill(shadow ?? null);
  pages.set(page, cells);
  return cells;
}
