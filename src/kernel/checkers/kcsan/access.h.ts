// What is remembered of an access.
import type { HeldLock } from '../../core/lock.h';
import type { Clock } from './clock';

// The kind of an access is a sum of these. A plain read of one word is 0.
export const WRITE = 1;
/** `READ_ONCE`, an atomic operation or the like. */
export const MARKED = 2;
/** Of more than a word, or of a whole object or collection. */
export const BULK = 4;
export const FREE = 8;
/** A plain store by a strand that has just read the same place, with no synchronisation in between. */
export const UPDATE = 16;
/** A store of what was read in the same expression, as by `count++`. */
export const COUNTS = 32;
/** A read that is only tested for truth; one that decides something else; one in the condition of a wait. */
export const FLAG = 64;
export const DECIDES = 128;
export const WAITS = 256;
/** Of the `length` or `size` of a collection. */
export const SIZE = 512;
/** A `this_cpu` operation, which nothing on its CPU can come into. */
export const THIS_CPU = 1024;
/** A read whose value is printed for a file. With BULK, one of a whole object or collection that decides nothing. */
export const SHOWN = 2048;
/** A write by a module's init, or by a probe. */
export const SETS_UP = 4096;
/** A plain store by a strand whose last access there was to test it for truth, however long ago. */
export const CLAIMS = 8192;

// These say what a marked access orders. They are not kept in its record.
export const ACQUIRES = 1 << 14;
export const RELEASES = 1 << 15;
export const DEREFERENCES = 1 << 16;
/** The load of an atomic change, and its store. */
export const OPERAND = 1 << 17;
export const MODIFIES = 1 << 18;
/** A read of an index, on which an address depends. */
export const INDEXES = 1 << 19;
export const KIND = ACQUIRES - 1;

/** A mask has a bit for each byte of a granule. */
export const ALL_BYTES = 0xff;

/** Who runs: a strand, as far as its records need it. */
export interface Actor {
  readonly task: { readonly comm: string; readonly pid: number };
  readonly errand: { readonly name: string } | null;
  readonly level: number;
  /** Where an init or a probe has set something going, by the last tick before that. */
  readonly starts: ReadonlyMap<number, string> | null;
}

/** All that the accesses of one strand have in common, from one change of it to the next. */
export interface Situation {
  readonly actor: Actor;
  readonly slot: number;
  readonly section: number;
  readonly clock: Clock;
  readonly cpu: number;
  /** The highest level of context that cannot run on its CPU meanwhile, or -1 if even a task can. */
  readonly shield: number;
  /** Whether it is on that CPU by design. */
  readonly local: boolean;
  /** Whether a grace period waits for it. */
  readonly reader: boolean;
  /** Whether that is because of `rcu_read_lock`. */
  readonly in_rcu: boolean;
  readonly locks: readonly HeldLock[];
  /** How many records have been made in it. */
  records: number;
  /** Once those are many: the records that later accesses from each place reuse. */
  reused: Map<string | null, Access[]> | null;
}

export interface Access {
  readonly situation: Situation;
  readonly tick: number;
  readonly kind: number;
  /** Null in code that does not say where it is. */
  readonly place: string | null;
  /** In bytes, or 0 for a module's own state. */
  readonly size: number;
  /** What a store gives to whoever acquires its value. */
  published: Clock;
  /** The last cell that was made of it for a whole granule. The next granule most likely needs the same. */
  cell: Cell;
}

/** The accesses to one place that a later one may still race with, newest first. Cells never change, so places share them. */
export type Cell = { readonly access: Access; readonly bytes: number; readonly next: Cell } | null;

/** A read that saw another strand's store and got no order from it. */
export interface Glimpse {
  readonly store: Access;
  readonly place: string | null;
  readonly kind: number;
}

/** What an access touches: memory, or a module's own state if the size is 0. */
export interface Target {
  address: number;
  size: number;
  field: string | undefined;
  /** Whether it is reached by name, and so through no pointer. */
  named: boolean;
}
