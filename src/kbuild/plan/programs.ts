// What tkbuild compiles by itself: objects, host programs and user programs, each with its source and flags.
import { posix } from 'node:path';
import { type Diagnostic, DiagnosticError, fail, warning } from '../../ground/diagnostic.ts';
import { INSTALLED_HEADERS, KERNEL_INCLUDE } from '../compile/kernel-paths.ts';
import { locationOf } from '../make/lines.ts';
import { automaticScope, targetScope } from '../make/recipe.ts';
import type { Need, Target } from '../make/rules.ts';
import { extraNeeds, findFile, findTarget, matchesAnything } from '../make/search.ts';
import { shield, unshield } from '../make/shield.ts';
import { unique } from '../make/words.ts';
import { missingSource } from './advice.ts';
import { planDeviceTree } from './device-trees.ts';
import { hostFlags, objectFlags, shellWords, userFlags } from './flags.ts';
import { listed, pathOf } from './lists.ts';
import { locateEntry } from './mentions.ts';
import type { DeviceTree, FlagSet, HostProgram, PlannedObject, UserProgram } from './plan.ts';
import { madeFile, type Resolved } from './prerequisites.ts';
import { refuseIndented } from './rule-advice.ts';
import { RulePlanner } from './rule-planner.ts';
import { modnameOf, modulePath, objectsOf, ownerOf, type Selection, type Unit } from './select.ts';
import type { Directory, Tree } from './tree.ts';

interface ListedObject extends Unit {
  modname: string;
  isModule: boolean;
}

export const USER_LISTS = ['userprogs', 'userprogs-always-y', 'userprogs-always-m'];

export class Programs {
  readonly planner: RulePlanner;
  readonly objects = new Map<string, PlannedObject>();
  readonly hostPrograms: HostProgram[] = [];
  readonly deviceTrees: DeviceTree[] = [];
  readonly userPrograms: UserProgram[] = [];
  readonly flagSets: FlagSet[] = [];

  readonly #linked = new Map<string, ListedObject>();
  readonly #hostEntries = new Map<string, Unit>();
  readonly #userEntries = new Map<string, Unit>();
  readonly #images: Set<string>;
  readonly #flagIndexes = new Map<string, number>();

