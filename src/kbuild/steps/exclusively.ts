import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { TEMPORARY_NAME } from '../../ground/atomic-write.ts';
import { fail } from '../../ground/diagnostic.ts';
import type { Context } from '../context.ts';
import { withLock } from '../engine/lock.ts';
import { filesBelow } from '../locate/output-files.ts';
import { requireWritable } from '../locate/writable.ts';

/** Tells a tkbuild that a recipe starts which directory its parent has locked. */
export const PARENT_BUILD = 'TKBUILD_PARENT_BUILD';

export const LOCK = '.tkbuild-lock';

/**
 * Does some work on a directory while no other tkbuild does. A dry run writes nothing, not even a lock. `variable` is the
 * one with which the user names another directory.
 */
export async function exclusively(
  context: Context,
  directory: string,
  work: () => Promise<void>,
  variable = context.external ? 'MO' : 'O',
): Promise<void> {
  if (context.options.dryRun) return work();
  const shown = context.typed(directory);
  if (context.request.environment[PARENT_BUILD] === directory) {
    fail(`a recipe runs tkbuild in ${shown}, which is being built`, {
      fix: 'name what the recipe needs as a prerequisite of its rule',
    });
  }
  requireWritable(directory, variable);
  const events = {
    waiting: (pid: number) =>
      context.report({ severity: 'note', message: `waiting for process ${pid}, which is working in ${shown}` }),
    inherited() {
      if (directory !== context.outputRoot) return;
      for (const path of filesBelow(directory, TEMPORARY_NAME)) rmSync(path, { force: true });
    },
  };
  return withLock(join(directory, LOCK), events, work);
}
