// Which kernel a command means: its sources and its build directory, from -C, O= and the working directory.
import { existsSync, lstatSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { fail } from '../../ground/diagnostic.ts';
import { displayPath } from '../../ground/format-diagnostic.ts';
import { packageRoot } from '../../ground/package.ts';
import { shellQuote } from '../../ground/shell-quote.ts';
import { hasForwardingMakefile, SOURCE_LINK } from '../../kconfig/build-directory.ts';
import { detectTree, type Tree, type Variables } from '../../kconfig/tree.ts';
import { STATE_DIRECTORY } from '../engine/state-file.ts';
import { kbuildFileIn } from './kbuild-file.ts';

export const DEFAULT_BUILD_DIRECTORY = 'kernel';

/** Stands in ./kernel until it is complete, so that the next command finishes what a killed one began. */
export const UNFINISHED = join(STATE_DIRECTORY, 'unfinished');

interface Whereabouts {
  cwd: string;
  /** `-C`. */
  directory?: string;
  variables: Variables;
  environment: Variables;
}

interface Located {
  tree: Tree;
  /** Whether the build directory is ./kernel, which is made on demand. */
  isDefault: boolean;
  /** Whether it is the kernel beside the module in whose directory the command was typed. */
  isBeside: boolean;
}

type Sources = Pick<Tree, 'kind' | 'source'>;

const PACKAGED: Sources = { kind: 'tkbuild', source: packageRoot };

export function locateTree(whereabouts: Whereabouts): Located {
  const { cwd, variables, environment } = whereabouts;
  const topKconfig = variables.KBUILD_KCONFIG || environment.KBUILD_KCONFIG || undefined;
  const defaultOutput = typedPath(cwd, DEFAULT_BUILD_DIRECTORY);
  const named = namedDirectory(whereabouts, defaultOutput, topKconfig);
  const chosenOutput = variables.O || (variables.KBUILD_OUTPUT ?? environment.KBUILD_OUTPUT);

  const isUnnamed = !chosenOutput && !named && whereabouts.directory === undefined;
  const beside = isUnnamed && isVacant(defaultOutput) ? kernelBeside(whereabouts) : undefined;

  const output = chosenOutput ? typedPath(cwd, chosenOutput) : (named?.output ?? beside ?? defaultOutput);
  if (existsSync(output) && !statSync(output).isDirectory()) {
    fail(`${displayPath(output)} is a file, so it cannot be the build directory`, { fix: 'name another with O=DIR' });
  }
  const { kind, source } = named ?? sourcesBuiltIn(output, topKconfig) ?? PACKAGED;
  const isDefault = !chosenOutput && kind === 'tkbuild' && output === defaultOutput;
  if (isDefault && !isVacant(output) && !hasForwardingMakefile(output)) {
    fail(`./${DEFAULT_BUILD_DIRECTORY} is the default build directory, but tkbuild did not make it`, {
      fix: "make another with 'tkbuild O=DIR defconfig all modules_install', and name it with -C DIR",
    });
  }
  return { tree: { kind, source, output, variables, environment }, isDefault, isBeside: beside !== undefined };
}

/**
 * A path from the command line, in the one form that all its spellings share: absolute, with links followed as far
 * as it exists. Not every shell expands the `~` of `VAR=~/path`.
 */
export function typedPath(cwd: string, path: string): string {
  return withLinksFollowed(/^~(\/|$)/.test(path) ? join(homedir(), path.slice(1)) : resolve(cwd, path));
}

function withLinksFollowed(path: string): string {
  return existsSync(path) ? realpathSync.native(path) : join(withLinksFollowed(dirname(path)), basename(path));
}

export function isIncomplete({ output }: Tree): boolean {
  return isVacant(output) || existsSync(join(output, UNFINISHED));
}

/** Whether nothing has been built in a directory, nor put there by anyone else. */
function isVacant(directory: string): boolean {
  if (!existsSync(directory)) return true;
  return statSync(directory).isDirectory() && readdirSync(directory).every((name) => name.startsWith(STATE_DIRECTORY));
}

/** From inside a module, the ./kernel of the directory that holds the module, if it has one. */
function kernelBeside({ cwd, variables }: Whereabouts): string | undefined {
  const isModule = (directory: string): boolean =>
    kbuildFileIn(directory) !== undefined || (!!variables.M && typedPath(cwd, variables.M) === directory);
  for (let directory = cwd; isModule(directory) && directory !== dirname(directory); directory = dirname(directory)) {
    const kernel = typedPath(dirname(directory), DEFAULT_BUILD_DIRECTORY);
    if (hasForwardingMakefile(kernel) && !existsSync(join(kernel, UNFINISHED))) return kernel;
  }
  return undefined;
}

/** What -C names or, without it, what the working directory is, if it is anything. */
function namedDirectory(
  { cwd, directory, variables }: Whereabouts,
  defaultOutput: string,
  topKconfig?: string,
): (Sources & { output?: string }) | undefined {
  const path = typedPath(cwd, directory ?? '.');
  const built = sourcesBuiltIn(path, topKconfig);
  if (built) return { ...built, output: path };
  if (path === defaultOutput && !existsSync(join(path, topKconfig ?? 'Kconfig'))) return undefined;

  const kind = detectTree(path, topKconfig);
  if (kind === 'tkbuild') return { kind, source: path };
  // An external module may have a Kconfig file of its own without being a tree to build against.
  if (directory === undefined && (!kind || variables.M || variables.SUBDIRS)) return undefined;
  if (kind) return { kind, source: path, output: path };

  if (!existsSync(path)) {
    fail(`-C ${directory}: no such directory`, {
      fix: `to build a kernel there, run 'tkbuild O=${shellQuote(directory ?? '')} defconfig all modules_install'`,
    });
  }
  return fail(`-C ${directory}: this is neither a build directory nor a source tree with a Kconfig file`, {
    fix: kbuildFileIn(path) ? `an external module is named with M=${shellQuote(directory ?? '')}` : undefined,
  });
}

/** The sources that a build directory belongs to. Undefined if it is no build directory. */
function sourcesBuiltIn(directory: string, topKconfig?: string): Sources | undefined {
  if (!existsSync(directory) || !statSync(directory).isDirectory()) return undefined;
  const link = join(directory, SOURCE_LINK);
  const isLinked = lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink();
  const kind = isLinked ? detectTree(link, topKconfig) : undefined;
  if (kind) return { kind, source: realpathSync(link) };
  if (!hasForwardingMakefile(directory)) return undefined;
  if (!isLinked) return PACKAGED;
  return fail('the sources that this build directory was made from are gone', {
    location: { file: link },
    fix: `name them again: tkbuild -C SOURCES O=${shellQuote(displayPath(directory))}`,
  });
}
