// The modules installed in the sandbox for the running kernel, as depmod indexed them, and what a name means there.
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { findModules } from '../../depmod/installed-modules.ts';
import type { Calls } from '../../formats/boot-protocol.ts';
import { FormatError } from '../../formats/format-error.ts';
import { type ModinfoEntry, moduleName, readModinfo } from '../../formats/modinfo.ts';
import {
  type ModuleAlias,
  type ModuleDependencies,
  normalizeAlias,
  readAliases,
  readModuleList,
  readModulesDep,
} from '../../formats/module-index.ts';
import { fail } from '../../ground/diagnostic.ts';
import { didYouMean } from '../../ground/spelling.ts';
import { readText, readTextBytes } from '../../ground/text.ts';
import { matchesWildcard } from '../../ground/wildcard.ts';
import type { Files, Place } from '../shell/files.ts';
import { type ModprobeConfig, readModprobeConfig } from './config.ts';
import { installCommand, isInTree } from './installing.ts';

/** A module that a name led to. */
export interface Found {
  name: string;
  /** The alias that it was found by, if not by its own name. For one in modprobe.d that is the pattern, as in kmod. */
  alias?: string;
}

export class Catalog {
  /** lib/modules/<release> in the sandbox, on the host. */
  readonly directory: string;
  readonly config: ModprobeConfig;
  readonly #installed: Map<string, ModuleDependencies>;

  constructor(
    private readonly place: Place,
    release: string,
    commandLine: string,
  ) {
    this.directory = join(place.root, 'lib/modules', release);
    this.config = readModprobeConfig(place.root, this.directory, commandLine);
    this.#installed = new Map(
      this.#read('modules.dep', readModulesDep).map((entry) => [moduleName(entry.path), entry]),
    );
  }

  static async open(files: Files, sys: Calls): Promise<Catalog> {
    return new Catalog(files.place, (await sys.uname()).release, await files.readText('/proc/cmdline'));
  }

  /**
   * The first of these that has any: modprobe.d's aliases, the modules, their symbols,
   * the names that have commands, the modules' aliases, built-in code.
   */
  lookup(wanted: string): Found[] {
    const alias = normalizeAlias(wanted);
    const matching = (aliases: ModuleAlias[], byPattern = false): Found[] =>
      aliases
        .filter(({ pattern }) => matchesWildcard(normalizeAlias(pattern), alias))
        .map(({ module, pattern }) => ({ name: moduleName(module), alias: byPattern ? pattern : alias }));
    const sources = [
      () => matching(this.config.aliases, true),
      () => (this.#installed.has(alias) ? [{ name: alias }] : []),
      () => matching(alias.startsWith('symbol:') ? this.#read('modules.symbols', readAliases) : []),
      () =>
        [...this.config.install, ...this.config.remove].some(({ module }) => module === alias) ? [{ name: alias }] : [],
      () => matching(this.#read('modules.alias', readAliases)),
      () => (this.isBuiltIn(alias) ? [{ name: alias }] : []),
      () => matching(this.#builtInAliases()),
    ];
    for (const source of sources) {
      const found = source();
      if (found.length > 0) return found;
    }
    return [];
  }

  names(): string[] {
    return [...this.#installed.keys()];
  }

  /** Its file on the host, if it is installed. */
  pathOf(name: string): string | undefined {
    const entry = this.#installed.get(name);
    return entry && resolve(this.directory, entry.path);
  }

  /** All that it needs, in the order of loading. */
  dependenciesOf(name: string): string[] {
    return (this.#installed.get(name)?.dependencies ?? []).map(moduleName).reverse();
  }

  /** Like kmod, this heeds only the first softdep line that matches. */
  softdepsOf(name: string): { pre: Found[]; post: Found[] } {
    const { pre = [], post = [] } = this.config.softdeps.find(({ module }) => matchesWildcard(module, name)) ?? {};
    return { pre: pre.flatMap((each) => this.lookup(each)), post: post.flatMap((each) => this.lookup(each)) };
  }

  /** What modprobe.d says to run in place of loading or unloading it. The first line that matches counts. */
  commandFor(kind: 'install' | 'remove', name: string): string | undefined {
    return this.config[kind].find(({ module }) => matchesWildcard(module, name))?.text;
  }

  optionsOf({ name, alias }: Found): string[] {
    return this.config.options.filter(({ module }) => module === name || module === alias).map(({ text }) => text);
  }

  isBuiltIn(name: string): boolean {
    return this.#read('modules.builtin', readModuleList).some((path) => moduleName(path) === name);
  }

  builtInModinfo(name: string): ModinfoEntry[] {
    const entries = this.#builtInEntries().filter(({ tag }) => tag.startsWith(`${name}.`));
    return entries.map(({ tag, value }) => ({ tag: tag.slice(name.length + 1), value }));
  }

  /** What to try when a name leads nowhere. */
  adviceFor(name: string): string {
    if (/\.ko(\.gz)?$|\//.test(name)) return `give a module's name, or use: insmod ${name}`;
    if (isInTree(this.place, normalizeAlias(name)))
      return `install the kernel's modules with: ${installCommand(this.place)}`;
    const unindexed =
      existsSync(this.directory) &&
      findModules(this.directory).find((path) => moduleName(path) === normalizeAlias(name));
    if (unindexed) return `${unindexed} is there, but not in modules.dep: run depmod`;
    const releases = existsSync(dirname(this.directory)) ? readdirSync(dirname(this.directory)) : [];
    if (releases.length > 0 && !existsSync(this.directory)) {
      return `the sandbox has modules only for ${releases.join(', ')}: install them for this kernel`;
    }
    return (
      didYouMean(normalizeAlias(name), this.names()) ?? `install it with: ${installCommand(this.place, '<directory>')}`
    );
  }

  #builtInAliases(): ModuleAlias[] {
    const entries = this.#builtInEntries().filter(({ tag }) => tag.endsWith('.alias'));
    return entries.map(({ tag, value }) => ({ pattern: value, module: tag.slice(0, -'.alias'.length) }));
  }

  #builtInEntries(): ModinfoEntry[] {
    const bytes = readTextBytes(join(this.directory, 'modules.builtin.modinfo'));
    return bytes ? readModinfo(bytes) : [];
  }

  #read<T>(name: string, parse: (text: string) => T[]): T[] {
    const file = join(this.directory, name);
    try {
      return parse(readText(file) ?? '');
    } catch (thrown) {
      if (!(thrown instanceof FormatError)) throw thrown;
      return fail(thrown.message, {
        location: { file, line: thrown.line },
        fix: 'write it anew with depmod',
      });
    }
  }
}
