// `tkbuild/kconfig`: load a tree, then read, set and write its configuration.
import { join, resolve } from 'node:path';
import { type Diagnostic, fail, type Note } from '../ground/diagnostic.ts';
import { packageRoot } from '../ground/package.ts';
import { hasForwardingMakefile, SOURCE_LINK } from './build-directory.ts';
import { Draft } from './draft.ts';
import { expectedValue } from './files/apply.ts';
import { formatMinimalConfig } from './files/dot-config.ts';
import { withRecordedArchitecture } from './linux/environment.ts';
import type { Sym } from './model/model.ts';
import { Project } from './project.ts';
import { detectTree } from './tree.ts';
import { reasonsAgainst } from './values/explain.ts';
import { fitsType } from './values/rules.ts';
import { type SymbolInfo, summarize } from './values/summary.ts';

export { type Diagnostic, DiagnosticError, type Location, type Note } from '../ground/diagnostic.ts';

export type { SymbolInfo };

export interface LoadOptions {
  /** The directory that holds `.config`, like `O=`. By default, the one that was named. */
  output?: string;
  /** Like `VAR=value` on the command line: `ARCH`, `KBUILD_KCONFIG` and so on. */
  variables?: Record<string, string>;
  /** Is told of each warning, and of the text of each `$(info,...)`. Nothing is ever printed. */
  report?: (diagnostic: Diagnostic) => void;
}

export interface SetResult {
  /** The value that the symbol has now. */
  value: string;
  /** Why that is not the value asked for. Empty if it is. */
  reasons: Note[];
}

/**
 * A tree and one configuration of it. Names may have the prefix or not. Values are text: `y`, `m` or `n`, a number as it
 * is written, or a string without its quotes. Bad input throws a `DiagnosticError`.
 */
export interface Kconfig {
  /** The names of the symbols, in the order of their definitions. */
  names(): string[];
  /** Undefined if the tree has no such symbol. */
  get(name: string): string | undefined;
  describe(name: string): SymbolInfo | undefined;
  /** Asks for a value. The request stays, and takes effect if a later change allows it. */
  set(name: string, value: string): SetResult;
  /** Lets a symbol follow its defaults again. */
  unset(name: string): void;
  /** Applies a file, by default `.config`, on top of what is set. Returns whether every line took effect. */
  read(path?: string): boolean;
  /** Writes a file, by default `.config`, keeping the previous one as `.old`. Returns whether it changed. */
  write(path?: string): boolean;
  /** The text of `.config`; or with `minimal`, that of `savedefconfig`. */
  format(options?: { minimal?: boolean }): string;
}

/** Reads the Kconfig files of a source tree, or of a build directory's sources. Every symbol starts at its default. */
export async function loadKconfig(directory: string, options: LoadOptions = {}): Promise<Kconfig> {
  const { variables = {}, report = () => {} } = options;
  const named = resolve(directory);
  const topKconfig = variables.KBUILD_KCONFIG || process.env.KBUILD_KCONFIG || undefined;
  const candidates = [named, join(named, SOURCE_LINK), ...(hasForwardingMakefile(named) ? [packageRoot] : [])];
  const source = candidates.find((candidate) => detectTree(candidate, topKconfig)) ?? named;
  const kind = detectTree(source, topKconfig);
  if (!kind) fail('there is no Kconfig file here', { location: { file: named } });
  const tree = { kind, source, output: resolve(options.output ?? named), variables, environment: process.env };
  const print = (text: string) => report({ severity: 'note', message: text.trimEnd() });
  return facade(new Draft(await Project.open(withRecordedArchitecture(tree), { print, report, silent: true })));
}

function facade(draft: Draft): Kconfig {
  const { project, config } = draft;
  const known = (name: string): Sym => {
    const symbol = project.option(name);
    if (symbol) return symbol;
    const { message, fix } = project.unknownSymbol(name);
    return fail(message, { fix });
  };
  return {
    names: () => project.model.options.filter((symbol) => symbol.type).map((symbol) => symbol.name),
    get(name) {
      const symbol = project.option(name);
      return symbol && config.verdict(symbol).text;
    },
    describe(name) {
      const symbol = project.option(name);
      return symbol && summarize(symbol, config);
    },
    set(name, wanted) {
      const symbol = known(name);
      if (typeof wanted !== 'string') fail(`the value for ${symbol.name} must be text, such as 'y' or '42'`);
      if (!fitsType(symbol, wanted))
        fail(`symbol value '${wanted}' invalid for ${symbol.name}`, { fix: expectedValue(symbol) });
      config.set(symbol, wanted);
      const value = config.verdict(symbol).text;
      return { value, reasons: value === wanted ? [] : reasonsAgainst(symbol, wanted, config) };
    },
    unset: (name) => config.unset(known(name)),
    read: (path = project.configPath) => draft.checkRequests([draft.readFile(resolve(path))]),
    write(path = project.configPath) {
      draft.checkDependencies();
      return draft.write(resolve(path));
    },
    format: ({ minimal } = {}) => (minimal ? formatMinimalConfig(config, project.prefix) : draft.text),
  };
}
