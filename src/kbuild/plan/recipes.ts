// A rule's recipe as the engine runs it.
import type { Make } from '../make/make.ts';
import { expandRecipe } from '../make/recipe.ts';
import type { Target } from '../make/rules.ts';
import type { Recipe } from './plan.ts';
import { digestCommand } from './vocabulary.ts';

class TooEarly extends Error {}

/** Expands with the variables in sight. `forced` says that the target depends on something that is never up to date. */
export function recipeOf(make: Make, name: string, target: Target, forced: boolean): Recipe {
  const digested = expandRecipe(make, name, target).map(digestCommand);

  return {
    commands: digested.map(({ command }) => command),
    shell: make.shell(),
    environment: make.exports(),
    always: isPhony(make, name) || (forced && !digested.some(({ ifChanged }) => ifChanged)),
  };
}

/** The recipe, unless expanding it would look at the world or act on it. */
export function earlyRecipe(make: Make, expand: () => Recipe): Recipe | undefined {
  make.beforeEffect = () => {
    throw new TooEarly();
  };
  try {
    return expand();
  } catch (thrown) {
    if (thrown instanceof TooEarly) return undefined;
    throw thrown;
  } finally {
    make.beforeEffect = undefined;
  }
}

export function isPhony(make: Make, name: string): boolean {
  return make.rules.marked('.PHONY', name) || ` ${make.finalValue('PHONY')} `.includes(` ${name} `);
}
