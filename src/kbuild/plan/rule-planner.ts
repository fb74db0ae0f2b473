// Works back from the files that a build wants to the rules that make them. Only rules that are reached are looked at,
// so the `all:` and `clean:` of a wrapper Makefile do no harm.
import { posix } from 'node:path';
import { fail, warning } from '../../ground/diagnostic.ts';
import { MAX_NESTING } from '../make/expression.ts';
import { locationOf } from '../make/lines.ts';
import type { Make } from '../make/make.ts';
import { automaticScope, stemOf, targetScope } from '../make/recipe.ts';
import { isPattern, type Need, type RuleText, type Target, withoutLeadingDot } from '../make/rules.ts';
import { alongSearchPath, extraNeeds, findFile, findTarget } from '../make/search.ts';
import { unshield } from '../make/shield.ts';
import { type Scope, simple } from '../make/variables.ts';
import type { Recipe, Rule } from './plan.ts';
import { allPaths, automaticLists, listsOf, type Met, madeFile, type Resolved } from './prerequisites.ts';
import { earlyRecipe, recipeOf } from './recipes.ts';
import { checkRule, refuseIndented, refuseUnmakeable, warnOfSecondSpelling } from './rule-advice.ts';
import type { Directory, Tree } from './tree.ts';

export class RulePlanner {
  readonly rules: Rule[] = [];

  /** By a rule's part or first target. Each is given the paths that `$?` is to have, if not all. */
  readonly recipes = new Map<string, (newer?: readonly string[]) => Recipe>();

  readonly #resolved = new Map<string, Resolved>();
  readonly #underWay: string[] = [];
  readonly #byMake = new Map<Make, Rule[]>();
  readonly #groups = new Map<string, Rule>();
  readonly #sharedParts = new Map<RuleText, string>();
  /** How each file that a pattern rule or .DEFAULT makes was first spelt. */
  readonly #spellings = new Map<string, string>();

  /** `planBuiltIn` has the first say: it plans what tkbuild makes by itself, such as objects. */
  constructor(
    readonly tree: Tree,
    readonly directories: ReadonlyMap<string, Directory>,
    readonly planBuiltIn: (name: string) => Resolved | undefined,
  ) {}

