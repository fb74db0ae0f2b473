// Works back from the files that a build wants to the rules, host programs and objects that make them. Only rules that
// are reached are looked at, so the `all:` and `clean:` of a wrapper Makefile do no harm.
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
import { missingSource } from './advice.ts';
import { hostFlags, objectFlags, shellWords } from './flags.ts';
import { listed, pathOf } from './lists.ts';
import type { FlagSet, HostProgram, PlannedObject, Recipe, Rule } from './plan.ts';
import { earlyRecipe, isPhony, recipeOf } from './recipes.ts';
import type { Directory, Tree } from './tree.ts';

/** An object as a Kbuild file lists it. */
export interface ListedObject {
  directory: Directory;
  entry: string;
  modname: string;
  isModule: boolean;
}

/** A file as a prerequisite. */
interface Resolved {
  /** How `$<` spells it. */
  spelling: string;
  /** The plan's paths for what must be up to date first. */
  inputs: string[];
  /** It is never up to date, like FORCE. */
  forces?: boolean;
}

export class Resolver {
  readonly objects = new Map<string, PlannedObject>();
  readonly flagSets: FlagSet[] = [];
  readonly rules: Rule[] = [];
  readonly hostPrograms: HostProgram[] = [];
  /** By first target, for the rules that have no `recipe` yet. */
  readonly lateRecipes = new Map<string, () => Recipe>();

  readonly #resolved = new Map<string, Resolved>([['FORCE', { spelling: 'FORCE', inputs: [], forces: true }]]);
  readonly #underWay: string[] = [];
  readonly #flagIndexes = new Map<string, number>();
  readonly #hostEntries = new Map<string, [Directory, string]>();

  constructor(
    readonly tree: Tree,
    readonly directories: ReadonlyMap<string, Directory>,
    readonly listedObjects: ReadonlyMap<string, ListedObject>,
  ) {
    for (const directory of directories.values()) {
      for (const entry of listed(directory, ...HOST_PROGRAM_LISTS)) {
        this.#hostEntries.set(pathOf(directory, entry), [directory, entry]);
      }
    }
  }

