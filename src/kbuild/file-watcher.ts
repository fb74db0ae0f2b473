// Says when the files that a build looked at may have changed. It may say so too often, but is never silent for long.
import { once } from 'node:events';
import { statSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { type FSWatcher, watch as watchPaths } from 'chokidar';
import { type Report, warning } from '../ground/diagnostic.ts';
import type { Footprint } from './engine/seal.ts';
import { STATE_DIRECTORY } from './engine/state-file.ts';
import { nearestExisting } from './locate/writable.ts';

/** No event tells of a directory renamed above those watched, nor of an edit made from across a network mount. */
const LOOK_ANYWAY_MS = 1000;

/** A failed build may have stopped before it looked for one of these. */
const SOURCE_NAME = /\.ts$|^Kbuild|^Makefile$|^Kconfig/;

const LOOKED_FOR_ABOVE = /\/(node_modules\/\.|package\.json|tsconfig\.json)$/;

export class FileWatcher {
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
  // A package is looked for all the way up to the root, in directories that are busy and not ours. The timer sees to those.
  const near = sightings.flatMap(([path, seen]) => (seen === 'absent' && LOOKED_FOR_ABOVE.test(path) ? [] : path));
  const parents = new Set([...near, ...asked].map((path) => dirname(path)));
  const existing = [...parents].filter((path) => !path.includes(`/${STATE_DIRECTORY}`)).map(nearestExisting);
  return [...new Set(existing)].sort();
}

/** A watch holds on to a directory and not to its name, so another directory in the same place needs a new one. */
function identityOf(directory: string): string {
  const stats = statSync(directory, { throwIfNoEntry: false });
  return `${directory} ${stats?.ino} ${stats?.birthtimeMs}`;
}
