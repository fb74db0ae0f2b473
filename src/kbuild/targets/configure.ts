import { runConfigTarget } from '../../kconfig/targets.ts';
import type { Context } from '../context.ts';
import { claimBuildDirectory } from '../locate/build-directory.ts';
import { exclusively, PARENT_BUILD } from '../steps/exclusively.ts';

export async function run(context: Context, name: string): Promise<void> {
  const { tree, options, request } = context;
  if (options.dryRun) return context.say(`${context.kernelCommand()} ${name}`);
  if (name === 'configcheck')
    return (await import('../../kconfig/configcheck.ts')).configcheck(tree, context.kconfigOutput());
  claimBuildDirectory(tree);
  const configure = () => runConfigTarget(name, tree, context.kconfigOutput());
  // A recipe may configure the directory that is being built: its build holds the lock for it.
  await (request.environment[PARENT_BUILD] === tree.output
    ? configure()
    : exclusively(context, tree.output, configure));
}
