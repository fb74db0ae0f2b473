// Which rule makes a file: its own, or the pattern rule with the shortest stem whose prerequisites can be had.
import { fail } from '../../ground/diagnostic.ts';
import type { Evaluator } from './evaluator.ts';
import { locationOf } from './lines.ts';
import { type Need, type RuleText, type Target, withoutLeadingDot, withStemReference } from './rules.ts';
import { expandAgain } from './second-expansion.ts';
import { unshield } from './shield.ts';
import { fillPattern, matchPattern, parsePattern, skipWord, words } from './words.ts';

const MAX_TRIES = 1_000_000;

const EXTRA = '.EXTRA_PREREQS';

/** The file that was asked for, and how many pattern rules have been tried for it and for the files between. */
interface Search {
  name: string;
  tries: number;
}

/** What the rules say about a file, with the recipe of a pattern rule if it has none of its own. */
export function findTarget(make: Evaluator, spelling: string): Target | undefined {
  const { rules } = make;
  const name = make.canonical(spelling);
  const explicit = rules.targets.get(name);
  if (rules.marked('.PHONY', name)) {
    return explicit ?? { name, needs: [], rule: { targets: [name], needs: [], line: lineOfPhony(make) } };
  }
  if (rules.patterns.length === 0 || (explicit?.recipe && !explicit.later)) return explicit;
  const implicit = searchPatterns(make, explicit?.name ?? withoutLeadingDot(spelling), [], { name, tries: 0 });
  if (!implicit || !explicit) return implicit ?? explicit;
  const complete = (own: Target) => (own.recipe ? own : { ...implicit, needs: [...implicit.needs, ...own.needs] });
  return { ...complete(explicit), later: explicit.later?.map(complete) };
}

function lineOfPhony({ rules }: Evaluator): RuleText['line'] {
  return (rules.targets.get('.PHONY') as Target).rule.line;
}

/** What `.EXTRA_PREREQS` adds to a target. As in make, any variable of the target's own hides the global list. */
export function extraNeeds(make: Evaluator, name: string, byPattern: boolean): Need[] {
  const variables = make.rules.targetVariables.get(name);
  const global = byPattern || !variables ? make.variables.global(EXTRA) : undefined;
  return [global, variables?.get(EXTRA)].flatMap((variable) => {
    const names = variable ? make.at(variable.line, () => make.fileNames(make.expandText(variable.value))) : [];
    if (names.some((each) => make.canonical(each) === name)) return [];
    return names.map((each): Need => ({ name: each, kind: 'unlisted' }));
  });
}

/** Where an existing file is: here, or in a directory that `vpath` or VPATH names. */
export function findFile(make: Evaluator, name: string): string | undefined {
  return make.world.exists(name) ? name : alongSearchPath(make, name).find((path) => make.world.exists(path));
}

export function alongSearchPath(make: Evaluator, name: string): string[] {
  if (name.startsWith('/')) return [];
  return make.rules.searchPaths
    .filter(({ pattern }) => matchPattern(parsePattern(pattern), name) !== undefined)
    .flatMap((path) => path.directories)
    .concat(words(make.value('VPATH').replaceAll(':', ' ')))
    .map((directory) => withoutLeadingDot(`${directory.replace(/\/$/, '')}/${name}`));
}

export function matchesAnything(rule: RuleText): boolean {
  return rule.targets.includes('%');
}

/** `chain` holds the rules that are waiting for this file, none of which may be used again. */
function searchPatterns(make: Evaluator, name: string, chain: RuleText[], search: Search): Target | undefined {
  const { rules } = make;
  search.tries += rules.patterns.length;
  if (search.tries > MAX_TRIES && chain[0]) {
    fail(`finding a rule for '${unshield(search.name)}' takes more than the limit of ${MAX_TRIES} tries`, {
      location: locationOf(chain[0].line),
      fix: 'the pattern rules lead to each other in too many ways: give this file a rule of its own',
    });
  }
  const matches = rules.patterns
    .filter((rule) => !chain.includes(rule))
    .flatMap((rule) => instantiate(make, rule, name) ?? [])
    .sort((a, b) => a.stem.length - b.stem.length);
  const isSpecific = chain.length > 0 || matches.some(({ rule }) => !matchesAnything(rule));
  const candidates = matches.filter(
    ({ rule }) => rule.recipe && !(isSpecific && matchesAnything(rule) && !rule.doubleColon),
  );

  const isMentioned = (file: string) => rules.mentioned.has(make.canonical(file));
  const isAtHand = (need: Need) => {
    const file = make.canonical(need.name);
    return isMentioned(file) || findFile(make, file) || alongSearchPath(make, file).some(isMentioned);
  };
  const canBeChained = ({ rule, needs }: Target) =>
    !rule.doubleColon &&
    needs.every(
      (need) => isAtHand(need) || searchPatterns(make, withoutLeadingDot(need.name), [...chain, rule], search),
    );
  return candidates.find(({ needs }) => needs.every(isAtHand)) ?? candidates.find(canBeChained);
}

function instantiate(make: Evaluator, rule: RuleText, name: string): (Target & { stem: string }) | undefined {
  for (const target of rule.targets) {
    const found = match(target, name) ?? match(make.canonical(target), make.canonical(name));
    if (!found) continue;
    const { directory, stem } = found;
    const fill = (each: string) => fillName(each, directory, stem);
    const needsOf = (need: Need): Need[] =>
      need.kind === 'unexpanded'
        ? expandForPattern(make, need.name, { name, stem: directory + stem, needs: [], rule }, directory)
        : make.matching(fill(need.name), need.name).map((name) => ({ ...need, name }));
    return {
      name,
      needs: rule.needs.flatMap(needsOf),
      recipe: rule.recipe,
      stem: directory + stem,
      group: rule.targets.length > 1 ? rule.targets.map(fill) : undefined,
      rule,
    };
  }
  return undefined;
}

/** The directory goes before all that comes out of a word with a `%` in it. */
function expandForPattern(make: Evaluator, list: string, target: Target, directory: string): Need[] {
  const needs = make.rules.targets.get(make.canonical(target.name))?.needs ?? [];
  const found: Need[] = [];
  let isOrderOnly = false;
  for (let start = 0, end = 0; start < list.length; start = end) {
    end = skipWord(list, start);
    const word = list.slice(start, end);
    const text = withStemReference(word, directory ? '$(*F)' : '$*');
    // The name that follows shows whether the word had a bar in it.
    const expanded = expandAgain(make, `${isOrderOnly ? '|' : ''}${text} .`, { ...target, needs });
    isOrderOnly = expanded.pop()?.kind === 'order-only';
    found.push(...expanded.map((need) => ({ ...need, name: (word.includes('%') ? directory : '') + need.name })));
  }
  return found;
}

/** A pattern without a slash is matched against the last part of the name, and the directory is put back after. */
function match(pattern: string, name: string): { directory: string; stem: string } | undefined {
  const directory = pattern.includes('/') ? '' : name.slice(0, name.lastIndexOf('/') + 1);
  const stem = matchPattern(parsePattern(pattern), name.slice(directory.length));
  return stem === undefined || directory + stem === '' ? undefined : { directory, stem };
}

/** Make would put the directory before an absolute name too, and `./%.ts: $(src)/%.in` would never reach `sub/x.ts`. */
function fillName(name: string, directory: string, stem: string): string {
  const pattern = parsePattern(directory ? withoutLeadingDot(name) : name);
  if (pattern.suffix === undefined) return pattern.prefix;
  return name.startsWith('/') ? fillPattern(pattern, directory + stem) : directory + fillPattern(pattern, stem);
}
