// depmod: indexes the modules of one release for modprobe. tkbuild and the emulator's shell share it.

import { join } from 'node:path';
import { FormatError } from '../formats/format-error.ts';
import { modinfoValues, moduleName } from '../formats/modinfo.ts';
import type { ModuleFile } from '../formats/module-file.ts';
import { readModuleList, writeAliases, writeModulesDep, writeSoftdeps } from '../formats/module-index.ts';
import { isEarlierCrcOf } from '../formats/type-description.ts';
import { writeIfChanged } from '../ground/atomic-write.ts';
import { findCycle } from '../ground/cycles.ts';
import { type Diagnostic, fail, type Report, warning } from '../ground/diagnostic.ts';
import { displayPath } from '../ground/format-diagnostic.ts';
import { isSystemError, systemReason } from '../ground/system-error.ts';
import { readText } from '../ground/text.ts';
import { findModules, readInstalledModule } from './installed-modules.ts';
import { readSearchOrder } from './search-order.ts';

interface Module {
  name: string;
  /** Relative to the release's directory. */
  path: string;
  file: ModuleFile;
  /** The modules whose symbols it uses. */
  needs: Set<Module>;
}

const TOOL = 'depmod';

export interface DepmodRequest {
  /** The sandbox, for its depmod.d. */
  root: string;
  release: string;
  /** lib/modules/<release>, unless MODLIB names another. */
  directory: string;
  /** What vmlinux exports, with the CRCs. Without it, no module's symbols are checked. */
  kernelCrcs?: ReadonlyMap<string, number>;
  report: Report;
}

export interface Index {
  /** modules.dep and the others, by name. */
  files: [name: string, text: string][];
  /** Where the module of each name is, relative to the directory. */
  paths: Map<string, string>;
}

export function depmod(request: DepmodRequest): Index {
  const index = indexModules(request);
  for (const [name, text] of index.files) writeIfChanged(join(request.directory, name), text);
  return index;
}

/** What depmod would write. */
export function indexModules(request: DepmodRequest): Index {
  const { directory, kernelCrcs, report } = request;
  const modules = inListedOrder(chooseModules(request), directory);
  const providers = new Map(modules.flatMap((module) => [...module.file.exports.keys()].map((name) => [name, module])));
  const crcOf = (name: string) => providers.get(name)?.file.exports.get(name)?.crc ?? kernelCrcs?.get(name);
  for (const module of modules) {
    for (const symbol of module.file.undefinedSymbols) {
      const provider = providers.get(symbol);
      if (provider && provider !== module) module.needs.add(provider);
    }
    const problem = kernelCrcs && symbolProblem(module, crcOf, providers);
    if (problem) report({ ...problem, message: `${displayPath(join(directory, module.path))} ${problem.message}` });
  }
  refuseCycle(modules, directory);
  return { files: indexFiles(modules, providers), paths: new Map(modules.map(({ name, path }) => [name, path])) };
}

/** One module of each name: by default the one in `updates`, if there is one. */
function chooseModules({ root, release, directory, report }: DepmodRequest): Module[] {
  const { excluded, rankOf } = readSearchOrder(root, release, report);
  const chosen = new Map<string, Module>();
  for (const path of findModules(directory, excluded).sort((a, b) => rankOf(a) - rankOf(b))) {
    const skip = (reason: string) =>
      report(warning(`ignoring ${displayPath(join(directory, path))}: ${reason}`, { tool: TOOL }));
    const name = moduleName(path);
    const rival = chosen.get(name)?.path;
    if (/[\s:]/.test(path)) skip('modules.dep cannot hold a path with a blank or a colon');
    else if (rival === undefined) {
      const file = readOrSkip(join(directory, path), skip);
      if (file) chosen.set(name, { name, path, file, needs: new Set() });
    } else if (rankOf(rival) === rankOf(path)) skip(`${rival} has the same name; remove the one that is out of date`);
  }
  return [...chosen.values()];
}

function readOrSkip(path: string, skip: (reason: string) => void): ModuleFile | undefined {
  try {
    return readInstalledModule(path);
  } catch (thrown) {
    if (thrown instanceof FormatError) skip(`Invalid module format: ${thrown.message}`);
    else if (isSystemError(thrown)) skip(systemReason(thrown));
    else throw thrown;
    return undefined;
  }
}

