// FIFOs: rings of bytes, of elements, or of records. One reader and one writer need no lock; two of either need one.
// A count is in elements, except where it says bytes. `in` and `out` only grow, and wrap at 32 bits.
import { WARN_ONCE } from 'linux/bug';
import { EFAULT, EINVAL, ENOMEM } from 'linux/errno';
import type { gfp_t } from 'linux/gfp_types';
import { type Kfifo, type KfifoLayout, kfifo, STRUCT_KFIFO, STRUCT_KFIFO_PTR } from 'linux/kfifo_types';
import type { Result } from 'linux/kstrtox';
import { rounddown_pow_of_two, roundup_pow_of_two } from 'linux/log2';
import { type scatterlist, sg_next, sg_set_buf } from 'linux/scatterlist';
import { kfree, kmalloc_array } from 'linux/slab';
import { spin_lock_irqsave, spin_unlock_irqrestore, type spinlock_t } from 'linux/spinlock';
import { memcpy, write_bytes } from 'linux/string';
import { type Layout, type Ptr, type Scalar, static_alloc, u8, u32 } from 'linux/types';
import { copy_from_user, copy_to_user, type UserPtr } from 'linux/uaccess';
import { __mark_access } from '../../core/marks';
import { __atomic_load } from '../../lib/atomic';
import { __encode_utf8 } from '../../lib/string';

export {
  type Kfifo,
  type KfifoLayout,
  kfifo,
  kfifo_rec_ptr_1,
  kfifo_rec_ptr_2,
  STRUCT_KFIFO,
  STRUCT_KFIFO_PTR,
  STRUCT_KFIFO_REC_1,
  STRUCT_KFIFO_REC_2,
} from 'linux/kfifo_types';

type Fifo<E extends Layout = Layout> = Kfifo<E> | Ptr<typeof kfifo>;
/** A scalar is passed as its value, and a struct by its address. */
type Value<E> = E extends Scalar<infer T> ? T : Ptr<E>;
type Target<E> = E extends Scalar<infer T> ? Result<T> : Ptr<E>;
/** Moves a piece of the ring, which lies `done` bytes into the transfer. Returns how many bytes it did not. */
type Mover = (piece: Ptr, done: number, size: number) => number;

/** A new static FIFO, for `INIT_KFIFO`. Without a name, it is the layout of one, for a field of a struct. */
export function DECLARE_KFIFO<E extends Layout>(name: string, element: E, size: number): Kfifo<E>;
export function DECLARE_KFIFO<E extends Layout>(element: E, size: number): KfifoLayout<E>;
export function DECLARE_KFIFO(first: string | Layout, second: Layout | number, size?: number): unknown {
  return size === undefined
    ? STRUCT_KFIFO(first as Layout, second as number)
    : define(STRUCT_KFIFO(second as Layout, size), first as string);
}

/** A new static FIFO, for `kfifo_alloc`. Without a name, it is the layout of one. */
export function DECLARE_KFIFO_PTR<E extends Layout>(name: string, element: E): Kfifo<E>;
export function DECLARE_KFIFO_PTR<E extends Layout>(element: E): KfifoLayout<E>;
export function DECLARE_KFIFO_PTR(first: string | Layout, element?: Layout): unknown {
  return element ? define(STRUCT_KFIFO_PTR(element), first as string) : STRUCT_KFIFO_PTR(first as Layout);
}

/** A new static FIFO, ready for use. */
export function DEFINE_KFIFO<E extends Layout>(name: string, element: E, size: number): Kfifo<E> {
  const fifo = DECLARE_KFIFO(name, element, size);
  INIT_KFIFO(fifo);
  return fifo;
}

/** Initialises a FIFO whose buffer is part of it. */
export function INIT_KFIFO(fifo: Kfifo): void {
  reset(fifo, fifo.inline?.address ?? 0, fifo.inline?.size ?? 1);
}

