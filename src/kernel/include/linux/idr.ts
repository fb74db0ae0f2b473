// Small integers that are handed out lowest first. An IDA gives only the number, and locks for itself. An IDR keeps a pointer
// or an object with each; its changes need a lock of the caller's, and `idr_find` needs that lock or RCU.
import { WARN, WARN_ONCE } from 'linux/bug';
import { ERR_PTR } from 'linux/err';
import { EINVAL, ENOENT, ENOMEM, ENOSPC } from 'linux/errno';
import type { gfp_t } from 'linux/gfp_types';
import { INT_MAX } from 'linux/limits';
import { might_alloc } from 'linux/sched/mm';
import { spin_lock_init, spin_lock_irqsave, spin_unlock_irqrestore, spinlock_t } from 'linux/spinlock';
import { array, NULL, type Ptr, static_alloc, struct, u32, u64 } from 'linux/types';
import { __index_table, __index_table_init, type IndexTable } from '../../lib/index-table';

/** A set of IDs. Initialise it with `ida_init`. */
export const ida = struct('ida', { __cookie: u32, xa_lock: spinlock_t, __private: u64 });
/** A map from IDs. Initialise it with `idr_init`. Each change counts in `changes`, so that KCSAN sees two with no lock. */
export const idr = struct('idr', { __cookie: u32, changes: u32, __private: array(u64, 2) });

type Ida = Ptr<typeof ida>;
type Idr = Ptr<typeof idr>;

/** Initialises an IDA, empty. */
export function ida_init(ids: Ida): void {
  __index_table_init(ids, 'ida', 0);
  spin_lock_init(ida.at(ids).xa_lock, 'ida.xa_lock');
}

/** The address of a new static IDA. */
export function DEFINE_IDA(name: string): Ida {
  const ids = static_alloc(ida, name);
  ida_init(ids);
  return ids;
}

/** The lowest free ID from `min` to `max`, both included. Or -ENOSPC or -ENOMEM. @must_check */
export function ida_alloc_range(ids: Ida, min: number, max: number, gfp: gfp_t): number {
  might_alloc(gfp);
  if (min < 0 || min > INT_MAX) return -ENOSPC;
  const flags = spin_lock_irqsave(ida.at(ids).xa_lock);
  const id = claim(__index_table(ids), min, max < 0 ? INT_MAX : max, NULL, 'ida_alloc');
  spin_unlock_irqrestore(ida.at(ids).xa_lock, flags);
  return id;
}

/** The lowest free ID, or a negative errno. @must_check */
export function ida_alloc(ids: Ida, gfp: gfp_t): number {
  return ida_alloc_range(ids, 0, INT_MAX, gfp);
}

/** `ida_alloc` from `min` on. @must_check */
export function ida_alloc_min(ids: Ida, min: number, gfp: gfp_t): number {
  return ida_alloc_range(ids, min, INT_MAX, gfp);
}

/** `ida_alloc` up to `max`, which is included. @must_check */
export function ida_alloc_max(ids: Ida, max: number, gfp: gfp_t): number {
  return ida_alloc_range(ids, 0, max, gfp);
}

/** Gives an ID back. A negative one is ignored. */
export function ida_free(ids: Ida, id: number): void {
  if (id < 0) return;
  const flags = spin_lock_irqsave(ida.at(ids).xa_lock);
  WARN(!__index_table(ids).has(id), 'ida_free called for id=%d which is not allocated.', id);
  __index_table(ids).delete(id);
  spin_unlock_irqrestore(ida.at(ids).xa_lock, flags);
}

/** The older `ida_alloc_range`: `end` is not included, and 0 is no limit. @must_check */
export function ida_simple_get(ids: Ida, start: number, end: number, gfp: gfp_t): number {
  return ida_alloc_range(ids, start, end - 1, gfp);
}

/** The older name of `ida_free`. */
export function ida_simple_remove(ids: Ida, id: number): void {
  ida_free(ids, id);
}

