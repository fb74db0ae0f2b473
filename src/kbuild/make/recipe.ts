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

/** What a recipe's automatic variables are made from. */
export interface Automatic {
  name: string;
  stem?: string;
  prerequisites?: string[];
  orderOnly?: string[];
  /** Those of the prerequisites that are the reason to run. */
  newer?: string[];
}

/** `$@` and its kin. */
export function automaticScope(automatic: Automatic, parent: Scope): Scope {
  const { name, stem = '', prerequisites = [], orderOnly = [], newer = prerequisites } = automatic;
  const values = {
    '@': name,
    '<': prerequisites[0] ?? '',
    '^': unique(prerequisites).join(' '),
    '?': unique(newer).join(' '),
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

/** `$*`. Without a pattern, it is the name less a suffix that `.SUFFIXES` lists. */
export function stemOf({ rules }: Evaluator, { name, stem }: Target): string | undefined {
  const suffix = rules.suffixes.find((each) => name.length > each.length && name.endsWith(each));
  return stem ?? (suffix && name.slice(0, -suffix.length));
}

/** `$(@D)`, `$(<F)` and the like. */
export const FILE_PARTS: [string, Variable][] = [...'@<^?+*%'].flatMap((key): [string, Variable][] => [
  [`${key}D`, { value: `$(patsubst %/,%,$(dir $${key}))`, flavor: 'recursive', origin: 'automatic' }],
  [`${key}F`, { value: `$(notdir $${key})`, flavor: 'recursive', origin: 'automatic' }],
]);

/** Expands the recipe with the variables in sight. A line that expands to several gives a command for each. */
export function expandRecipe(make: Evaluator, name: string, target: Target): RecipeCommand[] {
  const { rules } = make;
  const forAll = (rules.covers('.SILENT', name) ? '@' : '') + (rules.covers('.IGNORE', name) ? '-' : '');
  const command = (text: string, inherited: string): RecipeCommand[] => {
    const prefix = prefixOf(text);
    const flags = forAll + inherited + prefix;
    if (prefix === text) return [];
    return [{ text: text.slice(prefix.length), echo: !flags.includes('@'), ignoreErrors: flags.includes('-') }];
  };
  const lines = (target.recipe ?? []).map((line) => ({
    ...line,
    expanded: make.at(line, () => make.expandText(joinWithinReferences(line.text))),
  }));
  if (rules.targets.has('.ONESHELL'))
    return command(asOneScript(make, lines.map(({ expanded }) => expanded).join('\n')), '');
  return lines.flatMap((line) =>
    splitLines(line.file, line.expanded).flatMap(({ text }) => command(text, prefixOf(line.text))),
  );
}

/** Only the first line's prefix counts. The others' are dropped, unless the shell is one to which they may mean something. */
function asOneScript(make: Evaluator, text: string): string {
  if (!/(^|\/)(|ba|k|rk|z|a|da)sh$/.test(make.shell()[0] ?? '')) return text;
  const lines = splitLines('', text).map((line) => line.text);
  return lines.map((line, index) => (index === 0 ? line : line.slice(prefixOf(line).length))).join('\n');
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
