// tkbuild/kbuild: the tkbuild command as a function.
import type { Diagnostic } from '../ground/diagnostic.ts';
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
  /** The default is `all`. */
  targets?: readonly string[];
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

/** Does what the command does, but prints nothing. A failed build is a result, not an exception. */
export async function build(options: BuildOptions = {}): Promise<BuildResult> {
  const { cwd = '.', directory, targets = [], variables = {}, ...flags } = options;
  const request: Request = {
    cwd: typedPath(process.cwd(), cwd),
    directory,
    targets,
    assignments: Object.entries(variables).map(([name, value]) => `${name}=${value}`),
    environment: process.env,
    options: flags,
  };
  const diagnostics: Diagnostic[] = [];
  const stdout: Uint8Array[] = [];
  const stderr: Uint8Array[] = [];
  const terminal: Terminal = {
    stdout: (text) => stdout.push(Buffer.from(text)),
    stderr: (text) => stderr.push(Buffer.from(text)),
    report: (diagnostic) => diagnostics.push(diagnostic),
  };
  let ok = false;
  try {
    ok = await runTargets(new Context(request, terminal));
  } catch (thrown) {
    diagnostics.push(...diagnosticsOf(thrown));
  }
  return { ok, diagnostics, stdout: Buffer.concat(stdout).toString(), stderr: Buffer.concat(stderr).toString() };
}
