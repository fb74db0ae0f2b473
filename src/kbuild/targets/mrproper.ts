// Leaves of a build directory only its Makefile, its link to the sources, the sandbox, and what tkbuild did not make.
import { existsSync, readdirSync, rmdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isInside } from '../../ground/paths.ts';
import { hasForwardingMakefile } from '../../kconfig/build-directory.ts';
import { INSTALLED_HEADERS } from '../compile/kernel-paths.ts';
import type { Context } from '../context.ts';
import { GENERATED, KERNEL_RELEASE } from '../steps/configuration.ts';
import { announceAndRemove, exclusivelyCleaning, remove } from './clean.ts';

const FOLDERS = ['include/config', 'include/generated', INSTALLED_HEADERS];

export async function run(context: Context): Promise<void> {
  const { outputRoot } = context;
  if (!hasForwardingMakefile(outputRoot)) return;
  const absolute = (names: string[]): string[] => names.map((name) => join(outputRoot, name));
  await exclusivelyCleaning(context, (remaining) => {
    const folders = absolute(FOLDERS).filter((folder) => existsSync(folder));
    const files = [...remaining, ...absolute([...GENERATED, KERNEL_RELEASE])].filter(
      (path) => isInside(path, outputRoot) && statSync(path, { throwIfNoEntry: false })?.isFile(),
    );
    const below = files.filter((path) => dirname(path) !== outputRoot);
    if (below.length > 0) context.say(`  CLEAN   ${folders.map((path) => context.displayPath(path)).join(' ')}`);
    remove(context, below);
    if (!context.options.dryRun) for (const path of below) removeIfEmpty(dirname(path), outputRoot);
    announceAndRemove(context, [
      ...absolute(['.config', '.config.old']),
      ...files.filter((path) => !below.includes(path)),
    ]);
  });
}

function removeIfEmpty(directory: string, root: string): void {
  if (directory === root || !existsSync(directory) || readdirSync(directory).length > 0) return;
  rmdirSync(directory);
  removeIfEmpty(dirname(directory), root);
}
