// A rule's recipe as the engine runs it.
import type { Make } from '../make/make.ts';
import { expandRecipe } from '../make/recipe.ts';
import type { Target } from '../make/rules.ts';
import { addedOptions, inheritedFlags } from './make-flags.ts';
import type { Recipe } from './plan.ts';
import { digestCommand } from './vocabulary.ts';

class TooEarly extends Error {}

/** Expands with the variables in sight. `forced` says that the target depends on something that is never up to date. */
export function recipeOf(make: Make, name: string, target: Target, forced: boolean): Recipe {
  let readsNewer: true | undefined;
  make.onRead = (variable) => {
    if (variable === '?') readsNewer = true;
  };
  make.rules.closed = true;
  try {
    const digested = expandRecipe(make, name, target).map(digestCommand);
    const ifChanged = digested.some((each) => each.ifChanged);
    const has = (option: RegExp) => addedOptions(make).some((each) => option.test(each));
    const [silent, lenient] = [has(/^(-[rRi]*s[rRi]*|--silent|--quiet)$/), has(/^(-[rRs]*i[rRs]*|--ignore-errors)$/)];
    return {
      commands: digested.map(({ command }) => ({
        ...command,
        echo: command.echo && !silent,
        ignoreErrors: command.ignoreErrors || lenient,
      })),
      shell: make.shell(),
      environment: make.exports(),
      always: make.rules.marked('.PHONY', name) || (forced && !ifChanged),
      ifChanged,
      readsNewer,
      makeFlags: inheritedFlags(make),
    };
  } finally {
    make.onRead = undefined;
    make.rules.closed = false;
  }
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
