// A tree whose Kconfig files have been read, together with the settings that its environment gives.
import { resolve } from 'node:path';
import { type Diagnostic, type Location, type Report, warning } from '../ground/diagnostic.ts';
import { nearest } from '../ground/spelling.ts';
import { loadModel } from './language/load.ts';
import { isFile } from './language/sources.ts';
import { linuxEnvironment, warnOfCrossPrefix } from './linux/environment.ts';
import { MenuTree } from './model/menu-tree.ts';
import type { Model, Sym } from './model/model.ts';
import { Probes } from './probes/probes.ts';
import { type ConfigReads, type Output, prefixOf, type Tree, type Variables, variableOf } from './tree.ts';

const MAX_WARNINGS = 10_000;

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
  ) {
    this.prefix = prefixOf(tree);
  }

  static async open(tree: Tree, unlimited: Output): Promise<Project> {
    const output = { ...unlimited, report: withoutFlooding(unlimited.report) };
    const environment = await environmentOf(tree);
    if (tree.kind === 'linux') warnOfCrossPrefix(environment, output.report);
    const reads: ConfigReads = { files: [], variables: {}, volatile: false };
    const variable = (name: string) => {
      reads.variables[name] = variableOf(tree, name) ?? null;
      return Object.hasOwn(environment, name) ? environment[name] : undefined;
    };
    const probes = new Probes(tree, environment, output.report);
    try {
      const { model, sources } = await loadModel(variable('KBUILD_KCONFIG') || 'Kconfig', rootsOf(tree), {
        variable,
        shell: (command) => probes.ask(command),
        mayOverlap: probes.arePure,
        print: (text) => output.print(text),
        report: output.report,
      });
      reads.files = [...sources.tried];
      reads.volatile = sources.hasWildcards || probes.haveRun;
      return new Project(tree, output, model, variable, reads);
    } finally {
      await probes.finish();
    }
  }

  /** The same tree with other settings. The Kconfig files are not read again, so they must not depend on these. */
  withVariables(variables: Variables): Project {
    return new Project(
      this.tree,
      this.output,
      this.model,
      (name) => variables[name] ?? this.variable(name),
      this.reads,
    );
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

function withoutFlooding(report: Report): Report {
  let count = 0;
  return (diagnostic) => {
    if (diagnostic.severity === 'error' || ++count <= MAX_WARNINGS) report(diagnostic);
    else if (count === MAX_WARNINGS + 1) report(warning(`only the first ${MAX_WARNINGS} warnings are shown`));
  };
}

async function environmentOf(tree: Tree): Promise<Variables> {
  if (tree.kind === 'linux') return linuxEnvironment(tree);
  return { ...tree.environment, srctree: tree.source, ...tree.variables };
}

function rootsOf({ source, output }: Tree): string[] {
  return source === output ? [source] : [output, source];
}
