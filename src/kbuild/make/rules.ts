// The rules of a makefile, as they were read.
import { fail } from '../../ground/diagnostic.ts';
import type { Definition } from './assign.ts';
import type { Line } from './lines.ts';
import type { Scope } from './variables.ts';
import { fillPattern, matchPattern, type Pattern, parsePattern } from './words.ts';

export interface RuleText {
  targets: string[];
  /** The middle part of a static pattern rule. */
  targetPattern?: Pattern;
  prerequisites: string[];
  orderOnly: string[];
  separator: ':' | '::' | '&:';
  /** Each line without its tab. */
  recipe?: Line[];
  line: Line;
  /** A line just below that starts with spaces, and may have been meant as the recipe. */
  indented?: Line;
}

/** All that the rules say about one target. */
export interface Target {
  prerequisites: string[];
  orderOnly: string[];
  recipe?: Line[];
  /** `$*`. */
  stem?: string;
  /** The targets that one run of the recipe makes, if it makes several. */
  group?: string[];
  /** A second double-colon rule. Wrapper Makefiles may have them, so it is refused only if the target is wanted. */
  repeated?: Line;
  /** The rule with the recipe, or else the first. */
  rule: RuleText;
}

const UNSUPPORTED_TARGETS = new Set(['.DEFAULT', '.ONESHELL', '.POSIX', '.SECONDEXPANSION']);

export class Rules {
  readonly targets = new Map<string, Target>();
  readonly patterns: RuleText[] = [];
  readonly targetVariables = new Map<string, Scope['variables']>();
  readonly patternVariables: { pattern: Pattern; definition: Definition; line: Line }[] = [];
  /** From `vpath` directives. */
  searchPaths: { pattern: string; directories: string[] }[] = [];

  constructor(readonly warn: (message: string) => void) {}

  /** Whether a special target such as `.PHONY` lists this one. */
  marked(special: string, name: string): boolean {
    return this.targets.get(special)?.prerequisites.includes(name) ?? false;
  }

  firstGoal(): string {
    return [...this.targets.keys()].find((name) => !name.startsWith('.') || name.includes('/')) ?? '';
  }

  add(rule: RuleText): void {
    const patterns = rule.targets.filter(isPattern).length;
    if (patterns === 0) {
      for (const name of rule.targets) this.#addTarget(parsePattern(name).prefix, rule);
      return;
    }
    if (rule.targetPattern) fail('mixed implicit and static pattern rules');
    if (patterns < rule.targets.length) fail('mixed implicit and normal rules');
    // A pattern rule replaces its like, and without a recipe only cancels it.
    const like = this.patterns.findIndex((other) => signature(other) === signature(rule));
    if (like !== -1) this.patterns.splice(like, 1);
    if (rule.recipe) this.patterns.push(rule);
  }

  #addTarget(name: string, rule: RuleText): void {
    if (UNSUPPORTED_TARGETS.has(name)) fail(`the special target '${name}' is not supported`);
    if (rule.separator === '&:' && !rule.recipe) fail('grouped targets must provide a recipe');
    const added = this.#instantiate(name, rule);
    const old = this.targets.get(name);
    if (!old) {
      this.targets.set(name, added);
      return;
    }
    if ((rule.separator === '::') !== (old.rule.separator === '::'))
      fail(`target file '${name}' has both : and :: entries`);
    if (rule.separator === '::') {
      old.repeated ??= rule.line;
      return;
    }
    if (old.recipe && added.recipe) this.warn(`overriding recipe for target '${name}'`);
    // The prerequisites of the rule with the recipe come first, which is what makes `$<` useful.
    const [first, second] = added.recipe ? [added, old] : [old, added];
    first.stem = added.stem ?? old.stem;
    for (const each of second.prerequisites) first.prerequisites.push(each);
    for (const each of second.orderOnly) first.orderOnly.push(each);
    this.targets.set(name, first);
  }

  #instantiate(name: string, rule: RuleText): Target {
    const { targetPattern, prerequisites, orderOnly, recipe } = rule;
    const target = {
      prerequisites: [...prerequisites],
      orderOnly: [...orderOnly],
      recipe,
      group: rule.separator === '&:' ? rule.targets : undefined,
      rule,
    };
    if (!targetPattern) return target;
    const stem = matchPattern(targetPattern, name);
    if (stem === undefined) {
      this.warn(`target '${name}' doesn't match the target pattern`);
      return { ...target, prerequisites: [], orderOnly: [], stem: name };
    }
    const fill = (names: string[]) => names.map((each) => fillPattern(parsePattern(each), stem)).filter(Boolean);
    return { ...target, prerequisites: fill(prerequisites), orderOnly: fill(orderOnly), stem };
  }
}

export function isPattern(name: string): boolean {
  return parsePattern(name).suffix !== undefined;
}

function signature({ targets, prerequisites, orderOnly }: RuleText): string {
  return [...targets, ':', ...prerequisites, ...orderOnly].join(' ');
}
