// --watch. A build says what it looked at; the file watcher only says when to look again. So our own outputs and an
// editor's swap files start nothing, and an edit made during a build starts the next.
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { isConfigTarget } from '../kconfig/target-names.ts';
import { configPath } from '../kconfig/tree.ts';
import { Context } from './context.ts';
import { type Footprint, filesAreUnchanged } from './engine/seal.ts';
import { realStorage } from './engine/storage.ts';
import { FileWatcher } from './file-watcher.ts';
import { KBUILD_FILES } from './locate/kbuild-file.ts';
import { changedRead } from './make/reads.ts';
import type { Request, Terminal } from './request.ts';
import { runTargets } from './run.ts';

/** Editors save in several steps, which should make one build. */
const QUIET_MS = 15;

/** A deletion is often the start of an `rm -r` or a checkout, and a build would write into the middle of that. */
const AFTER_DELETION_MS = 300;

/** Repeating one of these would undo the user's work, or ours. */
const ONLY_ONCE = new Set(['new', 'clean', 'mrproper']);

/** Runs the request now and after every change, and yields whether it succeeded, until `signal` says to stop. */
export async function* watch(asked: Request, terminal: Terminal, signal?: AbortSignal): AsyncGenerator<boolean> {
  // By itself, modules_install would install the same modules after every edit.
  const targets = asked.targets.flatMap((name) => (name === 'modules_install' ? ['modules', name] : name));
  const request: Request = { ...asked, targets };
  const again: Request = {
    ...request,
    targets: targets.filter((name) => !ONLY_ONCE.has(name) && !isConfigTarget(name)),
    options: { ...request.options, alwaysMake: false },
  };
  const watcher = new FileWatcher(terminal.report);
  signal?.addEventListener('abort', () => watcher.notice());
  try {
    for (let context = new Context(request, terminal); ; context = new Context(again, terminal)) {
      const succeeded = await runTargets(context);
      const footprint = context.footprint ?? footprintOfTopFiles(context);
      await watcher.cover(footprint);
      yield succeeded;
      while (!signal?.aborted && !hasChanged(footprint, request) && (succeeded || !watcher.sawNewSource)) {
        await watcher.nextEvent();
        await setTimeout(QUIET_MS);
        await watcher.cover(footprint);
      }
      if (hasLostAFile(footprint)) await setTimeout(AFTER_DELETION_MS);
      if (signal?.aborted) return;
      watcher.sawNewSource = false;
    }
  } finally {
    await watcher.close();
  }
}

/** A `$(shell)` is not asked again here: one whose answer always differs would keep us building for ever. */
function hasChanged(footprint: Footprint, { environment }: Request): boolean {
  const queries = footprint.questions.queries.filter(({ kind }) => kind !== 'shell');
  return (
    !filesAreUnchanged(realStorage, footprint) || changedRead({ environment: {}, queries }, environment) !== undefined
  );
}

function hasLostAFile({ sightings }: Footprint): boolean {
  return sightings.some(([path, seen]) => seen !== 'absent' && realStorage.stat(path) === 'absent');
}

/** For a request that failed before any build began. */
function footprintOfTopFiles({ tree, sourceRoot }: Context): Footprint {
  const paths = [configPath(tree), ...KBUILD_FILES.map((name) => join(sourceRoot, name))];
  return {
    sightings: paths.map((path) => [path, realStorage.stat(path)]),
    questions: { environment: {}, queries: [] },
  };
}
