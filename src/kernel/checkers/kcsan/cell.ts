// What an access does to the cell of the place that it touches: it takes whatever order the stores there give it, is
// checked against the accesses that it does not come after, and replaces those that it makes redundant.
import { place } from '../../core/place';
import { knows, past_of, record } from './access';
import {
  ACQUIRES,
  type Access,
  ALL_BYTES,
  BULK,
  type Cell,
  CLAIMS,
  COUNTS,
  DECIDES,
  DEREFERENCES,
  FLAG,
  FREE,
  INDEXES,
  MARKED,
  MODIFIES,
  OPERAND,
  RELEASES,
  SETS_UP,
  SHOWN,
  SIZE,
  type Target,
  THIS_CPU,
  UPDATE,
  WAITS,
  WRITE,
} from './access.h';
import { join, NOTHING } from './clock';
import { before_readers } from './order';
import { report_race } from './report';
import { exclude_each_other, is_for_display, is_race } from './rules';
import type { Strand } from './strand';

const MOST_GLIMPSES = 4;

/** Makes the record of an access to one word, after taking the order that it gets from the word's cell. */
export function begin_word(strand: Strand, cell: Cell, bytes: number, kind: number, size: number): Access {
  if (!(kind & WRITE)) {
    observe(strand, cell, bytes, kind);
    return record(strand, kind, size);
  }
  const full_kind = kind | kind_of_store(strand, cell, bytes, kind);
  if (!(kind & (RELEASES | MODIFIES))) return record(strand, full_kind, size);

  // An atomic change passes on what the value that it found had published.
  const found = kind & MODIFIES ? (latest_store(cell, bytes)?.published ?? NOTHING) : NOTHING;
  if (kind & ACQUIRES) strand.acquire(found);
  const access = record(strand, full_kind, size);
  access.published = join(kind & RELEASES ? strand.release() : strand.fenced, found);
  return access;
}

/** Takes the order that a read gets from the stores in a cell. */
export function observe(strand: Strand, cell: Cell, bytes: number, kind: number): void {
  if (!CONFIG_KCSAN_STRICT && kind & WAITS) {
    for (let at = cell; at; at = at.next) {
      const { access } = at;
      const is_word = !(access.kind & BULK) || kind & SIZE;
      if (at.bytes & bytes && access.kind & WRITE && is_word) strand.learn(join(past_of(access), access.published));
    }
  }
  if (!(kind & (MARKED | FLAG))) return;
  const store = latest_store(cell, bytes);
  if (!store || store.kind & BULK) return;
  const { published } = store;
  if (kind & (ACQUIRES | DEREFERENCES)) strand.acquire(published);
  // An RCU pointer that is kept in a variable is published by assigning it.
  if (!CONFIG_KCSAN_STRICT && kind & DEREFERENCES && !(store.kind & MARKED)) strand.acquire(past_of(store));
  if (published !== NOTHING) {
    strand.unfenced = join(strand.unfenced, published);
    if (!(kind & OPERAND)) strand.branched = join(strand.branched, published);
    if (kind & INDEXES || !(kind & (OPERAND | FLAG | DECIDES))) strand.followed = join(strand.followed, published);
  }
  if (!(kind & SHOWN) && !comes_after(strand, store) && strand.glimpses[0]?.store !== store) {
    strand.glimpses = [{ store, place, kind }, ...strand.glimpses.slice(0, MOST_GLIMPSES - 1)];
  }
}

function latest_store(cell: Cell, bytes: number): Access | undefined {
  for (let at = cell; at; at = at.next) if (at.bytes & bytes && at.access.kind & WRITE) return at.access;
  return undefined;
}

function own_latest(strand: Strand, cell: Cell, bytes: number): Access | undefined {
  for (let at = cell; at; at = at.next) if (at.bytes & bytes && at.access.situation.actor === strand) return at.access;
  return undefined;
}

function kind_of_store(strand: Strand, cell: Cell, bytes: number, kind: number): number {
  if (kind & MODIFIES) return COUNTS;
  const read = own_latest(strand, cell, bytes);
  if (!read || read.kind & (WRITE | WAITS | BULK)) return 0;
  if (read.situation.section !== strand.section) return read.kind === FLAG && !(kind & MARKED) ? CLAIMS : 0;
  // The kernel's lists are marked, and a link is no counter.
  const counts = read.place === place && !(read.kind & FLAG) && (!(kind & MARKED) || read.kind & MARKED);
  return (counts ? COUNTS : 0) | (kind & MARKED ? 0 : UPDATE);
}

