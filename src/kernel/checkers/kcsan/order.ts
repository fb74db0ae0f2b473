// Happens-before. Each key has a clock, which a release adds to and an acquire takes from. Barriers work as C11's
// fences do: a write barrier makes later stores publish, and a read barrier acquires what earlier reads have seen.
import { CPU_START, this_task } from '../../core/context';
import { listen, type Marking, type Order, sync_hooks } from '../../core/hooks';
import type { HeldLock } from '../../core/lock.h';
import { place } from '../../core/place';
import type { Task } from '../../core/task';
import { advanced, type Clock, GRACE, join, NOTHING } from './clock';
import { clear_strand, latest_tick, releases, Strand, set_strand, strand_of, this_strand } from './strand';

type Clocks = WeakMap<object, Clock>;

/** What has been finished at each key. For a lock, that is what its readers have done. */
const finishes: Clocks = new WeakMap();

/** What came before any grace period that has ended, and so before every RCU reader from now on. */
export let before_readers: Clock = NOTHING;

listen(sync_hooks, {
  released,
  acquired,
  finished,
  drained,
  forwarded,
  entering,
  leaving,
  exited,
  locked,
  unlocked,
  grace_period,
  testing,
  speculating,
  located,
  marking,
  modifying,
  barrier,
});

function released(key: object): void {
  const strand = this_strand();
  if (this_task.callee?.sets_up && place !== null) strand.starts_at(place);
  add(releases, key, strand.release());
}

function acquired(key: object): void {
  this_strand().acquire(releases.get(key) ?? NOTHING);
}

function finished(key: object): void {
  add(finishes, key, this_strand().release());
}

function drained(key: object): void {
  this_strand().acquire(finishes.get(key) ?? NOTHING);
}

function forwarded(from: object, to: object): void {
  add(releases, to, join(releases.get(from) ?? NOTHING, finishes.get(from) ?? NOTHING));
}

function entering(key: { readonly name: string }): void {
  set_strand(new Strand(this_task, releases.get(key) ?? NOTHING, key, strand_of(this_task)));
}

function leaving(): void {
  end(this_strand());
}

/** A task that is killed may be in the middle of a work item. */
function exited(task: Task): void {
  for (let strand = strand_of(task); strand; strand = strand_of(task)) end(strand);
}

function end(strand: Strand): void {
  const { errand, outer, task } = strand;
  if (errand) add(releases, errand, strand.release());
  else add(finishes, task, strand.release());
  strand.end();
  if (outer) set_strand(outer);
  else clear_strand(task);
}

function locked({ lock, use }: HeldLock): void {
  if (use.pseudo) return;
  acquired(lock);
  if (!use.shared) drained(lock);
}

function unlocked({ lock, use }: HeldLock, task: Task): void {
  const strand = strand_of(task);
  if (strand && !use.pseudo) add(use.shared ? finishes : releases, lock, strand.release());
}

function grace_period(): void {
  const strand = this_strand();
  strand.acquire(advanced(NOTHING, GRACE, latest_tick()));
  barrier('full');
  before_readers = join(before_readers, strand.fenced);
}

function testing(is_condition: boolean): void {
  this_strand().testing = is_condition;
}

function speculating(is_speculative: boolean): void {
  this_strand().speculating = is_speculative;
}

function located(): void {
  this_strand().located = true;
  acquired(CPU_START);
}

function marking(how: Marking, accesses = 1): void {
  const strand = this_strand();
  strand.marking = how;
  strand.marks_left = accesses;
}

function modifying(order: Order): void {
  this_strand().modifying = order;
}

export function barrier(order: Order): void {
  const strand = this_strand();
  if (order === 'acquire' || order === 'full') strand.acquire(strand.unfenced);
  if (order === 'release' || order === 'full') strand.fenced = strand.release();
}

function add(clocks: Clocks, key: object, clock: Clock): void {
  if (clock !== NOTHING) clocks.set(key, join(clock, clocks.get(key) ?? NOTHING));
}
