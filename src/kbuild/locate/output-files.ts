import { type Dirent, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { hasForwardingMakefile } from '../../kconfig/build-directory.ts';

const NEVER_OURS = new Set(['node_modules', '.git']);

/** The files whose names match, leaving out other build directories and whatever a symbolic link leads to. */
export function filesBelow(directory: string, name: RegExp): string[] {
  return entriesOf(directory).flatMap((entry) => {
    const path = join(directory, entry.name);
    if (entry.isFile()) return name.test(entry.name) ? [path] : [];
    return entry.isDirectory() && !NEVER_OURS.has(entry.name) && !hasForwardingMakefile(path)
      ? filesBelow(path, name)
      : [];
  });
}

function entriesOf(directory: string): Dirent[] {
  try {
    return readdirSync(directory, { withFileTypes: true });
  } catch {
    // We cannot have written where we cannot read.
    return [];
  }
}
