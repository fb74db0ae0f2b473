// Arrays that grow and may have holes. An entry is a pointer, a value from `xa_mk_value`, or an object; a hole is NULL. Each
// change takes the array's spinlock, unless its name starts with `__`. A load takes no lock, so only RCU or a lock of the
// caller's keeps what it finds from being freed.
import { WARN_ONCE } from 'linux/bug';
import { IS_ERR } from 'linux/err';
import { EBUSY, EINVAL, ENOMEM } from 'linux/errno';
import type { gfp_t } from 'linux/gfp_types';
import type { Result } from 'linux/kstrtox';
import { lockdep_assert_held } from 'linux/lockdep';
import { might_alloc } from 'linux/sched/mm';
import {
  spin_lock,
  spin_lock_bh,
  spin_lock_init,
  spin_lock_irq,
  spin_lock_irqsave,
  spin_unlock,
  spin_unlock_bh,
  spin_unlock_irq,
  spin_unlock_irqrestore,
  spinlock_t,
} from 'linux/spinlock';
import { NULL, type Ptr, static_alloc, struct, u32, u64 } from 'linux/types';
import { __index_table, __index_table_init, type IndexTable } from '../../lib/index-table';
import { _spin_lock } from '../../locking/spinlock';

/** An array. Initialise it with `xa_init` or `xa_init_flags`. */
export const xarray = struct('xarray', { __cookie: u32, xa_lock: spinlock_t, __private: u64 });

type XArray = Ptr<typeof xarray>;

/** The range in which `xa_alloc` looks. Both ends count. */
export interface xa_limit {
  readonly min: number;
  readonly max: number;
}

/** The array is for `xa_alloc`. Storing NULL in it leaves the index in use. */
export const XA_FLAGS_ALLOC = 4;
/** As `XA_FLAGS_ALLOC`, and index 0 is never handed out. */
export const XA_FLAGS_ALLOC1 = 12;
/** Any unsigned 32-bit index. */
export const xa_limit_32b: xa_limit = { min: 0, max: 0xffff_ffff };
/** Any index that an `int` holds. */
export const xa_limit_31b: xa_limit = { min: 0, max: 0x7fff_ffff };
/** Any unsigned 16-bit index. */
export const xa_limit_16b: xa_limit = { min: 0, max: 0xffff };

/** The range from `min` to `max`. */
export function XA_LIMIT(min: number, max: number): xa_limit {
  return { min, max };
}

/** Initialises an array, empty. */
export function xa_init(xa: XArray): void {
  xa_init_flags(xa, 0);
}

/** `xa_init` with `XA_FLAGS_` flags. */
export function xa_init_flags(xa: XArray, flags: number): void {
  __index_table_init(xa, 'xa', flags);
  spin_lock_init(lock_of(xa), 'xa_lock');
}

/** The address of a new static array. */
export function DEFINE_XARRAY(name: string): XArray {
  return define(name, 0);
}

/** `DEFINE_XARRAY` with `XA_FLAGS_ALLOC`. */
export function DEFINE_XARRAY_ALLOC(name: string): XArray {
  return define(name, XA_FLAGS_ALLOC);
}

/** `DEFINE_XARRAY` with `XA_FLAGS_ALLOC1`. */
export function DEFINE_XARRAY_ALLOC1(name: string): XArray {
  return define(name, XA_FLAGS_ALLOC1);
}

/** Empties an array. It does not free what the entries point at. */
export function xa_destroy(xa: XArray): void {
  const flags = spin_lock_irqsave(lock_of(xa));
  __index_table(xa).clear();
  spin_unlock_irqrestore(lock_of(xa), flags);
}

/** Whether no index is in use. */
export function xa_empty(xa: XArray): boolean {
  return __index_table(xa).size === 0;
}

/** The entry at an index, or NULL. For an object, name its type: `xa_load<Client>(xa, id)`. */
export function xa_load<T = Ptr>(xa: XArray, index: number): T | 0 {
  return __index_table(xa).get(index) as T | 0;
}

/**
 * Every index that has an entry, in order: `for (const [index, entry] of xa_for_each(xa))`. The loop may change the
 * array.
 */
