// The modules of other builds that an M= build was linked against. Its tests run against those very files: a copy in
// the sandbox may be older.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { warning } from '../../ground/diagnostic.ts';
import type { Context } from '../context.ts';
import { fileChangedSinceBuild } from '../engine/records.ts';
import { realStorage } from '../engine/storage.ts';
import { readSymbolDump } from '../modpost/symbol-dump.ts';
import { lastBuild } from '../steps/outputs.ts';

/** Their paths. Of two with one name, the later is the one that was linked against. */
export function providersOf(context: Context): string[] {
  const dumps = new Set(lastBuild(context.outputRoot)?.extraSymbols);
  // A provider may have providers of its own.
  for (const dump of dumps) for (const further of lastBuild(dirname(dump))?.extraSymbols ?? []) dumps.add(further);
  for (const dump of dumps) warnIfStale(context, dirname(dump));
  return [join(context.tree.output, 'Module.symvers'), ...dumps].flatMap(modulesBeside);
}

function modulesBeside(dump: string): string[] {
  const names = new Set(readSymbolDump(realStorage, dump)?.map(({ module }) => module));
  return [...names].map((name) => join(dirname(dump), `${name}.ko`)).filter((path) => existsSync(path));
}

function warnIfStale(context: Context, directory: string): void {
  const changed =
    directory === context.outputRoot ? undefined : fileChangedSinceBuild(realStorage, directory, directory);
  if (changed === undefined) return;
  const shown = context.typed(directory);
  context.report(
    warning(`${context.typed(changed)} has changed since ${shown} was built, so the tests load older modules`, {
      fix: `build ${shown} again`,
    }),
  );
}
