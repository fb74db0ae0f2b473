// --watch. A build says what it looked at; the watcher only says when to look again. So our own outputs and an
// editor's swap files start nothing, and an edit made during a build starts the next.
import { once } from 'node:events';
import { statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { type FSWatcher, watch as watchPaths } from 'chokidar';
import { type Report, warning } from '../ground/diagnostic.ts';
import { isConfigTarget } from '../kconfig/target-names.ts';
import { configPath } from '../kconfig/tree.ts';
import { Context } from './context.ts';
import { type Footprint, filesAreUnchanged } from './engine/seal.ts';
import { STATE_DIRECTORY } from './engine/state-file.ts';
import { realStorage } from './engine/storage.ts';
import { KBUILD_FILES } from './locate/kbuild-file.ts';
import { nearestExisting } from './locate/writable.ts';
import { changedRead } from './make/reads.ts';
import type { Request, Terminal } from './request.ts';
import { runTargets } from './run.ts';

/** Editors save in several steps, which should make one build. */
const QUIET_MS = 15;

/** No event tells of a directory renamed above those watched, nor of an edit made from across a network mount. */
const LOOK_ANYWAY_MS = 1000;

/** A failed build may have stopped before it looked for one of these. */
const SOURCE_NAME = /\.ts$|^Kbuild|^Makefile$|^Kconfig/;

/** Repeating one of these would undo the user's work, or ours. */
const ONLY_ONCE = new Set(['new', 'clean', 'mrproper']);

/** Runs the request now and after every change, and yields whether it succeeded, until `signal` says to stop. */
export async function* watch(request: Request, terminal: Terminal, signal?: AbortSignal): AsyncGenerator<boolean> {
  const again: Request = {
    ...request,
    targets: request.targets.filter((name) => !ONLY_ONCE.has(name) && !isConfigTarget(name)),
    options: { ...request.options, alwaysMake: false },
  };
  const lookout = new Lookout(terminal.report);
  signal?.addEventListener('abort', () => lookout.notice());
  try {
    for (let context = new Context(request, terminal); ; context = new Context(again, terminal)) {
      const succeeded = await runTargets(context);
      const footprint = context.footprint ?? footprintOfTopFiles(context);
      await lookout.cover(footprint);
      yield succeeded;
      while (!signal?.aborted && !hasChanged(footprint, request) && (succeeded || !lookout.sawNewSource)) {
        await lookout.nextEvent();
        await setTimeout(QUIET_MS);
        await lookout.cover(footprint);
      }
      if (signal?.aborted) return;
      lookout.sawNewSource = false;
    }
  } finally {
    await lookout.close();
  }
}

/** A `$(shell)` is not asked again here: one whose answer always differs would keep us building for ever. */
function hasChanged(footprint: Footprint, { environment }: Request): boolean {
  const queries = footprint.questions.queries.filter(({ kind }) => kind !== 'shell');
  return (
    !filesAreUnchanged(realStorage, footprint) || changedRead({ environment: {}, queries }, environment) !== undefined
  );
}

/** For a request that failed before any build began. */
function footprintOfTopFiles({ tree, sourceRoot }: Context): Footprint {
  const paths = [configPath(tree), ...KBUILD_FILES.map((name) => join(sourceRoot, name))];
  return {
    sightings: paths.map((path) => [path, realStorage.stat(path)]),
    questions: { environment: {}, queries: [] },
  };
}

class Lookout {
  sawNewSource = false;
  private watcher?: FSWatcher;
  private covered = '';
  private pending = false;
  private wake = (): void => {};

  constructor(private readonly report: Report) {}

  /** Watches every directory in which a file of the footprint is, or would appear. */
  async cover(footprint: Footprint): Promise<void> {
    const directories = directoriesOf(footprint);
    const wanted = directories.map(identityOf).join('\n');
    if (wanted === this.covered) return;
    this.covered = wanted;
    await this.close();
    this.watcher = watchPaths(directories, { depth: 0, ignoreInitial: true, ignored: /\.k?o$/ })
      .on('add', (path) => {
        this.sawNewSource ||= SOURCE_NAME.test(basename(path));
      })
      // chokidar drops a change that follows another closely, but not the raw event behind it.
      .on('raw', () => this.notice())
      .on('all', () => this.notice());
    const failed = (thrown: unknown): void => this.report(warning(`some changes may go unnoticed: ${thrown}`));
    this.watcher.on('error', failed);
    await once(this.watcher, 'ready').catch(() => {});
  }

  async nextEvent(): Promise<void> {
    if (!this.pending) {
      const timer = setInterval(() => this.notice(), LOOK_ANYWAY_MS);
      await new Promise<void>((resume) => {
        this.wake = resume;
      });
      clearInterval(timer);
    }
    this.pending = false;
  }

  async close(): Promise<void> {
    await this.watcher?.close();
  }

  notice(): void {
    this.pending = true;
    this.wake();
  }
}

function directoriesOf({ sightings, questions }: Footprint): string[] {
  const asked = questions.queries.flatMap(({ kind, directory, words: [word = ''], answer }) =>
    kind === 'shell' ? [] : [word, ...(kind === 'wildcard' ? answer : [])].map((path) => resolve(directory, path)),
  );
  const parents = new Set([...sightings.map(([path]) => path), ...asked].map((path) => dirname(path)));
  const existing = [...parents].filter((path) => !path.includes(`/${STATE_DIRECTORY}`)).map(nearestExisting);
  return [...new Set(existing)].sort();
}

/** A watch holds on to a directory and not to its name, so another directory in the same place needs a new one. */
function identityOf(directory: string): string {
  const stats = statSync(directory, { throwIfNoEntry: false });
  return `${directory} ${stats?.ino} ${stats?.birthtimeMs}`;
}