  /** Plans whatever makes a file. One that nothing makes and that is not there is left for the engine to report. */
  need(spelling: string, from: Directory, neededBy?: Scope): Resolved {
    const name = this.tree.canonical(spelling);
    if (name === 'FORCE' && !from.make.rules.targets.get(name)?.recipe) return { forces: true };
    const wanted = this.#groups.get(name)?.wanted;
    if (wanted && !wanted.includes(unshield(name))) wanted.push(unshield(name));
    const known = this.#resolved.get(name);
    if (known) {
      warnOfSecondSpelling(from, this.#spellings.get(`${from.path} ${name}`), withoutLeadingDot(spelling));
      return known;
    }
    if (this.#underWay.includes(name)) return this.#dropCycle(name, from);
    if (this.#underWay.push(name) > MAX_NESTING) {
      fail(`prerequisites are nested deeper than the limit of ${MAX_NESTING}`, { location: { file: from.makefile } });
    }
    const resolved = this.planBuiltIn(name) ?? this.#resolve(name, spelling, from, neededBy);
    this.#underWay.pop();
    this.#resolved.set(name, resolved);
    return resolved;
  }

  /** A goal that is there and has no recipe still needs a rule, which says what to make for it. */
  needAsGoal(name: string, from: Directory): void {
    const { behind } = this.need(name, from);
    const target = behind && findTarget(from.make, name);
    if (target) this.planRule(name, from, target);
  }

  /** Looks in the asking directory, then in those that contain the file. A rule with a recipe beats one without. */
  ruleFor(name: string, from: Directory, spelling: string = name): [Directory, Target | undefined] {
    const own = findTarget(from.make, spelling);
    for (let path = name; !hasRecipe(own) && path !== posix.dirname(path); ) {
      path = posix.dirname(path);
      const directory = path === from.path ? undefined : this.directories.get(path);
      const target = directory && findTarget(directory.make, name);
      if (directory && hasRecipe(target)) return [directory, target];
    }
    return [from, own];
  }

  planRule(name: string, directory: Directory, target: Target, neededBy?: Scope, part?: string): Rule {
    const { make } = directory;
    const scope = targetScope(make, name, neededBy);
    const others = fellowsOf(make, name, target);
    const met = this.#meet(directory, scope, [
      ...target.needs,
      ...extraNeeds(make, name, target.rule.targets.some(isPattern)),
      ...(part ? [] : needsOfFellows(make, name, others)),
    ]);
    const lists = listsOf(met);
    const forced = lists.forced || (target.rule.doubleColon === true && target.needs.length === 0);
    const rule: Rule = {
      targets: [name, ...others].map(unshield),
      wanted: others.length > 0 ? [unshield(name)] : undefined,
      part,
      ...lists,
      phony: !target.recipe || make.rules.marked('.PHONY', name),
      forced,
      precious: [name, ...target.rule.targets].some((each) => make.rules.marked('.PRECIOUS', each)) || undefined,
      intermediate: isIntermediate(make, name) || undefined,
      directory: unshield(directory.path),
      location: locationOf(target.rule.line),
    };
    this.recipes.set(part ?? unshield(name), (newer) => {
      const automatic = {
        name: target.name,
        stem: stemOf(make, target),
        ...automaticLists(met, directory.path, newer),
      };
      const own = automaticScope(automatic, scope);
      if (target.rule.targets.includes('.DEFAULT')) own.variables.set('<', simple(target.name, 'automatic'));
      return make.variables.within(own, () => recipeOf(make, name, target, forced));
    });
    for (const other of part ? [] : others) {
      this.#resolved.set(other, { ...madeFile(other), forces: make.rules.marked('.PHONY', other) });
      this.#groups.set(other, rule);
      make.rules.mentioned.add(other);
    }
    checkRule(directory, name, target);
    this.#byMake
      .set(make, this.#byMake.get(make) ?? [])
      .get(make)
      ?.push(rule);
    this.rules.push(rule);
    return rule;
  }

  /** The plan's paths for what `name` is said to need. */
  pathsFor(name: string, directory: Directory, needs: Need[]): string[] {
    if (needs.length === 0) return [];
    return allPaths(this.#meet(directory, targetScope(directory.make, name), needs));
  }

  /** A recipe with an effect can change what another expands to, so if one must wait, all of its makefile do. */
  expandRecipes(): void {
    for (const [make, rules] of this.#byMake) {
      const recipes = rules.map(({ part, targets }) =>
        earlyRecipe(make, this.recipes.get(part ?? (targets[0] as string)) as () => Recipe),
      );
      if (recipes.every(Boolean)) for (const [index, rule] of rules.entries()) rule.recipe = recipes[index];
    }
  }

  #resolve(name: string, spelling: string, from: Directory, neededBy?: Scope): Resolved {
    const [directory, target] = this.ruleFor(name, from, spelling);
    const { make } = directory;
    // Another directory is another make, which knows nothing of this one's targets.
    const inherited = make === from.make ? neededBy : undefined;
    const phony = make.rules.marked('.PHONY', name);
    if (target && hasRecipe(target) && (phony || !isMadeElsewhere(make, name, target))) {
      if (target.rule.targets.some(isPattern)) this.#spellings.set(`${from.path} ${name}`, target.name);
      if (target.later || (target.group && target.rule.doubleColon))
        this.#planParts(name, directory, target, inherited);
      else this.planRule(name, directory, target, inherited);
      return { ...madeFile(name), forces: phony };
    }

    const file = phony ? undefined : findFile(make, name);
    if (file !== undefined) {
      const needs = target && [target, ...(target.later ?? [])].flatMap((each) => each.needs);
      const behind =
        needs &&
        this.#meet(directory, targetScope(make, name, inherited), [...needs, ...extraNeeds(make, name, false)]);
      if (file === name || !make.rules.targets.has(make.canonical(file))) {
        return { path: this.tree.world.path(file), spelling: file === name ? undefined : file, isSource: true, behind };
      }
    }
    const along =
      file ?? (target ? undefined : alongSearchPath(make, name).find((each) => make.rules.targets.has(each)));
    if (along !== undefined) return { ...this.need(along, directory, inherited), spelling: along };

    if (!target) refuseUnmakeable(name, from);
    const fallback = make.rules.targets.get('.DEFAULT');
    const last = target ?? (fallback?.recipe && { ...fallback, name: withoutLeadingDot(spelling), needs: [] });
    if (!last) return madeFile(name);
    if (!target) this.#spellings.set(`${from.path} ${name}`, last.name);
    refuseIndented(name, last);
    const needs = [last, ...(last.later ?? [])].flatMap((each) => each.needs);
    return { ...madeFile(name), forces: this.planRule(name, directory, { ...last, needs }, inherited).phony };
  }

  /** Each double-colon rule is a rule of its own that comes after the one before. One with no recipe gathers them. */
  #planParts(name: string, directory: Directory, first: Target, neededBy?: Scope): void {
    const parts: string[] = [];
    for (const target of [first, ...(first.later ?? [])]) {
      let part = target.group && this.#sharedParts.get(target.rule);
      if (!part) {
        part = `${unshield(name)}::${parts.length + 1}`;
        this.#sharedParts.set(target.rule, part);
        this.planRule(name, directory, target, neededBy, part).needs.unshift(...parts);
      }
      parts.push(part);
    }
    const gathering = { name, needs: [], recipe: [], rule: first.rule };
    this.planRule(name, directory, gathering, neededBy).needs.push(...parts);
  }

