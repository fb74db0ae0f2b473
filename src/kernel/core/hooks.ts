// The checkers' one way in. The kernel says here what it does, and knows nothing of who listens. Each family of hooks has a
// Kconfig option, which a checker selects and every call stands under, so a family that nobody wants is not compiled.
// Every listener hears every call; a hook that asks a question is answered true if any listener says so.
import type { Layout, Struct } from 'linux/layout_types';
import type { ModuleOwner } from 'linux/module_owner';
import type { Track } from './call-site';
import type { HeldLock, Lock, LockUse } from './lock.h';
import type { Callee, StackTrace } from './stacktrace';
import type { Task } from './task';

export type Direction = 'Read' | 'Write';

export const WHOLE: unique symbol = Symbol();
export const VARIABLE: unique symbol = Symbol();

/** Which accesses around an atomic operation or a barrier stay on their own side of it. */
export type Order = 'relaxed' | 'acquire' | 'release' | 'full';

/**
 * How the kernel makes an access for its caller, where that is not plainly. The first four are as `READ_ONCE` and its kin
 * make it. An `operand` is the load of an atomic change. What is `unseen` is the kernel's own, under a lock of its own.
 */
export type Marking = 'once' | 'acquire' | 'release' | 'dereference' | 'operand' | 'this_cpu' | 'unseen';

/** The history of one allocation. It is kept only while some checker wants it. */
export interface Allocation {
  readonly address: number;
  /** As requested, not rounded up. */
  size: number;
  /** The function that stands for its family: `kmalloc`, `vmalloc`. */
  readonly allocator: string;
  readonly allocated: Track;
  freed?: Track;
}

/** Why memory that is mapped may not be touched. */
export type Unusable = 'free page' | 'page slack' | 'slab slack' | 'freed object' | 'static slack' | 'vmalloc slack';

/** A type of object that the kernel acts on by itself, at some later time, for as long as it is active. */
export interface ObjectType {
  readonly name: 'timer_list' | 'hrtimer' | 'work_struct' | 'rcu_head' | 'percpu_counter';
  /** Makes an active object safe to free or to initialise again. */
  stop(address: number): unknown;
  /** What it will call, for reports. */
  hint?(address: number): Callee | string | undefined;
}

/** What has a reference count. A `refcount_t`, which is what a kref holds, is known by its address. */
export type Counted = 'device' | 'kobject' | 'module' | 'refcount';

/** What a callback returns: 0 or a negative errno; any number that is not negative, or an errno; an `irqreturn_t`. */
export type Contract = 'status' | 'amount' | 'irqreturn';

/** The registers of a device. `name` is as in `BAR 0 of 0000:00:01.0`. */
export interface Registers {
  readonly name: string;
}

/** Under CONFIG_CHECK_ACCESSES. */
class AccessHooks {
  /** A load, a store or a string function is about to touch a range. `linear` is 0 unless it is mapped in one piece. */
  access?: (address: number, size: number, direction: Direction, linear: number, field?: string) => void;

  // These say what becomes of the contents of memory, once `access` has passed. The allocators call them too.

  /** The value of a range is used. */
  loaded?: (address: number, size: number, field?: string) => void;
  /** A range gets a value. */
  stored?: (address: number, size: number, field?: string) => void;
  /** A range gets what another holds, and nothing looks at that. */
  copied?: (destination: number, source: number, size: number) => void;
  /** A range is about to be loaded for user space. It may not be mapped. */
  exposed?: (address: number, size: number) => void;
  /** A range is handed out with whatever it held before. */
  recycled?: (address: number, size: number) => void;
  /** An address is taken for that of a struct. */
  viewed?: (address: number, layout: Struct) => void;
  /** A view has given the address of a field that is no scalar. `field` is as in `struct foo.bar`. */
  addressed?: (address: number, layout: Layout, field: string) => void;
  /** What stands for the array field whose address the read of a property has just given, if it has. */
  array_at?: (value: unknown) => object | undefined;
  /** An argument of the call at `where` is the address of such an array, plus some offset. */
  pointing?: (pointer: number, array: object, where: string, call: number) => void;
  /** That call is over. `call` tells it from the others on its line. */
  pointed?: (call: number) => void;

  /**
   * A module is about to touch its own state: a property or element of an object, `WHOLE` for all of an object or a
   * collection, or `VARIABLE` for the variable that `holder` stands for. This and the next need INSTRUMENT_MODULES.
   */
  state?: (holder: object, key: PropertyKey, direction: Direction) => void;
  /** A function of a module has made an object, and so has written all of it. */
  created?: (holder: object) => void;
  /** A register has been read, or is about to be written. */
  register?: (device: Registers, offset: number, size: number, direction: Direction, value: number) => void;
  /** A value is an operand or the result of an expression that may update a register. `role` is a `MERGE`. */
  merging?: (value: unknown, expression: number, role: number) => void;
  /** A value is about to be stored in memory or in a device's register, as the type with this name. */
  storing?: (value: unknown, type: string, size: number, address: number, field?: string) => void;
  /** A scalar is being accessed at an address that is no multiple of its size, and not as a field of a packed struct. */
  misaligned?: (address: number, type: string, size: number, direction: Direction, field?: string) => void;
}

