import { CommandError } from '../shell/command-error.ts';
import type { Catalog, Found } from './catalog.ts';

/** Of soft dependencies that lead to one another. */
const LONGEST_CHAIN = 64;

export interface LoadStep extends Found {
  /** False for what only a soft dependency asks for, whose failure stops nothing. */
  isRequired: boolean;
  /** As in kmod, these take the place of any `install` command. */
  hasSoftdeps: boolean;
}

/**
 * What to load for a module, in order: its dependencies and then itself, each between its soft dependencies. As in
 * kmod, a module that is reached in two ways is listed twice. `isPlain` leaves out the target's own soft dependencies.
 */
export function loadOrder(catalog: Catalog, target: Found, isPlain = false): LoadStep[] {
  const required = new Set([target.name, ...catalog.dependenciesOf(target.name)]);
  const visited = new Set<string>();
  const steps: LoadStep[] = [];

  const visit = (module: Found, depth: number): void => {
    const key = `${module.name}\\${module.alias ?? ''}`;
    if (visited.has(key)) return;
    if (depth > LONGEST_CHAIN) {
      throw new CommandError(
        `FATAL: the soft dependencies of ${target.name} are nested more than ${LONGEST_CHAIN} deep`,
      );
    }
    visited.add(key);
    for (const name of catalog.dependenciesOf(module.name)) addWithSoftdeps({ name }, depth);
    if (isPlain && depth === 0) steps.push({ ...module, isRequired: true, hasSoftdeps: false });
    else addWithSoftdeps(module, depth);
  };
  const addWithSoftdeps = (module: Found, depth: number): void => {
    const { pre, post } = catalog.softdepsOf(module.name);
    const hasSoftdeps = pre.length + post.length > 0;
    for (const before of pre) visit(before, depth + 1);
    steps.push({ ...module, isRequired: required.has(module.name), hasSoftdeps });
    for (const after of post) visit(after, depth + 1);
  };

  visit(target, 0);
  return steps;
}
