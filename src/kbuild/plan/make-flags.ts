// The variables in which make describes its own run.
import type { Make } from '../make/make.ts';
import { shield, unshield } from '../make/shield.ts';
import { simple, type Variable } from '../make/variables.ts';
import { words } from '../make/words.ts';
import type { World } from '../make/world.ts';
import type { PlanRequest } from './plan.ts';

/** MAKEFLAGS refers to this, so that adding to it does not look at the options, and tie the plan to them. */
const OPTIONS = '.OPTIONS';

/** These steer one run of tkbuild. In a recipe's environment they would make it look changed. */
export const RUN_OPTION = /^([COVW]|MO|CF|CHECK|DEPMOD|MODLIB|INSTALL_\w+)$/;

export function runVariables({ goals = [], assignments }: PlanRequest, world: World): [string, Variable][] {
  const overrides = assignments
    .filter((word) => !RUN_OPTION.test(word.replace(/\W.*/s, '')))
    .map((word) => word.replace(/[\s\\]/g, '\\$&').replaceAll('$', '$$$$'));
  const variables: [string, Variable][] = [
    [OPTIONS, { ...simple('', 'default'), compute: () => world.options().replace(/s?$/, 'rR$&') }],
    ['MAKEFLAGS', { value: `$(${OPTIONS})`, flavor: 'recursive', origin: 'file' }],
    ['MAKEOVERRIDES', simple(overrides.reverse().join(' '), 'environment')],
    // As in Linux, a Kbuild file is never read by the first make. Wrapper Makefiles test for that.
    ['MAKELEVEL', simple('1', 'environment')],
  ];
  if (goals.length > 0) variables.push(['MAKECMDGOALS', simple(goals.map(shield).join(' '), 'default')]);
  return variables;
}

/** What the makefile has put into MAKEFLAGS. */
export function addedOptions(make: Make): string[] {
  if (!make.variables.globals.has('MAKEFLAGS')) return [];
  const scope = { variables: new Map([[OPTIONS, simple('', 'default')]]), parent: make.variables.scope };
  return words(make.variables.within(scope, () => make.finalValue('MAKEFLAGS')));
}

/** What a make that a recipe starts is to inherit, beside the options of this run. */
export function inheritedFlags(make: Make): string {
  const overrides = make.finalValue('MAKEOVERRIDES');
  return unshield([...addedOptions(make), ...(overrides ? ['--', overrides] : [])].map((word) => ` ${word}`).join(''));
}
