// Runs every pass over a file. Rewrites add up, so that however many patches change it, one diff comes out.
import { basename, relative } from 'node:path';
import { type Diagnostic, fail, type Note, warning } from '../ground/diagnostic.ts';
import { displayPath } from '../ground/format-diagnostic.ts';
import { diagnosticsOf } from '../ground/system-error.ts';
import { decodeText, readTextBytes } from '../ground/text.ts';
import { Library, MAX_SOURCE_BYTES, SHIPPED_HEADERS } from './code/library.ts';
import { Source } from './code/source.ts';
import type { Options } from './options.ts';
import type { Pass, Setup } from './passes.ts';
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

export class FileChecker {
  private readonly root: string;
  private readonly passes: Pass[];
  private readonly headers: Headers;
  private readonly library: Library;

  constructor({ root, includes }: Setup, passes: Pass[]) {
    this.root = root;
    this.passes = passes;
    const directories = [...passes.flatMap(({ options }) => options.includes), ...includes];
    this.headers = new Headers(directories);
    this.library = new Library([...new Set(directories)].filter((directory) => directory !== SHIPPED_HEADERS));
  }

  /** Files come several at a time, so that they can share a watchdog. */
  check(files: readonly string[]): FileResult[] {
    const checks = files.map((file) => new Check(file, relative(this.root, file)));
    runWithinLimits(checks.flatMap((check) => check.tasks(this.passes, this.headers, this.library)));
    return checks.map(({ result }) => result);
  }
}

/** One file on its way through the passes. */
class Check {
  readonly result: FileResult = { outputs: [], diff: '', diagnostics: [], log: [], times: [] };
  private readonly file: string;
  /** Its path from the checked directory. */
  private readonly name: string;
  /** Unset if it cannot be read, and again when it is done with: the trees are large. */
  private content?: { bytes: Buffer; original: Source; patched: Source };
  private running?: Rule;

  constructor(file: string, name: string) {
    this.file = file;
    this.name = name;
  }

  tasks(passes: Pass[], headers: Headers, library: Library): Task[] {
    const wanted = passes.filter(({ options }) => !options.ignored.some((prefix) => this.name.startsWith(prefix)));
    const task = ({ options: { timeout } }: Pass, work: () => void): Task => ({
      seconds: timeout,
      run: () => this.orSkip(work),
      onTimeout: () => this.stopped(timeout),
    });
    const [first] = wanted;
    if (!first) return [];
    return [
      task(first, () => this.open(library)),
      ...wanted.map((pass) => task(pass, () => this.apply(pass, passes.indexOf(pass)))),
      task(first, () => this.close(headers)),
    ];
  }

  private open(library: Library): void {
    const bytes = readTextBytes(this.file) ?? fail('no such file');
    if (bytes.length > MAX_SOURCE_BYTES) fail(`it is larger than the limit of ${MAX_SOURCE_BYTES >> 20} MiB`);
    const original = new Source(this.file, decodeText(bytes), library);
    this.content = { bytes, original, patched: original };
  }

  private apply({ patcher, options }: Pass, index: number): void {
    const { content, file, result } = this;
    if (!content) return;
    // What only reports must do so by the lines of the file as it is.
    const start = patcher.rewrites ? content.patched : content.original;
    try {
      const { source, starred, output } = patcher.apply(start, (rule, run) => this.supervise(rule, run, options));
      const shown = options.showDiff && starred.size > 0 ? contextDiff(displayPath(file), start.text, starred) : '';
      result.outputs[index] = output + shown;
      if (options.showDiff && patcher.rewrites) content.patched = source;
    } catch (thrown) {
      for (const problem of diagnosticsOf(thrown)) {
        result.diagnostics.push(problem.location?.file === file ? { ...problem, notes: this.blame() } : problem);
      }
    }
    this.running = undefined;
  }

  private supervise(rule: Rule, run: () => void, { showTrying, profile }: Options): void {
    const label = `${basename(rule.location.file)}: ${rule.name}`;
    if (showTrying) this.result.log.push(`${label}: trying ${displayPath(this.file)}`);
    this.running = rule;
    const start = performance.now();
    run();
    if (profile) this.result.times.push([label, performance.now() - start]);
  }

  private close(headers: Headers): void {
    const { content } = this;
    this.content = undefined;
    if (!content || content.patched.text === content.original.text) return;
    const { bytes, original, patched } = content;
    this.result.diff = patchDiff(this.name, bytes, original.text, mendImports(original, patched, headers));
  }

  /** What is wrong with one file is no reason to stop checking the others. */
  private orSkip(work: () => void): void {
    try {
      work();
    } catch (thrown) {
      this.content = undefined;
      const problems =
        thrown instanceof RangeError ? [warning('the code is nested too deeply')] : diagnosticsOf(thrown);
      for (const { message, location = { file: this.file }, fix } of problems) {
        this.result.diagnostics.push(warning(`file skipped: ${message}`, { location, fix }));
      }
    }
  }

  private stopped(seconds: number): void {
    const message = `${this.running ? 'one semantic patch skipped this file' : 'file skipped'}: it took more than ${seconds} s`;
    const fix = "allow more with SPFLAGS='--timeout SECONDS'";
    this.result.diagnostics.push(warning(message, { location: { file: this.file }, notes: this.blame(), fix }));
    this.running = undefined;
  }

  private blame(): Note[] {
    const { file, line } = this.running?.location ?? {};
    return file ? [{ message: 'in this rule', location: { file, line } }] : [];
  }
}
