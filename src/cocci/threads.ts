// `J=`. Threads take the next unchecked files from a shared counter, so that none waits while another has a backlog.
import { once } from 'node:events';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { packageRoot } from '../ground/package.ts';
import { withBatchFlags } from '../ground/v8-flags.ts';
import type { FileChecker, FileResult } from './check-file.ts';
import type { Setup } from './passes.ts';

/** A thread takes about as long to start and warm up as one semantic patch takes over this much source. */
const BYTES_PER_THREAD = 4 << 20;
const FILES_AT_A_TIME = 16;

type Numbered = [index: number, result: FileResult];

export interface Work {
  setup: Setup;
  files: string[];
  /** Its one element is the index of the next file. */
  counter: Int32Array;
}

/** The results, in the order of the files. */
export async function checkFiles(
  setup: Setup,
  files: string[],
  checker: FileChecker,
  jobs: number,
): Promise<FileResult[]> {
  const work = { setup, files, counter: new Int32Array(new SharedArrayBuffer(4)) };
  const bytes = files.reduce((sum, file) => sum + (statSync(file, { throwIfNoEntry: false })?.size ?? 0), 0);
  const threads = Math.min(
    jobs,
    Math.ceil(files.length / FILES_AT_A_TIME),
    Math.ceil((bytes * setup.patches.length) / BYTES_PER_THREAD),
  );
  const results = await withBatchFlags(async () => {
    const helpers = Array.from({ length: threads - 1 }, () => help(work));
    return [takeFiles(work, checker), ...(await Promise.all(helpers))].flat();
  });
  return results.sort(([a], [b]) => a - b).map(([, result]) => result);
}

async function help(work: Work): Promise<Numbered[]> {
  const [results] = await once(new Worker(join(packageRoot, 'dist/cocci-worker.js'), { workerData: work }), 'message');
  return results;
}

export function takeFiles({ files, counter }: Work, checker: FileChecker): Numbered[] {
  const results: Numbered[] = [];
  const take = (): number => Atomics.add(counter, 0, FILES_AT_A_TIME);
  for (let first = take(); first < files.length; first = take()) {
    for (const [offset, result] of checker.check(files.slice(first, first + FILES_AT_A_TIME)).entries())
      results.push([first + offset, result]);
  }
  return results;
}
