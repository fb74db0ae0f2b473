// A tree whose Kconfig files have been read, together with the settings that its environment gives.
import { resolve } from 'node:path';
import { type Diagnostic, fail, type Location, type Report, warning } from '../ground/diagnostic.ts';
import { nearest } from '../ground/spelling.ts';
import { dialectOf } from './dialects/detect.ts';
import { findTools } from './dialects/tools.ts';
import { loadModel } from './language/load.ts';
import { isFile } from './language/sources.ts';
import { warnOfCrossPrefix } from './linux/environment.ts';
import { type Dialect, LINUX } from './model/dialect.ts';
import { MenuTree } from './model/menu-tree.ts';
import { type Model, type Place, placeOf, type Sym } from './model/model.ts';
import { Probes } from './probes/probes.ts';
import { askedSetting, firstSetting, mayAsk, type Setting } from './setting.ts';
import { ANY_GOAL } from './target-names.ts';
import { type ConfigReads, type Output, prefixOf, type Tree, type Variables, variableOf } from './tree.ts';

const MAX_WARNINGS = 10_000;

/** Stops the reading of the Kconfig files at the first variable that only the Makefile can know. */
class MustAsk extends Error {}

export class Project {
  /** What stands before each symbol's name in files. */
  readonly prefix: string;
  private menuTree: MenuTree | undefined;
  private names: string[] | undefined;

  private constructor(
    readonly tree: Tree,
    readonly output: Output,
    readonly model: Model,
    /** A variable as Kconfig sees it. */
    readonly variable: (name: string) => string | undefined,
    /** Everything that has been read so far. */
    readonly reads: ConfigReads,
    readonly setting: Setting,
    /** The variables that a Kconfig file reads and nobody supplies. */
    private readonly unsupplied: readonly string[],
  ) {
    this.prefix = prefixOf({ ...tree, environment: setting.environment }, model.dialect.prefix);
  }

  /** `goal` is the target that the tree's Makefile is asked about. */
  static async open(tree: Tree, unlimited: Output, goal: string = ANY_GOAL): Promise<Project> {
    const output = { ...unlimited, report: withoutFlooding(unlimited.report) };
    const tools = tree.kind === 'tkbuild' ? undefined : findTools(tree.source);
    const dialect = dialectOf(tree, tools);
    if (dialect.name !== LINUX.name && !output.silent) {
      const origin = variableOf(tree, 'KCONFIG_DIALECT') ? 'as KCONFIG_DIALECT asks' : `to judge by ${tools}`;
      output.report({ severity: 'note', message: `the Kconfig dialect is ${dialect.name}, ${origin}` });
    }
    const setting = await firstSetting(tree, tools !== undefined, goal, output.report);
    if (tree.kind === 'linux') warnOfCrossPrefix(setting.environment, output.report);
    try {
      return await Project.load(tree, output, dialect, setting);
    } catch (thrown) {
      if (!(thrown instanceof MustAsk)) throw thrown;
      return Project.load(tree, output, dialect, await askedSetting(tree, goal, output.report));
    }
  }

  private static async load(tree: Tree, output: Output, dialect: Dialect, setting: Setting): Promise<Project> {
    const { environment } = setting;
    const reads: ConfigReads = { files: [], variables: {}, volatile: false };
    const variable = (name: string) => {
      reads.variables[name] = variableOf(tree, name) ?? null;
      return Object.hasOwn(environment, name) ? environment[name] : undefined;
    };
    const unsupplied = new Map<string, Place>();
    const require = (name: string, place: Place) => {
      if (tree.kind === 'tkbuild' || unsupplied.has(name) || setting.accountsFor(name)) return variable(name);
      if (setting.origin === 'assumed' && mayAsk(tree)) throw new MustAsk();
      unsupplied.set(name, placeOf(place));
      return variable(name);
    };
    const probes = new Probes({ ...tree, output: setting.directory }, environment, output.report);
    try {
      variable('KBUILD_KCONFIG');
      const { model, sources } = await loadModel(setting.topFile, rootsOf(tree), {
        dialect,
        variable,
        require,
        noteAssignment: (name) => unsupplied.delete(name),
        shell: (command) => probes.ask(command),
        mayOverlap: probes.arePure,
        print: (text) => output.print(text),
        report: output.report,
      });
      reads.files = [...sources.tried];
      reads.volatile = sources.hasWildcards || probes.haveRun;
      return new Project(tree, output, model, variable, reads, setting, [...unsupplied.keys()]);
    } finally {
      for (const [name, location] of unsupplied) output.report(unsuppliedWarning(name, location));
      await probes.finish();
    }
  }