  constructor(
    readonly tree: Tree,
    readonly selection: Selection,
  ) {
    const { directories, builtIn, library, modules } = selection;
    this.planner = new RulePlanner(tree, directories, (name) => this.#plan(name));
    this.#images = new Set([...modules.map(modulePath).map(shield), ...(tree.request.external ? [] : ['vmlinux'])]);
    for (const unit of [...builtIn, ...library]) this.#link(unit, false);
    for (const unit of modules) this.#link(unit, true);
    for (const directory of directories.values()) {
      for (const entry of listed(directory, 'hostprogs', 'hostprogs-always-y', 'hostprogs-always-m')) {
        this.#hostEntries.set(pathOf(directory, entry), { directory, entry });
      }
      for (const entry of listed(directory, ...USER_LISTS))
        this.#userEntries.set(pathOf(directory, entry), { directory, entry });
    }
    // A pattern rule can count on what tkbuild makes by itself.
    for (const name of [
      ...this.#linked.keys(),
      ...this.#images,
      ...this.#hostEntries.keys(),
      ...this.#userEntries.keys(),
    ]) {
      ownerOf(selection, name).directory.make.rules.mentioned.add(name);
    }
  }

  planLinkedObjects(): void {
    for (const [name, { directory }] of this.#linked) this.planner.need(name, directory);
  }

  #link(unit: Unit, isModule: boolean): void {
    const { directory } = unit;
    const modname = modnameOf(unit.entry);
    for (const entry of objectsOf(unit)) {
      const name = pathOf(directory, entry);
      const other = this.#linked.get(name);
      if (!other) {
        this.#linked.set(name, { directory, entry, modname, isModule });
        continue;
      }
      if (other.isModule !== isModule) {
        const message = `${unshield(name)} is linked both into vmlinux and into a module, and is compiled for the module`;
        this.tree.world.diagnostics.push(warning(message, { location: locateEntry(this.tree, directory, entry) }));
      }
      const modnames = unique([...other.modname.split(':'), modname]).sort();
      Object.assign(other, { modname: modnames.join(':'), isModule });
    }
  }

  #plan(name: string): Resolved | undefined {
    const object = this.#linked.get(name) ?? this.#unlinked(name);
    if (object) this.objects.set(name, this.#planObject(name, object));
    if (object || this.#images.has(name)) return madeFile(name);
    const deviceTree = /\.dt[bs]o?$/.test(name) && planDeviceTree(this.tree, name, ownerOf(this.selection, name));
    if (deviceTree) this.deviceTrees.push(deviceTree);
    if (deviceTree) return madeFile(name);
    const userEntry = this.#userEntries.get(name);
    if (userEntry) this.userPrograms.push(this.#planUserProgram(name, userEntry));
    if (userEntry) return madeFile(name);
    const hostEntry = this.#hostEntries.get(name);
    if (!hostEntry) return undefined;
    this.hostPrograms.push(this.#planHostProgram(name, hostEntry));
    // A shell would look for a bare name in PATH.
    return { ...madeFile(name), spelling: name.includes('/') ? undefined : `./${name}` };
  }

  /** An object that is linked into nothing can still be wanted by name, if it has a source. */
  #unlinked(name: string): ListedObject | undefined {
    if (!name.endsWith('.o') || name.startsWith('/')) return undefined;
    const unit = ownerOf(this.selection, name);
    if (this.#findSource(name, unit.directory) === undefined) return undefined;
    return { ...unit, modname: modnameOf(name), isModule: this.tree.request.external };
  }

  #planObject(name: string, { directory, entry, modname, isModule }: ListedObject): PlannedObject {
    const { make } = directory;
    const stem = entry.slice(0, -2);
    const scope = automaticScope({ name, stem }, targetScope(make, name));
    const flags = make.variables.within(scope, () => objectFlags(make, entry, isModule));
    const object: PlannedObject = { path: unshield(name), modname, isModule, flags: this.#flagIndex(flags, directory) };
    const target = findTarget(make, name);
    if (target?.recipe && !matchesAnything(target.rule)) {
      this.planner.planRule(name, directory, target);
      return object;
    }

    const prerequisites = [
      ...this.#prerequisites(directory, name, sourceOf(name)),
      ...this.planner.pathsFor(name, directory, extraNeeds(make, name, true)),
    ];
    if (prerequisites.length > 0) object.prerequisites = prerequisites;
    const source = this.#findSource(name, directory);
    if (source !== undefined) return { ...object, source };
    const shipped = findFile(make, `${name}_shipped`);
    if (shipped === undefined) return { ...object, problem: this.#missing(directory, entry, name) };
    this.planner.planRule(name, directory, copyOf(shipped, name, directory));
    return object;
  }

  #planHostProgram(name: string, { directory, entry }: Unit): HostProgram {
    const parts = listed(directory, `${entry}-objs`);
    const entries = parts.length > 0 ? parts : [`${entry}.o`];
    const objects = entries.map((each) => pathOf(directory, each));
    const sources = objects.map((object) => {
      const source = this.#findSource(object, directory);
      if (source === undefined) throw new DiagnosticError([this.#missing(directory, entry, object)]);
      return source;
    });
    return {
      path: unshield(name),
      sources,
      flags: shellWords(hostFlags(directory.make, entries), directory.makefile),
      prerequisites: this.#prerequisites(directory, name, ...objects),
    };
  }

  /** Its objects have names of their own, since one source may be part of a module and of several programs. */
  #planUserProgram(name: string, { directory, entry }: Unit): UserProgram {
    const { world, request } = this.tree;
    const line = directory.make.variables.global('userprogs')?.line;
    const location = line ? locationOf(line) : locateEntry(this.tree, directory, entry);
    const refuse = (message: string, fix: string) => fail(message, { location, fix });
    if (/\.(ts|o|c)$/.test(entry))
      refuse(`'${unshield(entry)}' is not the name of a program`, `write ${unshield(entry).replace(/\.\w+$/, '')}`);
    if (
      request.external &&
      !world.exists(shield(posix.join(request.kernelBuild, INSTALLED_HEADERS, KERNEL_INCLUDE, 'asm/signal.ts')))
    )
      refuse(
        'the kernel was built by an older tkbuild, and has no user programs',
        'build the kernel again with this tkbuild',
      );
    const parts = listed(directory, `${entry}-objs`);
    const flags = this.#flagIndex(userFlags(directory.make, entry), directory);
    const objects = (parts.length > 0 ? parts : [`${entry}.o`]).map((part) => {
      const object = pathOf(directory, part);
      const source = this.#findSource(object, directory);
      if (source === undefined) throw new DiagnosticError([this.#missing(directory, entry, object)]);
      const path = parts.length > 0 ? `${name}-${posix.basename(object, '.o')}.user.o` : `${name}.user.o`;
      const prerequisites = this.#prerequisites(directory, name, object);
      this.objects.set(path, {
        path: unshield(path),
        source,
        modname: modnameOf(entry),
        isModule: true,
        isUser: true,
        flags,
        prerequisites,
      });
      return unshield(path);
    });
    return { path: unshield(name), objects };
  }

  /** The plan's path for an object's source, if it is generated or is there. */
  #findSource(object: string, directory: Directory): string | undefined {
    const { world, sourceRoot } = this.tree;
    const name = sourceOf(object);
    const inSources = `${sourceRoot}/${name}`;
    const hasRule = (each: string) => this.planner.ruleFor(each, directory)[1]?.recipe;
    const generated = unique([name, this.tree.canonical(inSources)]).find(hasRule);
    if (generated !== undefined) {
      directory.make.rules.mentioned.add(generated);
      return this.planner.need(generated, directory).path;
    }
    if (world.exists(inSources)) return world.path(inSources);
    refuseIndented(name, directory.make.rules.targets.get(name));
    const elsewhere = findFile(directory.make, name);
    return elsewhere && world.path(elsewhere);
  }

  /** What rules without a recipe say that these files need. */
  #prerequisites(directory: Directory, ...names: string[]): string[] {
    return names.flatMap((name) => {
      const target = directory.make.rules.targets.get(name);
      return !target || target.recipe ? [] : this.planner.pathsFor(name, directory, target.needs);
    });
  }

  #missing(directory: Directory, entry: string, object: string): Diagnostic {
    return missingSource(this.tree, directory, entry, posix.join(this.tree.sourceRoot, sourceOf(object)));
  }

  #flagIndex(text: string, { makefile }: Directory): number {
    let index = this.#flagIndexes.get(text);
    if (index === undefined) {
      index = this.flagSets.push({ words: shellWords(text, makefile), location: { file: makefile } }) - 1;
      this.#flagIndexes.set(text, index);
    }
    return index;
  }
}

function sourceOf(object: string): string {
  return object.replace(/(\.o)?$/, '.ts');
}

function copyOf(shipped: string, name: string, { makefile }: Directory): Target {
  const line = { file: makefile, number: 1, text: '$(call if_changed,copy)' };
  const copy = { needs: [{ name: shipped, kind: 'normal' } satisfies Need], recipe: [line] };
  return { ...copy, name, rule: { ...copy, targets: [name], line } };
}
