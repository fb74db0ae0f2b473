// What a rule's prerequisites turn out to be, and how its recipe and the plan name them.
import type { Automatic } from '../make/recipe.ts';
import { type Need, withoutLeadingDot } from '../make/rules.ts';
import { shield, unshield } from '../make/shield.ts';
import { unique } from '../make/words.ts';
import type { Rule } from './plan.ts';

/** A file as a prerequisite. */
export interface Resolved {
  /** The plan's path for it. FORCE has none. */
  path?: string;
  /** How `$<` spells it, if not as it was written. */
  spelling?: string;
  /** It is there, and no recipe makes it. */
  isSource?: boolean;
  /** What rules without a recipe say that such a file needs. */
  behind?: Met[];
  /** It is never up to date, like FORCE. */
  forces?: boolean;
}

/** A prerequisite, with what it turned out to be. */
export type Met = Need & Resolved;

export function madeFile(name: string): Resolved {
  return { path: unshield(name) };
}

/** The plan's paths for these files and for all that must be made with them. */
export function allPaths(files: readonly Resolved[]): string[] {
  return pathsOf(withAllBehind(files, () => true));
}

export function listsOf(met: readonly Met[]): Pick<Rule, 'needs' | 'prerequisites' | 'indirect' | 'forced'> {
  const direct = met.filter(({ kind }) => kind !== 'order-only');
  const directPaths = new Set(pathsOf(direct));
  const prerequisites = pathsOf(withAllBehind(direct, ({ kind, forces }) => kind !== 'order-only' && !forces));
  return {
    needs: allPaths(met),
    prerequisites,
    indirect: prerequisites.filter((path) => !directPaths.has(path)),
    forced: direct.some(({ forces }) => forces),
  };
}

/** `obj` is the rule's directory, and `newer` has the paths for `$?`, if that is not all of them. */
export function automaticLists(met: readonly Met[], obj: string, newer?: readonly string[]): Omit<Automatic, 'name'> {
  const spelt = (files: readonly Met[]) => files.flatMap((each) => spell(each, obj) || []);
  const normal = met.filter(({ kind }) => kind === 'normal');
  return {
    prerequisites: spelt(normal),
    orderOnly: spelt(met.filter(({ kind }) => kind === 'order-only')),
    newer: newer && spelt(normal.filter(({ forces, path = '' }) => forces || newer.includes(path))),
  };
}

/** Linux 6.12's `$(obj)` is absolute in an `M=` build, so a script that is named under it can be run as `$<`. */
function spell({ name, spelling, path, isSource }: Met, obj: string): string {
  return spelling ?? (isSource && path && name.startsWith(`${obj}/`) ? shield(path) : withoutLeadingDot(name));
}

/** These and what lies behind them, each after what it needs. */
function withAllBehind(files: readonly Resolved[], counts: (met: Met) => boolean, seen = new Set<Met[]>()): Resolved[] {
  return files.flatMap((file) => {
    if (!file.behind || seen.has(file.behind)) return file;
    seen.add(file.behind);
    return [...withAllBehind(file.behind.filter(counts), counts, seen), file];
  });
}

function pathsOf(files: readonly Resolved[]): string[] {
  return unique(files.flatMap(({ path }) => path ?? []));
}
