// What `clean` may remove, by the word of the Kbuild files. The configuration may have changed since the build, so
// lists that it switches off count as well.
import { lstatSync, realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative } from 'node:path';
import { glob } from '../make/glob.ts';
import { findFile, findTarget } from '../make/search.ts';
import { unshield } from '../make/shield.ts';
import { unique } from '../make/words.ts';
import { isDirectory, listed, pathOf } from './lists.ts';
import type { CleanPlan, PlanHost, PlanRequest } from './plan.ts';
import { type Directory, openTree, type Tree } from './tree.ts';

export function planClean(request: PlanRequest, host: PlanHost): CleanPlan {
  const tree = openTree(request, host);
  const directories = new Map<string, Directory>();
  visit(tree, '.', undefined, directories);
  return {
    directories: [...directories.keys()].map(unshield),
    files: unique([...directories.values()].flatMap((directory) => removable(tree, directory))),
    diagnostics: tree.world.diagnostics,
  };
}

function visit(tree: Tree, path: string, parent: Directory | undefined, directories: Map<string, Directory>): void {
  const directory = directories.has(path) || !isInside(path) ? undefined : tree.evaluate(path, parent);
  if (!directory) return;
  directories.set(path, directory);
  const entries = [...inAnyMode(directory, 'obj').filter(isDirectory), ...inAnyMode(directory, 'subdir')];
  for (const entry of entries) visit(tree, pathOf(directory, entry), directory, directories);
}

function removable(tree: Tree, directory: Directory): string[] {
  const { outputRoot } = tree.request;
  const matches = (entries: string[]) =>
    entries
      .flatMap((entry) => glob(tree.canonical(isAbsolute(entry) ? entry : pathOf(directory, entry)), outputRoot))
      .map(unshield)
      .filter((path) => liesBelow(outputRoot, path));
  // Only clean-files may name a directory.
  const made = matches(generated(directory)).filter((path) => lstatSync(join(outputRoot, path)).isFile());
  const kept = new Set(matches(listed(directory, 'no-clean-files')));
  return [...matches(listed(directory, 'clean-files')), ...made].filter((path) => !kept.has(path));
}

/** A name that nothing makes is a source, listed by mistake. */
function generated(directory: Directory): string[] {
  const { make } = directory;
  const hasRule = (name: string) => findTarget(make, name)?.recipe && !make.rules.marked('.PHONY', name);
  const hasSource = (entry: string) =>
    listed(directory, `${entry}-objs`).length > 0 || findFile(make, `${pathOf(directory, entry)}.ts`);
  const targets = [
    ...listed(directory, 'targets'),
    ...inAnyMode(directory, 'always'),
    ...inAnyMode(directory, 'extra'),
  ];
  const programs = [...listed(directory, 'hostprogs'), ...inAnyMode(directory, 'hostprogs-always')];
  return [...targets.filter((entry) => hasRule(pathOf(directory, entry))), ...programs.filter(hasSource)];
}

/** Whether an existing path is strictly below `root`, with no symbolic link on the way that leads out. */
function liesBelow(root: string, path: string): boolean {
  if (!isInside(path) || basename(path) === '.') return false;
  return isInside(relative(realpathSync(root), realpathSync(dirname(join(root, path)))));
}

function inAnyMode(directory: Directory, list: string): string[] {
  return listed(directory, `${list}-y`, `${list}-m`, `${list}-`, `${list}-n`);
}

function isInside(path: string): boolean {
  return !isAbsolute(path) && !`/${path}/`.includes('/../');
}
