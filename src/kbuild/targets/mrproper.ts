// Leaves of a build directory only its Makefile, its link to the sources, and the sandbox, which holds users' files.

import { hasForwardingMakefile } from '../../kconfig/build-directory.ts';
import { INSTALLED_HEADERS } from '../compile/kernel-paths.ts';
import type { Context } from '../context.ts';
import { run as clean, removeNamed, SYMBOL_TABLES } from './clean.ts';

export async function run(context: Context): Promise<void> {
  if (!hasForwardingMakefile(context.outputRoot)) return;
  await clean(context);
  removeNamed(context, [
    'include/config',
    'include/generated',
    INSTALLED_HEADERS,
    '.config',
    '.config.old',
    ...SYMBOL_TABLES,
  ]);
}
