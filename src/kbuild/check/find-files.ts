import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { hasForwardingMakefile } from '../../kconfig/build-directory.ts';

/** The files below a directory with this ending, in order. Hidden files, packages and build directories are left out. */
export function findFiles(directory: string, ending: string): string[] {
  const entries = readdirSync(directory, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  return entries.flatMap((entry) => {
    const path = join(directory, entry.name);
    if (entry.name.startsWith('.') || entry.name === 'node_modules') return [];
    if (entry.isDirectory()) return hasForwardingMakefile(path) ? [] : findFiles(path, ending);
    return entry.name.endsWith(ending) && statSync(path, { throwIfNoEntry: false })?.isFile() ? [path] : [];
  });
}
