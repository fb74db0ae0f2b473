// This machine's share of a series of trials, and a line on stderr that says how far it has come.
import { runTrials, type Series } from '../../emulator/search/pool.ts';
import type { Scenario, TrialResult } from '../../emulator/search/trial.ts';
import { noticePrinter } from './notices.ts';
import type { SearchFlags, Shard } from './search-options.ts';

const REDRAW_MS = 100;
/** Where a line cannot be redrawn, as in a CI log. */
const LOG_MS = 5_000;
const ERASE_LINE = '\r\x1b[K';

/** Shards are runs of numbers, and not every nth, so that each has both odd and even seeds. One may be empty. */
export function shardOf(series: Series, { index, count }: Shard = { index: 1, count: 1 }): Series {
  const boundary = (shards: number): number => series.first + Math.ceil((sizeOf(series) * shards) / count);
  return { ...series, first: boundary(index - 1), last: boundary(index) - 1 };
}

export function sizeOf({ first, last }: Series): number {
  return last - first + 1;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** The results, in order. The line is gone by the time the caller's loop has ended. */
export async function* withProgress(
  scenario: Scenario,
  series: Series,
  { jobs }: SearchFlags,
  noun: string,
): AsyncGenerator<[number, TrialResult]> {
  const redraws = process.stderr.isTTY && process.env.TERM !== 'dumb';
  const startedAt = performance.now();
  const printNotice = noticePrinter();
  let done = 0;
  const draw = (): void => {
    const rate = Math.round((1000 * done) / (performance.now() - startedAt));
    const line = `[${done}/${sizeOf(series)}] ${noun}s, ${rate} a second`;
    process.stderr.write(redraws ? ERASE_LINE + line : `${line}\n`);
  };
  const timer = setInterval(draw, redraws ? REDRAW_MS : LOG_MS);
  try {
    for await (const numbered of runTrials(scenario, series, jobs)) {
      done++;
      for (const text of numbered[1].notices) printNotice(redraws ? ERASE_LINE + text : text);
      yield numbered;
    }
  } finally {
    clearInterval(timer);
    if (redraws) process.stderr.write(ERASE_LINE);
  }
}
