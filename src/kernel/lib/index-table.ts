// What an xarray, an IDR and an IDA all are: entries by index, in order. Their headers add the locking. Linux keeps the entries
// in nodes that it allocates, so a new one can fail, and a table that is not emptied leaks. Here they are on the host's heap.
import { EXPORT_SYMBOL } from 'linux/export';
import type { Ptr } from 'linux/layout_types';
import { current_owner } from '../core/context';
import { should_fail_call } from '../core/fail-call';
import { sync_hooks } from '../core/hooks';
import { on_module, report_leftover } from '../core/module-notifier';
import { call_site_save, type StackTrace } from '../core/stacktrace';
import { describe_embedded, Embedded } from '../memory/embedded';

export type TableKind = 'xa' | 'idr' | 'ida';

export interface IndexTable {
  readonly flags: number;
  readonly size: number;
  /** Where a cyclic search goes on. */
  cursor: number;
  has(index: number): boolean;
  /** 0 if there is none. What follows comes after the `set` that stored it. */
  get(index: number): unknown;
  /** Returns false, with nothing changed, if there was no memory. `caller` is for the sweep. */
  set(index: number, entry: unknown, caller: string): boolean;
  delete(index: number): void;
  clear(): void;
  /** The first index from `start` on that is in use, or -1. */
  next_used(start: number): number;
  next_free(start: number): number;
}

/** Enough to reach a module's line through a header's functions. */
const SITE_DEPTH = 7;
const NOUNS = { xa: 'xarray', idr: 'IDR', ida: 'IDA' };

const occupied = new Set<Table>();

class Table implements IndexTable {
  cursor = 0;
  readonly owner = current_owner;
  readonly slots = new Map<number, { entry: unknown; site: StackTrace | null }>();
  private readonly indices: number[] = [];

  constructor(
    readonly kind: TableKind,
    readonly description: string,
    readonly flags: number,
  ) {}

  get size(): number {
    return this.slots.size;
  }

  has(index: number): boolean {
    return this.slots.has(index);
  }

  get(index: number): unknown {
    const slot = this.slots.get(index);
    if (CONFIG_CHECK_SYNC && slot) sync_hooks.acquired?.(slot);
    return slot ? slot.entry : 0;
  }

  set(index: number, entry: unknown, caller: string): boolean {
    if (!Number.isSafeInteger(index) || index < 0) throw new RangeError(`${caller}(): ${index} is no index`);
    if (!this.has(index)) {
      if (CONFIG_FAULT_INJECTION && should_fail_call(caller)) return false;
      this.indices.splice(this.position(index), 0, index);
    }
    const slot = { entry, site: call_site_save(this.set, SITE_DEPTH) };
    if (CONFIG_CHECK_SYNC) sync_hooks.released?.(slot);
    this.slots.set(index, slot);
    occupied.add(this);
    return true;
  }

  delete(index: number): void {
    if (this.slots.delete(index)) this.indices.splice(this.position(index), 1);
    if (this.size === 0) occupied.delete(this);
  }

  clear(): void {
    this.slots.clear();
    this.indices.length = 0;
    occupied.delete(this);
  }

  next_used(start: number): number {
    return this.indices[this.position(start)] ?? -1;
  }

  /** An unbroken run from `start` ends at the first index that is ahead of its position. */
  next_free(start: number): number {
    const first = this.position(start);
    return start + this.bisect(first, (at) => this.indices[at] > start + at - first) - first;
  }

  private position(index: number): number {
    return this.bisect(0, (at) => this.indices[at] >= index);
  }

  private bisect(from: number, is_past: (at: number) => boolean): number {
    let [low, high] = [from, this.indices.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (is_past(middle)) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}

const tables = new Embedded<Table>('xarray', 'xa_init(), idr_init() or ida_init');

/** What `xa_init`, `idr_init` and `ida_init` call. */
export function __index_table_init(address: Ptr, kind: TableKind, flags: number): void {
  tables.attach(address, new Table(kind, describe_embedded(NOUNS[kind], address), flags));
}
EXPORT_SYMBOL(__index_table_init);

/** The table at an address. */
export function __index_table(address: Ptr): IndexTable {
  return tables.get(address, () => new Table('xa', describe_embedded(NOUNS.xa, address), 0));
}
EXPORT_SYMBOL(__index_table);

on_module('going', (module) => {
  for (const table of occupied) {
    if (table.owner !== module) continue;
    const { kind, size, description } = table;
    const [{ site }] = table.slots.values();
    const what = kind === 'xa' ? `entr${size > 1 ? 'ies' : 'y'}` : `ID${size > 1 ? 's' : ''}`;
    report_leftover(module, `${size} ${what} in ${description}`, site, `${kind}_destroy()`);
    table.clear();
  }
});