  /** Plans whatever makes `name`. A file that nothing makes and that is not there is left for the engine to report. */
  need(name: string, from: Directory, neededBy?: Scope): Resolved {
    const known = this.#resolved.get(name);
    if (known) return known;
    if (this.#underWay.includes(name)) return this.#dropCycle(name, from);
    if (this.#underWay.push(name) > MAX_NESTING) {
      fail(`prerequisites are nested deeper than the limit of ${MAX_NESTING}`, { location: { file: from.makefile } });
    }
    const resolved = this.#resolve(name, from, neededBy);
    this.#underWay.pop();
    this.#resolved.set(name, resolved);
    return resolved;
  }

  #resolve(name: string, from: Directory, neededBy?: Scope): Resolved {
    const made = { spelling: name, inputs: [unshield(name)] };
    const object = this.listedObjects.get(name);
    if (object) {
      this.objects.set(name, this.#planObject(name, object));
      return made;
    }
    const hostEntry = this.#hostEntries.get(name);
    if (hostEntry) {
      this.hostPrograms.push(this.#planHostProgram(name, ...hostEntry));
      // A shell would look for a bare name in PATH.
      return { ...made, spelling: name.includes('/') ? name : `./${name}` };
    }
    const [directory, target] = this.#ruleFor(name, from);
    // Another directory is another make, which knows nothing of this one's targets.
    const inherited = directory.make === from.make ? neededBy : undefined;
    if (target?.recipe) return { ...made, forces: this.#planRule(name, directory, target, inherited).phony };

    const file = isPhony(directory.make, name) ? undefined : findFile(directory.make, name);
    if (file !== undefined) {
      const path = this.tree.world.path(file);
      return { spelling: shield(path), inputs: [path, ...this.#prerequisitesOf(name, directory, target)] };
    }
    if (!target) return made;
    refuseIndented(name, target);
    this.#planRule(name, directory, target, inherited);
    return { ...made, forces: true };
  }

  /** Looks in the asking directory, then in those that contain the file. A rule with a recipe beats one without. */
  #ruleFor(name: string, from: Directory): [Directory, Target | undefined] {
    const own = findTarget(from.make, name);
    for (let path = name; !own?.recipe && path !== posix.dirname(path); ) {
      path = posix.dirname(path);
      const directory = path === from.path ? undefined : this.directories.get(path);
      const target = directory && findTarget(directory.make, name);
      if (directory && target?.recipe) return [directory, target];
    }
    return [from, own];
  }

  #planRule(name: string, directory: Directory, target: Target, neededBy?: Scope): Rule {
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
    for (const each of targets) this.#resolved.set(each, { spelling: each, inputs: [unshield(each)] });
    this.rules.push(rule);
    return rule;
  }

  #planObject(name: string, { directory, entry, modname, isModule }: ListedObject): PlannedObject {
    const { make } = directory;
    const target = findTarget(make, name);
    const scope = automaticScope(
      name,
      { prerequisites: [], orderOnly: [], stem: entry.slice(0, -2) },
      targetScope(make, name),
    );
    const flags = make.variables.within(scope, () => objectFlags(make, entry, isModule));
    const object: PlannedObject = { path: unshield(name), modname, isModule, flags: this.#flagIndex(flags, directory) };
    if (target?.recipe) {
      this.#planRule(name, directory, target);
      return object;
    }

    const prerequisites = this.#prerequisitesOf(name, directory, target);
    if (prerequisites.length > 0) object.prerequisites = prerequisites;
    const sourceName = `${name.slice(0, -2)}.ts`;
    const source = this.#findSource(sourceName, directory);
    if (source !== undefined) return { ...object, source };
    const shipped = findFile(make, `${name}_shipped`);
    if (shipped === undefined) {
      return {
        ...object,
        problem: missingSource(this.tree, directory, entry, posix.join(this.tree.sourceRoot, sourceName)),
      };
    }
    const line = { file: directory.makefile, number: 1, text: '$(call if_changed,copy)' };
    const copy = { targets: [name], prerequisites: [shipped], orderOnly: [], recipe: [line] };
    this.#planRule(name, directory, { ...copy, rule: { ...copy, separator: ':', line } });
    return object;
  }

  #planHostProgram(name: string, directory: Directory, entry: string): HostProgram {
    const parts = listed(directory, `${entry}-objs`);
    const objects = parts.length > 0 ? parts : [`${entry}.o`];
    const sources = objects.map((object) => {
      const source = pathOf(directory, object).replace(/(\.o)?$/, '.ts');
      const found = this.#findSource(source, directory);
      if (found !== undefined) return found;
      const { message, ...details } = missingSource(
        this.tree,
        directory,
        entry,
        posix.join(this.tree.sourceRoot, source),
      );
      return fail(message, details);
    });
    return {
      path: unshield(name),
      sources,
      flags: shellWords(hostFlags(directory.make, objects), directory.makefile),
      prerequisites: this.#prerequisitesOf(name, directory, directory.make.rules.targets.get(name)),
    };
  }

  /** The plan's path for a source that is generated or is there. */
  #findSource(name: string, directory: Directory): string | undefined {
    const { world } = this.tree;
    const inSources = posix.join(this.tree.sourceRoot, name);
    const hasRule = (each: string) => this.#ruleFor(each, directory)[1]?.recipe;
    const generated = unique([name, this.tree.canonical(inSources)]).find(hasRule);
    if (generated !== undefined) return this.need(generated, directory).inputs[0];
    if (world.exists(inSources)) return world.path(inSources);
    refuseIndented(name, directory.make.rules.targets.get(name));
    const elsewhere = findFile(directory.make, name);
    return elsewhere && world.path(elsewhere);
  }

  /** What a rule without a recipe adds. */
  #prerequisitesOf(name: string, directory: Directory, target: Target | undefined): string[] {
    if (!target) return [];
    const scope = targetScope(directory.make, name);

    return inputs([...target.prerequisites, ...target.orderOnly].map((each) => this.need(each, directory, scope)));
  }

  #flagIndex(text: string, { makefile }: Directory): number {
    let index = this.#flagIndexes.get(text);
    if (index === undefined) {
      index = this.flagSets.push({ words: shellWords(text, makefile), location: { file: makefile } }) - 1;
      this.#flagIndexes.set(text, index);
    }
    return index;
  }

  #dropCycle(name: string, { makefile }: Directory): Resolved {
    const cycle = [...this.#underWay.slice(this.#underWay.indexOf(name)), name].map(unshield).join(' <- ');
    this.tree.world.diagnostics.push(warning(`Circular ${cycle} dependency dropped`, { location: { file: makefile } }));
    return { spelling: '', inputs: [] };
  }
}

export const HOST_PROGRAM_LISTS = ['hostprogs', 'hostprogs-always-y', 'hostprogs-always-m'];

/** A recipe indented with spaces can pass for a rule or an assignment. It shows when the target turns out to lack one. */
function refuseIndented(name: string, target: Target | undefined): void {
  const line = target?.rule.indented;
  if (line) fail(`the rule for '${unshield(name)}' has no recipe`, { location: locationOf(line), fix: TAB_ADVICE });
}

function spellings(resolved: Resolved[]): string[] {
  return resolved.map(({ spelling }) => spelling).filter(Boolean);
}

function inputs(resolved: Resolved[]): string[] {
  return unique(resolved.flatMap((each) => each.inputs));
}
