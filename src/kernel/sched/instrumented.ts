// What the compiler has a module's functions call, with CONFIG_INSTRUMENT_MODULES: see kbuild/compile/instrument/. Each
// call and access says where it is, is told to the checkers, and is followed by a point at which the task may be preempted.
// That takes an unbroken chain of generators from the task's activation, or from an interrupt's start. Under any other
// frame, such as a constructor, the code runs whole.
import { EXPORT_SYMBOL } from 'linux/export';
import { MANNER, RESUMABLE_MARK } from '../../formats/instrumentation';
import { this_task } from '../core/context';
import { access_hooks, type Direction, sync_hooks, VARIABLE, WHOLE } from '../core/hooks';
import { manner, place, set_place } from '../core/place';
import type { Callee } from '../core/stacktrace';
import { Activation, called_by_kernel, is_thenable, leave_unsettled, OWN_PROMISES, type Steps } from './activation';
import { walk } from './built-ins';
import { is_preempted, note_touch, runs_whole } from './preemption';

type Callable = (this: unknown, ...args: unknown[]) => unknown;

/** What a call of a function is, as far as this file cares. A direction is what a built-in does to its collection. */
type Kind = 'resumable' | 'other' | 'built-in' | 'forwards' | 'binds' | 'settles' | Direction | `${Direction} argument`;

