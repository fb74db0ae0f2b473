// tkemu: boots a built kernel, and runs a shell on it.
import { existsSync, readSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { isatty } from 'node:tty';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { LIMITS } from '../emulator/machine/limits.ts';
import { formatLogRecord } from '../emulator/machine/log.ts';
import { DEFAULTS, loadKernel } from '../emulator/machine/machine.ts';
import { Shell, type ShellOptions } from '../emulator/shell/shell.ts';
import { fail } from '../ground/diagnostic.ts';
import { displayPath, printDiagnostic } from '../ground/format-diagnostic.ts';
import { shellQuote } from '../ground/shell-quote.ts';
import { readText } from '../ground/text.ts';
import { findKernel } from '../kbuild/default-kernel.ts';
import { createProgram, integerOption, runProgram } from './program.ts';
import { warnIfReconfigured } from './tkemu/kernel-config.ts';
import { addSearchOptions, isSearch, type SearchFlags } from './tkemu/search-options.ts';
import { COMMAND_FAILED, KERNEL_REPORTED } from './tkemu/status.ts';

interface Flags extends SearchFlags {
  C?: string;
  c?: string;
  root?: string;
  smp?: number;
  mem?: number;
  seed?: number;
  append?: string;
  watch?: string[];
  trace?: string;
  kunit?: string[];
  format?: 'summary' | 'ktap' | 'junit';
}

const SEARCHES = ['explore', 'failSweep', 'failNth'];
const OPTIONS_FOR_VARIABLES = new Map([
  ['O', '-C'],
  ['KBUILD_OUTPUT', '-C'],
  ['INSTALL_MOD_PATH', '--root'],
  ['SEED', '--seed'],
]);
const DEBUG_LEVEL = 7;
const NEWLINE = 10;

export function main(args: string[]): Promise<number> {
  return runProgram('tkemu', COMMAND_FAILED, async () => {
    const program = addSearchOptions(commandLine()).parse(args, { from: 'user' });
    const flags = program.opts<Flags>();
    const [file] = program.args;
    refuseLooseWords(program.args);
    if (file !== undefined && flags.c !== undefined) fail('give either -c or a script, not both');
    if (file !== undefined && flags.kunit) fail('give either --kunit or a script, not both');
    if (flags.format && !flags.kunit) fail('--format is for the results of --kunit');
    const commands = file === undefined ? flags.c : readScript(file);
    const searches = isSearch(flags, commands);

    const kernel = await buildDirectory(flags.C);
    const root = sandbox(flags.root, kernel);
    const vmlinux = join(kernel, 'vmlinux');
    const machine = { root, cpus: flags.smp, memory: flags.mem, seed: flags.seed, commandLine: flags.append };
    const output = new Output();
    const image = loadKernel(vmlinux);
    warnIfReconfigured(image);
    if (searches && commands !== undefined) {
      const { search } = await import('./tkemu/search.ts');
      return search({ vmlinux, machine, commands, file }, flags, output.streams());
    }

    if (flags.kunit) {
      const { kunit } = await import('./tkemu/kunit.ts');
      return (await kunit(image, machine, flags.kunit, flags.format)) ? 0 : COMMAND_FAILED;
    }

    const trace = flags.trace === undefined ? undefined : (await import('./tkemu/trace.ts')).startTrace(flags.trace);
    const shell = await Shell.boot(image, {
      tracer: trace?.tracer,
      ...output.streams(),
      ...machine,
      stdin: commands === undefined || flags.watch || isatty(0) ? undefined : readStdin,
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
    image.saveBytecode();
    if (shell.machine.reports.length > 0) return KERNEL_REPORTED;
    return shell.hasFailed || !isParsed ? COMMAND_FAILED : 0;
  });
}

function commandLine(): Command {
  return createProgram('tkemu', "Boot a tkbuild kernel and run a shell on it. In the shell, 'help' lists the commands.")
    .allowExcessArguments()
    .argument('[script]', 'run the commands in this file, up to the first that fails')
    .option('-C <dir>', 'the build directory (default: ./kernel, built on first use)')
    .option('-c <commands>', 'run these commands, up to the first that fails; may be repeated', joinedWith('\n'))
    .option('--root <dir>', 'the sandbox that holds lib/modules (default: <build directory>/rootfs)')
    .option(
      '--smp <n>',
      `the number of CPUs (default: ${DEFAULTS.cpus})`,
      integerOption(LIMITS.cpus.least, LIMITS.cpus.most),
    )
    .option('--mem <size>', `the memory, from 16M to 1G (default: ${DEFAULTS.memory >> 20}M)`, memorySize)
    .option(
      '--seed <n>',
      `decides every choice, so a run replays (default: ${DEFAULTS.seed})`,
      integerOption(LIMITS.seed.least, LIMITS.seed.most),
    )
    .option('--append <cmdline>', "the kernel's command line", joinedWith(' '))
    .addOption(
      new Option('--watch <M=DIR...>', 'build and reload on every save, then run any -c').conflicts([
        'kunit',
        ...SEARCHES,
      ]),
    )
    .addOption(
      new Option('--trace <file>', 'write tasks, interrupts, locks and allocations, for Perfetto').conflicts([
        'kunit',
        ...SEARCHES,
      ]),
    )
    .addOption(
      new Option('--kunit <modules...>', 'run the KUnit suites of these .ko files').conflicts(['c', ...SEARCHES]),
    )
    .addOption(new Option('--format <format>', 'of the results of --kunit').choices(['summary', 'ktap', 'junit']))
    .addHelpText(
      'after',
      '\nExit status: 0; 1 if a command failed; 2 if the kernel made a report (a BUG, WARNING, oops, leak or lockup).',
    );
}

/** The parser of an option that adds to what it was given earlier. */
function joinedWith(separator: string): (text: string, earlier?: string) => string {
  return (text, earlier) => (earlier ? earlier + separator + text : text);
}

/** A bare number is in mebibytes, as for QEMU. */
function memorySize(text: string): number {
  const [, amount, unit = 'M'] = /^(\d+(?:\.\d+)?)(?:([KMG])(?:i?B)?)?$/i.exec(text) ?? [];
  const bytes = Number(amount) * 1024 ** ('KMG'.indexOf(unit.toUpperCase()) + 1);
  if (bytes >= LIMITS.memory.least && bytes <= LIMITS.memory.most && bytes % (1 << 20) === 0) return bytes;
  throw new InvalidArgumentError('It must be a whole number of mebibytes from 16M to 1G.');
}

/** Words that are no script: a command without its -c, or one of tkbuild's variables. */
function refuseLooseWords(words: string[]): void {
  const [word = '', variable, value = ''] = /^(\w+)=(.*)$/s.exec(words[0] ?? '') ?? [];
  if (variable && !existsSync(word)) {
    if (variable === 'M')
      fail(`${word} needs --watch`, { fix: `to build and load it, run: tkemu --watch ${shellQuote(word)}` });
    const option = OPTIONS_FOR_VARIABLES.get(variable);
    fail(`tkemu takes no variables, such as ${variable}`, { fix: option && `write: ${option} ${shellQuote(value)}` });
  }
  if (words.length > 1) {
    const fix = `for a command, run: tkemu -c ${shellQuote(words.map((word) => shellQuote(word)).join(' '))}`;
    fail('there can be only one script', { fix });
  }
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

/** Results go to stdout. The shell's complaints and the kernel's console go to stderr. */
class Output {
  isAtLineStart = true;

  streams(): Pick<ShellOptions, 'stdout' | 'stderr' | 'onLog'> {
    const writer = (stream: NodeJS.WriteStream) => (bytes: Uint8Array) => {
      stream.write(bytes);
      this.isAtLineStart = bytes.at(-1) === NEWLINE;
    };
    const stderr = writer(process.stderr);
    return {
      stdout: writer(process.stdout),
      stderr,
      onLog(record) {
        if (record.level < DEBUG_LEVEL) stderr(Buffer.from(`${formatLogRecord(record)}\n`));
      },
    };
  }
}
