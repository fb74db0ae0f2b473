// Whether a file is built, into what, and which Kbuild lines decide it, directory by directory.
import { posix } from 'node:path';
import { shield, unshield } from '../make/shield.ts';
import { unique } from '../make/words.ts';
import { isDirectory, pathOf } from './lists.ts';
import { type Mention, traceDirectory } from './mentions.ts';
import { modulePath, objectsOf, select, type Unit } from './select.ts';
import type { Directory, Tree } from './tree.ts';

export interface Trace {
  /** The object or directory that was traced, from the top of the tree. */
  path: string;
  /** What the configuration really links it into: `vmlinux`, or `.ko` paths. Empty if it is not built. */
  linkedInto: string[];
  /** Each way in which some configuration could reach it. Empty if no Kbuild file names it. */
  routes: Step[][];
}

/** One link of a route: a subdirectory, then perhaps a composite object, and last the file itself. */
export interface Step {
  /** The directory whose Kbuild file has the lines. */
  directory: string;
  /** What they list, from the top of the tree. */
  path: string;
  /** Any one of these lines, if selected, makes the link. */
  mentions: Mention[];
}

const TOP_LISTS = new Set(['obj', 'lib', 'subdir']);

/** `file` is a source, an object, a `.ko` or a directory, from the top of the tree. */
export function tracePath(tree: Tree, file: string): Trace {
  const path = shield(posix.normalize(file).replace(/\/$/, '')).replace(/\.(ts|c|S|rs|ko)$/, '.o');
  const search = (everywhere: boolean) => routesFrom({ tree, path, everywhere, trail: [] }, '.');
  // Nearly every file is listed by a directory above it. Only for the rest is the whole tree read.
  const near = search(false);
  const routes = near.length > 0 ? near : search(true);
  return { path: unshield(path), linkedInto: linkedInto(tree, path, routes), routes };
}

interface Search {
  tree: Tree;
  path: string;
  everywhere: boolean;
  /** The directories on the way here. */
  trail: string[];
}

function routesFrom(search: Search, here: string, parent?: Directory): Step[][] {
  const traced = search.trail.includes(here) ? undefined : traceDirectory(search.tree, here, parent);
  if (!traced) return [];
  const [directory, mentions] = traced;
  const target = ({ entry }: Mention) => pathOf(directory, shield(entry));
  const step = (path: string, lines: Mention[]): Step => ({
    directory: unshield(here),
    path: unshield(path),
    mentions: lines,
  });
  const topLevel = mentions.filter(({ list }) => TOP_LISTS.has(list));
  const listing = (path: string) =>
    step(
      path,
      topLevel.filter((mention) => target(mention) === path),
    );

  const own = mentions.filter((mention) => target(mention) === search.path);
  const direct = own.some(({ list }) => TOP_LISTS.has(list)) ? [[listing(search.path)]] : [];
  const asPart = unique(own.map(({ list }) => list)).flatMap((stem) => {
    const composite = listing(pathOf(directory, shield(`${stem}.o`)));
    const lines = own.filter(({ list }) => list === stem);
    return composite.mentions.length > 0 ? [[composite, step(search.path, lines)]] : [];
  });
  const deeper = { ...search, trail: [...search.trail, here] };
  const below = unique(topLevel.filter(({ entry, list }) => isDirectory(entry) || list === 'subdir').map(target))
    .filter((path) => search.everywhere || search.path.startsWith(`${path}/`))
    .flatMap((path) => routesFrom(deeper, path, directory).map((route) => [listing(path), ...route]));
  return [...direct, ...asPart, ...below];
}

/** Decided by the code that decides a build, run over only the directories that matter. */
function linkedInto(tree: Tree, path: string, routes: Step[][]): string[] {
  const onTheWay = new Set(routes.flat().map(({ directory }) => shield(directory)));
  const { builtIn, library, modules } = select(tree, (each) => onTheWay.has(each) || isWithin(each, path));
  const holds = (unit: Unit) =>
    [unit.entry, ...objectsOf(unit)].some((entry) => isWithin(pathOf(unit.directory, entry), path));
  return [
    ...([...builtIn, ...library].some(holds) ? ['vmlinux'] : []),
    ...unique(modules.filter(holds).map(modulePath)),
  ];
}

function isWithin(path: string, ancestor: string): boolean {
  return `${path}/`.startsWith(`${ancestor}/`);
}

/** Whether every step of a route has a line that counts. */
export function isOpen(route: Step[]): boolean {
  return route.every(({ mentions }) => mentions.some(({ selected }) => selected));
}