/** Those in modules.order come first, in its order. That decides which of two drivers for one alias is tried first. */
function inListedOrder(modules: Module[], directory: string): Module[] {
  const listed = readModuleList(readText(join(directory, 'modules.order')) ?? '');
  const ranks = new Map(listed.map((path, rank) => [path, rank]));
  const rankOf = ({ path }: Module) => ranks.get(path.replace(/\.gz$/, '')) ?? listed.length;
  return modules.sort((a, b) => rankOf(a) - rankOf(b));
}

/** Why the module would not load, if its symbols say that it would not. */
function symbolProblem(
  { file }: Module,
  crcOf: (symbol: string) => number | undefined,
  providers: ReadonlyMap<string, Module>,
): Diagnostic | undefined {
  const some = ([first, ...rest]: string[]) => `${first}${rest.length > 0 ? ` and ${rest.length} more` : ''}`;
  const unknown = file.undefinedSymbols.filter((name) => crcOf(name) === undefined);
  if (unknown.length > 0) {
    return warning(`needs unknown symbol ${some(unknown)}`, { tool: TOOL, fix: 'install the module that exports it' });
  }
  const agrees = (name: string, crc: number): boolean =>
    (crcOf(name) || crc) === crc || isEarlierCrcOf(crc, file.typeOf(name), providers.get(name)?.file.typeOf(name));
  const stale = [...(file.versions ?? [])].filter(([name, crc]) => !agrees(name, crc)).map(([name]) => name);
  if (stale.length === 0) return undefined;
  return warning(`disagrees about version of symbol ${some(stale)}`, { tool: TOOL, fix: 'rebuild and install it' });
}

function refuseCycle(modules: readonly Module[], directory: string): void {
  const cycle = findCycle(modules, (module) => module.needs);
  if (!cycle) return;
  fail(`Cycle detected: ${cycle.map(({ name }) => name).join(' -> ')}`, {
    tool: TOOL,
    fix: `none of them could be loaded first: rebuild one, or remove it from ${displayPath(directory)}`,
  });
}

function indexFiles(modules: readonly Module[], providers: ReadonlyMap<string, Module>): [string, string][] {
  const ranks = new Map(usersFirst(modules).map((module, rank) => [module, rank]));
  const dependencies = modules.map((module) => ({
    path: module.path,
    dependencies: allNeeds(module)
      .sort((a, b) => Number(ranks.get(a)) - Number(ranks.get(b)))
      .map(({ path }) => path),
  }));
  const tagged = (tag: string) =>
    modules.flatMap(({ name, file }) =>
      modinfoValues(file.modinfo, tag).map((value) => ({ module: name, value: oneLine(value) })),
    );
  const aliases = tagged('alias').flatMap(({ module, value }) => (value ? [{ module, pattern: value }] : []));
  const symbols = [...providers].map(([symbol, { name }]) => ({ module: name, pattern: `symbol:${symbol}` }));
  return [
    ['modules.dep', writeModulesDep(dependencies)],
    ['modules.alias', `# Aliases extracted from modules themselves.\n${writeAliases(aliases)}`],
    ['modules.symbols', `# Aliases for symbols, used by symbol_request().\n${writeAliases(symbols)}`],
    ['modules.softdep', `# Soft dependencies extracted from modules themselves.\n${writeSoftdeps(tagged('softdep'))}`],
  ];
}

/** Every module before those that it needs. */
function usersFirst(modules: readonly Module[]): Module[] {
  const users = new Map(modules.map((module) => [module, 0]));
  const addUsers = (module: Module, count: number) => users.set(module, Number(users.get(module)) + count).get(module);
  for (const module of modules) for (const needed of module.needs) addUsers(needed, 1);
  const ready = modules.filter((module) => users.get(module) === 0);
  const sorted: Module[] = [];
  for (let module = ready.pop(); module; module = ready.pop()) {
    sorted.push(module);
    for (const needed of module.needs) if (addUsers(needed, -1) === 0) ready.push(needed);
  }
  return sorted;
}

function allNeeds(module: Module): Module[] {
  const needs = new Set(module.needs);
  for (const needed of needs) for (const further of needed.needs) needs.add(further);
  return [...needs];
}

/** A module's text must not be able to start a line of its own in an index. */
function oneLine(value: string): string {
  return value.replace(/[\r\n]+/g, ' ').trim();
}
