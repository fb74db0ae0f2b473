// Where a tree keeps its own copy of the Kconfig tools. This file is light, so a build can use it without loading Kconfig.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { namesIn } from '../probes/search-path.ts';

/** The directory of their C sources, from the top of the tree. */
export function findTools(source: string): string | undefined {
  const holdsTools = (directory: string) => existsSync(join(source, directory, 'confdata.c'));
  if (holdsTools('scripts/kconfig')) return 'scripts/kconfig';
  const parents = ['.', ...namesIn(source).sort()];
  return parents.flatMap((parent) => [join(parent, 'kconfig'), join(parent, 'config')]).find(holdsTools);
}
