// The last lines of a race's report: what most likely went wrong, and the fix.
import type { HeldLock } from '../../core/lock.h';
import { lock_name } from '../../sched/held';
import { type Access, BULK, type Cell, CLAIMS, FREE, type Glimpse, MARKED, SETS_UP, UPDATE, WRITE } from './access.h';
import { NOTHING, time_at } from './clock';
import { type Race, source_of } from './race.h';

const SPIN_LOCKS = ['spin_lock()', 'spin_lock_bh()', 'spin_lock_irqsave()'];

export function advice_for(race: Race): string[] {
  const { earlier, later, glimpse } = race;
  const [write, other] = earlier.kind & (later.kind & FREE ? 0 : WRITE) ? [earlier, later] : [later, earlier];
  const { in_rcu, locks } = other.situation;
  if (in_rcu && locks.length === 0 && !(other.kind & WRITE)) return rcu_advice(write, other, race);
  if ((earlier.kind | later.kind) & FREE) {
    const { errand } = (later.kind & FREE ? earlier : later).situation.actor;
    return [
      'Nothing makes the free wait for the use, so with other timing it is a use after free.',
      `Fix: ${errand ? `stop ${errand.name} and wait for it` : 'wait for the user'} before the free, or have the user hold a reference, a lock`,
      'that the free is under too, or rcu_read_lock() against kfree_rcu().',
    ];
  }
  const early = too_early(earlier, later) ?? too_early(later, earlier);
  if (early) return [...early, locking_advice(race)[0].replace('Fix:', 'If it has to change later:')];
  if (earlier.kind & later.kind & CLAIMS)
    return [
      'Each has tested it and then set it, so both may pass the test.',
      'Fix: hold one lock from the test to the store.',
    ];
  const guarded = earlier.situation.locks.length + later.situation.locks.length > 0;
  return glimpse && !guarded ? publishing_advice(glimpse) : locking_advice(race);
}

function rcu_advice(write: Access, read: Access, { target, glimpse }: Race): string[] {
  const [written, reader] = [write, read].map(({ place }) => source_of(place).line);
  if (write.kind & FREE) {
    return [
      `The read at ${reader} is an RCU reader's, and nothing makes the free wait for it.`,
      'Fix: unpublish the object, and then free it with kfree_rcu() or after await synchronize_rcu().',
    ];
  }
  const opening = glimpse
    ? `This is publishing without a barrier, at ${source_of(glimpse.store.place).line}, to an RCU reader.`
    : `The read at ${reader} is an RCU reader's, which no lock keeps out.`;
  if (target.named && !glimpse && !(read.kind & MARKED)) {
    return [
      opening,
      `Fix: if this is the pointer, read it with rcu_dereference() and store it at ${written} with smp_store_release().`,
      'If it is data, keep it in the object that the pointer leads to, or use READ_ONCE() and WRITE_ONCE().',
    ];
  }
  return [
    opening,
    `Fix: make the write at ${written} before the object is published, with rcu_assign_pointer(), smp_store_release() or`,
    'list_add_rcu(). To change one that is published, publish a changed copy. Reuse an old one only after synchronize_rcu().',
  ];
}

/** For a store by an init or a probe, against what that had already set going. */
function too_early(store: Access, other: Access): string[] | undefined {
  const { actor, slot, locks } = store.situation;
  if (!(store.kind & SETS_UP) || store.kind & UPDATE || locks.length > 0) return undefined;
  const known = time_at(other.situation.clock, slot);
  if (known === 0) return undefined;
  const start = actor.starts?.get(known);
  const stored = source_of(store.place).line;
  const call = start ? `the call at ${source_of(start).line}` : 'the call that starts or registers it';
  return [
    `${source_of(other.place).name} can run as soon as it has been started or registered, while the setting up goes on.`,
    `Fix: move the store at ${stored} before ${call}.`,
  ];
}

function publishing_advice({ store, place }: Glimpse): string[] {
  const [stored, read] = [source_of(store.place), source_of(place)];
  const flag = (store.size === 0 && stored.text) || 'a value';
  const acquire = `read it at ${read.line} with smp_load_acquire()`;
  return [
    `This is publishing without a barrier: ${flag} is stored at ${stored.line} and read at ${read.line},`,
    'but a CPU may see that store before the ones that preceded it.',
    store.published === NOTHING
      ? `Fix: store it with smp_store_release() and ${acquire}, or use a lock or a completion.`
      : `Fix: the store has a barrier, which needs its pair: ${acquire}.`,
    ...(store.size > 0 && store.kind & MARKED
      ? ['For an atomic_t, those are atomic_set_release() and atomic_read_acquire().']
      : []),
  ];
}

function locking_advice({ earlier, later, cell, lost }: Race): string[] {
  const [first, second] = [earlier, later].map(({ situation }) => situation.locks.at(-1));
  const common = earlier.situation.locks.find(({ lock }) => later.situation.locks.some((held) => held.lock === lock));
  if (common?.use.shared)
    return [`Fix: both hold ${name(common)} only for reading. Take it with down_write() to write.`];
  if (common && lost)
    return [
      `Fix: take ${name(common)} before the read at ${source_of(lost.read_at).line}, and hold it until the write.`,
    ];
  if (first && second) {
    return [`Fix: one holds ${name(first)} and the other ${name(second)}. Hold the same lock around both.`];
  }
  const level = Math.max(earlier.situation.actor.level, later.situation.actor.level);
  const guarded = first ? earlier : second ? later : guarded_in(cell);
  const guard = guarded?.situation.locks.at(-1);
  const is_word = !((earlier.kind | later.kind) & (BULK | UPDATE));
  const marks = is_word
    ? ['If a stale value does no harm, use READ_ONCE() and WRITE_ONCE(), and read it only once.']
    : [];
  if (guarded && guard && (level === 0 || guard.lock.origin.type.endsWith('spinlock'))) {
    const bare = [earlier, later].filter(({ situation }) => situation.locks.length === 0);
    const lines = [...new Set(bare.map(({ place }) => source_of(place).line))].join(' and ');
    return [`Fix: ${name(guard)} guards it at ${source_of(guarded.place).line}. Hold it at ${lines} too.`, ...marks];
  }
  const lock = level === 0 ? 'one mutex or spinlock' : `one spinlock, taken with ${SPIN_LOCKS[level]},`;
  return [`Fix: hold ${lock} around both, or make one wait for the other.`, ...marks];
}

function guarded_in(cell: Cell): Access | undefined {
  for (let at = cell; at; at = at.next) if (at.access.situation.locks.length > 0) return at.access;
  return undefined;
}

function name({ lock }: HeldLock): string {
  return `the ${lock.origin.type} (${lock_name(lock.origin)})`;
}
