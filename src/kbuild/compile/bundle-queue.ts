// Keeps this process and esbuild's busy at the same time. Translations go to esbuild in runs; while it works on some,
// the next are preprocessed and the last are finished.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Bundle, bundleAll } from './bundle.ts';
import { startEsbuild } from './esbuild-service.ts';
import { pause } from './pause.ts';
import type { Preprocessor } from './preprocess/preprocessor.ts';
import type { Translation } from './translation.ts';

/** Each run parses the headers again, but the work for each entry point grows with the number of files in its run. */
const ENTRIES_PER_RUN = 100;
/** The first runs are shorter, so that some come back before this process has run out of other work. */
const ENTRIES_IN_FIRST_RUN = 25;
const RUNS_AT_ONCE = 10;

interface Request {
  translation: Translation;
  resolve(bundle: Bundle): void;
  reject(reason: unknown): void;
}

export class BundleQueue {
  /** Only translations with the same flags can share a run. */
  readonly #waiting = new Map<Preprocessor, Request[]>();
  /** The latest runs, oldest first. They end in that order, so messages come out in the same order in every build. */
  readonly #runs: Promise<void>[] = [];

  /** Preprocesses a translation and bundles it. */
  bundle(translation: Translation): Promise<Bundle> {
    return new Promise((resolve, reject) => {
      if (this.#waiting.size === 0) void this.#serve();
      const requests = this.#waiting.get(translation.preprocessor) ?? [];
      this.#waiting.set(translation.preprocessor, requests);
      requests.push({ translation, resolve, reject });
    });
  }

  async #serve(): Promise<void> {
    await nextTurn();
    startEsbuild();
    let size = ENTRIES_IN_FIRST_RUN;
    for (const [preprocessor, requests] of this.#waiting) {
      while (requests.length > 0) {
        if (this.#runs.length === RUNS_AT_ONCE) await this.#runs.shift();
        const run = await preprocessed(requests.splice(0, size));
        size = Math.min(size + ENTRIES_IN_FIRST_RUN, ENTRIES_PER_RUN);
        if (run.length > 0) this.#runs.push(bundleRun(run, preprocessor, this.#runs.at(-1)));
      }
      this.#waiting.delete(preprocessor);
    }
  }
}

/** The requests that are fit for the bundler. The others are rejected. */
async function preprocessed(requests: Request[]): Promise<Request[]> {
  const fit: Request[] = [];
  for (const request of requests) {
    try {
      request.translation.preprocess();
      fit.push(request);
    } catch (thrown) {
      request.reject(thrown);
    }
    await pause();
  }
  return fit;
}

async function bundleRun(run: Request[], preprocessor: Preprocessor, previous?: Promise<void>): Promise<void> {
  const entries = run.map(({ translation }) => translation.entry);
  try {
    const [bundles] = await Promise.all([bundleAll(entries, preprocessor), previous]);
    for (const [index, { resolve }] of run.entries()) {
      resolve(bundles[index] as Bundle);
      await pause();
    }
  } catch (thrown) {
    for (const { reject } of run) reject(thrown);
  }
}
