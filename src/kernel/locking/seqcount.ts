// Sequence counts. A reader takes nothing: it notes the count, reads, and starts again if the count has moved. It cannot
// begin during a write, so it waits for the writer as for a spinlock, and to lockdep it is a reader that holds nothing.
import { EXPORT_SYMBOL } from 'linux/export';
import { type Ptr, u32 } from 'linux/types';
import { warn_slowpath_fmt } from '../core/bug';
import { interrupt_point } from '../core/clock';
import { irqs_off, preempt, set_irqs_off, this_task } from '../core/context';
import { sync_hooks } from '../core/hooks';
import type { Lock, LockOrigin, LockUse } from '../core/lock.h';
import { call_site_save } from '../core/stacktrace';
import type { Task } from '../core/task';
import { Embedded } from '../memory/embedded';
import { hold } from '../sched/held';
import { wait_out } from '../sched/preemption';
import { initialised_by, LOCK_SITE_DEPTH, PLAIN, release, unique_origin, will_acquire } from './acquire';
import { deadlock } from './spinlock';

/** The offset of the count, which comes after the cookie. */
const SEQUENCE = 4;
const READING: LockUse = { shared: true };

class SeqCount implements Lock {
  writer: Task | null = null;

  constructor(readonly origin: LockOrigin) {}

  abandon(): void {
    this.writer = null;
  }
}

const counts = new Embedded<SeqCount>('seqcount', 'seqcount_init');

/** What `seqcount_init` and `seqlock_init` call. */
export function __seqcount_init(count: Ptr, name: string | undefined): void {
  counts.attach(count, new SeqCount(initialised_by(__seqcount_init, 'seqcount', name)));
  u32.store(count + SEQUENCE, 0);
}
EXPORT_SYMBOL(__seqcount_init);

/** Begins a read, once no write is under way. Returns what `read_seqcount_retry` needs. */
export function read_seqcount_begin(count: Ptr): number {
  interrupt_point();
  const state = state_of(count);
  // An interrupt that finds a reader can still write, so to lockdep a reader has interrupts off.
  const were_off = irqs_off;
  set_irqs_off(true);
  will_acquire(state, READING, call_site_save(read_seqcount_begin, LOCK_SITE_DEPTH));
  set_irqs_off(were_off);
  if (CONFIG_PREEMPT && state.writer) wait_out(state.writer, () => state.writer !== null);
  if (state.writer) deadlock(state, state.writer, 'seqcount');
  if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(state);
  if (CONFIG_CHECK_SYNC) sync_hooks.speculating?.(true);
  return sequence_of(count);
}
EXPORT_SYMBOL(read_seqcount_begin);

/** Ends a read. Returns whether a write has come between, so that what was read must be thrown away. @must_check */
export function read_seqcount_retry(count: Ptr, start: number): boolean {
  interrupt_point();
  if (CONFIG_CHECK_SYNC) sync_hooks.speculating?.(false);
  return sequence_of(count) !== start;
}
EXPORT_SYMBOL(read_seqcount_retry);

/** What `write_seqcount_begin` and `write_seqlock` call. `is_bare` says that no spinlock comes with it. */
export function __write_seqcount_begin(count: Ptr, is_bare: boolean): void {
  const state = state_of(count);
  if (CONFIG_PROVE_LOCKING && is_bare && preempt === 0 && !irqs_off)
    warn_slowpath_fmt(true, 'write_seqcount_begin() with preemption on: a reader could spin for ever');
  const site = call_site_save(__write_seqcount_begin, LOCK_SITE_DEPTH + 1);
  will_acquire(state, PLAIN, site);
  // This comes before the order that holding gives, so that KCSAN sees two writers that no lock keeps apart.
  step(count);
  state.writer = this_task;
  hold(state, PLAIN, site);
}
EXPORT_SYMBOL(__write_seqcount_begin);

/** Ends a write. */
export function write_seqcount_end(count: Ptr): void {
  interrupt_point();
  const state = state_of(count);
  step(count);
  if (release(state)) state.abandon();
}
EXPORT_SYMBOL(write_seqcount_end);

function step(count: Ptr): void {
  u32.store(count + SEQUENCE, (u32.load(count + SEQUENCE) + 1) >>> 0);
}

function sequence_of(count: Ptr): number {
  if (CONFIG_CHECK_SYNC) sync_hooks.marking?.('unseen');
  return u32.load(count + SEQUENCE);
}

function state_of(count: Ptr): SeqCount {
  return counts.get(count, () => new SeqCount(unique_origin('seqcount')));
}
