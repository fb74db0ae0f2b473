// The text files that depmod writes in lib/modules/<release>, and that modprobe reads. Paths are relative to there.
import { FormatError } from './format-error.ts';
import { contentLines, joinLines } from './text-lines.ts';

/** A line of modules.dep. */
export interface ModuleDependencies {
  path: string;
  /** All that it needs, directly or not. Loading goes from the last to the first. */
  dependencies: string[];
}

/** A line of modules.alias, or of modules.symbols, where the pattern is `symbol:<name>`. */
export interface ModuleAlias {
  pattern: string;
  module: string;
}

/** A line of modules.softdep. */
export interface SoftDependencies {
  module: string;
  pre: string[];
  post: string[];
}

export function writeModulesDep(modules: readonly ModuleDependencies[]): string {
  return joinLines(modules.map(({ path, dependencies }) => [`${path}:`, ...dependencies].join(' ')));
}

export function readModulesDep(text: string): ModuleDependencies[] {
  return contentLines(text).map(({ text, number }) => {
    const [path = '', ...dependencies] = words(text);
    if (!path.endsWith(':')) throw new FormatError("expected 'module.ko: dependency.ko ...'", number);
    return { path: path.slice(0, -1), dependencies };
  });
}

export function writeAliases(aliases: readonly ModuleAlias[]): string {
  return joinLines(aliases.map(({ pattern, module }) => `alias ${pattern} ${module}`));
}

export function readAliases(text: string): ModuleAlias[] {
  return contentLines(text).map(({ text, number }) => {
    const [keyword, ...rest] = words(text);
    const module = rest.pop();
    if (keyword !== 'alias' || !module || rest.length === 0) {
      throw new FormatError("expected 'alias pattern module'", number);
    }
    return { pattern: rest.join(' '), module };
  });
}

/** Each `value` is that of a MODULE_SOFTDEP. modprobe reads the result as one more file of modprobe.d. */
export function writeSoftdeps(softdeps: readonly { module: string; value: string }[]): string {
  return joinLines(softdeps.map(({ module, value }) => `softdep ${module} ${value}`));
}

/** Sorts the words of `pre: a b post: c` into their lists. Like kmod, ignores any before the first keyword. */
export function softDependencies(module: string, list: readonly string[]): SoftDependencies {
  const softdeps: SoftDependencies = { module, pre: [], post: [] };
  let into: string[] = [];
  for (const word of list) {
    if (word === 'pre:') into = softdeps.pre;
    else if (word === 'post:') into = softdeps.post;
    else into.push(word);
  }
  return softdeps;
}

/** modules.order and modules.builtin: one path a line. */
export function readModuleList(text: string): string[] {
  return contentLines(text).map((line) => line.text);
}

/** An alias as kmod compares it: with underscores for dashes, except inside `[...]`. */
export function normalizeAlias(alias: string): string {
  return alias.replace(/\[[^\]]*\]|-/g, (match) => (match === '-' ? '_' : match));
}

function words(text: string): string[] {
  return text.split(/\s+/);
}