export function xa_for_each<T = Ptr>(xa: XArray): Generator<[index: number, entry: T]> {
  return xa_for_each_range(xa, 0, Number.MAX_SAFE_INTEGER);
}

/** `xa_for_each` from `first` to `last`. */
export function* xa_for_each_range<T = Ptr>(
  xa: XArray,
  first: number,
  last: number,
): Generator<[index: number, entry: T]> {
  for (let at = __index_table(xa).next_used(first); at >= 0 && at <= last; at = __index_table(xa).next_used(at + 1)) {
    const entry = xa_load<T>(xa, at);
    if (entry !== NULL) yield [at, entry];
  }
}

/** Stores an entry, and returns the old one or an error: test it with `xa_err`. Storing NULL erases. */
export function xa_store<T>(xa: XArray, index: number, entry: T, gfp: gfp_t): T | Ptr {
  might_alloc(gfp);
  _spin_lock(lock_of(xa), 0);
  return unlock_with(xa, __xa_store(xa, index, entry, gfp));
}

/** Makes an index unused, and returns its entry. */
export function xa_erase<T = Ptr>(xa: XArray, index: number): T | 0 {
  _spin_lock(lock_of(xa), 0);
  return unlock_with(xa, __xa_erase<T>(xa, index));
}

/** Stores an entry if the index is unused. NULL reserves it. Returns 0, -EBUSY or -ENOMEM. @must_check */
export function xa_insert(xa: XArray, index: number, entry: unknown, gfp: gfp_t): number {
  might_alloc(gfp);
  _spin_lock(lock_of(xa), 0);
  return unlock_with(xa, __xa_insert(xa, index, entry, gfp));
}

/** `xa_store` if the old entry is `expected`. Returns the old one, or an error. */
export function xa_cmpxchg<T>(xa: XArray, index: number, expected: T | 0, entry: T | 0, gfp: gfp_t): T | Ptr {
  might_alloc(gfp);
  _spin_lock(lock_of(xa), 0);
  return unlock_with(xa, __xa_cmpxchg<T>(xa, index, expected, entry, gfp));
}

/**
 * Stores an entry at the lowest unused index within `limit`, which `id` gets. Returns 0, -EBUSY or -ENOMEM. @must_check
 */
export function xa_alloc(xa: XArray, id: Result<number>, entry: unknown, limit: xa_limit, gfp: gfp_t): number {
  might_alloc(gfp);
  _spin_lock(lock_of(xa), 0);
  return unlock_with(xa, __xa_alloc(xa, id, entry, limit, gfp));
}

/** `xa_store`, for a caller that holds the lock. */
export function __xa_store<T>(xa: XArray, index: number, entry: T, _gfp: gfp_t): T | Ptr {
  const table = locked(xa);
  const old = table.get(index) as T;
  if (entry || table.flags & XA_FLAGS_ALLOC) {
    const error = put(table, index, entry, 'xa_store');
    return error ? error * 4 + 2 : old;
  }
  table.delete(index);
  return old;
}

/** `xa_erase`, for a caller that holds the lock. */
export function __xa_erase<T = Ptr>(xa: XArray, index: number): T | 0 {
  const old = xa_load<T>(xa, index);
  locked(xa).delete(index);
  return old;
}

/** `xa_insert`, for a caller that holds the lock. @must_check */
export function __xa_insert(xa: XArray, index: number, entry: unknown, _gfp: gfp_t): number {
  const table = locked(xa);
  return table.has(index) ? -EBUSY : put(table, index, entry, 'xa_insert');
}

/** `xa_cmpxchg`, for a caller that holds the lock. */
export function __xa_cmpxchg<T>(xa: XArray, index: number, expected: T | 0, entry: T | 0, gfp: gfp_t): T | Ptr {
  const table = locked(xa);
  const old = table.get(index) as T | 0;
  if (old !== (expected || NULL)) return old;
  if (entry) return __xa_store(xa, index, entry, gfp);
  if (old) table.delete(index);
  return old;
}

