import type { SpawnSyncOptions } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Command, execute } from '../conformance/commands.ts';

/** One figure of ours beside a peer's from the same run. The goal is met if `ours / theirs` is at most `goal`. */
export interface Row {
  name: string;
  unit: 'ms' | 'ns' | 'MB';
  ours: number;
  /** What `theirs` measures, such as `conf`, or `limit` for a fixed bound. */
  peer: string;
  theirs: number;
  /** 1.5 for "within 1.5 times", 1 / 8 for "8 times faster". */
  goal: number;
}

/** What `bench/<topic>.ts` exports as `run`. It is given an empty directory, which is removed afterwards. */
export type Benchmark = (directory: string) => AsyncIterable<Row>;

/** The median wall-clock time of `work`, in milliseconds. `prepare` runs before each try, untimed. */
export function medianTime(tries: number, work: () => void, prepare?: () => void): number {
  const times = Array.from({ length: tries }, () => {
    prepare?.();
    const start = performance.now();
    work();
    return performance.now() - start;
  });
  return median(times);
}

/** The median of what each measurement returns. They take turns, so that a change in the machine's speed affects all alike. */
export function inTurns<Name extends string>(
  tries: number,
  measurements: Record<Name, () => number>,
): Record<Name, number> {
  const entries: [string, () => number][] = Object.entries(measurements);
  const rounds = Array.from({ length: tries }, () => entries.map(([, measure]) => measure()));
  const medians = entries.map(([name], index) => [name, median(rounds.map((round) => round[index] as number))]);
  return Object.fromEntries(medians);
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? Number.NaN;
}

/** The peak resident size of a command's largest process, in MB, by GNU time (Debian package `time`). */
export function peakMemory(command: Command, options?: SpawnSyncOptions): number {
  const directory = mkdtempSync(join(tmpdir(), 'tkbuild-time-'));
  try {
    execute(['/usr/bin/time', '-f', '%M', '-o', join(directory, 'kB'), ...command], options);
    return Number(readFileSync(join(directory, 'kB'), 'utf8')) / 1024;
  } finally {
    rmSync(directory, { recursive: true });
  }
}
