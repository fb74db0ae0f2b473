// From Kbuild files to a Plan.
import { type Diagnostic, fail } from '../../ground/diagnostic.ts';
import { fileWords } from '../make/functions.ts';
import { shield } from '../make/shield.ts';
import { unique } from '../make/words.ts';
import { checkSelection, nothingSelected } from './advice.ts';
import { moduleFlags, shellWords } from './flags.ts';
import { listed, pathOf } from './lists.ts';

import type { Plan, PlanHost, PlanRequest, Recipe, Rule } from './plan.ts';
import { allPaths } from './prerequisites.ts';
import { Programs, USER_LISTS } from './programs.ts';
import type { RulePlanner } from './rule-planner.ts';
import { modnameOf, modulePath, objectsOf, ownerOf, type Selection, select, type Unit } from './select.ts';
import { type Directory, openTree, type Tree } from './tree.ts';

/** A plan that was made in this process can expand its late recipes without reading the makefiles again. */
const planners = new WeakMap<Plan, RulePlanner>();

const ALWAYS_LISTS = ['dtb-y', 'always-y', 'always-m', 'hostprogs-always-y', 'hostprogs-always-m', ...USER_LISTS];

export function planBuild(request: PlanRequest, host: PlanHost): Plan {
  const tree = openTree(request, host);
  return tree.world.withMessagesOnFailure(() => planTree(tree, host));
}

function planTree(tree: Tree, host: PlanHost): Plan {
  const { selection, programs, always } = resolveTree(tree);
  const { planner } = programs;
  const names = [...programs.objects.keys()];
  const indexes = new Map(names.map((name, index) => [name, index]));
  const indexesOf = (units: Unit[]) =>
    unique(
      units.flatMap((unit) => objectsOf(unit).map((entry) => indexes.get(pathOf(unit.directory, entry)) as number)),
    );

  const { world } = tree;
  if (names.length + always.length + planner.rules.length === 0)
    world.diagnostics.push(nothingSelected(tree, selection));
  const modules = new Map(selection.modules.map((unit) => [modulePath(unit), unit]));
  const plan: Plan = {
    objects: [...programs.objects.values()],
    builtIn: indexesOf(selection.builtIn),
    library: indexesOf(selection.library),
    modules: [...modules].map(([path, unit]) => ({
      path,
      name: modnameOf(unit.entry),
      objects: indexesOf([unit]),
      composite: unit.parts !== undefined,
      ldflags: linkerFlags(tree, host, unit),
    })),
    flagSets: programs.flagSets,
    rules: planner.rules,
    serial: [...selection.directories.values()].some(({ make }) => make.rules.targets.has('.NOTPARALLEL')),
    hostPrograms: programs.hostPrograms,
    deviceTrees: programs.deviceTrees,
    userPrograms: programs.userPrograms,
    always,
    extraSymbols: unique([...selection.directories.values()].flatMap(extraSymbols)),
    diagnostics: world.diagnostics,
    output: world.output,
    reads: world.reads(),
  };
  planners.set(plan, planner);
  return plan;
}

/** No linker flag has an effect, so one that would change a C module is pointed out. */
function linkerFlags({ world }: Tree, host: PlanHost, { directory, entry }: Unit): string[] {
  const words = shellWords(moduleFlags(directory.make, entry), directory.makefile);
  const lost = words.filter((word, at) => !(word === '-z' || words[at - 1] === '-z' || host.acceptsLinkerFlag(word)));
  if (lost.length > 0)
    world.diagnostics.push({
      severity: 'warning',
      message: `the linker ignores '${lost.join(' ')}' for ${entry}`,
      location: { file: directory.makefile },
      fix: 'remove it from ldflags-y or LDFLAGS_*, or test for it with $(call ld-option,...)',
    });
  return words;
}

/** A rule's recipe as it is now, with what expanding it printed. `newer` has the prerequisites for `$?`. */
export function expandLateRecipe(
  request: PlanRequest,
  host: PlanHost,
  plan: Plan,
  { targets: [target = ''], part = target, location }: Rule,
  newer?: readonly string[],
): { recipe: Recipe; diagnostics: Diagnostic[]; output: string[] } {
  const planner = planners.get(plan) ?? resolveTree(openTree(request, host)).programs.planner;
  planners.set(plan, planner);
  const expand = planner.recipes.get(part);
  if (!expand) fail(`the rule for '${target}' changed during the build`, { location, fix: 'build again' });
  const { result: recipe, ...printed } = planner.tree.world.capture(() => expand(newer));
  return { recipe, ...printed };
}

function resolveTree(tree: Tree): { selection: Selection; programs: Programs; always: string[] } {
  const selection = select(tree);
  checkSelection(tree, selection);
  const programs = new Programs(tree, selection);
  const { planner } = programs;
  const alwaysLists = tree.request.external ? ALWAYS_LISTS : [...ALWAYS_LISTS, 'extra-y'];
  const listedAlways = [...selection.directories.values()].flatMap((directory) =>
    listed(directory, ...alwaysLists).map((entry) => ({ name: pathOf(directory, entry), directory })),
  );
  const goals = (tree.request.goals ?? []).map((goal) => {
    const name = tree.world.shieldKnown(goal).replaceAll(' ', shield(' '));
    return { name, directory: ownerOf(selection, name).directory };
  });
  for (const { name, directory } of [...listedAlways, ...goals]) directory.make.rules.mentioned.add(name);
  programs.planLinkedObjects();
  const always = allPaths(listedAlways.map(({ name, directory }) => planner.need(name, directory)));
  for (const { name, directory } of goals) planner.needAsGoal(name, directory);
  planner.expandRecipes();
  return { selection, programs, always };
}

function extraSymbols({ make }: Directory): string[] {
  const { world } = make;
  const value = make.finalValue('KBUILD_EXTRA_SYMBOLS').trim();
  // Nothing can quote a space in a list, so a value that names a file as a whole is that file.
  const names = /\s/.test(value) && world.exists(value) ? [value] : fileWords(value);
  return names.map((name) => world.path(name));
}
