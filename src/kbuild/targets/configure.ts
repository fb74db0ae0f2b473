import { runConfigTarget } from '../../kconfig/targets.ts';
import type { Context } from '../context.ts';
import { claimBuildDirectory } from '../locate/build-directory.ts';

export async function run(context: Context, name: string): Promise<void> {
  const { tree, options } = context;
  if (options.dryRun) return context.say(`${context.kernelCommand()} ${name}`);
  claimBuildDirectory(tree);
  await runConfigTarget(name, tree, context.kconfigOutput());
}