/** Reports the first access in a cell that a new one races with. */
export function check(strand: Strand, cell: Cell, bytes: number, access: Access, target: Target): void {
  let suspects = false;
  for (let at = cell; at; at = at.next) {
    const earlier = at.access;
    if (!is_rival(strand, at, bytes, access)) continue;
    // Whoever is kept apart from an access by masking comes after it, as after an unlock. Two marked ones need no mask.
    const needs_mask = !(earlier.kind & access.kind & (THIS_CPU | COUNTS)) || !(earlier.kind & access.kind & MARKED);
    if (needs_mask && exclude_each_other(earlier, access.situation, access.kind)) strand.learn(past_of(earlier));
    else suspects = true;
  }
  if (!suspects && (access.kind & ~(SETS_UP | CLAIMS)) === WRITE) check_stale_read(strand, cell, bytes, access, target);
  if (!suspects) return;
  for (let at = cell; at; at = at.next) {
    if (is_rival(strand, at, bytes, access) && judge(strand, at.access, access, target, cell)) return;
  }
}

/** A counter that was read while it changed was not read for display after all, if the reader goes on to set it. */
function check_stale_read(strand: Strand, cell: Cell, bytes: number, store: Access, target: Target): void {
  const read = own_latest(strand, cell, bytes);
  if (CONFIG_KCSAN_STRICT || !read || read.kind !== 0) return;
  const { situation } = read;
  for (let at = cell; at; at = at.next) {
    const count = at.access;
    if (!(at.bytes & bytes) || !(count.kind & COUNTS) || count.situation.slot === situation.slot) continue;
    if (knows(situation.clock, count) || knows(count.situation.clock, read)) continue;
    if (is_anonymous(count) || exclude_each_other(count, situation, read.kind)) continue;
    report_race({ earlier: count, later: read, target, cell, stored_back: store });
    return;
  }
}

function is_rival(
  strand: Strand,
  { access: earlier, bytes: touched }: Cell & {},
  bytes: number,
  access: Access,
): boolean {
  return (touched & bytes) !== 0 && ((earlier.kind | access.kind) & WRITE) !== 0 && !comes_after(strand, earlier);
}

/** Whether two accesses that no synchronisation orders are a race, which has then been reported. */
function judge(strand: Strand, earlier: Access, access: Access, target: Target, cell: Cell): boolean {
  const { kind } = access;
  if (is_anonymous(earlier) || is_anonymous(access)) return false;
  if (access.situation.reader && knows(before_readers, earlier)) return false;
  // No CPU stores ahead of a branch, or follows a pointer before it has loaded it.
  if (kind & WRITE && !(kind & UPDATE) && knows(strand.branched, earlier)) return false;
  if (!target.named && knows(strand.followed, earlier)) return false;

  const races = is_race(earlier.kind, kind);
  if (!races && (!is_for_display(kind) || strand.glimpses.length === 0)) return false;
  const glimpse = strand.glimpses.find(({ store }) => store !== earlier && knows(past_of(store), earlier));
  // A count that is read once a flag has said so is a result, and not for display.
  if (!races && !(glimpse && glimpse.kind & (FLAG | MARKED) && !(glimpse.store.kind & COUNTS))) return false;
  report_race({ earlier, later: access, target, cell, glimpse });
  return true;
}

/** Code that does not say where it is cannot mark its accesses either. Only its frees are judged. */
function is_anonymous({ place, kind }: Access): boolean {
  return place === null && !(kind & FREE);
}

function comes_after(strand: Strand, access: Access): boolean {
  return access.situation.slot === strand.slot || knows(strand.clock, access);
}

/** The cell with a new access in it. */
export function with_access(strand: Strand, cell: Cell, bytes: number, access: Access): Cell {
  if (cell?.access === access && (bytes & ~cell.bytes) === 0) return cell;
  const all = cell?.access === access ? bytes | cell.bytes : bytes;
  const next = pruned(strand, cell, all, access);
  // A record that kept its cell would keep all its forerunners, so only one that is reused does.
  if (all !== ALL_BYTES || !access.situation.reused) return { access, bytes: all, next };
  if (access.cell?.next !== next) access.cell = { access, bytes: all, next };
  return access.cell;
}

/** Without what a new access makes redundant: whatever races with that would race with the new one too. */
function pruned(strand: Strand, cell: Cell, bytes: number, access: Access): Cell {
  if (!cell) return null;
  const next = pruned(strand, cell.next, bytes, access);
  const earlier = cell.access;
  const is_redundant =
    (earlier.kind === access.kind || (access.kind & (WRITE | BULK)) === (WRITE | BULK)) &&
    (earlier.situation.reader || !access.situation.reader) &&
    (access.place !== null || earlier.place === null) &&
    comes_after(strand, earlier);
  return relinked(cell, is_redundant ? cell.bytes & ~bytes : cell.bytes, next);
}

export function without_bytes(cell: Cell, bytes: number): Cell {
  return cell && bytes !== ALL_BYTES ? relinked(cell, cell.bytes & ~bytes, without_bytes(cell.next, bytes)) : null;
}

function relinked(cell: Cell & {}, bytes: number, next: Cell): Cell {
  if (bytes === 0) return next;
  return bytes === cell.bytes && next === cell.next ? cell : { access: cell.access, bytes, next };
}
