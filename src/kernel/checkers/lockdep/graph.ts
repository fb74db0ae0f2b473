// Lockdep's memory: a graph whose nodes are classes of locks, with an edge from A to B once any B has been taken while
// any A was held. Locks that were initialised on the same line are one class, so what is learnt about one object holds
// for all of its type.
import type { ModuleOwner } from 'linux/module_owner';
import type { LockOrigin } from '../../core/lock.h';
import { on_module } from '../../core/module-notifier';
import { type StackTrace, site_frame } from '../../core/stacktrace';
import { lock_name } from '../../sched/held';

/** In which context a class was taken, or with which interrupts on; and whether for reading. */
export type Usage = `${Side}-${'R' | 'W'}`;
export type Side = 'IN-HARDIRQ' | 'HARDIRQ-ON' | 'IN-SOFTIRQ' | 'SOFTIRQ-ON';

export interface LockClass {
  readonly name: string;
  readonly type: string;
  /** The name of the module that it came from. */
  readonly module: string | undefined;
  readonly after: Map<LockClass, Dependency[]>;
  readonly before: Map<LockClass, Dependency[]>;
  /** Where it was first used in each way. */
  readonly usage: Map<Usage, StackTrace | null>;
}

/** The first time that `to` was taken under `from` in this way. */
export interface Dependency {
  readonly from: LockClass;
  readonly to: LockClass;
  /** `from` was held for reading. */
  readonly shared: boolean;
  /** `to` was taken by a reader that other readers cannot hold up, even with a writer waiting. */
  readonly recursive: boolean;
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
    type: origin.type,
    module: origin.site ? site_frame(origin.site)?.module : origin.owner?.name,
    after: new Map(),
    before: new Map(),
    usage: new Map(),
  };
  return family[subclass];
}

export function has_dependency(from: LockClass, to: LockClass, shared: boolean, recursive: boolean): boolean {
  return from.after.get(to)?.some((known) => known.shared === shared && known.recursive === recursive) ?? false;
}

export function add_dependency(dependency: Dependency): void {
  const { from, to } = dependency;
  const all = [...(from.after.get(to) ?? []), dependency];
  from.after.set(to, all);
  to.before.set(from, all);
}

/**
 * The shortest chain, in the order of locking, between `start` and a class that is wanted. It is empty if `start` is.
 * A chain breaks where a recursive reader would wait for another reader. So a class is reached `by_reader` or not: going
 * forwards, whether a recursive reader wants it, and going backwards, whether a reader holds it.
 */
export function find_chain(
  start: LockClass,
  start_by_reader: boolean,
  direction: 'after' | 'before',
  wanted: (candidate: LockClass, by_reader: boolean) => boolean,
): { end: LockClass; by_reader: boolean; chain: Dependency[] } | undefined {
  const forwards = direction === 'after';
  const reached = [{ end: start, by_reader: start_by_reader, chain: [] as Dependency[] }];
  const seen = [new Set<LockClass>(), new Set<LockClass>()];
  seen[Number(start_by_reader)].add(start);
  for (const step of reached) {
    if (wanted(step.end, step.by_reader)) return step;
    for (const [end, edges] of step.end[direction]) {
      for (const edge of edges) {
        const [near, by_reader] = forwards ? [edge.shared, edge.recursive] : [edge.recursive, edge.shared];
        if ((step.by_reader && near) || seen[Number(by_reader)].has(end)) continue;
        seen[Number(by_reader)].add(end);
        reached.push({ end, by_reader, chain: forwards ? [...step.chain, edge] : [edge, ...step.chain] });
      }
    }
  }
  return undefined;
}

/** How a class was used on one side of an interrupt, if in a way that counts. To a reader, another reader does not. */
export function usage_of({ usage }: LockClass, side: Side, by_reader: boolean): Usage | undefined {
  if (usage.has(`${side}-W`)) return `${side}-W`;
  return !by_reader && usage.has(`${side}-R`) ? `${side}-R` : undefined;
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
