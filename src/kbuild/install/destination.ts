// Where modules_install and depmod work, as INSTALL_MOD_PATH and MODLIB have it.
import { join } from 'node:path';
import type { Context } from '../context.ts';
import { exclusively } from '../steps/exclusively.ts';

export interface Destination {
  sandbox: string;
  release: string;
  modlib?: string;
  /** MODLIB, or else the sandbox's directory for the release. */
  directory: string;
}

export function sandboxOf(context: Context): string {
  return context.path(context.variable('INSTALL_MOD_PATH') || join(context.tree.output, 'rootfs'));
}

export function destinationOf(context: Context, builtRelease: string): Destination {
  const release = context.tree.variables.KERNELRELEASE || builtRelease;
  const sandbox = sandboxOf(context);
  // Its usual value is written in terms of these two. As in Linux, it counts only on the command line.
  const typed = context.tree.variables.MODLIB?.replace(/\$[({](KERNELRELEASE|INSTALL_MOD_PATH)[)}]/g, (_, name) =>
    name === 'KERNELRELEASE' ? release : sandbox,
  );
  const modlib = typed ? context.path(typed) : undefined;
  return { sandbox, release, modlib, directory: modlib ?? join(sandbox, 'lib/modules', release) };
}

export function whileLocked(
  context: Context,
  { sandbox, modlib }: Destination,
  work: () => Promise<void>,
): Promise<void> {
  return exclusively(context, modlib ?? sandbox, work, modlib ? 'MODLIB' : 'INSTALL_MOD_PATH');
}
