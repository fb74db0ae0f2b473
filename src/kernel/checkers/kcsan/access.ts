// Making the record of an access. The first ones after any synchronisation get a record and a tick each. From then on a
// place in the source reuses one record, so that a loop over a buffer costs no memory for each turn.
import { SOFTIRQ_MASK } from 'linux/preempt_types';
import { PF_WQ_WORKER } from 'linux/sched_types';
import { MANNER } from '../../../formats/instrumentation';
import { irqs_off, may_sleep, preempt, rcu_depth, this_cpu, this_task } from '../../core/context';
import type { Direction } from '../../core/hooks';
import type { HeldLock } from '../../core/lock.h';
import { manner, place } from '../../core/place';
import {
  ACQUIRES,
  type Access,
  DECIDES,
  DEREFERENCES,
  FLAG,
  INDEXES,
  KIND,
  MARKED,
  MODIFIES,
  RELEASES,
  SETS_UP,
  SHOWN,
  type Situation,
  WAITS,
  WRITE,
} from './access.h';
import { advanced, type Clock, GRACE, time_at } from './clock';
import type { Strand } from './strand';

const EXACT_RECORDS = 256;
const NO_LOCKS: readonly HeldLock[] = [];

/** Whether the access is inside `data_race`, or is a read that will be made again if it races. */
export function is_excused(strand: Strand, direction: Direction): boolean {
  return (manner & MANNER.racy) !== 0 || (strand.speculating && direction === 'Read');
}

/** The kind of the access that is being made, as far as its source says. */
export function kind_in_source(strand: Strand, direction: Direction): number {
  if (direction === 'Write') {
    const sets_up = this_task.callee?.sets_up && strand.level === 0 ? SETS_UP : 0;
    return WRITE | sets_up | (manner & MANNER.once ? MARKED : 0) | (manner & MANNER.release ? MARKED | RELEASES : 0);
  }
  const waits = strand.testing ? WAITS : 0;
  if (manner === 0) return waits;
  return (
    waits |
    (manner & MANNER.once ? MARKED : 0) |
    (manner & MANNER.acquire ? MARKED | ACQUIRES : 0) |
    (manner & MANNER.dereference ? MARKED | DEREFERENCES : 0) |
    (manner & MANNER.shown ? SHOWN : 0) |
    (manner & MANNER.indexes ? INDEXES : 0) |
    (manner & MANNER.flag ? FLAG : 0) |
    (manner & MANNER.decides ? DECIDES : 0)
  );
}

export function record(strand: Strand, kind: number, size: number): Access {
  const situation = situation_of(strand);
  if (situation.records++ < EXACT_RECORDS || kind & (RELEASES | MODIFIES))
    return new_record(strand, situation, kind, size);
  situation.reused ??= new Map();
  const known = situation.reused.get(place) ?? [];
  for (const access of known) if (access.kind === (kind & KIND) && access.size === size) return access;
  const access = new_record(strand, situation, kind, size);
  situation.reused.set(place, [access, ...known.slice(0, 3)]);
  return access;
}

function new_record(strand: Strand, situation: Situation, kind: number, size: number): Access {
  return { situation, tick: strand.tick(), kind: kind & KIND, place, size, published: strand.fenced, cell: null };
}

function situation_of(strand: Strand): Situation {
  const { situation: last, clock, section, level } = strand;
  const shield = shield_at(level);
  const reader = !may_sleep();
  // A worker is bound to wherever its work happened to be queued.
  const local = strand.located || (level === 0 && this_task.cpus?.length === 1 && !(this_task.flags & PF_WQ_WORKER));
  if (
    last?.clock === clock &&
    last.cpu === this_cpu &&
    last.shield === shield &&
    last.reader === reader &&
    last.local === local
  ) {
    return last;
  }
  const { held } = this_task;
  strand.situation = {
    actor: strand,
    slot: strand.claim_slot(),
    section,
    clock,
    cpu: this_cpu,
    shield,
    local,
    reader,
    in_rcu: rcu_depth > 0,
    locks: held.length > 0 ? held.filter((lock) => lock.level === level && !lock.use.pseudo) : NO_LOCKS,
    records: 0,
    reused: null,
  };
  return strand.situation;
}

function shield_at(level: number): number {
  if (irqs_off || level === 2) return 2;
  if (preempt === 0) return -1;
  return preempt & SOFTIRQ_MASK || CONFIG_PREEMPT_RT ? 1 : 0;
}

/** Whether a clock has an access in its past. */
export function knows(clock: Clock, { situation, tick }: Access): boolean {
  return time_at(clock, situation.slot) >= tick || (situation.reader && time_at(clock, GRACE) >= tick);
}

/** An access and all that came before it. A reused record stands for accesses up to the latest of its situation. */
export function past_of({ situation, tick }: Access): Clock {
  const { slot, clock, reused } = situation;
  let latest = tick;
  if (reused) for (const known of reused.values()) latest = Math.max(latest, known[0].tick);
  return advanced(clock, slot, latest);
}
