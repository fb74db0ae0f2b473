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
import { isTimeout, withinTime } from './time-limit.ts';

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
  private readonly setup: Setup;
  private readonly passes: Pass[];
  private readonly headers: Headers;

  constructor(setup: Setup, passes: Pass[]) {
    this.setup = setup;
    this.passes = passes;
    this.headers = new Headers([...passes.flatMap(({ options }) => options.includes), ...setup.includes]);
  }

  check(path: string): FileResult {
    const result: FileResult = { outputs: [], diff: '', diagnostics: [], log: [], times: [] };
    try {
      const bytes = readTextBytes(path) ?? fail('no such file', { location: { file: path } });
      const original = new Source(path, decodeText(bytes));
      original.validate();
      let current = original;
      for (const [index, pass] of this.passes.entries()) {
        // What only reports must do so by the lines of the file as it is.
        if (pass.patcher.rewrites) current = this.runPass(index, pass, current, result);
        else this.runPass(index, pass, original, result);
      }
      if (current.text !== original.text) result.diff = this.diff(bytes, original, current);
    } catch (thrown) {
      result.diagnostics.push(...diagnosticsOf(thrown).map((problem) => skipped(problem, path)));
    }
    return result;
  }

  private runPass(index: number, { patcher, options }: Pass, source: Source, result: FileResult): Source {
    const { path } = source;
    const name = relative(this.setup.root, path);
    if (options.ignored.some((prefix) => name.startsWith(prefix))) return source;
    let running: Rule | undefined;
    const supervise: Supervisor = (rule, run) => {
      running = rule;
      const label = `${basename(patcher.patch.path)}: ${rule.name}`;
      if (options.showTrying) result.log.push(`${label}: trying ${displayPath(path)}`);
      const start = performance.now();
      const outcome = withinTime(options.timeout, run);
      if (options.profile) result.times.push([label, performance.now() - start]);
      return outcome;
    };

    let [output, patched] = ['', source];
    try {
      const { source: rewritten, starred } = patcher.apply(source, supervise);
      if (options.showDiff)
        [output, patched] = [starred.size > 0 ? contextDiff(displayPath(path), source.text, starred) : '', rewritten];
    } catch (thrown) {
      result.diagnostics.push(...explain(thrown, path, running, options.timeout));
    }
    result.outputs[index] = patcher.scripts.takeOutput() + output;
    return patched;
  }

  private diff(bytes: Buffer, original: Source, patched: Source): string {
    const { path, text } = original;
    const saved = bytes.toString('latin1');
    if (/^(\xff\xfe|\xfe\xff)/.test(saved) || saved.split('\n').length !== text.split('\n').length) {
      fail("'patch' cannot change a file in this encoding, or with these line ends", {
        location: { file: path },
        fix: 'save it as UTF-8, with LF or CRLF',
      });
    }
    return patchDiff(relative(this.setup.root, path), bytes, text, mendImports(original, patched, this.headers));
  }
}

function explain(thrown: unknown, file: string, rule: Rule | undefined, timeout: number): Diagnostic[] {
  const notes: Note[] = rule
    ? [{ message: 'the rule is here', location: { file: rule.location.file, line: rule.location.line } }]
    : [];
  if (isTimeout(thrown)) {
    const fix = "allow more with SPFLAGS='--timeout SECONDS'";
    return [
      warning(`a rule was stopped after ${timeout} s, so its patch skips this file`, {
        location: { file },
        notes,
        fix,
      }),
    ];
  }
  if (thrown instanceof RangeError) fail('the code is nested too deeply', { location: { file } });
  return diagnosticsOf(thrown).map((problem) => (problem.location?.file === file ? { ...problem, notes } : problem));
}

function skipped(problem: Diagnostic, file: string): Diagnostic {
  return { location: { file }, ...problem, severity: 'warning', message: `file skipped: ${problem.message}` };
}
