// From Kbuild files to a Plan.
import { type Diagnostic, fail } from '../../ground/diagnostic.ts';
import { fileWords } from '../make/functions.ts';
import { shield } from '../make/shield.ts';
import { unique } from '../make/words.ts';
import { checkSelection, nothingSelected } from './advice.ts';
import { moduleFlags, shellWords } from './flags.ts';
import { listed, pathOf } from './lists.ts';

import type { Plan, PlanHost, PlanRequest, Recipe, Rule } from './plan.ts';
import { Programs } from './programs.ts';
import { modnameOf, modulePath, objectsOf, ownerOf, type Selection, select, type Unit } from './select.ts';
import { type Directory, openTree, type Tree } from './tree.ts';

const ALWAYS_LISTS = ['always-y', 'always-m', 'hostprogs-always-y', 'hostprogs-always-m'];

export function planBuild(request: PlanRequest, host: PlanHost): Plan {
  const tree = openTree(request, host);
  return tree.world.withMessagesOnFailure(() => planTree(tree));
}

function planTree(tree: Tree): Plan {
  const { selection, programs, always } = resolveTree(tree);
  const { resolver } = programs;
  const names = [...programs.objects.keys()];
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
    objects: [...programs.objects.values()],
    builtIn: indexesOf(selection.builtIn),
    library: indexesOf(selection.library),
    modules: [...modules].map(([path, unit]) => ({
      path,
      name: modnameOf(unit.entry),
      objects: indexesOf([unit]),
      composite: unit.parts !== undefined,
      ldflags: shellWords(moduleFlags(unit.directory.make, unit.entry), unit.directory.makefile),
    })),
    flagSets: programs.flagSets,
    rules: resolver.rules,
    hostPrograms: programs.hostPrograms,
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
  const expand = resolveTree(tree).programs.resolver.lateRecipes.get(target);
  if (!expand) fail(`the rule for '${target}' changed during the build`, { location, fix: 'build again' });
  const { result: recipe, ...printed } = tree.world.capture(expand);
  return { recipe, ...printed };
}

function resolveTree(tree: Tree): { selection: Selection; programs: Programs; always: string[] } {
  const selection = select(tree);
  checkSelection(tree, selection);
  const programs = new Programs(tree, selection);
  const need = (name: string, from: Directory) => programs.resolver.need(tree.canonical(name), from).inputs;
  programs.planLinkedObjects();
  const alwaysLists = tree.request.external ? ALWAYS_LISTS : [...ALWAYS_LISTS, 'extra-y'];
  const always = [...selection.directories.values()].flatMap((directory) =>
    listed(directory, ...alwaysLists).flatMap((entry) => need(pathOf(directory, entry), directory)),
  );
  for (const goal of (tree.request.goals ?? []).map(shield)) need(goal, ownerOf(selection, goal).directory);
  return { selection, programs, always: unique(always) };
}

function extraSymbols({ make }: Directory): string[] {
  const { world } = make;
  const value = make.finalValue('KBUILD_EXTRA_SYMBOLS').trim();
  // Nothing can quote a space in a list, so a value that names a file as a whole is that file.
  const names = /\s/.test(value) && world.exists(value) ? [value] : fileWords(value);
  return names.map((name) => world.path(name));
}
