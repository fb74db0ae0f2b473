// Works back from the files that a build wants to the rules that make them. Only rules that are reached are looked at,
// so the `all:` and `clean:` of a wrapper Makefile do no harm.
import { posix } from 'node:path';
import { fail, warning } from '../../ground/diagnostic.ts';
import { MAX_NESTING } from '../make/expression.ts';
import { locationOf } from '../make/lines.ts';
import { TAB_ADVICE } from '../make/reader.ts';
import { automaticScope, targetScope } from '../make/recipe.ts';
import type { Target } from '../make/rules.ts';
import { findFile, findTarget } from '../make/search.ts';
import { shield, unshield } from '../make/shield.ts';
import type { Scope } from '../make/variables.ts';
import { unique } from '../make/words.ts';
import type { Recipe, Rule } from './plan.ts';
import { earlyRecipe, isPhony, recipeOf } from './recipes.ts';
import type { Directory, Tree } from './tree.ts';

/** A file as a prerequisite. */
export interface Resolved {
  /** How `$<` spells it. */
  spelling: string;
  /** The plan's paths for what must be up to date first. */
  inputs: string[];
  /** It is never up to date, like FORCE. */
  forces?: boolean;
}

export class Resolver {
  readonly rules: Rule[] = [];

  /** By first target, for the rules that have no `recipe` yet. */
  readonly lateRecipes = new Map<string, () => Recipe>();

  readonly #resolved = new Map<string, Resolved>([['FORCE', { spelling: 'FORCE', inputs: [], forces: true }]]);
  readonly #underWay: string[] = [];

  /** `planBuiltIn` has the first say: it plans what tkbuild makes by itself, such as objects. */
  constructor(
    readonly tree: Tree,
    readonly directories: ReadonlyMap<string, Directory>,
    readonly planBuiltIn: (name: string) => Resolved | undefined,
  ) {}

  /** Plans whatever makes `name`. A file that nothing makes and that is not there is left for the engine to report. */
  need(name: string, from: Directory, neededBy?: Scope): Resolved {
    const known = this.#resolved.get(name);
    if (known) return known;
    if (this.#underWay.includes(name)) return this.#dropCycle(name, from);
    if (this.#underWay.push(name) > MAX_NESTING) {
      fail(`prerequisites are nested deeper than the limit of ${MAX_NESTING}`, { location: { file: from.makefile } });
    }
    const resolved = this.planBuiltIn(name) ?? this.#resolve(name, from, neededBy);
    this.#underWay.pop();
    this.#resolved.set(name, resolved);
    return resolved;
  }

  #resolve(name: string, from: Directory, neededBy?: Scope): Resolved {
    const made = madeFile(name);
    const [directory, target] = this.ruleFor(name, from);
    // Another directory is another make, which knows nothing of this one's targets.
    const inherited = directory.make === from.make ? neededBy : undefined;
    if (target?.recipe) return { ...made, forces: this.planRule(name, directory, target, inherited).phony };

    const file = isPhony(directory.make, name) ? undefined : findFile(directory.make, name);
    if (file !== undefined) {
      const path = this.tree.world.path(file);
      return { spelling: shield(path), inputs: [path, ...this.prerequisitesOf(name, directory, target)] };
    }
    if (!target) return made;
    refuseIndented(name, target);
    this.planRule(name, directory, target, inherited);
    return { ...made, forces: true };
  }

  /** Looks in the asking directory, then in those that contain the file. A rule with a recipe beats one without. */
  ruleFor(name: string, from: Directory): [Directory, Target | undefined] {
    const own = findTarget(from.make, name);
    for (let path = name; !own?.recipe && path !== posix.dirname(path); ) {
      path = posix.dirname(path);
      const directory = path === from.path ? undefined : this.directories.get(path);
      const target = directory && findTarget(directory.make, name);
      if (directory && target?.recipe) return [directory, target];
    }
    return [from, own];
  }

  planRule(name: string, directory: Directory, target: Target, neededBy?: Scope): Rule {
    const { make } = directory;
    const targets = target.group ?? [name];
    const scope = targetScope(make, name, neededBy);
    const [normal, orderOnly] = [target.prerequisites, target.orderOnly].map((names) =>
      names.map((each) => this.need(each, directory, scope)),
    ) as [Resolved[], Resolved[]];
    const spelt = { ...target, prerequisites: spellings(normal), orderOnly: spellings(orderOnly) };
    const forced = normal.some(({ forces }) => forces);
    const expand = () =>
      make.variables.within(automaticScope(name, spelt, scope), () => recipeOf(make, name, target, forced));

    const rule: Rule = {
      targets: targets.map(unshield),
      prerequisites: inputs(normal),
      orderOnly: inputs(orderOnly),
      phony: !target.recipe || isPhony(make, name),
      recipe: earlyRecipe(make, expand),
      directory: unshield(directory.path),
      location: locationOf(target.rule.line),
    };
    if (!rule.recipe) this.lateRecipes.set(rule.targets[0] as string, expand);
    for (const each of targets) this.#resolved.set(each, madeFile(each));
    this.rules.push(rule);
    return rule;
  }

  /** What a rule without a recipe adds. */
  prerequisitesOf(name: string, directory: Directory, target: Target | undefined): string[] {
    if (!target) return [];
    const scope = targetScope(directory.make, name);
    return inputs([...target.prerequisites, ...target.orderOnly].map((each) => this.need(each, directory, scope)));
  }

  #dropCycle(name: string, { makefile }: Directory): Resolved {
    const cycle = [...this.#underWay.slice(this.#underWay.indexOf(name)), name].map(unshield).join(' <- ');
    this.tree.world.diagnostics.push(warning(`Circular ${cycle} dependency dropped`, { location: { file: makefile } }));
    return { spelling: '', inputs: [] };
  }
}

export function madeFile(name: string, spelling: string = name): Resolved {
  return { spelling, inputs: [unshield(name)] };
}

/** A recipe indented with spaces can pass for a rule or an assignment. It shows when the target turns out to lack one. */
export function refuseIndented(name: string, target: Target | undefined): void {
  const line = target?.rule.indented;
  if (line) fail(`the rule for '${unshield(name)}' has no recipe`, { location: locationOf(line), fix: TAB_ADVICE });
}

function spellings(resolved: Resolved[]): string[] {
  return resolved.map(({ spelling }) => spelling).filter(Boolean);
}

function inputs(resolved: Resolved[]): string[] {
  return unique(resolved.flatMap((each) => each.inputs));
}
