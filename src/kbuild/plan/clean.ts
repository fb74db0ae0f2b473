// What `clean` may remove, by the word of the Kbuild files. The configuration may have changed since the build, so
// lists that it switches off count as well.
import { lstatSync, realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative } from 'node:path';
import { warning } from '../../ground/diagnostic.ts';
import { isInside } from '../../ground/paths.ts';
import { hasWildcard } from '../../ground/wildcard.ts';
import { glob } from '../make/glob.ts';
import { type Line, locationOf } from '../make/lines.ts';
import type { Observer } from '../make/reader.ts';
import { findFile, findTarget } from '../make/search.ts';
import { unshield } from '../make/shield.ts';
import { unique, words } from '../make/words.ts';
import { isDirectory, listed, pathOf } from './lists.ts';
import type { CleanPlan, PlanHost, PlanRequest } from './plan.ts';
import { type Directory, openTree, type Tree } from './tree.ts';

/** A pattern such as `*.ts` is not trusted with these, unless a rule names them. */
const LIKELY_SOURCE = /\.ts$|^(Kconfig|(package|tsconfig)\.json)$/;

const REFERENCE = /\$[({]([^$(){}:\s]+)[)}]/g;

/** In a kernel's build directory. */
const NEVER_CLEANED = ['.config', 'Makefile', 'rootfs'];

interface Written {
  value: string;
  line: Line;
}

/** A directory, with the assignments to its `clean-files`, and the wildcards in any other, as they were written. */
type Visited = Directory & { written: Written[]; patterns: string[] };

export function planClean(request: PlanRequest, host: PlanHost): CleanPlan {
  const tree = openTree(request, host);
  const visited = new Map<string, Visited>();
  visit(tree, '.', undefined, visited);
  const directories = [...visited.values()];
  const sources = [...tree.world.reads().files, ...directories.flatMap((directory) => sourcesOf(tree, directory))];
  if (!request.external) sources.push(...NEVER_CLEANED.map((name) => join(request.outputRoot, name)));
  const plan: CleanPlan = {
    directories: [...visited.keys()].map(unshield),
    files: [],
    generated: [],
    suspect: [],
    objects: directories.flatMap((directory) => linkedOrCopied(directory).map(unshield)),
    diagnostics: tree.world.diagnostics,
  };
  for (const directory of directories) addRemovable(tree, directory, sources, plan);
  return plan;
}

function visit(tree: Tree, path: string, parent: Directory | undefined, visited: Map<string, Visited>): void {
  const written: Written[] = [];
  const patterns: string[] = [];
  const observer: Observer = (statement, line, { skipping }) => {
    if (statement.kind !== 'assign' || skipping) return;
    if (statement.name === 'clean-files') written.push({ value: statement.value, line });
    else patterns.push(...words(statement.value).filter((word) => hasWildcard(word) && !/[)}]$/.test(word)));
  };
  const directory = visited.has(path) || !staysBelow(path) ? undefined : tree.evaluate(path, parent, () => observer);
  if (!directory) return;
  visited.set(path, { ...directory, written, patterns });
  const entries = [...inAnyMode(directory, 'obj').filter(isDirectory), ...inAnyMode(directory, 'subdir')];
  for (const entry of entries) visit(tree, pathOf(directory, entry), directory, visited);
}

