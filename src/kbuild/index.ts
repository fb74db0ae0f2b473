// tkbuild/kbuild: the tkbuild command as a function.
import { type Diagnostic, warning } from '../ground/diagnostic.ts';
import { didYouMean } from '../ground/spelling.ts';
import { diagnosticsOf } from '../ground/system-error.ts';
import { Context } from './context.ts';
import { typedPath } from './locate/tree.ts';
import type { Options, Request, Terminal } from './request.ts';
import { runTargets } from './run.ts';

export type { Diagnostic, Location, Note } from '../ground/diagnostic.ts';

export interface BuildOptions extends Options {
  /** What relative paths start from, and where ./kernel is. The default is the working directory. */
  cwd?: string;
  /** `-C`. */
  directory?: string;
  /** A list, or a string with blanks between them. The default is `all`. */
  targets?: string | readonly string[];
  /** Such as `{ M: './mymod' }`. */
  variables?: Readonly<Record<string, string>>;
}

export interface BuildResult {
  ok: boolean;
  /** Errors, warnings and notes, which the command would have printed on stderr. */
  diagnostics: Diagnostic[];
  /** Short lines, results, and what recipes printed. */
  stdout: string;
  /** What recipes printed there. */
  stderr: string;
}

const OPTION_NAMES = [
  'cwd',
  'directory',
  'targets',
  'variables',
  'jobs',
  'keepGoing',
  'silent',
  'dryRun',
  'alwaysMake',
  'explain',
];

/** Does what the command does, but prints nothing. A failed build is a result, not an exception. */
export async function build(options: BuildOptions = {}): Promise<BuildResult> {
  const diagnostics = unknownOptions(options);
  const stdout: Uint8Array[] = [];
  const stderr: Uint8Array[] = [];
  const terminal: Terminal = {
    stdout: (text) => stdout.push(Buffer.from(text)),
    stderr: (text) => stderr.push(Buffer.from(text)),
    report: (diagnostic) => diagnostics.push(diagnostic),
  };
  let ok = false;
  try {
    ok = await runTargets(new Context(requestOf(options), terminal));
  } catch (thrown) {
    diagnostics.push(...diagnosticsOf(thrown));
  }
  return { ok, diagnostics, stdout: Buffer.concat(stdout).toString(), stderr: Buffer.concat(stderr).toString() };
}

function requestOf({ cwd = '.', directory, targets = [], variables = {}, ...options }: BuildOptions): Request {
  return {
    cwd: typedPath('.', cwd),
    directory,
    targets: typeof targets === 'string' ? (targets.match(/\S+/g) ?? []) : targets,
    assignments: Object.entries(variables).flatMap(([name, value]) => (value === undefined ? [] : `${name}=${value}`)),
    environment: process.env,
    options,
  };
}

/** A caller in JavaScript has no compiler to say so. */
function unknownOptions(options: BuildOptions): Diagnostic[] {
  return Object.keys(options)
    .filter((name) => !OPTION_NAMES.includes(name))
    .map((name) => {
      const fix = /^[A-Z]/.test(name) ? `write variables: { ${name}: ... }` : didYouMean(name, OPTION_NAMES);
      return warning(`build() has no option '${name}'`, { fix });
    });
}
