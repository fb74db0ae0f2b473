import { appendFileSync, readdirSync, readFileSync, realpathSync, rmSync, statSync } from 'node:fs';
import { writeAtomically } from '../../ground/atomic-write.ts';
import { isAbsence } from '../../ground/system-error.ts';

/**
 * What `stat` says of a file, in so far as a change of content must change it. The change time is there because
 * nobody can set it back.
 */
export type Stamp = readonly [changed: number, modified: number, size: number, inode: number];

/** A stamp, or what stands at the path in place of a file. */
export type Sighting = Stamp | 'absent' | 'directory';

/**
 * The file system and its clock. Tests bring their own. A directory's path with a final `/` stands for a file that
 * lists the names in it, and any path with a final `/.` for one that holds its real path.
 */
export interface Storage {
  /** In milliseconds, like the times of a stamp. */
  now(): number;
  stat(path: string): Sighting;
  read(path: string): Uint8Array | undefined;
  write(path: string, bytes: Uint8Array, mode?: number): void;
  append(path: string, text: string): void;
  remove(path: string): void;
}

const QUIET_IF_ABSENT = { throwIfNoEntry: false };

export const realStorage: Storage = {
  now: Date.now,
  stat(path) {
    try {
      const isLink = path.endsWith('/.');
      const stats = statSync(isLink ? path.slice(0, -2) : path, QUIET_IF_ABSENT);
      if (stats && (stats.isFile() || isLink || path.endsWith('/')))
        return [stats.ctimeMs, stats.mtimeMs, stats.size, stats.ino];
      // A device or a pipe counts as absent: reading it might never end.
      return stats?.isDirectory() ? 'directory' : 'absent';
    } catch (thrown) {
      if (isAbsence(thrown)) return 'absent';
      throw thrown;
    }
  },
  read(path) {
    try {
      if (path.endsWith('/.')) return Buffer.from(realpathSync.native(path.slice(0, -2)));
      return path.endsWith('/') ? Buffer.from(readdirSync(path).join('\n')) : readFileSync(path);
    } catch (thrown) {
      if (isAbsence(thrown)) return undefined;
      throw thrown;
    }
  },
  write: writeAtomically,
  append: appendFileSync,
  remove: (path) => rmSync(path, { force: true }),
};

export function sameSighting(a: Sighting, b: Sighting): boolean {
  if (typeof a === 'string' || typeof b === 'string') return a === b;
  return a[0] === b[0] && a[1] === b[1] && a[2] === b[2] && a[3] === b[3];
}
