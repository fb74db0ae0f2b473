// Removes what tkbuild made, and what `clean-files` can be trusted to name. Anything else stays, whatever its name.
import { existsSync, rmSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { TEMPORARY_NAME } from '../../ground/atomic-write.ts';
import { fail, warning } from '../../ground/diagnostic.ts';
import { diagnosticsOf } from '../../ground/system-error.ts';
import { readText } from '../../ground/text.ts';
import { hasForwardingMakefile } from '../../kconfig/build-directory.ts';
import { INSTALLED_HEADERS } from '../compile/kernel-paths.ts';
import type { Context } from '../context.ts';
import { Ownership } from '../engine/ownership.ts';
import { Snapshot } from '../engine/snapshot.ts';
import { STATE_DIRECTORY } from '../engine/state-file.ts';
import { realStorage } from '../engine/storage.ts';
import { kbuildFileIn } from '../locate/kbuild-file.ts';
import { filesBelow } from '../locate/output-files.ts';
import { planClean } from '../plan/clean.ts';
import type { CleanPlan } from '../plan/plan.ts';
import { AUTO_CONF, KERNEL_RELEASE, parseAutoConf } from '../steps/configuration.ts';
import { exclusively } from '../steps/exclusively.ts';
import { builtModules, MODULES_ORDER, VMLINUX_FILES } from '../steps/outputs.ts';
import { planHost, planRequest } from '../steps/planning.ts';

const SYMBOL_TABLES = ['Module.symvers', 'Module.symtypes'];

const KERNEL_FILES = [...VMLINUX_FILES, 'vmlinux.symvers', 'vmlinux.symtypes'];

/** The emulator's cache of vmlinux. */
const BYTECODE = '.vmlinux.bytecode';

export async function run(context: Context): Promise<void> {
  const { outputRoot, external } = context;
  if (external ? !existsSync(outputRoot) : !hasForwardingMakefile(outputRoot)) return;
  await exclusivelyCleaning(context, (remaining) => {
    if (!context.options.dryRun) ownershipOf(context).claim(remaining);
  });
}

/** Cleans. `finish` is then given the files of ours that are left, such as those that external modules need. */
export function exclusivelyCleaning(context: Context, finish: (remaining: string[]) => void): Promise<void> {
  const { outputRoot, external } = context;
  if (!kbuildFileIn(context.sourceRoot)) {
    fail(`${context.typed(context.sourceRoot)} has no Kbuild file or Makefile, so nothing there is cleaned`);
  }
  return exclusively(context, outputRoot, async () => {
    const ownership = ownershipOf(context);
    const plan = planFor(context);
    const own = (names: string[]) => ownAmong(context, names, (path) => ownership.isOwnOutput(path));
    const files = [...listedFiles(context, ownership, plan), ...objectsAndModules(context, ownership, plan)];
    const named = own([...(external ? SYMBOL_TABLES : KERNEL_FILES), MODULES_ORDER]);
    const forModules = external
      ? []
      : [
          ...own(SYMBOL_TABLES),
          ...filesBelow(join(outputRoot, INSTALLED_HEADERS), /./).filter((path) => ownership.isInstalledHeader(path)),
        ];
    const made = [...forModules, ...ownership.ledger.paths().filter((path) => ownership.standing(path) === 'ours')];

    for (const directory of new Set(files.map((path) => dirname(path)))) context.announce('CLEAN', directory);
    remove(context, [...files, ...filesBelow(outputRoot, TEMPORARY_NAME)]);
    announceAndRemove(context, [...named, ...(external ? [] : [join(outputRoot, BYTECODE)])]);
    remove(context, [join(outputRoot, STATE_DIRECTORY)]);
    finish([...new Set(made)].filter((path) => existsSync(path) && !files.includes(path) && !named.includes(path)));
  });
}

export function announceAndRemove(context: Context, paths: readonly string[]): void {
  const existing = paths.filter((path) => existsSync(path));
  if (existing.length > 0) context.say(`  CLEAN   ${existing.map((path) => context.displayPath(path)).join(' ')}`);
  remove(context, existing);
}

export function remove(context: Context, paths: readonly string[]): void {
  if (!context.options.dryRun) for (const path of paths) rmSync(path, { recursive: true, force: true });
}

function ownershipOf({ outputRoot }: Context): Ownership {
  return new Ownership(realStorage, outputRoot, new Snapshot(realStorage));
}

/** A Kbuild file that cannot be evaluated should not keep anyone from starting afresh. */
function planFor(context: Context): Partial<CleanPlan> {
  const text = (name: string): string => readText(join(context.tree.output, name)) ?? '';
  const configuration = {
    makeVariables: parseAutoConf(text(AUTO_CONF)),
    release: text(KERNEL_RELEASE).trim() || 'unknown',
  };
  try {
    const plan = planClean(planRequest(context, configuration), planHost(context, realStorage.read));
    for (const diagnostic of plan.diagnostics) context.report(diagnostic);
    return plan;
  } catch (thrown) {
    for (const { message, location } of diagnosticsOf(thrown)) {
      context.report(warning(message, { location, notes: [{ message: 'only objects and modules are cleaned' }] }));
    }
    return {};
  }
}

function listedFiles(context: Context, ownership: Ownership, plan: Partial<CleanPlan>): string[] {
  const { files = [], generated = [], suspect = [] } = plan;
  const absolute = (name: string): string => resolve(context.outputRoot, name);
  const isMade = (path: string): boolean => ['ours', 'unfinished'].includes(ownership.standing(path));
  const isMadeFile = (path: string): boolean => realStorage.stat(path) !== 'directory' && isMade(path);
  return [
    ...files.map(absolute),
    ...ownAmong(context, generated, (path) => isMade(path) || ownership.isOwnOutput(path, true)),
    // A kernel keeps what external modules need.
    ...suspect
      .filter((name) => !SYMBOL_TABLES.includes(name))
      .map(absolute)
      .filter(isMadeFile),
  ];
}

/** The absolute paths of those that are ours. Each other one that exists is named, since it was expected to go. */
function ownAmong(context: Context, names: readonly string[], isOurs: (path: string) => boolean): string[] {
  return names
    .map((name) => resolve(context.outputRoot, name))
    .filter((file) => {
      if (!existsSync(file)) return false;
      if (isOurs(file)) return true;
      const fix = 'remove it by hand, if it is not yours';
      context.report(warning('this file stays, because tkbuild did not make it as it is', { location: { file }, fix }));
      return false;
    });
}

/** An object that this directory has no record of and no way to make again is someone's copy, and so is its module. */
function objectsAndModules(context: Context, ownership: Ownership, { objects = [] }: Partial<CleanPlan>): string[] {
  const { outputRoot, sourceRoot } = context;
  const isFromHere = (object: string): boolean => {
    const name = relative(outputRoot, object);
    const hasSource = [sourceRoot, outputRoot].some((root) => existsSync(join(root, name.replace(/o$/, 'ts'))));
    return hasSource || objects.includes(name) || ownership.ledger.get(object) !== undefined;
  };
  const modules = new Set(builtModules(context)?.map((name) => join(outputRoot, `${name}.ko`)));
  const wasBuiltHere = (path: string): boolean => {
    if (modules.has(path)) return ownership.isOwnOutput(path);
    const object = path.replace(/\.ko$/, '.o');
    return existsSync(object) && isFromHere(object) && [object, path].every((each) => ownership.isOwnOutput(each));
  };
  return filesBelow(outputRoot, /\.k?o$/).filter((path) => ownership.standing(path) === 'ours' || wasBuiltHere(path));
}
