// After `.SECONDEXPANSION`, a list of prerequisites that still has a `$` is expanded again, with its target in sight.
import type { Evaluator } from './evaluator.ts';
import { automaticScope, stemOf, targetScope } from './recipe.ts';
import type { Need, Target } from './rules.ts';
import { splitUnescaped } from './words.ts';

/** Once all is read. The lists of pattern rules wait until a file is tried against them. */
export function expandPrerequisitesAgain(make: Evaluator): void {
  if (!make.rules.targets.has('.SECONDEXPANSION')) return;
  make.rules.closed = true;
  for (const target of [...make.rules.targets.values()].flatMap((first) => [first, ...(first.later ?? [])])) {
    for (const need of target.needs.filter(({ kind }) => kind === 'unexpanded')) {
      const found = expandAgain(make, need.name, { ...target, stem: need.stem ?? stemOf(make, target) });
      target.needs.splice(target.needs.indexOf(need), 1, ...found);
      for (const { name } of found) make.rules.mentioned.add(make.canonical(name));
    }
  }
  make.rules.closed = false;
}

/** `$<` and `$^` have the target's prerequisites that are known by now. */
export function expandAgain(make: Evaluator, text: string, { name, stem, needs, rule }: Target): Need[] {
  const named = (kind: Need['kind']) => needs.filter((need) => need.kind === kind).map((need) => need.name);
  const automatic = { name, stem, prerequisites: named('normal'), orderOnly: named('order-only'), newer: [] };
  const scope = automaticScope(automatic, targetScope(make, make.canonical(name)));
  return make.at(rule.line, () =>
    needsIn(
      make,
      make.variables.within(scope, () => make.expandText(text)),
    ),
  );
}

export function needsIn(make: Evaluator, text: string): Need[] {
  const { before, after = '' } = splitUnescaped(text, '|');
  const needs = (names: string, kind: Need['kind']) => make.fileNames(names).map((name) => ({ name, kind }));
  return [...needs(before, 'normal'), ...needs(after, 'order-only')];
}