/** `xa_alloc`, for a caller that holds the lock. @must_check */
export function __xa_alloc(xa: XArray, id: Result<number>, entry: unknown, limit: xa_limit, _gfp: gfp_t): number {
  const table = locked(xa);
  if (
    WARN_ONCE(
      !(table.flags & XA_FLAGS_ALLOC),
      'xa_alloc() needs an array from DEFINE_XARRAY_ALLOC(), or XA_FLAGS_ALLOC',
    )
  )
    return -EINVAL;
  const index = table.next_free(Math.max(limit.min, Number(table.flags === XA_FLAGS_ALLOC1)));
  if (index > limit.max) return -EBUSY;
  const error = is_internal(entry, 'xa_alloc') ? -EINVAL : put(table, index, NULL, 'xa_alloc');
  if (error) return error;
  // The index is often a field of the entry, so it is stored before the entry is published.
  if (typeof id === 'number') u32.store(id, index);
  else id.value = index;
  return put(table, index, entry, 'xa_alloc');
}

/** The negative errno in what `xa_store` returned, or 0. */
export function xa_err(entry: unknown): number {
  const error = typeof entry === 'number' ? (entry - 2) / 4 : 0;
  return Number.isInteger(error) && IS_ERR(error) ? error : 0;
}

/** Whether `xa_store` returned an error. */
export function xa_is_err(entry: unknown): boolean {
  return xa_err(entry) !== 0;
}

/** The entry that stands for an integer that is not negative. */
export function xa_mk_value(value: number): Ptr {
  WARN_ONCE(!(value >= 0 && value < 2 ** 52), 'xa_mk_value(): %s is not from 0 to 2^52', String(value));
  return value * 2 + 1;
}

/** The integer that an entry stands for. */
export function xa_to_value(entry: Ptr): number {
  return Math.floor(entry / 2);
}

/** Whether an entry stands for an integer. */
export function xa_is_value(entry: unknown): boolean {
  return typeof entry === 'number' && entry % 2 === 1;
}

/** `spin_lock` of an array's lock. */
export function xa_lock(xa: XArray): void {
  spin_lock(lock_of(xa));
}

/** Undoes `xa_lock`. */
export function xa_unlock(xa: XArray): void {
  spin_unlock(lock_of(xa));
}

/** `spin_lock_bh` of an array's lock. */
export function xa_lock_bh(xa: XArray): void {
  spin_lock_bh(lock_of(xa));
}

/** Undoes `xa_lock_bh`. */
export function xa_unlock_bh(xa: XArray): void {
  spin_unlock_bh(lock_of(xa));
}

/** `spin_lock_irq` of an array's lock. */
export function xa_lock_irq(xa: XArray): void {
  spin_lock_irq(lock_of(xa));
}

/** Undoes `xa_lock_irq`. */
export function xa_unlock_irq(xa: XArray): void {
  spin_unlock_irq(lock_of(xa));
}

/** `spin_lock_irqsave` of an array's lock. */
export function xa_lock_irqsave(xa: XArray): number {
  return spin_lock_irqsave(lock_of(xa));
}

/** Undoes `xa_lock_irqsave`. */
export function xa_unlock_irqrestore(xa: XArray, flags: number): void {
  spin_unlock_irqrestore(lock_of(xa), flags);
}

function put(table: IndexTable, index: number, entry: unknown, caller: string): number {
  if (is_internal(entry, caller)) return -EINVAL;
  return table.set(index, entry || NULL, caller) ? 0 : -ENOMEM;
}

/** Linux keeps the numbers that end in binary 10 for errors and for its own nodes. */
function is_internal(entry: unknown, caller: string): boolean {
  const is_kept = typeof entry === 'number' && (entry & 3) === 2;
  return WARN_ONCE(is_kept, '%s(): %d is no pointer. Store an integer with xa_mk_value()', caller, entry);
}

function locked(xa: XArray): IndexTable {
  lockdep_assert_held(lock_of(xa));
  return __index_table(xa);
}

function unlock_with<T>(xa: XArray, result: T): T {
  spin_unlock(lock_of(xa));
  return result;
}

function lock_of(xa: XArray): Ptr<typeof spinlock_t> {
  return xarray.at(xa).xa_lock;
}

function define(name: string, flags: number): XArray {
  const xa = static_alloc(xarray, name);
  __index_table_init(xa, 'xa', flags);
  spin_lock_init(lock_of(xa), `${name}.xa_lock`);
  return xa;
}
