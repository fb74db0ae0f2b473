// What one directory's Kbuild file lists. Entries are as written: relative to the directory, a subdirectory ending in `/`.
import { posix } from 'node:path';
import { unique, words } from '../make/words.ts';
import type { Directory } from './tree.ts';

export interface Lists {
  builtIn: string[];
  /** Less whatever is built in as well. */
  modular: string[];
  library: string[];
  /** `subdir-y` and `subdir-m`: visited, but nothing in them is linked. */
  visited: string[];
}

/** Nearly every entry is one, and needs no tidying. */
const PLAIN_NAME = /^\w[^/]*$/;

export function readLists(directory: Directory): Lists {
  const builtIn = listed(directory, 'obj-y');
  const taken = new Set(builtIn);
  const others = (...names: string[]) => listed(directory, ...names).filter((entry) => !taken.has(entry));
  return {
    builtIn,
    modular: others('obj-m'),
    library: others('lib-y', 'lib-m').sort(),
    visited: listed(directory, 'subdir-y', 'subdir-m'),
  };
}

/** The distinct words of these variables. */
export function listed({ make }: Directory, ...names: string[]): string[] {
  let text = '';
  for (const name of names) text += ` ${make.finalValue(name)}`;
  const entries = words(text);
  return entries.length > 1 ? unique(entries) : entries;
}

/** The parts of a composite object, or undefined if it is compiled from one source. `foo-m` counts only in a module. */
export function partsOf(directory: Directory, object: string, isModule: boolean): string[] | undefined {
  if (!object.endsWith('.o')) return undefined;
  const stem = object.slice(0, -2);
  const parts = listed(directory, `${stem}-objs`, `${stem}-y`, ...(isModule ? [`${stem}-m`] : []));
  return parts.length > 0 || listed(directory, `${stem}-`).length > 0 ? parts : undefined;
}

export function isDirectory(entry: string): boolean {
  return entry.endsWith('/');
}

/** An entry's path from the top of the tree. */
export function pathOf(directory: Directory, entry: string): string {
  if (PLAIN_NAME.test(entry)) return directory.path === '.' ? entry : `${directory.path}/${entry}`;
  const path = posix.join(directory.path, entry);
  return isDirectory(path) ? path.slice(0, -1) : path;
}