  /** The same tree, read again in another setting. */
  reopen(setting: Setting): Promise<Project> {
    return Project.load(this.tree, this.output, this.model.dialect, setting);
  }

  /** The same tree with other settings. The Kconfig files are not read again, so they must not depend on these. */
  withVariables(variables: Variables): Project {
    const variable = (name: string) => variables[name] ?? this.variable(name);
    return new Project(this.tree, this.output, this.model, variable, this.reads, this.setting, this.unsupplied);
  }

  /** An edit rewrites every value, so one that was worked out from a missing variable would replace the right one. */
  refuseUnsupplied(): void {
    const { unsupplied } = this;
    if (unsupplied.length === 0) return;
    fail(`nothing was written, because nobody supplies ${unsupplied.join(', ')}`, {
      fix: `give ${unsupplied.map((name) => `${name}=VALUE`).join(' ')} before the command; a value may be empty`,
    });
  }

  get menus(): MenuTree {
    this.menuTree ??= new MenuTree(this.model);
    return this.menuTree;
  }

  get optionNames(): readonly string[] {
    this.names ??= this.model.options.map((symbol) => symbol.name);
    return this.names;
  }

  /** `.config`, as messages name it. */
  get configName(): string {
    return this.variable('KCONFIG_CONFIG') || '.config';
  }

  get configPath(): string {
    return resolve(this.tree.output, this.configName);
  }

  /** The option that a user means by this name: with or without the prefix, and in any case if only one fits. */
  option(name: string): Sym | undefined {
    const { model } = this;
    const bare = this.withoutPrefix(name);
    const exact = model.option(bare) ?? model.option(name);
    if (exact) return exact;
    const alike = model.options.filter((symbol) => symbol.type && symbol.name.toUpperCase() === bare.toUpperCase());
    return alike.length === 1 ? alike[0] : undefined;
  }

  /** The warning for a name that is no option, by default with the nearest spelling. */
  unknownSymbol(name: string, location?: Location, suggests = true): Diagnostic {
    const { model, prefix } = this;
    const bare = this.withoutPrefix(name);
    const meant = suggests ? nearest(bare, this.optionNames) : undefined;
    const remark = model.named.has(bare) ? ' (this tree mentions it, but does not define it)' : '';
    return warning(`unknown symbol: ${prefix}${bare}${remark}`, {
      location,
      fix: meant && `did you mean ${prefix}${meant}?`,
    });
  }

  withoutPrefix(name: string): string {
    return name.toUpperCase().startsWith(this.prefix.toUpperCase()) ? name.slice(this.prefix.length) : name;
  }

  /** The path of a file in the output directory, or failing that in the sources. */
  find(name: string): string | undefined {
    return rootsOf(this.tree)
      .map((root) => resolve(root, name))
      .find(isFile);
  }

  /** Says what was done, in the three comment lines that Linux uses. */
  announce(message: string): void {
    if (!this.output.silent) this.output.print(`#\n# ${message}\n#\n`);
  }
}

function unsuppliedWarning(name: string, location: Location): Diagnostic {
  return warning(`the variable ${name} is read here, but nobody supplies it`, {
    location,
    fix: `give it on the command line, as ${name}=VALUE, or as ${name}= if it is meant to be empty`,
  });
}

function withoutFlooding(report: Report): Report {
  let count = 0;
  return (diagnostic) => {
    if (diagnostic.severity === 'error' || ++count <= MAX_WARNINGS) report(diagnostic);
    else if (count === MAX_WARNINGS + 1) report(warning(`only the first ${MAX_WARNINGS} warnings are shown`));
  };
}

function rootsOf({ source, output }: Tree): string[] {
  return source === output ? [source] : [output, source];
}
