// Makes ./kernel: configures it, builds it and installs its modules.
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../ground/atomic-write.ts';
import { DiagnosticError, error, type Report } from '../ground/diagnostic.ts';
import { configPath, type Tree } from '../kconfig/tree.ts';
import { Context } from './context.ts';
import { withLock } from './engine/lock.ts';
import { STATE_DIRECTORY } from './engine/state-file.ts';
import { StepFailure } from './engine/step.ts';
import { DEFAULT_BUILD_DIRECTORY, isIncomplete, UNFINISHED } from './locate/tree.ts';
import { requireWritable } from './locate/writable.ts';
import { unpackKernel } from './packed-kernel.ts';
import { run as build } from './targets/build.ts';
import { run as configure } from './targets/configure.ts';
import { run as install } from './targets/modules-install.ts';

export async function createDefaultKernel(tree: Tree, report: Report): Promise<void> {
  requireWritable(tree.output, 'O');
  await withLock(join(tree.output, STATE_DIRECTORY, 'creation-lock'), { waiting: () => {} }, async () => {
    if (!isIncomplete(tree)) return;
    report({ severity: 'note', message: `building the default kernel in ./${DEFAULT_BUILD_DIRECTORY} (only once)` });
    writeAtomically(join(tree.output, UNFINISHED), '');
    try {
      await configureBuildAndInstall(tree, report);
    } catch (thrown) {
      if (!(thrown instanceof StepFailure)) throw thrown;
      throw new DiagnosticError([error(`the default kernel in ./${DEFAULT_BUILD_DIRECTORY} could not be built`)]);
    }
    rmSync(join(tree.output, UNFINISHED));
  });
}

/** The kernel comes out the same whichever command asks first: nothing of that command's variables reaches it. */
async function configureBuildAndInstall({ source, output, environment }: Tree, report: Report): Promise<void> {
  const context = new Context(
    {
      cwd: output,
      directory: source,
      targets: [],
      assignments: ['O=.'],
      environment: { PATH: environment.PATH },
      options: { silent: true },
    },
    { stdout: () => {}, stderr: (text) => process.stderr.write(text), report },
  );
  if (!existsSync(configPath(context.tree))) {
    await configure(context, 'defconfig');
    unpackKernel(context.tree);
  }
  await build(context, 'all');
  await install(context);
}