  #meet(directory: Directory, scope: Scope, needs: Need[]): Met[] {
    return needs.map((need) => ({ ...need, ...this.need(need.name, directory, scope) }));
  }

  #dropCycle(name: string, { makefile }: Directory): Resolved {
    const cycle = [...this.#underWay.slice(this.#underWay.indexOf(name)), name].map(unshield).join(' <- ');
    this.tree.world.diagnostics.push(warning(`Circular ${cycle} dependency dropped`, { location: { file: makefile } }));
    return { spelling: '' };
  }
}

/** The other targets that one run of the recipe makes. One that has a recipe of its own keeps it. */
function fellowsOf(make: Make, name: string, { group = [], recipe, rule }: Target): string[] {
  const sharesRecipe = (other: string) =>
    rule.doubleColon || (make.rules.targets.get(other)?.recipe ?? recipe) === recipe;
  return group.map((each) => make.canonical(each)).filter((other) => other !== name && sharesRecipe(other));
}

function needsOfFellows(make: Make, name: string, fellows: string[]): Need[] {
  return fellows
    .flatMap((other) => make.rules.targets.get(other)?.needs ?? [])
    .filter((need) => ![name, ...fellows].includes(make.canonical(need.name)))
    .map((need) => (need.kind === 'normal' ? { ...need, kind: 'unlisted' } : need));
}

function hasRecipe(target: Target | undefined): boolean {
  return target !== undefined && [target, ...(target.later ?? [])].some(({ recipe }) => recipe);
}

/** A rule with no prerequisites has nothing to do if the file is found along the search path, as among the sources. */
function isMadeElsewhere(make: Make, name: string, { needs, rule }: Target): boolean {
  if (needs.length > 0 || rule.doubleColon) return false;
  const isThere = (path: string) => make.canonical(path) !== name && make.world.exists(path);
  return alongSearchPath(make, name).some(isThere) && !make.world.exists(name);
}

function isIntermediate({ rules }: Make, name: string): boolean {
  return !rules.mentioned.has(name) || rules.marked('.INTERMEDIATE', name) || rules.covers('.SECONDARY', name);
}
