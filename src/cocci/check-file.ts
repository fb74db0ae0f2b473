// Runs every pass over one file. Rewrites add up, so that however many patches change it, one diff comes out.
import { basename, relative } from 'node:path';
import { type Diagnostic, fail, type Note, warning } from '../ground/diagnostic.ts';
import { displayPath } from '../ground/format-diagnostic.ts';
import { diagnosticsOf } from '../ground/system-error.ts';
import { decodeText, readTextBytes } from '../ground/text.ts';
import { Source } from './code/source.ts';
import type { Pass, Setup } from './passes.ts';
import type { Supervisor } from './patcher.ts';
import { contextDiff, patchDiff } from './rewrite/diff.ts';
import { Headers } from './rewrite/headers.ts';
import { mendImports } from './rewrite/imports.ts';
import type { Rule } from './smpl/semantic-patch.ts';
import { runWithinLimits, type Task } from './time-limit.ts';

export interface FileResult {
  /** What each pass printed. */
  outputs: string[];
  diff: string;
  diagnostics: Diagnostic[];
  /** For `--show-trying`. */
  log: string[];
  /** For `--profile`: milliseconds by patch and rule. */
  times: [string, number][];
}

/** One file on its way through the passes. */
interface Check {
  bytes: Buffer;
  original: Source;
  patched: Source;
  result: FileResult;
}

export class FileChecker {
  private readonly root: string;
  private readonly passes: Pass[];
  private readonly headers: Headers;

  constructor({ root, includes }: Setup, passes: Pass[]) {
    this.root = root;
    this.passes = passes;
    this.headers = new Headers([...passes.flatMap(({ options }) => options.includes), ...includes]);
  }

  /** Several files at once can share a watchdog. */
  check(files: readonly string[]): FileResult[] {
    const results = files.map((): FileResult => ({ outputs: [], diff: '', diagnostics: [], log: [], times: [] }));
    const checks = files.flatMap((file, index) => this.open(file, results[index] as FileResult) ?? []);
    const tasksOf = (check: Check): Task[] =>
      this.passes.flatMap((pass, index) => (this.wants(pass, check.original.path) ? taskOf(pass, index, check) : []));
    runWithinLimits(checks.flatMap(tasksOf));
    for (const check of checks) this.close(check);
    return results;
  }

  private open(file: string, result: FileResult): Check | undefined {
    if (!this.passes.some((pass) => this.wants(pass, file))) return undefined;
    return orSkip(file, result, () => {
      const bytes = readTextBytes(file) ?? fail('no such file');
      const original = new Source(file, decodeText(bytes));
      original.validate();
      return { bytes, original, patched: original, result };
    });
  }

  private close({ bytes, original, patched, result }: Check): void {
    if (patched.text === original.text) return;
    orSkip(original.path, result, () => {
      const mended = mendImports(original, patched, this.headers);
      result.diff = patchDiff(relative(this.root, original.path), bytes, original.text, mended);
    });
  }

  private wants({ options }: Pass, file: string): boolean {
    return !options.ignored.some((prefix) => relative(this.root, file).startsWith(prefix));
  }
}

/** What is wrong with one file is no reason to stop checking the others. */
function orSkip<Outcome>(file: string, { diagnostics }: FileResult, work: () => Outcome): Outcome | undefined {
  try {
    return work();
  } catch (thrown) {
    const problems = thrown instanceof RangeError ? [warning('the code is nested too deeply')] : diagnosticsOf(thrown);
    for (const { message, location = { file }, fix } of problems)
      diagnostics.push(warning(`file skipped: ${message}`, { location, fix }));
    return undefined;
  }
}

function taskOf({ patcher, options }: Pass, index: number, check: Check): Task {
  const { original, result } = check;
  const { path: file, text } = original;
  let notes: Note[] = [];
  const supervise: Supervisor = (rule, run) => {
    notes = [{ message: 'the rule is here', location: { file: rule.location.file, line: rule.location.line } }];
    if (options.showTrying) result.log.push(`${labelOf(rule)}: trying ${displayPath(file)}`);
    const start = performance.now();
    run();
    if (options.profile) result.times.push([labelOf(rule), performance.now() - start]);
  };
  const finish = (diagnostics: Diagnostic[], diff = ''): void => {
    result.diagnostics.push(...diagnostics);
    result.outputs[index] = patcher.scripts.takeOutput() + diff;
  };
  const run = (): void => {
    try {
      // What only reports must do so by the lines of the file as it is.
      const { source, starred } = patcher.apply(patcher.rewrites ? check.patched : original, supervise);
      if (options.showDiff && patcher.rewrites) check.patched = source;
      finish([], options.showDiff && starred.size > 0 ? contextDiff(displayPath(file), text, starred) : '');
    } catch (thrown) {
      finish(
        diagnosticsOf(thrown).map((problem) => (problem.location?.file === file ? { ...problem, notes } : problem)),
      );
    }
  };
  return {
    seconds: options.timeout,
    run: () => orSkip(file, result, run),
    onTimeout() {
      const message = `a semantic patch was stopped after ${options.timeout} s, and skips this file`;
      finish([warning(message, { location: { file }, notes, fix: "allow more with SPFLAGS='--timeout SECONDS'" })]);
    },
  };
}

function labelOf({ location, name }: Rule): string {
  return `${basename(location.file)}: ${name}`;
}
