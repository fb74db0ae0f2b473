// Removes what the Kbuild files say may go, and what is recognisably ours. Anything else stays, whatever its name.
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { readElf } from '../../formats/elf.ts';
import { FormatError } from '../../formats/format-error.ts';
import { TEMPORARY_NAME } from '../../ground/atomic-write.ts';
import { fail, warning } from '../../ground/diagnostic.ts';
import { diagnosticsOf } from '../../ground/system-error.ts';
import { readText } from '../../ground/text.ts';
import { hasForwardingMakefile } from '../../kconfig/build-directory.ts';
import type { Context } from '../context.ts';
import { STATE_DIRECTORY } from '../engine/state-file.ts';
import { realStorage } from '../engine/storage.ts';
import { kbuildFileIn } from '../locate/kbuild-file.ts';
import { filesBelow } from '../locate/output-files.ts';
import { planClean } from '../plan/clean.ts';
import { AUTO_CONF, KERNEL_RELEASE, parseAutoConf } from '../steps/configuration.ts';
import { exclusively } from '../steps/exclusively.ts';
import { MODULES_ORDER, VMLINUX_FILES } from '../steps/outputs.ts';
import { planHost, planRequest } from '../steps/planning.ts';

/** What an external build needs of the kernel's, and so what only mrproper takes from there. */
export const SYMBOL_TABLES = ['Module.symvers', 'Module.symtypes'];

/** The last is the emulator's cache of vmlinux. */
const KERNEL_FILES = [...VMLINUX_FILES, 'vmlinux.symvers', 'vmlinux.symtypes', '.vmlinux.bytecode'];

export async function run(context: Context): Promise<void> {
  const { outputRoot, external } = context;
  if (external ? !existsSync(outputRoot) : !hasForwardingMakefile(outputRoot)) return;
  if (!kbuildFileIn(context.sourceRoot)) {
    fail(`${context.typed(context.sourceRoot)} has no Kbuild file or Makefile, so nothing there is cleaned`);
  }
  await exclusively(context, outputRoot, async () => {
    const files = [...listedInKbuild(context), ...objectsAndModules(outputRoot)];
    for (const directory of new Set(files.map((path) => dirname(path)))) context.announce('CLEAN', directory);
    remove(context, [...files, ...filesBelow(outputRoot, TEMPORARY_NAME)]);
    const own = external ? SYMBOL_TABLES : KERNEL_FILES;
    removeNamed(context, [...own, MODULES_ORDER]);
    remove(context, [join(outputRoot, STATE_DIRECTORY)]);
  });
}

/** Removes and announces those that exist of some names at the top of the output. */
export function removeNamed(context: Context, names: readonly string[]): void {
  const paths = names.map((name) => join(context.outputRoot, name)).filter((path) => existsSync(path));
  if (paths.length > 0) context.say(`  CLEAN   ${paths.map((path) => context.displayPath(path)).join(' ')}`);
  remove(context, paths);
}

function remove(context: Context, paths: readonly string[]): void {
  if (!context.options.dryRun) for (const path of paths) rmSync(path, { recursive: true, force: true });
}

/** A Kbuild file that cannot be evaluated should not keep anyone from starting afresh. */
function listedInKbuild(context: Context): string[] {
  const text = (name: string): string => readText(join(context.tree.output, name)) ?? '';
  const configuration = {
    makeVariables: parseAutoConf(text(AUTO_CONF)),
    release: text(KERNEL_RELEASE).trim() || 'unknown',
  };
  try {
    const { files, diagnostics } = planClean(planRequest(context, configuration), planHost(context, realStorage.read));
    for (const diagnostic of diagnostics) context.report(diagnostic);
    return files.map((path) => resolve(context.outputRoot, path));
  } catch (thrown) {
    for (const { message, location } of diagnosticsOf(thrown)) {
      context.report(warning(message, { location, notes: [{ message: 'only objects and modules are cleaned' }] }));
    }
    return [];
  }
}

/** A module with no object beside it was not linked there: it is someone's copy. */
function objectsAndModules(root: string): string[] {
  const objects = filesBelow(root, /\.o$/).filter(isOurs);
  const modules = objects.map((path) => path.replace(/o$/, 'ko')).filter((path) => existsSync(path) && isOurs(path));
  return [...objects, ...modules];
}

function isOurs(path: string): boolean {
  try {
    readElf(readFileSync(path));
    return true;
  } catch (thrown) {
    if (thrown instanceof FormatError) return false;
    throw thrown;
  }
}
