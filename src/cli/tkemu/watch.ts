// tkemu --watch M=DIR: a prompt, beside a build that runs on every save and replaces the modules that it changed.
import { join } from 'node:path';
import { BuiltModules } from '../../emulator/kmod/built-modules.ts';
import { Reloader } from '../../emulator/kmod/reloader.ts';
import { type Interjection, repl, type Terminal } from '../../emulator/shell/repl.ts';
import type { Shell } from '../../emulator/shell/shell.ts';
import { splitAssignments } from '../../ground/assignments.ts';
import { fail, warning } from '../../ground/diagnostic.ts';
import { printDiagnostic } from '../../ground/format-diagnostic.ts';
import { diagnosticsOf } from '../../ground/system-error.ts';
import { Context } from '../../kbuild/context.ts';
import type { Terminal as BuildTerminal, Request } from '../../kbuild/request.ts';
import { checkModuleDirectory } from '../../kbuild/run.ts';
import { builtModules } from '../../kbuild/steps/outputs.ts';
import { watch as watchBuild } from '../../kbuild/watch.ts';

interface WatchOptions extends Terminal {
  /** The build directory. */
  kernel: string;
  /** `M=DIR`, and any other variables for the build. */
  assignments: string[];
  /** What to run after each load. */
  afterLoad(): Promise<unknown>;
}

/** Returns whether every line that was typed could be parsed. */
export async function watch(shell: Shell, options: WatchOptions): Promise<boolean> {
  const { variables, words } = splitAssignments(options.assignments);
  if (!variables.M || words.length > 0) {
    fail('--watch takes M=DIR, and any other VAR=value for the build', { fix: 'write: tkemu --watch M=./mymod' });
  }
  const stop = new AbortController();
  try {
    return await repl(shell, options, reloads(shell, options, stop.signal));
  } finally {
    stop.abort();
  }
}

/** One for each build. What the build said is held back until then, so that it does not land in a line being typed. */
async function* reloads(shell: Shell, options: WatchOptions, signal: AbortSignal): AsyncGenerator<Interjection> {
  const { kernel: directory, assignments, afterLoad } = options;
  const cwd = process.cwd();
  const request: Request = {
    cwd,
    directory,
    targets: [],
    assignments,
    environment: process.env,
    options: { silent: true },
  };
  const held: (() => void)[] = [];
  const write = (text: string | Uint8Array): number => held.push(() => process.stderr.write(text));
  const terminal: BuildTerminal = {
    stdout: write,
    stderr: write,
    report: (diagnostic) => held.push(() => printDiagnostic(diagnostic, 'tkemu')),
  };
  const context = new Context(request, terminal);
  checkModuleDirectory(context, 'all');
  const reloader = new Reloader(shell);
  let isBroken = false;

  for await (const succeeded of watchBuild(request, terminal, signal)) {
    yield async () => {
      for (const print of held.splice(0)) print();
      const wasBroken = isBroken;
      isBroken = !succeeded;
      if (!succeeded) return printDiagnostic(warning('the build failed, so nothing was reloaded'), 'tkemu');
      try {
        const paths = (builtModules(context) ?? []).map((name) => join(context.outputRoot, `${name}.ko`));
        const loaded = await reloader.update(new BuiltModules(paths));
        if (loaded?.length) {
          process.stderr.write(`tkemu: loaded ${loaded.join(', ')}\n`);
          await afterLoad();
        } else if (loaded && wasBroken) process.stderr.write('tkemu: the build succeeded, and no module has changed\n');
      } catch (thrown) {
        for (const diagnostic of diagnosticsOf(thrown)) printDiagnostic(diagnostic, 'tkemu');
      }
    };
  }
}
