// What is being configured, and where. This file is light, so a build can use it without loading Kconfig.
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Report } from '../ground/diagnostic.ts';
import { findTools } from './dialects/tools.ts';

export type TreeKind = 'tkbuild' | 'linux' | 'foreign';

export type Variables = Readonly<Record<string, string | undefined>>;

export interface Tree {
  kind: TreeKind;
  /** The absolute path of the sources. */
  source: string;
  /** The absolute path of the directory that holds `.config`: `O=`, or the sources. */
  output: string;
  /** `VAR=value` from the command line. These win over the environment. */
  variables: Variables;
  environment: Variables;
}

/** Where Kconfig's words go. */
export interface Output {
  /** Results and questions, for stdout. */
  print(text: string): void;
  report: Report;
  /** `-s`: leave out the lines that only say what was done. */
  silent?: boolean;
  /** Where the answers to questions come from, if not from stdin. */
  input?: NodeJS.ReadableStream;
}

/** What a result depended on. It holds until one of these changes. */
export interface ConfigReads {
  /** Absolute paths, those that were absent included. */
  files: string[];
  /** The value that `variableOf` gave for each name, or null if it was unset. */
  variables: Record<string, string | null>;
  /** Whether a `$(shell,...)` ran or a `source` had a wildcard, so that no list of files tells the whole story. */
  volatile: boolean;
}

/** What a top Kconfig file is usually called. */
export const TOP_FILES: readonly string[] = ['Kconfig', 'Config.in', 'src/Kconfig'];

/** The kind of source tree in a directory, or undefined if it has neither a top Kconfig file nor a Makefile with Kconfig tools. */
export function detectTree(directory: string, topKconfig = 'Kconfig'): TreeKind | undefined {
  const has = (path: string) => existsSync(resolve(directory, path));
  if (['Makefile', 'Kbuild', 'init/Kconfig', 'arch', 'kernel'].every(has)) return 'linux';
  if (!has(topKconfig)) return has('Makefile') && findTools(directory) ? 'foreign' : undefined;
  return has(join('src', 'kernel', 'include', 'compiler.d.ts')) ? 'tkbuild' : 'foreign';
}

export function variableOf(tree: Tree, name: string): string | undefined {
  const holder = [tree.variables, tree.environment].find((variables) => Object.hasOwn(variables, name));
  return holder?.[name];
}

/** The absolute path of `.config`, or of the file that `KCONFIG_CONFIG` names. */
export function configPath(tree: Tree): string {
  return resolve(tree.output, variableOf(tree, 'KCONFIG_CONFIG') || '.config');
}

/** What stands before each symbol's name in files. Only a foreign tree may choose. */
export function prefixOf(tree: Pick<Tree, 'kind' | 'variables' | 'environment'>, usual = 'CONFIG_'): string {
  return (tree.kind === 'foreign' ? (tree.variables.CONFIG_ ?? tree.environment.CONFIG_) : undefined) ?? usual;
}
