// Make runs the rules for the makefiles that it has read, and then starts again. This evaluator reads only once, and
// going on without a word would use a stale or missing file.
import { fail } from '../../ground/diagnostic.ts';
import { locationOf } from './lines.ts';
import type { Make } from './make.ts';
import type { Target } from './rules.ts';
import { findTarget, matchesAnything } from './search.ts';
import { unshield } from './shield.ts';

export function refuseMissingIncludes(make: Make): void {
  for (const { name, line } of make.included.filter(({ found, required }) => required && !found)) {
    const target = findTarget(make, name);
    if (target && (hasCommands(target) || target.needs.length > 0)) refuse(name, target);
    fail(`${unshield(name)}: No such file or directory`, {
      location: line && locationOf(line),
      fix: 'use -include if the file is optional',
    });
  }
}

/** `makefile` is the one that was read first. A wrapper's catch-all rule is not meant for that. */
export function refuseRemaking(make: Make, makefile: string): void {
  for (const { name, found } of make.included) {
    const target = findTarget(make, name);
    if (!target || !hasCommands(target)) continue;
    if (unshield(name) === makefile && matchesAnything(target.rule)) continue;
    if (!found || target.needs.length > 0 || make.rules.marked('.PHONY', make.canonical(name))) refuse(name, target);
  }
}

function hasCommands({ recipe = [] }: Target): boolean {
  return recipe.some(({ text }) => text.trim() !== '');
}

function refuse(name: string, { rule }: Target): never {
  return fail(`a rule that makes the included makefile '${unshield(name)}' is not supported`, {
    location: locationOf(rule.line),
    fix: 'compute the values with $(shell ...) instead',
  });
}
