// A file's way into the build, under a configuration that may not have been saved: the common ground of
// `tkconfig why PATH` and `tkconfig enable PATH`.
import { existsSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { fail } from '../../ground/diagnostic.ts';
import { readTextBytes } from '../../ground/text.ts';
import { formatConfig } from '../../kconfig/files/dot-config.ts';
import { enabledOptions } from '../../kconfig/files/generated.ts';
import { linuxEnvironment } from '../../kconfig/linux/environment.ts';
import type { Project } from '../../kconfig/project.ts';
import type { Values } from '../../kconfig/values/verdict.ts';
import { acceptsFlag, acceptsLinkerFlag } from '../compile/flags.ts';
import { openLinuxTree } from '../plan/linux.ts';
import { type Trace, tracePath } from '../plan/trace.ts';
import { openTree, type Tree } from '../plan/tree.ts';
import { findModules } from './find-module.ts';
import { listsInTopMakefile, withTopMakefile } from './top-makefile.ts';

export const HEADER_ADVICE = 'Kbuild files do not list headers: ask about a source that uses it';

const SOURCE_SUFFIXES = ['.ts', '.c', '.S', '.rs'];

export class BuildPath {
  /** The directory of the top Kbuild file: the tree, or an external module. */
  readonly root: string;
  /** From there. */
  readonly name: string;

  /** Also takes a module by its bare name, such as `btrfs.ko`. */
  static async find(typed: string, project: Project, values: Values): Promise<BuildPath> {
    const path = new BuildPath(typed, project);
    if (path.exists) return path;
    if (typed.includes('=')) {
      fail(`'${typed}': a path takes no value`, {
        fix: 'name the .ko for a module, or the .o to have it built either way',
      });
    }
    if (!path.isModule || typed.includes('/')) return path;
    const found = await path.within(values, (tree) => findModules(tree, typed));
    if (found.includes(path.name)) return path;
    if (found.length > 1) fail(`several modules are named ${typed}`, { fix: `give its path: ${found.join(' or ')}` });
    return found[0] ? new BuildPath(join(path.root, found[0]), project) : path;
  }

  /** `typed` starts at the top of the tree (or of `M=`), or else where the command was typed. */
  private constructor(
    typed: string,
    readonly project: Project,
  ) {
    const { source, output, variables } = project.tree;
    const top = variables.M ? resolve(variables.M) : source;
    const absolute = resolve(typed);
    const path = exists(resolve(top, typed)) || !exists(absolute) ? resolve(top, typed) : absolute;
    const home = [output, top].find((directory) => !relative(directory, path).startsWith('..'));
    this.root = home ? top : externalRoot(path);
    this.name = relative(home ?? this.root, path);
  }

  get exists(): boolean {
    return exists(join(this.root, this.name));
  }

  get isModule(): boolean {
    return this.name.endsWith('.ko');
  }

  get isHeader(): boolean {
    return /\.h(\.ts)?$/.test(this.name);
  }

  trace(values: Values): Promise<Trace> {
    return this.within(values, (tree) => tracePath(tree, this.name));
  }

  private async within<T>(values: Values, work: (tree: Tree) => T): Promise<T> {
    const { tree, prefix } = this.project;
    const external = this.root !== tree.source;
    const request = {
      sourceRoot: this.root,
      outputRoot: external ? this.root : tree.output,
      kernelSource: tree.source,
      kernelBuild: tree.output,
      external,
      config: Object.fromEntries(enabledOptions(values).map(([{ name }, text]) => [prefix + name, text])),
      kernelRelease: 'unknown',
      assignments: [],
    };
    const host = { read: readTextBytes, environment: tree.environment, acceptsFlag, acceptsLinkerFlag };
    if (!external && listsInTopMakefile(tree))
      return withTopMakefile(request, tree, formatConfig(values, prefix), work);
    const isLinux = tree.kind === 'linux' && !external;
    return work(isLinux ? openLinuxTree(request, await linuxEnvironment(tree)) : openTree(request, host));
  }
}

/** An object exists if its source does. */
function exists(path: string): boolean {
  const stem = path.replace(/\.k?o$/, '');
  return existsSync(path) || (stem !== path && SOURCE_SUFFIXES.some((suffix) => existsSync(stem + suffix)));
}

/** The outermost of the directories around a path that each have a Kbuild file. */
function externalRoot(path: string): string {
  let root: string | undefined;
  for (let directory = dirname(path); directory !== dirname(directory); directory = dirname(directory)) {
    if (existsSync(join(directory, 'Kbuild')) || (!root && existsSync(join(directory, 'Makefile')))) root = directory;
    else if (root) break;
  }
  return (
    root ?? fail(`${path} is outside the tree, and no Kbuild file is near it`, { fix: 'name its module with M=DIR' })
  );
}