function addRemovable(tree: Tree, directory: Visited, sources: readonly string[], plan: CleanPlan): void {
  const { written } = directory;
  const { outputRoot } = tree.request;
  const matches = (entries: string[]) =>
    entries
      .flatMap((entry) => glob(tree.canonical(isAbsolute(entry) ? entry : pathOf(directory, entry)), outputRoot))
      .map(unshield)
      .filter((path) => liesBelow(outputRoot, path));
  const kept = matches(listed(directory, 'no-clean-files'));
  const removable = (entries: string[]) => unique(matches(entries)).filter((path) => !kept.includes(path));
  const isFolder = (path: string) => lstatSync(join(outputRoot, path)).isDirectory();
  const precious = [...sources, ...kept.map((path) => join(outputRoot, path))];

  /** Why the entries cannot have been meant as they came out, if they cannot. */
  function doubt(entries: string[], paths: string[], isPattern: boolean): string | undefined {
    const isSource = (path: string) =>
      precious.some((source) => isInside(source, join(outputRoot, path))) ||
      (isPattern && LIKELY_SOURCE.test(basename(path)) && !hasAnyRule(directory, path));
    const unset =
      entries.some(hasWildcard) || paths.some(isFolder) || isPattern ? emptyVariableIn(directory, entries) : undefined;
    if (unset) return `${unset} is empty`;
    const source = paths.find(isSource);
    if (source) return `it would take ${source}, which is or holds a source`;
    return entries.some((entry) => !/[\p{L}\d]/u.test(entry)) ? 'it would take everything' : undefined;
  }

  // The names that a function found are all as good or as bad as the pattern that it was given.
  const entries = listed(directory, 'clean-files');
  const isSearched = written.some(({ value }) => /\$[({](wildcard|shell)\s/.test(value));
  for (const group of isSearched ? [entries] : entries.map((entry) => [entry])) {
    const paths = removable(group);
    const reason = paths.length > 0 ? doubt(group, paths, isSearched || /^[*?[]/.test(group[0] ?? '')) : undefined;
    if (reason) {
      const line = (written.find(({ value }) => words(value).includes(group[0] ?? '')) ?? written.at(-1))?.line;
      const what = isSearched ? 'clean-files' : `'${unshield(group[0] ?? '')}' in clean-files`;
      const details = {
        location: line ? locationOf(line) : { file: directory.makefile },
        fix: 'name the generated files more narrowly',
      };
      plan.diagnostics.push(warning(`${what} removes only what tkbuild made, because ${reason}`, details));
    }
    for (const path of paths) {
      if (reason) plan.suspect.push(path);
      else (hasRecipe(directory, path) && !isFolder(path) ? plan.generated : plan.files).push(path);
    }
  }
  // Only clean-files may name a directory.
  plan.generated.push(...removable(generated(directory)).filter((path) => !isFolder(path)));
}

/** The reference, such as `$(PREFIX)`, whose emptiness let a word of `clean-files` come out as one of these. */
function emptyVariableIn({ make, written, patterns }: Visited, entries: string[]): string | undefined {
  for (const word of [...written.flatMap(({ value }) => words(value)), ...patterns]) {
    const empty = [...word.matchAll(REFERENCE)].find(([, name = '']) => make.finalValue(name) === '')?.[0];
    if (!empty || word === empty) continue;
    const rest = word.replace(REFERENCE, (_, name: string) => make.finalValue(name));
    // What is left of a function's call is its pattern.
    if (words(rest).some((each) => entries.includes(each)) || (hasWildcard(word) && /[)}]$/.test(rest))) return empty;
  }
  return undefined;
}

/** A name that nothing makes is a source, listed by mistake. */
function generated(directory: Directory): string[] {
  const hasSource = (entry: string) =>
    listed(directory, `${entry}-objs`).length > 0 || findFile(directory.make, `${pathOf(directory, entry)}.ts`);
  const targets = [
    ...listed(directory, 'targets'),
    ...inAnyMode(directory, 'always'),
    ...inAnyMode(directory, 'extra'),
  ];
  return [
    ...targets.filter((entry) => hasRecipe(directory, pathOf(directory, entry))),
    ...programs(directory).filter(hasSource),
    ...[...targets, ...inAnyMode(directory, 'dtb')].filter((entry) => /\.dtbo?$/.test(entry)),
  ];
}

/** The absolute paths of what is compiled, or is a prerequisite, and has no rule. */
function sourcesOf({ world }: Tree, directory: Directory): string[] {
  const hostObjects = programs(directory).flatMap((entry) => [`${entry}.o`, ...listed(directory, `${entry}-objs`)]);
  const compiled = [...objects(directory), ...hostObjects].map((entry) =>
    pathOf(directory, entry).replace(/\.o$/, '.ts'),
  );
  return [...compiled, ...directory.make.rules.mentioned]
    .filter((name) => !/\.k?o$/.test(name) && !hasAnyRule(directory, name))
    .filter((name) => !programs(directory).some((entry) => pathOf(directory, entry) === name))
    .flatMap((name) => findFile(directory.make, name) ?? [])
    .map((name) => world.path(name));
}

function objects(directory: Directory): string[] {
  const units = [...inAnyMode(directory, 'obj'), ...inAnyMode(directory, 'lib')].filter((entry) =>
    entry.endsWith('.o'),
  );
  return [...units, ...units.flatMap((entry) => partsInAnyMode(directory, entry))];
}

/** The objects that have no source of their own name. */
function linkedOrCopied(directory: Directory): string[] {
  const isShipped = (entry: string) => findFile(directory.make, `${pathOf(directory, entry)}_shipped`);
  return objects(directory)
    .filter((entry) => partsInAnyMode(directory, entry).length > 0 || isShipped(entry))
    .map((entry) => pathOf(directory, entry));
}

function partsInAnyMode(directory: Directory, object: string): string[] {
  const stem = object.replace(/\.o$/, '');
  return [...listed(directory, `${stem}-objs`), ...inAnyMode(directory, stem)];
}

function programs(directory: Directory): string[] {
  return ['hostprogs', 'userprogs'].flatMap((list) => [
    ...listed(directory, list),
    ...inAnyMode(directory, `${list}-always`),
  ]);
}

function hasRecipe({ make }: Directory, name: string): boolean {
  return findTarget(make, name)?.recipe !== undefined && !make.rules.marked('.PHONY', name);
}

function hasAnyRule({ make }: Directory, name: string): boolean {
  return findTarget(make, name) !== undefined;
}

/** Whether an existing path is strictly below `root`, with no symbolic link on the way that leads out. */
function liesBelow(root: string, path: string): boolean {
  if (!staysBelow(path) || basename(path) === '.') return false;
  return staysBelow(relative(realpathSync(root), realpathSync(dirname(join(root, path)))));
}

function inAnyMode(directory: Directory, list: string): string[] {
  return listed(directory, `${list}-y`, `${list}-m`, `${list}-`, `${list}-n`);
}

function staysBelow(path: string): boolean {
  return !isAbsolute(path) && !`/${path}/`.includes('/../');
}