/** Gives a FIFO a buffer of `size` elements, rounded up to a power of two. Returns 0, -EINVAL or -ENOMEM. @must_check */
export function kfifo_alloc(fifo: Fifo, size: number, gfp: gfp_t): number {
  const { element, inline } = described(fifo);
  if (inline) return -EINVAL;
  const data = size < 2 ? 0 : kmalloc_array(roundup_pow_of_two(size), element.size, gfp);
  reset(fifo, data, data ? roundup_pow_of_two(size) : 1);
  return data ? 0 : size < 2 ? -EINVAL : -ENOMEM;
}

/** Gives a FIFO the caller's buffer of `size` bytes, of which it uses a power of two of elements. Returns 0 or -EINVAL. */
export function kfifo_init(fifo: Fifo, buffer: Ptr, size: number): number {
  const { element, inline } = described(fifo);
  if (inline) return -EINVAL;
  const count = Math.floor(size / element.size);
  reset(fifo, buffer, count < 2 ? 1 : rounddown_pow_of_two(count));
  return count < 2 ? -EINVAL : 0;
}

/** Frees the buffer from `kfifo_alloc`. */
export function kfifo_free(fifo: Fifo): void {
  if (described(fifo).inline) return;
  kfree(fields(fifo).data);
  reset(fifo, 0, 1);
}

/** Whether it has a buffer. */
export function kfifo_initialized(fifo: Fifo): boolean {
  return fields(fifo).mask !== 0;
}

/** Empties it. Nothing else may be using it. */
export function kfifo_reset(fifo: Fifo): void {
  reset(fifo, fields(fifo).data, kfifo_size(fifo));
}

/** Empties it, as its reader. */
export function kfifo_reset_out(fifo: Fifo): void {
  const [start, used] = begin(fifo, 'reader');
  advance(fifo, 'out', start + used);
}

/** How many elements it can hold. */
export function kfifo_size(fifo: Fifo): number {
  return fields(fifo).mask + 1;
}

/** The size of an element in bytes. */
export function kfifo_esize(fifo: Fifo): number {
  return described(fifo).element.size;
}

/** How many bytes give a record's length, or 0. */
export function kfifo_recsize(fifo: Fifo): number {
  return described(fifo).recsize;
}

/** How many elements it holds. The lengths of records count. */
export function kfifo_len(fifo: Fifo): number {
  const out = index(fifo, 'out', 'once');
  return (index(fifo, 'in', 'once') - out) >>> 0;
}

/** Whether it holds nothing. */
export function kfifo_is_empty(fifo: Fifo): boolean {
  return kfifo_len(fifo) === 0;
}

/** Whether it has no room. */
export function kfifo_is_full(fifo: Fifo): boolean {
  return kfifo_len(fifo) >= kfifo_size(fifo);
}

/** How many elements there is room for, or how long a record. */
export function kfifo_avail(fifo: Fifo): number {
  return Math.min(Math.max(kfifo_size(fifo) - kfifo_len(fifo) - kfifo_recsize(fifo), 0), longest_record(fifo));
}

/** The length in bytes of the next record, or of all that it holds if it has no records. */
export function kfifo_peek_len(fifo: Fifo): number {
  return next_out(fifo, Infinity).count * kfifo_esize(fifo);
}

/** Adds one element. Returns 1, or 0 if there was no room. */
export function kfifo_put<E extends Layout = typeof u8>(fifo: Fifo<E>, value: Value<E>): number {
  const { element } = described(fifo);
  if (!is_scalar(element)) return kfifo_in(fifo, value as Ptr, 1);
  return add(fifo, 1, (piece) => {
    element.store(piece, value);
    return 0;
  }).moved;
}

/** Takes one element into `{ value }` or an address. Returns 1, or 0 if there was none. @must_check */
export function kfifo_get<E extends Layout = typeof u8>(fifo: Fifo<E>, to: Target<E>): number {
  return take(fifo, 1, into(fifo, to as Result<unknown>), true).moved;
}

