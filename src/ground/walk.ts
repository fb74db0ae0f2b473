// Every walk of a directory tree.
import { type Dirent, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type FastGlob from 'fast-glob';

/** `**` alone would miss the names that hold a line break. */
const EVERYTHING = '**/*(*/)*';

export interface Walked {
  /** From the top of the walk. */
  path: string;
  name: string;
  dirent: Pick<Dirent, 'isFile' | 'isSymbolicLink'>;
}

/**
 * Whatever is below `top`, is no directory and has a matching name, sorted by path. `enters` is asked about each
 * directory, by its path from the top. Links are not followed, and a directory that cannot be read counts as empty.
 */
export function walk(top: string, name: RegExp, enters: (directory: string) => boolean = () => true): Walked[] {
  // It takes as long to load as a small build takes to run.
  const glob: typeof FastGlob = createRequire(import.meta.url)('fast-glob');
  // It is shown the top as `/`, since it would take a backslash in `cwd` for a separator.
  const list = (path: string): Dirent[] =>
    readdirSync(join(top, path), { withFileTypes: true }).filter((entry) =>
      entry.isDirectory() ? enters(join(path, entry.name).slice(1)) : name.test(entry.name),
    );
  const fs = { readdirSync: list } as unknown as FastGlob.Options['fs'];
  const options = { cwd: '/', fs, dot: true, onlyFiles: false, followSymbolicLinks: false, suppressErrors: true };
  return glob
    .sync(EVERYTHING, { ...options, objectMode: true })
    .filter(({ dirent }) => !dirent.isDirectory())
    .sort((a, b) => (a.path < b.path ? -1 : 1));
}
