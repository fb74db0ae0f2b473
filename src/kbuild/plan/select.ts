// Descends through the directories that the configuration selects, and puts what they list in link order.
import { posix } from 'node:path';
import { fail } from '../../ground/diagnostic.ts';
import { displayPath } from '../../ground/format-diagnostic.ts';
import { unshield } from '../make/shield.ts';
import { isDirectory, type Lists, partsOf, pathOf, readLists } from './lists.ts';
import { locateEntry } from './mentions.ts';
import type { Directory, Tree } from './tree.ts';

/** An object in `obj-y`, `obj-m` or `lib-y`. */
export interface Unit {
  directory: Directory;
  entry: string;
  /** Undefined unless it is composite. */
  parts?: string[];
}

export interface Selection {
  /** Every directory visited, by its path; a parent comes before its children. */
  directories: Map<string, Directory & { lists: Lists }>;
  builtIn: Unit[];
  library: Unit[];
  modules: Unit[];
}

/** `enters` narrows the selection to some of the directories. */
export function select(tree: Tree, enters: (path: string) => boolean = () => true): Selection {
  const selection: Selection = { directories: new Map(), builtIn: [], library: [], modules: [] };
  load(tree, selection, tree.evaluate('.') ?? failWithoutKbuild(tree), enters);
  if (!tree.request.external) collectBuiltIn(selection, '.', new Set());
  collectModules(selection, '.', new Set());
  return selection;
}

/** The entries that are compiled for a unit. */
export function objectsOf({ entry, parts }: Unit): string[] {
  return parts ?? [entry];
}

export function modulePath({ directory, entry }: Unit): string {
  return unshield(pathOf(directory, entry)).replace(/\.o$/, '.ko');
}

export function modnameOf(entry: string): string {
  return unshield(posix.basename(entry, '.o')).replace(/[-,]/g, '_');
}

/** A file as an entry of the nearest directory above it that was visited. */
export function ownerOf({ directories }: Selection, name: string): Unit {
  let path = posix.dirname(name);
  while (!directories.has(path)) path = path === '/' ? '.' : posix.dirname(path);
  return { directory: directories.get(path) as Directory, entry: path === '.' ? name : name.slice(path.length + 1) };
}

function failWithoutKbuild({ request, world, sourceRoot }: Tree): never {
  const names = world.ask('wildcard', [`${sourceRoot}/*`]).map((path) => unshield(posix.basename(path)));
  const misnamed = names.find((name) => /^(kbuild|makefile)(\.txt)?$/i.test(name));
  fail(`there is no Kbuild or Makefile in ${displayPath(request.sourceRoot)}`, {
    fix: misnamed
      ? `rename ${misnamed} to Kbuild`
      : "write a Kbuild file with a line such as 'obj-m := foo.o', or let the target 'new' start one",
  });
}

function load(tree: Tree, selection: Selection, directory: Directory, enters: (path: string) => boolean): void {
  const lists = readLists(directory);
  selection.directories.set(directory.path, { ...directory, lists });
  for (const entry of [...lists.builtIn.filter(isDirectory), ...lists.modular.filter(isDirectory), ...lists.visited]) {
    const path = pathOf(directory, entry);
    const refuse = (message: string) => fail(message, { location: locateEntry(tree, directory, entry) });
    if (leadsTo(directory, path)) refuse(`'${unshield(entry)}' leads back to a directory that is being read`);
    if (selection.directories.has(path) || !enters(path)) continue;
    const where = () => displayPath(unshield(posix.join(tree.sourceRoot, path)));
    const child = tree.evaluate(path, directory) ?? refuse(`there is no Kbuild or Makefile in ${where()}`);
    load(tree, selection, child, enters);
  }
}

function leadsTo(directory: Directory | undefined, path: string): boolean {
  return directory !== undefined && (directory.path === path || leadsTo(directory.parent, path));
}

function collectBuiltIn(selection: Selection, path: string, seen: Set<string>): void {
  const directory = selection.directories.get(path);
  if (!directory || seen.has(path)) return;
  seen.add(path);
  for (const entry of directory.lists.builtIn) {
    if (isDirectory(entry)) collectBuiltIn(selection, pathOf(directory, entry), seen);
    else selection.builtIn.push({ directory, entry, parts: partsOf(directory, entry, false) });
  }
  for (const entry of directory.lists.library) selection.library.push({ directory, entry });
}

/** How `obj-y` and `obj-m` were interleaved is lost, so built-in directories come first. */
function collectModules(selection: Selection, path: string, seen: Set<string>): void {
  const directory = selection.directories.get(path);
  if (!directory || seen.has(path)) return;
  seen.add(path);
  for (const entry of [...directory.lists.builtIn.filter(isDirectory), ...directory.lists.modular]) {
    if (isDirectory(entry)) collectModules(selection, pathOf(directory, entry), seen);
    else selection.modules.push({ directory, entry, parts: partsOf(directory, entry, true) });
  }
}