/** `kfifo_get` that leaves the element there. @must_check */
export function kfifo_peek<E extends Layout = typeof u8>(fifo: Fifo<E>, to: Target<E>): number {
  return take(fifo, 1, into(fifo, to as Result<unknown>), false).moved;
}

/** Adds as many of `count` elements as fit, or one whole record or none. Returns how many it added. */
export function kfifo_in(fifo: Fifo, from: Ptr | string, count: number): number {
  const literal = typeof from === 'string' ? __encode_utf8(`${from}\0`) : undefined;
  const bytes = count * kfifo_esize(fifo);
  if (
    literal &&
    WARN_ONCE(bytes > literal.length, 'kfifo_in(): %d bytes of a string that has %d', bytes, literal.length)
  )
    return 0;
  return add(fifo, count, (piece, done, size) => {
    if (literal) write_bytes(piece, literal.subarray(done, done + size));
    else memcpy(piece, (from as Ptr) + done, size);
    return 0;
  }).moved;
}

/** Takes up to `count` elements, or one record, of which the rest is lost. Returns how many it copied. @must_check */
export function kfifo_out(fifo: Fifo, to: Ptr, count: number): number {
  return take(fifo, count, into(fifo, to), true).moved;
}

/** `kfifo_out` that leaves them there. @must_check */
export function kfifo_out_peek(fifo: Fifo, to: Ptr, count: number): number {
  return take(fifo, count, into(fifo, to), false).moved;
}

/** `kfifo_in` under `spin_lock_irqsave`. */
export function kfifo_in_spinlocked(
  fifo: Fifo,
  from: Ptr | string,
  count: number,
  lock: Ptr<typeof spinlock_t>,
): number {
  const flags = spin_lock_irqsave(lock);
  const added = kfifo_in(fifo, from, count);
  spin_unlock_irqrestore(lock, flags);
  return added;
}

/** `kfifo_out` under `spin_lock_irqsave`. @must_check */
export function kfifo_out_spinlocked(fifo: Fifo, to: Ptr, count: number, lock: Ptr<typeof spinlock_t>): number {
  const flags = spin_lock_irqsave(lock);
  const taken = kfifo_out(fifo, to, count);
  spin_unlock_irqrestore(lock, flags);
  return taken;
}

/** Drops one element, or one record. */
export function kfifo_skip(fifo: Fifo): void {
  kfifo_skip_count(fifo, 1);
}

/** Drops `count` elements, or one record. */
export function kfifo_skip_count(fifo: Fifo, count: number): void {
  const next = next_out(fifo, count);
  const is_short = kfifo_recsize(fifo) ? !next.is_there : next.count < count;
  WARN_ONCE(is_short, 'a kfifo is told to drop more than it holds');
  advance(fifo, 'out', next.end);
}

/**
 * `kfifo_in` of `length` bytes of user memory. `copied` gets the bytes that were added. Returns 0 or -EFAULT.
 * @must_check @sleeps
 */
export function kfifo_from_user(fifo: Fifo, from: UserPtr, length: number, copied: Result<number>): number {
  const count = Math.min(Math.floor(length / kfifo_esize(fifo)), longest_record(fifo));
  return settle(
    fifo,
    add(fifo, count, (piece, done, size) => copy_from_user(piece, from + done, size)),
    copied,
  );
}

/**
 * `kfifo_out` of `length` bytes to user memory. `copied` gets the bytes that were taken. Returns 0 or -EFAULT.
 * @must_check @sleeps
 */
export function kfifo_to_user(fifo: Fifo, to: UserPtr, length: number, copied: Result<number>): number {
  const count = Math.floor(length / kfifo_esize(fifo));
  return settle(
    fifo,
    take(fifo, count, (piece, done, size) => copy_to_user(to + done, piece, size), true),
    copied,
  );
}

