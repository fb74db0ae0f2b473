import { statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { walk } from '../../ground/walk.ts';
import { hasForwardingMakefile } from '../../kconfig/build-directory.ts';

/** The files below a directory with this ending, in order. Hidden files, packages and build directories are left out. */
export function findFiles(directory: string, ending: string): string[] {
  const enters = (path: string) =>
    !/^(\.|node_modules$)/.test(basename(path)) && !hasForwardingMakefile(join(directory, path));
  return walk(directory, /^[^.]/, enters)
    .map(({ path }) => join(directory, path))
    .filter((path) => path.endsWith(ending) && statSync(path, { throwIfNoEntry: false })?.isFile());
}
