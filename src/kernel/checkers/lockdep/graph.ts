// Lockdep's memory: a graph whose nodes are classes of locks, with an edge from A to B once any B has been taken while
// any A was held. Locks that were initialised on the same line are one class, so what is learnt about one object holds
// for all of its type.
import type { ModuleOwner } from 'linux/module_owner';
import type { LockOrigin } from '../../core/lock.h';
import { on_module } from '../../core/module-notifier';
import { type StackTrace, site_frame } from '../../core/stacktrace';
import { lock_name } from '../../sched/held';

/** In which context a class was taken, or with which interrupts on. */
export type Usage = 'IN-HARDIRQ-W' | 'HARDIRQ-ON-W' | 'IN-SOFTIRQ-W' | 'SOFTIRQ-ON-W';

export interface LockClass {
  readonly name: string;
  /** The name of the module that it came from. */
  readonly module: string | undefined;
  readonly after: Map<LockClass, Dependency>;
  readonly before: Map<LockClass, Dependency>;
  /** Where it was first used in each way. */
  readonly usage: Map<Usage, StackTrace | null>;
}

/** The first time that `to` was taken under `from`. */
export interface Dependency {
  readonly from: LockClass;
  readonly to: LockClass;
  readonly from_site: StackTrace | null;
  readonly trace: StackTrace | null;
}

/** By initialisation site or, for a lock that has none, by origin. Each array is indexed by subclass. */
const classes = new Map<string | LockOrigin, LockClass[]>();
const by_origin = new WeakMap<LockOrigin, LockClass[]>();

export function class_of(origin: LockOrigin, subclass = 0): LockClass {
  let family = by_origin.get(origin);
  if (!family) {
    const frame = site_frame(origin.site);
    const key = frame ? `${frame.module} ${frame.file}:${frame.line}:${frame.column} ${origin.name}` : origin;
    family = classes.get(key) ?? [];
    classes.set(key, family);
    by_origin.set(origin, family);
  }
  family[subclass] ??= {
    name: `${lock_name(origin)}${subclass ? `/${subclass}` : ''}`,
    module: origin.site ? site_frame(origin.site)?.module : origin.owner?.name,
    after: new Map(),
    before: new Map(),
    usage: new Map(),
  };
  return family[subclass];
}

export function add_dependency(dependency: Dependency): void {
  dependency.from.after.set(dependency.to, dependency);
  dependency.to.before.set(dependency.from, dependency);
}

/** The shortest chain, in the order of locking, between `start` and a class that is wanted. It is empty if `start` is. */
export function find_chain(
  start: LockClass,
  direction: 'after' | 'before',
  wanted: (candidate: LockClass) => boolean,
): { end: LockClass; chain: Dependency[] } | undefined {
  const reached = new Map<LockClass, Dependency[]>([[start, []]]);
  for (const [end, chain] of reached) {
    if (wanted(end)) return { end, chain };
    for (const [next, edge] of end[direction]) {
      if (!reached.has(next)) reached.set(next, direction === 'after' ? [...chain, edge] : [edge, ...chain]);
    }
  }
  return undefined;
}

/** A module that has been fixed and loaded again must not be blamed for its old order. */
function forget_module({ name }: ModuleOwner): void {
  for (const [key, family] of classes) {
    if (!family.some(({ module }) => module === name)) continue;
    classes.delete(key);
    family.forEach((gone) => {
      for (const next of gone.after.keys()) next.before.delete(gone);
      for (const previous of gone.before.keys()) previous.after.delete(gone);
    });
  }
}

on_module('gone', forget_module);