/** Points a list at the room for `count` elements, for a device to fill. Returns how many entries it used. */
export function kfifo_dma_in_prepare(
  fifo: Fifo,
  list: Ptr<typeof scatterlist>,
  entries: number,
  count: number,
): number {
  return describe_pieces(fifo, next_in(fifo, Math.min(count, longest_record(fifo))), list, entries);
}

/** Adds the `length` bytes that the device has put there. */
export function kfifo_dma_in_finish(fifo: Fifo, length: number): void {
  const count = Math.floor(length / kfifo_esize(fifo));
  WARN_ONCE(add(fifo, count, () => 0).moved < count, 'kfifo_dma_in_finish(): there is no room for %d bytes', length);
}

/** Points a list at the next `count` elements, for a device to read. Returns how many entries it used. */
export function kfifo_dma_out_prepare(
  fifo: Fifo,
  list: Ptr<typeof scatterlist>,
  entries: number,
  count: number,
): number {
  return describe_pieces(fifo, next_out(fifo, count), list, entries);
}

/** Drops the `length` bytes that the device has read, or the record. */
export function kfifo_dma_out_finish(fifo: Fifo, length: number): void {
  kfifo_skip_count(fifo, Math.floor(length / kfifo_esize(fifo)));
}

/** The part of the ring that the next transfer has, and where its index is afterwards. */
interface Span {
  readonly start: number;
  readonly count: number;
  readonly end: number;
  /** Whether there is room for the record, or there is a record. It may be an empty one. */
  readonly is_there: boolean;
}

interface Transfer {
  readonly moved: number;
  readonly faulted: boolean;
}

function add(fifo: Fifo, count: number, mover: Mover): Transfer {
  const span = next_in(fifo, count);
  const transfer = move(fifo, span, mover);
  const recsize = kfifo_recsize(fifo);
  if (recsize && (transfer.faulted || !span.is_there)) return { ...transfer, moved: 0 };
  for (let byte = 0; byte < recsize; byte++)
    u8.store(slot(fifo, span.start - recsize + byte), (count >> (8 * byte)) & 0xff);
  if (recsize || transfer.moved > 0) advance(fifo, 'in', span.start + transfer.moved);
  return transfer;
}

function take(fifo: Fifo, count: number, mover: Mover, consumes: boolean): Transfer {
  const span = next_out(fifo, count);
  const transfer = move(fifo, span, mover);
  if (kfifo_recsize(fifo) && transfer.faulted) return { ...transfer, moved: 0 };
  if (consumes && span.is_there) advance(fifo, 'out', transfer.faulted ? span.start + transfer.moved : span.end);
  return transfer;
}

function next_in(fifo: Fifo, wanted: number): Span {
  const [start, used] = begin(fifo, 'writer');
  const recsize = kfifo_recsize(fifo);
  const room = kfifo_initialized(fifo) && is_count(wanted) ? kfifo_size(fifo) - used : 0;
  const is_too_long = WARN_ONCE(
    wanted > longest_record(fifo),
    'a record of %d bytes is too long for its kfifo',
    wanted,
  );
  const is_there = recsize ? !is_too_long && room > 0 && wanted + recsize <= room : room > 0;
  const count = is_there ? Math.min(wanted, room) : 0;
  return { start: start + recsize, count, end: start + recsize + count, is_there };
}

function next_out(fifo: Fifo, wanted: number): Span {
  const [start, used] = begin(fifo, 'reader');
  if (!is_count(wanted) || used === 0) return { start, count: 0, end: start, is_there: false };
  const recsize = kfifo_recsize(fifo);
  let length = recsize ? 0 : Math.min(wanted, used);
  for (let byte = 0; byte < recsize; byte++) length |= u8.load(slot(fifo, start + byte)) << (8 * byte);
  return { start: start + recsize, count: Math.min(wanted, length), end: start + recsize + length, is_there: true };
}

