// The rules of a makefile, as they were read. Names keep their spelling, which recipes see; the tables know each file
// by its one canonical name.
import { fail } from '../../ground/diagnostic.ts';
import type { Definition } from './assign.ts';
import type { Line } from './lines.ts';
import type { Scope } from './variables.ts';
import { fillPattern, matchPattern, type Pattern, parsePattern } from './words.ts';

export interface Need {
  name: string;
  /** An `unlisted` one counts like any other, but is in no automatic variable. An `unexpanded` one is a whole list. */
  kind: 'normal' | 'order-only' | 'unlisted' | 'unexpanded';
  /** That of the static pattern rule which gave it. */
  stem?: string;
}

export interface RuleText {
  targets: string[];
  /** The middle part of a static pattern rule. */
  targetPattern?: Pattern;
  needs: Need[];
  doubleColon?: boolean;
  /** `&:`. */
  grouped?: boolean;
  /** Each line without its tab. */
  recipe?: Line[];
  line: Line;
  /** A line just below that starts with spaces, and may have been meant as the recipe. */
  indented?: Line;
}

/** All that the rules say about one target. */
export interface Target {
  /** `$@`. */
  name: string;
  /** In the order in which they are made. */
  needs: Need[];
  recipe?: Line[];
  /** `$*`. */
  stem?: string;
  /** The targets that one run of the recipe makes, if it makes several. */
  group?: string[];
  /** Its further double-colon rules, each of which stands alone. */
  later?: Target[];
  /** The rule with the recipe, or else the first. */
  rule: RuleText;
}

/** Their prerequisites are not made, only marked. */
const MARKING_TARGETS = new Set(['.IGNORE', '.INTERMEDIATE', '.PHONY', '.PRECIOUS', '.SECONDARY', '.SILENT']);

export class Rules {
  readonly targets = new Map<string, Target>();
  /** One with neither prerequisites nor a recipe only keeps match-anything rules away from the names that it matches. */
  readonly patterns: RuleText[] = [];
  /** Every file that a rule names. A pattern rule may count on these, and they are no mere links in a chain. */
  readonly mentioned = new Set<string>();
  readonly targetVariables = new Map<string, Scope['variables']>();
  readonly patternVariables: { pattern: Pattern; definition: Definition; line: Line }[] = [];
  /** From `vpath` directives. */
  searchPaths: { pattern: string; directories: string[] }[] = [];
  /** From `.SUFFIXES`. */
  suffixes: string[] = [];
  /** Set while a recipe or a list of prerequisites is expanded, when it is too late for another rule. */
  closed = false;
  readonly #marks = new Map<string, Set<string>>();

  constructor(
    readonly warn: (message: string) => void,
    readonly canonical: (name: string) => string,
  ) {}

  /** Whether a special target such as `.PHONY` lists this one. */
  marked(special: string, name: string): boolean {
    return this.#marks.get(special)?.has(name) ?? false;
  }

  /** Likewise, for a special target that stands for all if it lists none. */
  covers(special: string, name: string): boolean {
    return this.#marks.get(special)?.size === 0 || this.marked(special, name);
  }

  firstGoal(): string {
    return [...this.targets.values()].find(({ name }) => !name.startsWith('.') || name.includes('/'))?.name ?? '';
  }

