import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { warning } from '../../ground/diagnostic.ts';
import { findFiles } from '../check/find-files.ts';
import { runCoccicheck } from '../check/run-coccicheck.ts';
import type { Context } from '../context.ts';

/** The package's root is a source tree, but the rest of it is the tools, which are no kernel code. */
const KERNEL_CODE = ['modules', 'src/formats', 'src/kernel'];

export async function run(context: Context): Promise<void> {
  const { sourceRoot, external } = context;
  const hasTools = !external && existsSync(join(sourceRoot, 'bin/tkbuild.js'));
  const directories = hasTools ? KERNEL_CODE.map((name) => join(sourceRoot, name)) : [sourceRoot];
  const files = directories.flatMap((directory) => findFiles(directory, '.ts'));
  if (files.length === 0)
    context.report(warning('there are no .ts files to check', { location: { file: sourceRoot } }));
  if (!context.options.dryRun) await runCoccicheck(context, files, true);
}