/** Gives a side's own index, and how many elements there are. It comes after all that the other side has done to those. */
function begin(fifo: Fifo, side: 'writer' | 'reader'): [start: number, used: number] {
  const view = fields(fifo);
  WARN_ONCE(view.mask === 0, 'the kfifo has no buffer: call INIT_KFIFO() or kfifo_alloc() first');
  view[side] = (view[side] + 1) & 0xffff;
  const head = index(fifo, 'in', side === 'reader' ? 'acquire' : 'once');
  const tail = index(fifo, 'out', side === 'writer' ? 'acquire' : 'once');
  return [side === 'writer' ? head : tail, (head - tail) >>> 0];
}

function index(fifo: Fifo, field: 'in' | 'out', how: 'once' | 'acquire'): number {
  return __atomic_load(u32, described(fifo).address + kfifo.offsets[field], how);
}

function advance(fifo: Fifo, field: 'in' | 'out', value: number): void {
  const view = fields(fifo);
  if (CONFIG_CHECK_SYNC) __mark_access('release');
  view[field] = value >>> 0;
}

function move(fifo: Fifo, span: Span, mover: Mover): Transfer {
  let done = 0;
  for (const [piece, size] of pieces(fifo, span)) {
    const left = mover(piece, done, size);
    done += size - left;
    if (left > 0) break;
  }
  const moved = Math.floor(done / kfifo_esize(fifo));
  return { moved, faulted: moved < span.count };
}

/** A span is in two pieces if it goes round the end of the buffer. */
function pieces(fifo: Fifo, { start, count }: Span): [address: Ptr, size: number][] {
  const size = kfifo_size(fifo);
  const first = Math.min(count, size - (start % size));
  const parts = [
    [start, first],
    [0, count - first],
  ].filter(([, length]) => length > 0);
  return parts.map(([at, length]) => [slot(fifo, at), length * kfifo_esize(fifo)]);
}

function describe_pieces(fifo: Fifo, span: Span, list: Ptr<typeof scatterlist>, entries: number): number {
  const used = pieces(fifo, span).slice(0, entries);
  for (const [nth, [piece, size]] of used.entries()) sg_set_buf(nth ? sg_next(list) : list, piece, size);
  return used.length;
}

function into(fifo: Fifo, to: Result<unknown>): Mover {
  return (piece, done, size) => {
    if (typeof to === 'number') memcpy(to + done, piece, size);
    else to.value = (described(fifo).element as Scalar<unknown>).load(piece);
    return 0;
  };
}

function settle(fifo: Fifo, { moved, faulted }: Transfer, copied: Result<number>): number {
  if (typeof copied === 'number') u32.store(copied, moved * kfifo_esize(fifo));
  else copied.value = moved * kfifo_esize(fifo);
  return faulted ? -EFAULT : 0;
}

function reset(fifo: Fifo, data: Ptr, size: number): void {
  Object.assign(fields(fifo), { in: 0, out: 0, mask: size - 1, writer: 0, reader: 0, data });
}

function slot(fifo: Fifo, position: number): Ptr {
  return fields(fifo).data + (position % kfifo_size(fifo)) * kfifo_esize(fifo);
}

function longest_record(fifo: Fifo): number {
  return kfifo_recsize(fifo) ? 256 ** kfifo_recsize(fifo) - 1 : Number.POSITIVE_INFINITY;
}

function is_count(count: number): boolean {
  return !WARN_ONCE(!(count >= 0 && Math.floor(count) === count), 'a kfifo cannot move %s elements', String(count));
}

function is_scalar(element: Layout): element is Scalar<unknown> {
  return 'kind' in element && element.kind === 'scalar';
}

function define(layout: KfifoLayout<Layout>, name: string): Kfifo {
  return layout.at(static_alloc(layout, name));
}

function described(fifo: Fifo): Kfifo {
  return typeof fifo === 'number' ? { address: fifo, element: u8, recsize: 0 } : fifo;
}

function fields(fifo: Fifo): ReturnType<typeof kfifo.at> {
  return kfifo.at(described(fifo).address);
}
