// A target's own variables, and its recipe as commands for a shell.
import { assignInScope } from './assign.ts';
import type { Evaluator } from './evaluator.ts';
import { joinContinuations, splitLines } from './lines.ts';
import type { Target } from './rules.ts';
import { type Scope, simple, type Variable } from './variables.ts';
import { fillPattern, matchPattern, skipReference, unique } from './words.ts';

export interface RecipeCommand {
  /** Still shielded. */
  text: string;
  echo: boolean;
  ignoreErrors: boolean;
}

/** The variables of a target and of the patterns that it matches, over those of the target that needs it. */
export function targetScope(make: Evaluator, name: string, neededBy?: Scope): Scope {
  const variables: Scope['variables'] = new Map();
  const generalFirst = make.rules.patternVariables
    .filter(({ pattern }) => matchPattern(pattern, name))
    .sort((a, b) => fillPattern(a.pattern, '').length - fillPattern(b.pattern, '').length);
  for (const { definition, line } of generalFirst) make.at(line, () => assignInScope(make, definition, { variables }));
  const fromPatterns = { variables, parent: neededBy, inherits: true };
  const own = make.rules.targetVariables.get(name);
  return own ? { variables: own, parent: fromPatterns } : fromPatterns;
}

/** `$@` and its kin. Staleness is not judged by time, so `$?` is every prerequisite. */
export function automaticScope(name: string, target: Omit<Target, 'rule'>, parent: Scope): Scope {
  const { prerequisites, orderOnly, stem = '' } = target;
  const distinct = unique(prerequisites).join(' ');
  const values = {
    '@': name,
    '<': prerequisites[0] ?? '',
    '^': distinct,
    '?': distinct,
    '+': prerequisites.join(' '),
    '|': unique(orderOnly.filter((each) => !prerequisites.includes(each))).join(' '),
    '*': stem,
    '%': '',
  };
  return {
    variables: new Map(Object.entries(values).map(([key, value]) => [key, simple(value, 'automatic')])),
    parent,
  };
}

/** `$(@D)`, `$(<F)` and the like. */
export const FILE_PARTS: [string, Variable][] = [...'@<^?+*%'].flatMap((key): [string, Variable][] => [
  [`${key}D`, { value: `$(patsubst %/,%,$(dir $${key}))`, flavor: 'recursive', origin: 'automatic' }],
  [`${key}F`, { value: `$(notdir $${key})`, flavor: 'recursive', origin: 'automatic' }],
]);

/** Expands the recipe with the variables in sight. A line that expands to several gives a command for each. */
export function expandRecipe(make: Evaluator, name: string, target: Target): RecipeCommand[] {
  const applies = (special: string) =>
    make.rules.targets.get(special)?.prerequisites.length === 0 || make.rules.marked(special, name);
  const forAll = (applies('.SILENT') ? '@' : '') + (applies('.IGNORE') ? '-' : '');
  return (target.recipe ?? []).flatMap((line) => {
    const expanded = make.at(line, () => make.expandText(joinWithinReferences(line.text)));
    return splitLines(line.file, expanded).flatMap(({ text }) => {
      const prefix = prefixOf(text);
      const flags = forAll + prefixOf(line.text) + prefix;
      if (prefix === text) return [];
      return { text: text.slice(prefix.length), echo: !flags.includes('@'), ignoreErrors: flags.includes('-') };
    });
  });
}

function prefixOf(text: string): string {
  return /^[ \t@+-]*/.exec(text)?.[0] ?? '';
}

/** A backslash and newline reach the shell as they are, except inside a reference. */
function joinWithinReferences(text: string): string {
  if (!text.includes('\n')) return text;
  let joined = '';
  let copied = 0;
  for (let dollar = text.indexOf('$'); dollar !== -1; dollar = text.indexOf('$', copied)) {
    const end = text[dollar + 1] === '$' ? dollar + 1 : skipReference(text, dollar);
    joined += text.slice(copied, dollar) + joinContinuations(text.slice(dollar, end));
    copied = end;
  }
  return joined + text.slice(copied);
}
