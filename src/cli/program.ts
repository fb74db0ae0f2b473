// What the three commands share: their options' manners, and how a failure ends them.
import { createRequire } from 'node:module';
import type { Command } from 'commander';
import { printDiagnostic } from '../ground/format-diagnostic.ts';
import { packageVersion } from '../ground/package.ts';
import { diagnosticsOf, systemReason } from '../ground/system-error.ts';
import { allowV8Flags } from '../ground/v8-flags.ts';

/** What a shell reports for a program that SIGPIPE ended. */
const BROKEN_PIPE_STATUS = 141;

/** A command line with --help and --version that throws where commander would exit. Subcommands inherit this. */
export function createProgram(name: string, description: string): Command {
  return new (commander().Command)(name)
    .description(description)
    .version(`${name} ${packageVersion()}`, '--version', 'print the version')
    .helpOption('-h, --help', 'print this help')
    .showHelpAfterError(`Try '${name} --help'.`)
    .configureOutput({ outputError: (text, write) => write(`${name}: ${text}`) })
    .exitOverride();
}

/**
 * Runs the body of a command and returns its exit status. Bad usage, bad input and a refusal by the system are
 * printed as diagnostics and give `failureStatus`; only a bug of ours ends in a stack trace.
 */
export async function runProgram(name: string, failureStatus: number, body: () => Promise<number>): Promise<number> {
  allowV8Flags();
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (thrown: NodeJS.ErrnoException) => {
      if (thrown.code === 'EPIPE') process.exit(BROKEN_PIPE_STATUS);
      if (stream === process.stdout) {
        printDiagnostic({ severity: 'error', message: `cannot write the output: ${systemReason(thrown)}` }, name);
      }
      process.exit(failureStatus);
    });
  }
  try {
    return await body();
  } catch (thrown) {
    if (thrown instanceof commander().CommanderError) return thrown.exitCode === 0 ? 0 : failureStatus;
    for (const diagnostic of diagnosticsOf(thrown)) printDiagnostic(diagnostic, name);
    return failureStatus;
  }
}

/** A parser for an option that takes a whole number from `least` to `most`. */
export function integerOption(least: number, most: number): (text: string) => number {
  return (text) => {
    const value = /^(\d+|0x[\da-f]+)$/i.test(text) ? Number(text) : Number.NaN;
    if (value >= least && value <= most) return value;
    throw new (commander().InvalidArgumentError)(`It must be a whole number from ${least} to ${most}.`);
  };
}

/** Loaded on first use: a build that has nothing to do should not wait for it. */
function commander(): typeof import('commander') {
  return createRequire(import.meta.url)('commander');
}
