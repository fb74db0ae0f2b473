import { unshield } from '../make/shield.ts';
import { unique } from '../make/words.ts';
import { nothingSelected } from './advice.ts';
import { pathOf } from './lists.ts';
import type { Listing, PlanHost, PlanRequest } from './plan.ts';
import { modulePath, objectsOf, select } from './select.ts';
import { openTree, type Tree } from './tree.ts';

export function listBuild(request: PlanRequest, host: PlanHost): Listing {
  return listTree(openTree(request, host));
}

export function listTree(tree: Tree): Listing {
  const selection = tree.world.withMessagesOnFailure(() => select(tree));
  const { builtIn, library, modules } = selection;
  const objects = [...builtIn, ...library, ...modules].flatMap((unit) =>
    objectsOf(unit).map((entry) => unshield(pathOf(unit.directory, entry))),
  );
  if (objects.length === 0) tree.world.diagnostics.push(nothingSelected(tree, selection));
  return { modules: unique(modules.map(modulePath)), objects: unique(objects), diagnostics: tree.world.diagnostics };
}
