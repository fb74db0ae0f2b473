// What a name that is no target may have been meant for.
import { existsSync, readdirSync } from 'node:fs';
import { machine } from 'node:os';
import { join } from 'node:path';
import { hostArchitecture, sourceArchitecture } from '../../kconfig/linux/architectures.ts';
import { CONFIG_TARGET_HELP } from '../../kconfig/target-names.ts';
import { type Tree, variableOf } from '../../kconfig/tree.ts';

/** Targets that Linux or other build systems have, with ours for the same job. */
export const SYNONYMS: ReadonlyMap<string, string> = new Map([
  ['build', 'all'],
  ['bzImage', 'vmlinux'],
  ['check', 'kunit'],
  ['clang-analyzer', 'coccicheck'],
  ['clang-tidy', 'coccicheck'],
  ['distclean', 'mrproper'],
  ['export_report', 'namespacecheck'],
  ['headers_install', 'modules_prepare'],
  ['install', 'modules_install'],
  ['kselftest', 'kunit'],
  ['prepare', 'modules_prepare'],
  ['scripts', 'modules_prepare'],
  ['test', 'kunit'],
]);

/** The configuration targets of this tree. */
export function configTargetsOf(tree: Tree): string[] {
  return [...CONFIG_TARGET_HELP.map(([name]) => name).filter((name) => !name.startsWith('<')), ...presetsOf(tree)];
}

/** The defconfigs and fragments in configs/, or in Linux the architecture's, each of which is a target. */
export function presetsOf(tree: Tree): string[] {
  const architecture = sourceArchitecture(variableOf(tree, 'ARCH') || hostArchitecture(machine()));
  const directory = join(tree.source, tree.kind === 'linux' ? `arch/${architecture}/configs` : 'configs');
  return existsSync(directory) ? readdirSync(directory).filter((name) => /(_def|\.)config$/.test(name)) : [];
}
