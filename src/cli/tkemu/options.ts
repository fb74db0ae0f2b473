// tkemu's command line.
import { existsSync } from 'node:fs';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { LIMITS } from '../../emulator/machine/limits.ts';
import { DEFAULTS } from '../../emulator/machine/machine.ts';
import { fail } from '../../ground/diagnostic.ts';
import { shellQuote } from '../../ground/shell-quote.ts';
import { createProgram, integerOption } from '../program.ts';
import { addSearchOptions, type SearchFlags } from './search-options.ts';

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
  realtime?: boolean;
  check?: boolean;
  step?: number;
  kunit?: string[];
  format?: 'summary' | 'ktap' | 'junit' | 'json';
  coverage?: string;
}

const SEARCHES = ['explore', 'torture', 'failSweep', 'failNth', 'failCall'];
const OPTIONS_FOR_VARIABLES = new Map([
  ['O', '-C'],
  ['KBUILD_OUTPUT', '-C'],
  ['INSTALL_MOD_PATH', '--root'],
  ['SEED', '--seed'],
]);

/** `file` is the script, if there is one. `modules` are those to torture. */
export function parseCommandLine(args: string[]): { flags: Flags; file: string | undefined; modules: string[] } {
  const program = addSearchOptions(commandLine()).parse(args, { from: 'user' });
  const flags = program.opts<Flags>();
  const modules = flags.torture ? program.args.filter((word) => /\.ko(\.gz)?$/.test(word)) : [];
  if (flags.torture && modules.length === 0) {
    const fix = `run: tkemu --torture ${flags.torture} mymod/mymod.ko, or: tkbuild M=./mymod torture`;
    fail('--torture needs the .ko file of a module', { fix });
  }
  const words = program.args.filter((word) => !modules.includes(word));
  const [file] = words;
  refuseLooseWords(words);
  if (file !== undefined && flags.c !== undefined) fail('give either -c or a script, not both');
  if (file !== undefined && flags.kunit) fail('give either --kunit or a script, not both');
  if (file === undefined && (flags.check || flags.step)) fail(`--${flags.check ? 'check' : 'step'} needs a script`);
  if (flags.format && !flags.kunit && !flags.torture) fail('--format is for the results of --kunit or --torture');
  if (flags.format === (flags.kunit ? 'json' : 'ktap'))
    fail(`--format ${flags.format} is only for ${flags.kunit ? '--torture' : '--kunit'}`, {
      fix: 'use summary or junit',
    });
  return { flags, file, modules };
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
      new Option('--realtime', "let time flow at the prompt and in sleep, at the pace of the host's clock").conflicts([
        'kunit',
        ...SEARCHES,
      ]),
    )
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
    .addOption(
      new Option('--check', "run each of the script's steps on fresh machines, as a lab's check does").conflicts([
        ...['step', 'watch', 'trace', 'realtime'],
        ...SEARCHES,
      ]),
    )
    .option('--step <n>', 'run only this step of such a script', integerOption(1, Number.MAX_SAFE_INTEGER))
    .addOption(
      new Option('--format <format>', 'of the results of --kunit or --torture').choices([
        'summary',
        'ktap',
        'junit',
        'json',
      ]),
    )
    .option('--coverage <file>', "write which of modules' lines and branches ran, as lcov does")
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
