// ./kernel, the build directory that is made when a command first needs it.
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../ground/atomic-write.ts';
import { DiagnosticError, error, type Report } from '../ground/diagnostic.ts';
import { configPath, type Tree, type Variables } from '../kconfig/tree.ts';
import { Context } from './context.ts';
import { withLock } from './engine/lock.ts';
import { STATE_DIRECTORY } from './engine/state-file.ts';
import { StepFailure } from './engine/step.ts';
import { DEFAULT_BUILD_DIRECTORY, isVacant, locateTree } from './locate/tree.ts';

/** Stands in ./kernel until it is complete, so that the next command finishes what a killed one began. */
const UNFINISHED = join(STATE_DIRECTORY, 'unfinished');

/** The kernel that `-C directory` and `O=` mean, with ./kernel made if that is the one and it is not there yet. */
export async function findKernel(directory: string | undefined, variables: Variables, report: Report): Promise<Tree> {
  const { tree, isDefault } = locateTree({ cwd: process.cwd(), directory, variables, environment: process.env });
  if (isDefault && isIncomplete(tree)) await createDefaultKernel(tree, report);
  return tree;
}

export function isIncomplete({ output }: Tree): boolean {
  return isVacant(output) || existsSync(join(output, UNFINISHED));
}

export async function createDefaultKernel(tree: Tree, report: Report): Promise<void> {
  const announce = (): void =>
    report({ severity: 'note', message: `building the default kernel in ./${DEFAULT_BUILD_DIRECTORY} (only once)` });
  await withLock(join(tree.output, STATE_DIRECTORY, 'creation-lock'), { waiting: () => {} }, async () => {
    if (!isIncomplete(tree)) return;
    announce();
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
  const [configure, all, install] = await Promise.all([
    import('./targets/configure.ts'),
    import('./targets/all.ts'),
    import('./targets/modules-install.ts'),
  ]);
  if (!existsSync(configPath(context.tree))) await configure.run(context, 'defconfig');
  await all.run(context);
  await install.run(context);
}
