// A strand is code that runs in one order: a task, or one run of a handler or a work item on a task that it has borrowed.
// It gets a slot in the clocks at its first access. A slot passes to a strand that comes after all that was done in it,
// which loses nothing, so a million system calls in a row use one. When the slots run out, strands share them. Two that
// share a slot count as ordered, which can hide a race and never invents one, and the log says so.
import { pr_warn } from 'linux/printk';
import { this_task } from '../../core/context';
import type { Marking, Order } from '../../core/hooks';
import type { Task } from '../../core/task';
import { interrupt_level } from '../../sched/held';
import type { Glimpse, Situation } from './access.h';
import { advanced, type Clock, GRACE, join, NOTHING, time_at } from './clock';

const MOST_SLOTS = 512;
const MOST_STARTS = 64;

/** By slot: how many strands that have not ended have it, and the latest tick that was taken in it. */
const tenants: number[] = [0];
const last_ticks: number[] = [0];
let ticks = 0;
let slots_shared = 0;
let has_run_out = false;

export class Strand {
  /** It is GRACE until the first access. */
  slot = GRACE;
  /** Whether it runs in a task, a softirq or an interrupt handler: 0, 1 or 2. */
  readonly level: number = interrupt_level();
  /** Counts its synchronisations. */
  section = 0;
  /** Of its last access, while that still holds. */
  situation: Situation | null = null;
  /** Whether it has shown that it cares which CPU it is on. */
  located = false;
  testing = false;
  speculating = false;

  /** What its last write barrier keeps ahead of later stores. */
  fenced: Clock = NOTHING;
  /** What was published by the stores that it has read with no ordering. A read barrier acquires it. */
  unfenced: Clock = NOTHING;
  /** The part of that which it may have branched on, and the part which may have given it a pointer. */
  branched: Clock = NOTHING;
  followed: Clock = NOTHING;
  glimpses: Glimpse[] = [];

  starts: Map<number, string> | null = null;

  marking: Marking = 'once';
  marks_left = 0;
  modifying: Order | null = null;

  constructor(
    readonly task: Task,
    /** What it knows of the others. Its own slot is left as it was found. */
    public clock: Clock,
    /** The handler or work item that it runs, and the strand that it has put aside for that. */
    readonly errand: { readonly name: string } | null = null,
    public outer: Strand | null = null,
  ) {}

  acquire(clock: Clock): void {
    this.clock = join(this.clock, clock);
    this.synchronised();
  }

  /** All that it knows and has done. Nothing that it does later is in it. */
  release(): Clock {
    this.synchronised();
    return this.slot === GRACE ? this.clock : advanced(this.clock, this.slot, last_ticks[this.slot]);
  }

  /** Acquires without counting as a synchronisation, which the source does not show. */
  learn(clock: Clock): void {
    this.clock = join(this.clock, clock);
  }

  /** Notes where it is about to let another context begin, under a tick that tells that place from any other. */
  starts_at(place: string): void {
    this.starts ??= new Map();
    this.claim_slot();
    if (this.starts.size < MOST_STARTS) this.starts.set(this.tick(), place);
  }

  claim_slot(): number {
    if (this.slot === GRACE) {
      this.slot = choose_slot(this.clock);
      tenants[this.slot]++;
    }
    return this.slot;
  }

  tick(): number {
    last_ticks[this.slot] = ++ticks;
    return ticks;
  }

  /** Records outlive it, so it lets go of all that leads to other strands. */
  end(): void {
    if (this.slot !== GRACE) tenants[this.slot]--;
    this.situation = this.outer = null;
    this.glimpses = [];
  }

  private synchronised(): void {
    this.section++;
    this.situation = null;
  }
}

function choose_slot(clock: Clock): number {
  for (let slot = 1; slot < tenants.length; slot++) {
    if (tenants[slot] === 0 && time_at(clock, slot) >= last_ticks[slot]) return slot;
  }
  if (tenants.length <= MOST_SLOTS) {
    last_ticks.push(0);
    return tenants.push(0) - 1;
  }
  if (!has_run_out)
    pr_warn('kcsan: more than %d contexts are unordered, so some races may go unreported\n', MOST_SLOTS);
  has_run_out = true;
  let oldest = GRACE;
  for (let slot = 1; slot < tenants.length; slot++) {
    if (tenants[slot] === 0 && (oldest === GRACE || last_ticks[slot] < last_ticks[oldest])) oldest = slot;
  }
  return oldest || 1 + (slots_shared++ % MOST_SLOTS);
}

export function latest_tick(): number {
  return ticks;
}

/** What has been released at each key. */
export const releases = new WeakMap<object, Clock>();

/** The innermost strand of each task. */
const strands = new WeakMap<Task, Strand>();
let last_used: Strand | undefined;

export function this_strand(): Strand {
  if (last_used !== undefined && last_used.task === this_task) return last_used;
  last_used = strands.get(this_task) ?? set_strand(new Strand(this_task, releases.get(this_task) ?? NOTHING));
  return last_used;
}

/** Undefined if the task has done nothing that matters here. */
export function strand_of(task: Task): Strand | undefined {
  return strands.get(task);
}

export function set_strand(strand: Strand): Strand {
  strands.set(strand.task, strand);
  last_used = strand;
  return strand;
}

export function clear_strand(task: Task): void {
  strands.delete(task);
  last_used = undefined;
}
