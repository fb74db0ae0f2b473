// What every kind of lock has in common, for the list of held locks and for lockdep.
import type { ModuleOwner } from 'linux/module_owner';
import type { StackTrace } from '../../formats/boot-protocol';

/** Where a lock came from. Locks with the same origin are one class to lockdep. */
export interface LockOrigin {
  /** `spinlock`, `mutex`. */
  readonly type: string;
  /** A lock with no name is known by its site. */
  readonly name: string | undefined;
  /** Where it was initialised. A lock with no site is a class of its own. */
  readonly site: StackTrace | null;
  readonly owner: ModuleOwner | null;
}

export interface Lock {
  readonly origin: LockOrigin;
  /** Lets go of it for a holder that never will. */
  abandon(): void;
}

export interface LockUse {
  /** Tells apart locks of one class that are held together. */
  readonly subclass?: number;
  /** It is taken for reading, so others may hold it too. */
  readonly shared?: boolean;
  /** A trylock cannot wait, so it cannot deadlock. */
  readonly trying?: boolean;
  /** It is no real lock: it stands for waiting until a callback has returned. */
  readonly pseudo?: boolean;
}

export interface HeldLock {
  readonly lock: Lock;
  readonly use: LockUse;
  readonly site: StackTrace | null;
  /** 0 in a task, 1 in a softirq, 2 in an interrupt handler. */
  readonly level: number;
}
