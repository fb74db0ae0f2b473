import type { Catalog, Found } from './catalog.ts';

export interface LoadStep extends Found {
  /** False for what only a soft dependency asks for, whose failure stops nothing. */
  isRequired: boolean;
}

/**
 * What to load for a module, in order: its dependencies and then itself, each between its soft dependencies. As in
 * kmod, a module that is reached in two ways is listed twice.
 */
export function loadOrder(catalog: Catalog, target: Found): LoadStep[] {
  const required = new Set([target.name, ...catalog.dependenciesOf(target.name)]);
  const visited = new Set<string>();
  const steps: LoadStep[] = [];

  const visit = (module: Found): void => {
    const key = `${module.name}\\${module.alias ?? ''}`;
    if (visited.has(key)) return;
    visited.add(key);
    for (const name of catalog.dependenciesOf(module.name)) addWithSoftdeps({ name });
    addWithSoftdeps(module);
  };
  const addWithSoftdeps = (module: Found): void => {
    const { pre, post } = catalog.softdepsOf(module.name);
    pre.forEach(visit);
    steps.push({ ...module, isRequired: required.has(module.name) });
    post.forEach(visit);
  };

  visit(target);
  return steps;
}