/** Under CONFIG_CHECK_ALLOCATIONS. */
class AllocHooks {
  allocated?: (allocation: Allocation) => void;
  /** It is no longer up to the module that allocated it to free it. */
  disowned?: (allocation: Allocation) => void;
  /**
   * A range is being freed. It can still be read and written, so a listener may repair what it finds there. If it
   * `lingers`, others may go on using it, as RCU readers may an object of a type-safe cache.
   */
  freeing?: (address: number, size: number, lingers?: boolean) => void;
  freed?: (allocation: Allocation) => void;
  /** Of `size` bytes at a linear address, only the first `usable` may be touched from now on. */
  usable?: (linear: number, size: number, usable: number, rest: Unusable) => void;
  /** A free was refused. With a listener, the allocator makes no report of its own. */
  bad_free?: (bug: 'double-free' | 'invalid-free', address: number, advice: string) => void;
  /** Whether a freed slab object is being kept from reuse. Its keeper puts it back, at the latest on `give_back`. */
  keep?: (object: number) => boolean;
  /** One slab cache is shrinking, or memory is short and all are. */
  give_back?: (cache?: object) => void;
}

/** Under CONFIG_CHECK_SYNC. */
class SyncHooks {
  /** A lock is about to be taken or waited for. */
  acquiring?: (lock: Lock, use: LockUse, site: StackTrace | null) => void;
  /** Interrupts or softirqs have just been let in. */
  unmasked?: () => void;
  initialising?: (address: number, type: ObjectType) => void;
  /** An object is being armed or queued. Whether that was reported, and must not be done. */
  activating?: (address: number, type: ObjectType) => boolean;
  deactivated?: (address: number, type: ObjectType) => void;
  /** Its life is over, though its memory may last. */
  ended?: (address: number, type: ObjectType) => void;
  /** What was used as an object is none. Whether that was reported. */
  uninitialised?: (address: number, type: ObjectType) => boolean;
  /** The running code has taken references, or with a negative `change` dropped them. The kernel's own are not told. */
  counted?: (type: Counted, object: object | number, change: number, name?: string) => void;
  /** A count starts afresh with so many references. With none, its life is over. */
  recounted?: (type: Counted, object: object | number, count: number, name?: string) => void;
  /** A module cannot be unloaded, for no other reason than references that were taken with `try_module_get`. */
  pinned?: (module: ModuleOwner) => void;
  /** A completion has been signalled, or reset, or a wait has looked at it, and passed or missed. */
  completion?: (state: object, event: 'signalled' | 'passed' | 'missed' | 'reset', address: number) => void;
  /** An operation of a file has returned. */
  operated?: (operation: string, result: unknown, owner: ModuleOwner | null) => void;
  /** A module's callback has returned, and `contract` says what it may. Whether the result was reported. */
  answered?: (
    callback: string,
    contract: Contract,
    result: unknown,
    owner: ModuleOwner | null,
    site: StackTrace | null,
  ) => boolean;

  // The rest say what is ordered before what. Any object can be a key.

  /** What this context has done so far comes before whatever follows a later `acquired` of the key. */
  released?: (key: object) => void;
  acquired?: (key: object) => void;
  /** The same in the other direction, from the users of a thing to whoever waits for them. It does not order the users. */
  finished?: (key: object) => void;
  drained?: (key: object) => void;
  /** Whatever has been released or finished at one key is released at another, by no context. */
  forwarded?: (from: object, to: object) => void;
  /** The running task is lent to a handler or a work item, which comes after nothing but the key, and releases it on `leaving`. */
  entering?: (key: { readonly name: string }) => void;
  leaving?: () => void;
  /** A task has finished at its own key. It began by acquiring that. */
  exited?: (task: Task) => void;
  locked?: (held: HeldLock) => void;
  unlocked?: (held: HeldLock, task: Task) => void;
  /** An RCU grace period that this context was waiting for is over. */
  grace_period?: () => void;
  /** Whether what this context reads from now on is the condition of a wait. */
  testing?: (is_condition: boolean) => void;
  /** Whether it will throw away what it reads from now on if a writer comes between, as a seqlock's reader does. */
  speculating?: (is_speculative: boolean) => void;
  /** This context has asked which CPU it is on, or was put on this one by its number. */
  located?: () => void;
  /** How this context's next accesses to memory are made: so many of them, or one. */
  marking?: (how: Marking, accesses?: number) => void;
  /** Its next access is the store of an atomic change. */
  modifying?: (order: Order) => void;
  barrier?: (order: Order) => void;
}

export const access_hooks: AccessHooks = new AccessHooks();
export const alloc_hooks: AllocHooks = new AllocHooks();
export const sync_hooks: SyncHooks = new SyncHooks();

/** No hook has more parameters. Rest parameters would make an array for each call. */
type Hook = (a: unknown, b: unknown, c: unknown, d: unknown, e: unknown) => unknown;

/** For a checker's top level. A sole listener is the hook itself, so it adds no frame to a trace and V8 can inline it. */
export function listen<Family extends object>(family: Family, listeners: Family): void {
  const called = [
    CONFIG_CHECK_ACCESSES && access_hooks,
    CONFIG_CHECK_ALLOCATIONS && alloc_hooks,
    CONFIG_CHECK_SYNC && sync_hooks,
  ];
  if (!called.includes(family)) throw new Error(`nothing calls ${Object.keys(listeners)}: select its CHECK_ option`);
  const hooks = family as Record<string, Hook | undefined>;
  for (const [name, later] of Object.entries<Hook>(listeners as Record<string, Hook>)) {
    const earlier = hooks[name];
    hooks[name] = earlier ? (a, b, c, d, e) => either(earlier(a, b, c, d, e), later(a, b, c, d, e)) : later;
  }
}

/** Unlike `||` between the calls, this lets both be made. */
function either(first: unknown, second: unknown): unknown {
  return first || second;
}
