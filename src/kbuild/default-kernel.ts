import type { Report } from '../ground/diagnostic.ts';
import type { Tree, Variables } from '../kconfig/tree.ts';
import { isIncomplete, locateTree } from './locate/tree.ts';

/** The kernel that `-C directory` and `O=` mean, with ./kernel made if that is the one and it is not there yet. */
export async function findKernel(directory: string | undefined, variables: Variables, report: Report): Promise<Tree> {
  const { tree, isDefault } = locateTree({ cwd: process.cwd(), directory, variables, environment: process.env });
  if (isDefault && isIncomplete(tree)) await (await import('./create-kernel.ts')).createDefaultKernel(tree, report);
  return tree;
}
