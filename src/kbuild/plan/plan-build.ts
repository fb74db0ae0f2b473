// From Kbuild files to a Plan.
import { posix } from 'node:path';
import { type Diagnostic, fail, warning } from '../../ground/diagnostic.ts';
import { fileWords } from '../make/functions.ts';
import { shield, unshield } from '../make/shield.ts';
import { unique } from '../make/words.ts';
import { checkSelection, nothingSelected } from './advice.ts';
import { moduleFlags, shellWords } from './flags.ts';
import { listed, pathOf } from './lists.ts';
import { locateEntry } from './mentions.ts';
import type { Plan, PlanHost, PlannedObject, PlanRequest, Recipe, Rule } from './plan.ts';
import { type ListedObject, Resolver } from './resolver.ts';
import { modulePath, objectsOf, type Selection, select, type Unit } from './select.ts';
import { type Directory, openTree, type Tree } from './tree.ts';

export function planBuild(request: PlanRequest, host: PlanHost): Plan {
  const tree = openTree(request, host);
  return tree.world.withMessagesOnFailure(() => planTree(tree));
}

function planTree(tree: Tree): Plan {
  const { selection, resolver, always } = resolveTree(tree);
  const names = [...resolver.listedObjects.keys()].filter((name) => resolver.objects.has(name));
  const indexes = new Map(names.map((name, index) => [name, index]));
  const indexesOf = (units: Unit[]) =>
    unique(
      units.flatMap((unit) => objectsOf(unit).map((entry) => indexes.get(pathOf(unit.directory, entry)) as number)),
    );

  const { world } = tree;
  if (names.length + always.length + resolver.rules.length === 0)
    world.diagnostics.push(nothingSelected(tree, selection));
  const modules = new Map(selection.modules.map((unit) => [modulePath(unit), unit]));
  return {
    objects: names.map((name) => resolver.objects.get(name) as PlannedObject),
    builtIn: indexesOf(selection.builtIn),
    library: indexesOf(selection.library),
    modules: [...modules].map(([path, unit]) => ({
      path,
      name: modnameOf(unit.entry),
      objects: indexesOf([unit]),
      composite: unit.parts !== undefined,
      ldflags: shellWords(moduleFlags(unit.directory.make, unit.entry), unit.directory.makefile),
    })),
    flagSets: resolver.flagSets,
    rules: resolver.rules,
    hostPrograms: resolver.hostPrograms,
    always,
    extraSymbols: unique([...selection.directories.values()].flatMap(extraSymbols)),
    diagnostics: world.diagnostics,
    output: world.output,
    reads: world.reads(),
  };
}

/** The recipe of a rule that the plan has none for, with what expanding it printed. */
export function expandLateRecipe(
  request: PlanRequest,
  host: PlanHost,
  { targets: [target = ''], location }: Rule,
): { recipe: Recipe; diagnostics: Diagnostic[]; output: string[] } {
  const tree = openTree(request, host);
  const expand = resolveTree(tree).resolver.lateRecipes.get(target);
  if (!expand) fail(`the rule for '${target}' changed during the build`, { location, fix: 'build again' });
  const { result: recipe, ...printed } = tree.world.capture(expand);
  return { recipe, ...printed };
}

function resolveTree(tree: Tree): { selection: Selection; resolver: Resolver; always: string[] } {
  const selection = select(tree);
  checkSelection(tree, selection);
  const directories = [...selection.directories.values()];
  const objects = linkedObjects(tree, selection);
  const alwaysLists = ['always-y', 'always-m', 'hostprogs-always-y', 'hostprogs-always-m'];
  if (!tree.request.external) alwaysLists.push('extra-y');
  const always = directories.flatMap((directory) =>
    listed(directory, ...alwaysLists).map((entry) => ({ directory, entry })),
  );
  const goals = (tree.request.goals ?? []).map((goal) => ownerOf(selection, tree.canonical(shield(goal))));

  const resolver = new Resolver(tree, selection.directories, objects);
  // An object that is linked into nothing can still be wanted by name, if it has a source.
  const want = ({ directory, entry }: Unit) => {
    const name = tree.canonical(pathOf(directory, entry));
    if (name.endsWith('.o') && !objects.has(name) && !isComposite(selection, name)) {
      objects.set(name, { directory, entry, modname: modnameOf(entry), isModule: tree.request.external });
    }
    return resolver.need(name, directory).inputs;
  };
  for (const [name, { directory }] of objects) resolver.need(name, directory);
  const alwaysPaths = unique(always.flatMap(want));
  for (const goal of goals) want(goal);
  return { selection, resolver, always: alwaysPaths };
}

function linkedObjects(tree: Tree, { builtIn, library, modules }: Selection): Map<string, ListedObject> {
  const objects = new Map<string, ListedObject>();
  const add = (unit: Unit, isModule: boolean) => {
    const { directory } = unit;
    for (const entry of objectsOf(unit)) {
      const name = pathOf(directory, entry);
      const other = objects.get(name);
      if (other && other.isModule !== isModule) {
        const message = `${unshield(name)} is linked both into vmlinux and into a module, and is compiled for the module`;
        tree.world.diagnostics.push(warning(message, { location: locateEntry(tree, directory, entry) }));
      }
      const modnames = unique([...(other?.modname.split(':') ?? []), modnameOf(unit.entry)]);
      objects.set(name, { directory, entry, ...other, modname: modnames.sort().join(':'), isModule });
    }
  };
  for (const unit of [...builtIn, ...library]) add(unit, false);
  for (const unit of modules) add(unit, true);
  return objects;
}

function modnameOf(entry: string): string {
  return unshield(posix.basename(entry, '.o')).replace(/[-,]/g, '_');
}

function isComposite({ builtIn, modules }: Selection, name: string): boolean {
  return [...builtIn, ...modules].some(({ directory, entry, parts }) => parts && pathOf(directory, entry) === name);
}

/** A file as an entry of the nearest directory above it that was visited. */
function ownerOf({ directories }: Selection, name: string): Unit {
  let path = posix.dirname(name);
  while (!directories.has(path)) path = path === '/' ? '.' : posix.dirname(path);
  return { directory: directories.get(path) as Directory, entry: path === '.' ? name : name.slice(path.length + 1) };
}

function extraSymbols({ make }: Directory): string[] {
  const { world } = make;
  const value = make.finalValue('KBUILD_EXTRA_SYMBOLS').trim();
  // Nothing can quote a space in a list, so a value that names a file as a whole is that file.
  const names = /\s/.test(value) && world.exists(value) ? [value] : fileWords(value);
  return names.map((name) => world.path(name));
}
