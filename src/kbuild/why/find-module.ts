// Where a module lies, given only its name, as lsmod shows it.
import { posix } from 'node:path';
import { shield, unshield } from '../make/shield.ts';
import { isDirectory, pathOf } from '../plan/lists.ts';
import { traceDirectory } from '../plan/mentions.ts';
import type { Directory, Tree } from '../plan/tree.ts';

/** The path of each `.ko` of this name that some configuration could build. `-` and `_` count as the same. */
export function findModules(tree: Tree, name: string): string[] {
  const wanted = canonical(name);
  const found = new Set<string>();
  const visited = new Set<string>();
  visit('.');
  return [...found];

  function visit(here: string, parent?: Directory): void {
    const traced = visited.has(here) ? undefined : traceDirectory(tree, here, parent);
    visited.add(here);
    if (!traced) return;
    const [directory, mentions] = traced;
    for (const { entry, list } of mentions) {
      if (list !== 'obj' && list !== 'subdir') continue;
      const path = pathOf(directory, shield(entry));
      if (list === 'subdir' || isDirectory(entry)) visit(path, directory);
      else if (canonical(entry) === wanted) found.add(unshield(path).replace(/\.o$/, '.ko'));
    }
  }
}

function canonical(path: string): string {
  return posix.parse(path).name.replaceAll('-', '_');
}
