// list-modules and list-objects: what a build would make. They build nothing.
import { readText } from '../../ground/text.ts';
import { withBatchFlags } from '../../ground/v8-flags.ts';
import { requireAssignments, unquote } from '../../kconfig/files/assignments.ts';
import { configPath } from '../../kconfig/tree.ts';
import type { Context } from '../context.ts';
import { realStorage } from '../engine/storage.ts';
import type { Listing } from '../plan/plan.ts';
import { previewConfiguration, requireConfigFile } from '../steps/configuration.ts';
import { planHost, planRequest } from '../steps/planning.ts';

export async function run(context: Context, name: string): Promise<void> {
  const { modules, objects, diagnostics } = await list(context);
  for (const diagnostic of diagnostics) context.report(diagnostic);
  context.print((name === 'list-modules' ? modules : objects).map((path) => `${path}\n`).join(''));
}

async function list(context: Context): Promise<Listing> {
  const { tree, external } = context;
  const configuration = tree.kind === 'tkbuild' ? await previewConfiguration(context) : foreignConfiguration(context);
  const request = planRequest(context, configuration);
  if (tree.kind === 'linux' && !external) {
    const { listLinux } = await import('../plan/linux.ts');
    const { linuxEnvironment, warnOfForgottenArchitecture } = await import('../../kconfig/linux/environment.ts');
    warnOfForgottenArchitecture(tree, (diagnostic) => context.report(diagnostic));
    const toolchain = await linuxEnvironment(tree);
    return withBatchFlags(async () => listLinux(request, toolchain));
  }
  const { listBuild, listTree } = await import('../plan/list.ts');
  if (tree.kind === 'foreign' && !external) {
    const { listsInTopMakefile, withTopMakefile } = await import('../why/top-makefile.ts');
    if (listsInTopMakefile(tree)) return withTopMakefile(request, tree, readText(configPath(tree)) ?? '', listTree);
  }
  return listBuild(request, planHost(context, realStorage.read));
}

/** A foreign tree's .config is taken as it stands: running its Kconfig would take longer than all the rest. */
function foreignConfiguration(context: Context): { makeVariables: Record<string, string>; release: string } {
  requireConfigFile(context);
  const prefix = context.variable('CONFIG_') ?? 'CONFIG_';
  const assignments = requireAssignments(configPath(context.tree), prefix, (diagnostic) => context.report(diagnostic));
  const makeVariables: Record<string, string> = {};
  for (const { name, value } of assignments) {
    if (value === 'n') delete makeVariables[prefix + name];
    else makeVariables[prefix + name] = unquote(value) ?? value;
  }
  return { makeVariables, release: 'unknown' };
}
