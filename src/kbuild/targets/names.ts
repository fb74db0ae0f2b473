// What a name that is no target may have been meant for.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { CONFIG_TARGET_HELP } from '../../kconfig/target-names.ts';
import type { Tree } from '../../kconfig/tree.ts';

/** Targets that Linux or other build systems have, with ours for the same job. */
export const SYNONYMS: ReadonlyMap<string, string> = new Map([
  ['build', 'all'],
  ['check', 'kunit'],
  ['distclean', 'mrproper'],
  ['install', 'modules_install'],
  ['prepare', 'modules_prepare'],
  ['test', 'kunit'],
]);

/** The configuration targets of this tree. */
export function configTargetsOf(tree: Tree): string[] {
  return [...CONFIG_TARGET_HELP.map(([name]) => name).filter((name) => !name.startsWith('<')), ...presetsOf(tree)];
}

/** The defconfigs and fragments in configs/, each of which is a target. */
export function presetsOf({ source }: Tree): string[] {
  const directory = join(source, 'configs');
  return existsSync(directory) ? readdirSync(directory).filter((name) => /(_def|\.)config$/.test(name)) : [];
}