/** Whether no ID is in use. */
export function ida_is_empty(ids: Ida): boolean {
  return __index_table(ids).size === 0;
}

/** Gives every ID back. */
export function ida_destroy(ids: Ida): void {
  const flags = spin_lock_irqsave(ida.at(ids).xa_lock);
  __index_table(ids).clear();
  spin_unlock_irqrestore(ida.at(ids).xa_lock, flags);
}

/** Initialises an IDR, empty. */
export function idr_init(map: Idr): void {
  __index_table_init(map, 'idr', 0);
  idr.at(map).changes = 0;
}

/** The address of a new static IDR. */
export function DEFINE_IDR(name: string): Idr {
  const map = static_alloc(idr, name);
  idr_init(map);
  return map;
}

/**
 * Stores an entry at the lowest free ID from `start` up to, but not including, `end`; 0 is no limit. Returns the ID, or
 * -ENOSPC or -ENOMEM. @must_check
 */
export function idr_alloc(map: Idr, entry: unknown, start: number, end: number, gfp: gfp_t): number {
  might_alloc(gfp);
  if (WARN_ONCE(start < 0, 'idr_alloc(): the start, %d, is negative', start)) return -EINVAL;
  return claim(changing(map), start, end > 0 ? end - 1 : INT_MAX, entry, 'idr_alloc');
}

/** `idr_alloc` that goes on after the last ID that it gave, and then starts again. @must_check */
export function idr_alloc_cyclic(map: Idr, entry: unknown, start: number, end: number, gfp: gfp_t): number {
  const table = __index_table(map);
  const onwards = idr_alloc(map, entry, Math.max(start, table.cursor), end, gfp);
  const id = onwards === -ENOSPC ? idr_alloc(map, entry, start, end, gfp) : onwards;
  if (id >= 0) table.cursor = id + 1;
  return id;
}

/** The entry of an ID, or NULL. For an object, name its type: `idr_find<Client>(map, id)`. */
export function idr_find<T = Ptr>(map: Idr, id: number): T | 0 {
  return __index_table(map).get(id) as T | 0;
}

/** Gives an ID back, and returns its entry or NULL. */
export function idr_remove<T = Ptr>(map: Idr, id: number): T | 0 {
  const old = idr_find<T>(map, id);
  changing(map).delete(id);
  return old;
}

/** Gives an ID another entry, and returns the old one. If the ID is free, it returns `ERR_PTR(-ENOENT)`. */
export function idr_replace<T>(map: Idr, entry: T, id: number): T | Ptr {
  const table = changing(map);
  if (!table.has(id)) return ERR_PTR(-ENOENT);
  const old = table.get(id) as T;
  table.set(id, entry || NULL, 'idr_replace');
  return old;
}

/** Every ID that has an entry, in order: `for (const [id, entry] of idr_for_each_entry(map))`. The loop may remove any. */
export function* idr_for_each_entry<T = Ptr>(map: Idr): Generator<[id: number, entry: T]> {
  for (let id = __index_table(map).next_used(0); id >= 0; id = __index_table(map).next_used(id + 1)) {
    const entry = idr_find<T>(map, id);
    if (entry !== NULL) yield [id, entry];
  }
}

/** Whether no ID is in use. */
export function idr_is_empty(map: Idr): boolean {
  return __index_table(map).size === 0;
}

/** Gives every ID back. It does not free what the entries point at. */
export function idr_destroy(map: Idr): void {
  changing(map).clear();
}

function claim(table: IndexTable, min: number, max: number, entry: unknown, caller: string): number {
  const id = table.next_free(min);
  if (id > Math.min(max, INT_MAX)) return -ENOSPC;
  return table.set(id, entry || NULL, caller) ? id : -ENOMEM;
}

function changing(map: Idr): IndexTable {
  const table = __index_table(map);
  idr.at(map).changes = (idr.at(map).changes + 1) >>> 0;
  return table;
}
