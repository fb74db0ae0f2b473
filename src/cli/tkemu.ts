// tkemu: boots a built kernel, and runs a shell on it.
import { existsSync, readSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { isatty } from 'node:tty';
import { loadKernel } from '../emulator/machine/machine.ts';
import { MAX_SEARCH_ROUNDS } from '../emulator/shell/limits.ts';
import { Shell } from '../emulator/shell/shell.ts';
import { fail } from '../ground/diagnostic.ts';
import { displayPath, printDiagnostic } from '../ground/format-diagnostic.ts';
import { shellQuote } from '../ground/shell-quote.ts';
import { readText } from '../ground/text.ts';
import { findKernel } from '../kbuild/default-kernel.ts';
import { runProgram } from './program.ts';
import { requireCheckers, wantsInstrumentation, warnIfReconfigured } from './tkemu/kernel-config.ts';
import { parseCommandLine } from './tkemu/options.ts';
import { Output } from './tkemu/output.ts';
import { isSearch } from './tkemu/search-options.ts';
import { COMMAND_FAILED, KERNEL_REPORTED } from './tkemu/status.ts';
import { parseSteps, stepNumbered } from './tkemu/steps.ts';

export function main(args: string[]): Promise<number> {
  return runProgram('tkemu', COMMAND_FAILED, async () => {
    const { flags, file, modules } = parseCommandLine(args);
    const commands = file === undefined ? flags.c : readCommands(file, flags.step);
    const searches = isSearch(flags, commands);

    const kernel = await buildDirectory(flags.C);
    const root = sandbox(flags.root, kernel);
    const vmlinux = join(kernel, 'vmlinux');
    // A check's paths start from its own directory.
    const hostDirectory = file !== undefined && (flags.check || flags.step) ? resolve(dirname(file)) : undefined;
    const machine = {
      root,
      hostDirectory,
      cpus: flags.smp,
      memory: flags.mem,
      seed: flags.seed,
      commandLine: flags.append,
    };
    const output = new Output();
    const image = loadKernel(vmlinux);
    warnIfReconfigured(image);
    const covered =
      flags.coverage === undefined
        ? undefined
        : (await import('./tkemu/coverage.ts')).startCoverage(flags.coverage, [
            ...modules,
            ...(flags.kunit ?? []),
            ...(commands?.match(/[^\s'";]+\.ko\b/g) ?? []).map((path) => resolve(hostDirectory ?? '', path)),
          ]);
    const saving = async (status: Promise<number>): Promise<number> => {
      await status;
      covered?.save();
      return status;
    };

    if (searches || flags.check) {
      const scenario = {
        ...{ vmlinux, machine: { ...machine, mostRounds: MAX_SEARCH_ROUNDS }, commands: commands ?? '', file },
        ...{ wantsInstrumentation: wantsInstrumentation(image), coverage: covered?.coverage },
      };
      if (flags.torture)
        return saving((await import('./tkemu/torture.ts')).torture(scenario, flags.torture, modules, flags));
      if (!flags.check) return saving((await import('./tkemu/search.ts')).search(scenario, flags, output.streams()));
      requireCheckers(image);
      const steps = parseSteps(scenario.commands, file as string);
      return saving((await import('./tkemu/check.ts')).check(scenario, steps, flags));
    }

    if (flags.kunit) {
      const { kunit } = await import('./tkemu/kunit.ts');
      const format = flags.format === 'json' ? undefined : flags.format;
      const passed = kunit(image, { ...machine, probe: covered?.probe }, flags.kunit, format);
      return saving(passed.then((ok) => (ok ? 0 : COMMAND_FAILED)));
    }

    const trace = flags.trace === undefined ? undefined : (await import('./tkemu/trace.ts')).startTrace(flags.trace);
    const shell = await Shell.boot(image, {
      tracer: trace?.tracer,
      probe: covered?.probe,
      ...output.streams(),
      ...machine,
      isRealTime: flags.realtime,
      stdin: commands === undefined || flags.watch ? undefined : readStdin,
      isTerminal: commands !== undefined && isatty(0),
    });

    let isParsed = true;
    if (!shell.machine.panicked) {
      const runCommands = async (): Promise<unknown> => commands && shell.run(commands, { file });
      if (flags.watch) {
        const { watch } = await import('./tkemu/watch.ts');
        isParsed = await watch(shell, { root, output, kernel, assignments: flags.watch, afterLoad: runCommands });
      } else if (commands !== undefined) await runCommands();
      else isParsed = await (await import('../emulator/shell/repl.ts')).repl(shell, { root, output });
    }
    trace?.save();
    covered?.save();
    image.saveBytecode();
    if (shell.machine.reports.length > 0) return KERNEL_REPORTED;
    return shell.hasFailed || !isParsed ? COMMAND_FAILED : 0;
  });
}

function readCommands(file: string, step: number | undefined): string {
  const text = readScript(file);
  return step === undefined ? text : stepNumbered(step, parseSteps(text, file), file).commands;
}

function readScript(file: string): string {
  const fix = /\.ko$/.test(file)
    ? `to load a module, run: tkemu -c ${shellQuote(`insmod ${shellQuote(file)}`)}`
    : undefined;
  const text = readText(file) ?? fail('there is no such script', { location: { file }, fix: 'give commands with -c' });
  return text.includes('\0') ? fail('this is a binary file, not a script', { location: { file }, fix }) : text;
}

async function buildDirectory(directory: string | undefined): Promise<string> {
  const { kind, output } = await findKernel(directory, {}, (diagnostic) => printDiagnostic(diagnostic, 'tkemu'));
  const shown = displayPath(output);
  if (kind !== 'tkbuild') fail(`${shown} is not a tkbuild kernel, so it cannot be booted`);
  if (!existsSync(join(output, 'vmlinux'))) {
    fail(`${shown} has no vmlinux`, { fix: `build it: tkbuild -C ${shellQuote(shown)} all modules_install` });
  }
  return output;
}

function sandbox(named: string | undefined, kernel: string): string {
  if (named === undefined) return resolve(process.env.INSTALL_MOD_PATH || join(kernel, 'rootfs'));
  if (statSync(named, { throwIfNoEntry: false })?.isDirectory()) return resolve(named);
  const fix = `make it with: tkbuild INSTALL_MOD_PATH=${shellQuote(named)} modules_install`;
  return fail(`--root ${named}: no such directory`, { fix });
}

function readStdin(count: number): Uint8Array | undefined {
  const buffer = Buffer.alloc(count);
  const length = readSync(0, buffer);
  return length > 0 ? buffer.subarray(0, length) : undefined;
}
