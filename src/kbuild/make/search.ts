// Which rule makes a file: its own, or the pattern rule with the shortest stem whose prerequisites can be had.
import { fail } from '../../ground/diagnostic.ts';
import type { Evaluator } from './evaluator.ts';
import { locationOf } from './lines.ts';
import type { RuleText, Target } from './rules.ts';
import { unshield } from './shield.ts';
import { fillPattern, matchPattern, parsePattern, words } from './words.ts';

const MAX_TRIES = 1_000_000;

/** The file that was asked for, and how many pattern rules have been tried for it and for the files between. */
interface Search {
  name: string;
  tries: number;
}

/** What the rules say about a file, with the recipe of a pattern rule if it has none of its own. */
export function findTarget(make: Evaluator, name: string): Target | undefined {
  const explicit = make.rules.targets.get(name);
  if (explicit?.repeated) {
    fail('several double-colon rules for one target are not supported', {
      location: locationOf(explicit.repeated),
      fix: 'merge them into one rule',
    });
  }
  if (explicit?.recipe || make.rules.patterns.length === 0 || make.rules.marked('.PHONY', name)) return explicit;
  const implicit = searchPatterns(make, name, [], { name, tries: 0 });
  if (!implicit || !explicit) return implicit ?? explicit;
  return {
    ...implicit,
    prerequisites: [...implicit.prerequisites, ...explicit.prerequisites],
    orderOnly: [...implicit.orderOnly, ...explicit.orderOnly],
  };
}

/** Where an existing file is: here, or in a directory that `vpath` or VPATH names. */
export function findFile(make: Evaluator, name: string): string | undefined {
  if (make.world.exists(name)) return name;
  if (name.startsWith('/')) return undefined;
  const directories = make.rules.searchPaths
    .filter(({ pattern }) => matchPattern(parsePattern(pattern), name) !== undefined)
    .flatMap((path) => path.directories)
    .concat(words(make.value('VPATH').replaceAll(':', ' ')));
  return directories
    .map((directory) => `${directory.replace(/\/$/, '')}/${name}`)
    .find((path) => make.world.exists(path));
}

/** `chain` holds the rules that are waiting for this file, none of which may be used again. */
function searchPatterns(make: Evaluator, name: string, chain: RuleText[], search: Search): Target | undefined {
  search.tries += make.rules.patterns.length;
  if (search.tries > MAX_TRIES && chain[0]) {
    fail(`finding a rule for '${unshield(search.name)}' takes more than the limit of ${MAX_TRIES} tries`, {
      location: locationOf(chain[0].line),
      fix: 'the pattern rules lead to each other in too many ways: give this file a rule of its own',
    });
  }
  const matches = make.rules.patterns
    .filter((rule) => !chain.includes(rule))
    .flatMap((rule) => instantiate(make, rule, name) ?? [])
    .sort((a, b) => a.stem.length - b.stem.length);
  const isSpecific = chain.length > 0 || matches.some(({ rule }) => !matchesAnything(rule));
  const candidates = matches.filter(({ rule }) => !isSpecific || !matchesAnything(rule) || isTerminal(rule));

  const isAtHand = (file: string) =>
    make.rules.targets.has(file) || make.rules.marked('.PHONY', file) || findFile(make, file);
  const needs = (target: Target) => [...target.prerequisites, ...target.orderOnly];
  const canBeChained = (target: Target) =>
    !isTerminal(target.rule) &&
    needs(target).every((file) => isAtHand(file) || searchPatterns(make, file, [...chain, target.rule], search));
  return candidates.find((target) => needs(target).every(isAtHand)) ?? candidates.find(canBeChained);
}

function instantiate(make: Evaluator, rule: RuleText, name: string): (Target & { stem: string }) | undefined {
  for (const target of rule.targets) {
    // A pattern without a slash is matched against the last part of the name, and the directory is put back after.
    const directory = target.includes('/') ? '' : name.slice(0, name.lastIndexOf('/') + 1);
    const stem = matchPattern(parsePattern(target), name.slice(directory.length));
    if (stem === undefined || directory + stem === '') continue;
    const fill = (names: string[]) => names.map((each) => make.canonical(fillName(each, directory, stem)));
    return {
      prerequisites: fill(rule.prerequisites),
      orderOnly: fill(rule.orderOnly),
      recipe: rule.recipe,
      stem: directory + stem,
      group: rule.targets.length > 1 ? fill(rule.targets) : undefined,
      rule,
    };
  }
  return undefined;
}

/** Make would put the directory before an absolute name too, and `./%.ts: $(src)/%.in` would never reach `sub/x.ts`. */
function fillName(name: string, directory: string, stem: string): string {
  const pattern = parsePattern(name);
  if (pattern.suffix === undefined) return pattern.prefix;
  return name.startsWith('/') ? fillPattern(pattern, directory + stem) : directory + fillPattern(pattern, stem);
}

function matchesAnything(rule: RuleText): boolean {
  return rule.targets.includes('%');
}

function isTerminal(rule: RuleText): boolean {
  return rule.separator === '::';
}