  add(rule: RuleText): void {
    if (this.closed) fail('prerequisites cannot be defined in recipes');
    const patterns = rule.targets.filter(isPattern).length;
    if (patterns === 0) {
      for (const name of rule.targets) this.#addTarget(parsePattern(name).prefix, rule);
      return;
    }
    if (rule.targetPattern) fail('mixed implicit and static pattern rules');
    if (patterns < rule.targets.length) fail('mixed implicit and normal rules');
    // A pattern rule replaces its like, and without a recipe only cancels it.
    const like = this.patterns.findIndex((other) => this.#signature(other) === this.#signature(rule));
    if (like !== -1) this.patterns.splice(like, 1);
    if (rule.recipe || rule.needs.length === 0) this.patterns.push(rule);
  }

  /** Once all is read: `.a.b:` means `%.b: %.a` if both are suffixes, and gives way to such a rule. */
  convertSuffixRules(): void {
    const convert = (from: string, to: string) => {
      const { needs = [], recipe, rule } = this.targets.get(from + to) ?? {};
      if (!recipe || !rule) return;
      if (needs.length > 0) this.warn(`ignoring prerequisites on suffix rule definition '${from}${to}'`);
      const pattern: RuleText = { ...rule, targets: [`%${to}`], needs: [{ name: `%${from}`, kind: 'normal' }] };
      if (!this.patterns.some((other) => this.#signature(other) === this.#signature(pattern))) this.add(pattern);
    };
    for (const from of this.suffixes) {
      this.patterns.push({
        targets: [`%${from}`],
        needs: [],
        line: (this.targets.get('.SUFFIXES') as Target).rule.line,
      });
      for (const to of ['', ...this.suffixes]) if (to !== from) convert(from, to);
    }
  }

  #addTarget(name: string, rule: RuleText): void {
    if (name === '.POSIX') fail(`the special target '${name}' is not supported`);
    if (rule.grouped && !rule.recipe) fail('grouped targets must provide a recipe');
    const added = this.#instantiate(name, rule);
    this.#note(added);
    const key = this.canonical(name);
    const old = this.targets.get(key);
    if (!old) {
      this.targets.set(key, added);
      return;
    }
    if (!rule.doubleColon !== !old.rule.doubleColon) fail(`target file '${name}' has both : and :: entries`);
    if (rule.doubleColon) {
      old.later = [...(old.later ?? []), added];
      return;
    }
    if (old.recipe && added.recipe) this.warn(`overriding recipe for target '${name}'`);
    // The prerequisites of the rule with the recipe come first, which is what makes `$<` useful.
    const [first, second] = added.recipe ? [added, old] : [old, added];
    first.stem = added.stem ?? old.stem;
    for (const each of second.needs) first.needs.push(each);
    this.targets.set(key, first);
  }

  #note({ name, needs }: Target): void {
    const names = needs.map((need) => this.canonical(need.name));
    for (const each of [this.canonical(name), ...names]) this.mentioned.add(each);
    if (name === '.SUFFIXES') this.suffixes = names.length > 0 ? [...this.suffixes, ...names] : [];
    if (!MARKING_TARGETS.has(name)) return;
    const marks = this.#marks.get(name) ?? new Set();
    for (const each of names) marks.add(each);
    this.#marks.set(name, marks);
  }

  #instantiate(name: string, rule: RuleText): Target {
    const { targetPattern, needs, recipe } = rule;
    const target = { name, needs: [...needs], recipe, group: rule.grouped ? rule.targets : undefined, rule };
    if (!targetPattern) return target;
    const stem =
      matchPattern(targetPattern, name) ??
      matchPattern(parsePattern(this.canonical(fillPattern(targetPattern, '%'))), this.canonical(name));
    if (stem === undefined) {
      this.warn(`target '${name}' doesn't match the target pattern`);
      return { ...target, needs: [], stem: name };
    }
    const fill = ({ name, kind }: Need) =>
      kind === 'unexpanded' ? withStemReference(name) : fillPattern(parsePattern(name), stem);
    const filled = needs.map((need) => ({ ...need, name: fill(need), stem }));
    return { ...target, needs: filled.filter((need) => need.name), stem };
  }

  #signature({ targets, needs }: RuleText): string {
    return [...targets, ':', ...needs.map(({ name }) => name)].map(this.canonical).join(' ');
  }
}

export function isPattern(name: string): boolean {
  return parsePattern(name).suffix !== undefined;
}

/** For a second expansion, which is not to expand the stem itself. */
export function withStemReference(list: string, reference = '$*'): string {
  return list.replace(/%(\S*)/g, (_, rest) => reference + rest);
}

/** The only tidying that make does to a name. */
export function withoutLeadingDot(name: string): string {
  return name.replace(/^(\.\/+)+(?=.)/, '');
}