/** A function's text, up to the start of its body. */
const HEAD = /^[^{([]*(\[[$\w.]*\])?\([$\w,.]*\)(=>)?\{/;
const CHANGES = /^(add|clear|copyWithin|delete|fill|pop|push|reverse|set|set[A-Z]\w+|shift|sort|splice|unshift)$/;
const READS_ARGUMENT = /^(entries|from|keys|stringify|values)$/;

const kinds = new WeakMap<object, Kind>();
/** Whether the function that is being entered is to give its steps to its caller. */
let wants_steps = false;
/** The steps that `__call` has just returned in place of a value. */
let given: Steps | undefined;

/** See `preemptible`. */
export function entry_to(fn: Callee, self: unknown): Callee {
  if (kind_of(fn as Callable) !== 'resumable') return fn.bind(self);
  return (...args) => new Activation(called_by_kernel(steps_of(fn as Callable, self, args))).outcome();
}

/** The steps of a call that takes no arguments, if the function has any. */
export function steps_if_resumable(fn: Callee): Steps | null {
  return kind_of(fn as Callable) === 'resumable' ? steps_of(fn as Callable, undefined, []) : null;
}

/** A module's function with its arguments bound, which can be suspended if the function can. */
export function bound<A extends unknown[], R>(fn: (...args: A) => R, ...args: A): () => R {
  if (typeof fn !== 'function') return () => (fn as (...args: A) => R)(...args);
  const call = (fn as Callable).bind(undefined, ...args);
  if (CONFIG_PREEMPT) kinds.set(call, kind_of(fn as Callable) === 'resumable' ? 'resumable' : 'other');
  return call as () => R;
}

/** All that is left of a function that can be suspended. */
export function __enter(body: unknown, self: unknown, args: ArrayLike<unknown>, is_async: boolean): unknown {
  const is_wanted = wants_steps;
  wants_steps = false;
  const steps = is_async
    ? forked(body as Callable, self, args)
    : (Reflect.apply(body as Callable, self, args) as Steps);
  return is_wanted ? steps : run_whole(steps);
}
EXPORT_SYMBOL(__enter);

/** Returns the value, or steps that lead to it: `__suspends` tells which. `key` is the method's, or else a name. */
export function __call(
  self: unknown,
  fn: unknown,
  key: unknown,
  where: string | null,
  how: number,
  ...args: unknown[]
): unknown {
  if (where !== null) set_place(where, how);
  if (typeof fn !== 'function') {
    touch(self, key, 'Read');
    throw new TypeError(`${String(key)} is not a function`);
  }
  const callee = fn as Callable;
  const kind = kind_of(callee);
  if (kind === 'resumable' || (kind === 'forwards' && kind_of(self as Callable) === 'resumable')) {
    if (is_object(self) && Object.hasOwn(self, key as PropertyKey)) touch(self, key, 'Read');
    given = steps_of(callee, self, args);
    return given;
  }
  if (kind === 'Read' || kind === 'Write') touch(self, null, kind);
  else if (kind === 'Read argument' || kind === 'Write argument')
    touch(args[0], null, kind === 'Read argument' ? 'Read' : 'Write');
  else if (kind === 'settles' && CONFIG_CHECK_SYNC) sync_hooks.released?.(OWN_PROMISES);
  else if (kind === 'other') for (let index = 0; index < args.length; index++) note_touch(args[index]);

  if (
    CONFIG_PREEMPT &&
    kind === 'Read' &&
    typeof args[0] === 'function' &&
    kind_of(args[0] as Callable) === 'resumable'
  ) {
    given = walk(callee, self, args.slice(1), (to, values) => steps_of(args[0] as Callable, to, values)) ?? undefined;
    if (given) return given;
  }
  // An instrumented function says where it is. Any other cannot mark its accesses, and they must not pass for this one's.
  if (kind === 'other' && how & MANNER.leaves) set_place(null, 0);
  const result = Reflect.apply(callee, self, args);
  if (how & MANNER.leaves && !is_thenable(result)) set_place(where, how);
  if (kind === 'binds' && kind_of(self as Callable) === 'resumable') kinds.set(result as object, 'resumable');
  if (is_thenable(result)) leave_unsettled(this_task, result);
  // A call with no place is a header's, and may be in the middle of an atomic change.
  if (kind === 'built-in' || where === null || !is_preempted()) return result;
  given = preempted(result);
  return given;
}
EXPORT_SYMBOL(__call);

/** Whether what `__call` returned is steps. */
export function __suspends(result: unknown): boolean {
  return result === given && result !== undefined;
}
EXPORT_SYMBOL(__suspends);

/** The value of what `__call` returned, for a caller that cannot be suspended. */
export function __finish(result: unknown): unknown {
  return __suspends(result) ? run_whole(result as Steps) : result;
}
EXPORT_SYMBOL(__finish);

/** Whether the task is to be suspended, now that it has made an access. */
export function __preempts(): boolean {
  return is_preempted();
}
EXPORT_SYMBOL(__preempts);

/** Comes before a read, and returns `holder`. The key of a variable is undefined, and that of a whole object null. */
export function __read(holder: unknown, key: unknown, where: string | null, how: number): unknown {
  if (where !== null) set_place(where, how);
  touch(holder, key, 'Read');
  return holder;
}
EXPORT_SYMBOL(__read);

/** Goes with a write, and returns `value`. */
export function __write(value: unknown, holder: unknown, key: unknown, where: string, how: number): unknown {
  set_place(where, how);
  touch(holder, key, 'Write');
  return value;
}
EXPORT_SYMBOL(__write);

/** Follows an object literal, an array literal and `new`, and returns what they made. */
export function __made(made: unknown, where: string): unknown {
  if (!CONFIG_CHECK_ACCESSES || !access_hooks.created) return made;
  set_place(where, 0);
  access_hooks.created(made as object);
  return made;
}
EXPORT_SYMBOL(__made);

/** Follows the read of a property. Gives what stands for the array field, if it is one. See kbuild/compile/instrument/pointers.ts. */
export function __array_at(value: unknown): unknown {
  return CONFIG_CHECK_ACCESSES ? access_hooks.array_at?.(value) : undefined;
}
EXPORT_SYMBOL(__array_at);

/** Wraps an argument that is such a read plus an offset, and returns it. */
export function __points(pointer: unknown, array: unknown, where: string, call: number): unknown {
  if (CONFIG_CHECK_ACCESSES && array && typeof pointer === 'number')
    access_hooks.pointing?.(pointer, array, where, call);
  return pointer;
}
EXPORT_SYMBOL(__points);

/** Wraps a call that has such an argument, and returns its result. */
export function __pointed(result: unknown, call: number): unknown {
  if (CONFIG_CHECK_ACCESSES) access_hooks.pointed?.(call);
  return result;
}
EXPORT_SYMBOL(__pointed);

/** Wraps an operand or the result of an expression, and returns it. See kbuild/compile/instrument/merges.ts. */
export function __merges(value: unknown, expression: number, role: number): unknown {
  if (CONFIG_CHECK_ACCESSES) access_hooks.merging?.(value, expression, role);
  return value;
}
EXPORT_SYMBOL(__merges);

function touch(holder: unknown, key: unknown, direction: Direction): void {
  if (!is_object(holder) || is_object(key)) return;
  note_touch(key ?? holder);
  // A view's fields are in simulated memory, which tells of them itself.
  if (!CONFIG_CHECK_ACCESSES || '__address' in holder) return;
  access_hooks.state?.(holder, key === null ? WHOLE : ((key ?? VARIABLE) as PropertyKey), direction);
}

function steps_of(fn: Callable, self: unknown, args: unknown[]): Steps {
  wants_steps = true;
  try {
    return Reflect.apply(fn, self, args) as Steps;
  } finally {
    wants_steps = false;
  }
}

/** The arguments are taken inside, so that a fault in them rejects the promise. */
function* forked(body: Callable, self: unknown, args: ArrayLike<unknown>): Steps {
  let steps: Steps;
  try {
    steps = Reflect.apply(body, self, args) as Steps;
  } catch (thrown) {
    return Promise.reject(thrown);
  }
  return yield* new Activation(steps).fork();
}

function* preempted(result: unknown): Steps {
  yield;
  return result;
}

/** The kernel function that called it, if one did, goes on at its own caller's place. */
function run_whole(steps: Steps): unknown {
  const [where, how] = [place, manner];
  runs_whole(1);
  try {
    for (;;) {
      const { done, value } = steps.next();
      if (done) return value;
    }
  } finally {
    runs_whole(-1);
    set_place(where, how);
  }
}

function kind_of(fn: Callable): Kind {
  let kind = kinds.get(fn);
  if (kind === undefined && typeof fn === 'function') {
    kind = classify(fn);
    kinds.set(fn, kind);
  }
  return kind ?? 'other';
}

function classify(fn: Callable): Kind {
  const text = Function.prototype.toString.call(fn);
  if (text.startsWith(RESUMABLE_MARK, HEAD.exec(text)?.[0].length)) return 'resumable';
  if (!text.endsWith('[native code] }')) return 'other';
  const name = text.slice('function '.length, text.indexOf('('));
  const is_of = (holder: object): boolean => Object.getOwnPropertyDescriptor(holder, name)?.value === fn;
  if (is_of(Function.prototype)) return name === 'bind' ? 'binds' : name === 'toString' ? 'built-in' : 'forwards';
  const collections = [Array, Map, Set, WeakMap, WeakSet, DataView, Object.getPrototypeOf(Int8Array)];
  if (collections.some(({ prototype }) => is_of(prototype))) return CHANGES.test(name) ? 'Write' : 'Read';
  if (READS_ARGUMENT.test(name) && [Object, Array, JSON].some(is_of)) return 'Read argument';
  if (fn === Object.assign) return 'Write argument';
  // A promise's `resolve` and `reject` have no name. A bound function has one, which its text leaves out.
  return name !== '' ? 'built-in' : Object.getOwnPropertyDescriptor(fn, 'name')?.value === '' ? 'settles' : 'other';
}

function is_object(value: unknown): value is object {
  return typeof value === 'object' ? value !== null : typeof value === 'function';
}
