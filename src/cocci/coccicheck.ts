// The way in: semantic patches and files go in; reports, diffs and diagnostics come out.
import { basename } from 'node:path';
import { fail, hasErrors, type Report } from '../ground/diagnostic.ts';
import { FileChecker, type FileResult } from './check-file.ts';
import { loadPasses, type Pass, type Setup } from './passes.ts';
import { checkFiles } from './threads.ts';
import { runWithinLimits } from './time-limit.ts';

export interface Request extends Setup {
  files: string[];
  /** The most threads to use. */
  jobs: number;
}

export interface Output {
  /** Reports and diffs. */
  print(text: string): void;
  report: Report;
  /** Introduces each semantic patch, before its findings. */
  introduce?(text: string): void;
  /** What `--profile` and `--show-trying` have to say. */
  log(text: string): void;
}

/** Returns whether all rules ran without an error of their own. Findings are not errors. */
export async function coccicheck({ files, jobs, ...setup }: Request, output: Output): Promise<boolean> {
  const passes = loadPasses(setup, output.report);
  const openings = passes.map((pass) => runScripts(pass, 'initialize'));
  const threads = passes.some(({ patcher }) => patcher.hasMemory) ? 1 : jobs;
  const results = await checkFiles(setup, files, new FileChecker(setup, passes), threads);

  const diagnostics = results.flatMap((result) => result.diagnostics);
  for (const diagnostic of diagnostics) output.report(diagnostic);
  for (const [index, pass] of passes.entries()) {
    output.introduce?.(introduction(pass));
    output.print(
      openings[index] + results.map(({ outputs }) => outputs[index] ?? '').join('') + runScripts(pass, 'finalize'),
    );
  }
  output.print(results.map(({ diff }) => diff).join(''));
  output.log([...results.flatMap(({ log }) => log), ...profile(results)].map((line) => `${line}\n`).join(''));
  return !hasErrors(diagnostics);
}

function runScripts({ patcher, options }: Pass, kind: 'initialize' | 'finalize'): string {
  const { timeout: seconds } = options;
  const onTimeout = (): never =>
    fail(`the ${kind} script was stopped after ${seconds} s`, { location: { file: patcher.patch.path } });
  let output = '';
  const run = (): void => {
    output = patcher.runScripts(kind);
  };
  if (patcher.hasMemory) runWithinLimits([{ seconds, run, onTimeout }]);
  return output;
}

function introduction({ patcher: { patch }, flags }: Pass): string {
  const message =
    patch.description.length > 0
      ? ['Message example to submit a patch:', ...patch.description.map((line) => ` ${line}`)]
      : [];
  return [`Processing ${basename(patch.path)}`, `with option(s) "${flags}"`, '', ...message, '']
    .join('\n')
    .replace(/\n*$/, '\n\n');
}

function profile(results: FileResult[]): string[] {
  const totals = new Map<string, { time: number; count: number }>();
  for (const [rule, time] of results.flatMap(({ times }) => times)) {
    const total = totals.get(rule) ?? { time: 0, count: 0 };
    totals.set(rule, { time: total.time + time, count: total.count + 1 });
  }
  const slowestFirst = [...totals].sort(([, a], [, b]) => b.time - a.time);
  return slowestFirst.map(
    ([rule, { time, count }]) =>
      `${rule.padEnd(50)} : ${(time / 1000).toFixed(6)} sec ${String(count).padStart(8)} count`,
  );
}
