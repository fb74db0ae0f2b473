import type { Command } from 'commander';
import { splitAssignments } from '../ground/assignments.ts';
import { fail } from '../ground/diagnostic.ts';
import { withBatchFlags } from '../ground/v8-flags.ts';
import { createProgram, runProgram } from './program.ts';
import { diff } from './tkconfig/diff.ts';
import { enable } from './tkconfig/enable.ts';
import { get } from './tkconfig/get.ts';
import { Invocation, type Subcommand } from './tkconfig/invocation.ts';
import { lint } from './tkconfig/lint.ts';
import { merge } from './tkconfig/merge.ts';
import { search } from './tkconfig/search.ts';
import { set } from './tkconfig/set.ts';
import { why } from './tkconfig/why.ts';

const NOT_MET = 1;
const FAILURE = 2;

const SUBCOMMANDS: readonly Subcommand[] = [get, set, merge, diff, search, why, enable, lint];

const EXAMPLES = `
Examples:
  tkconfig get KASAN                           an option of ./kernel
  tkconfig set KASAN=n LOCALVERSION=-mine      change options
  tkconfig -C linux O=out merge debug.config   apply a fragment to out/.config
  tkconfig diff                                what the last change did
  tkconfig -C linux O=out why E1000            why it is off, down to the root causes
  tkconfig -C linux O=out enable fs/btrfs/     change what it takes to build that

The exit status is 0; 1 if a request was not met, or lint found something; 2 on error.`;

export function main(args: string[]): Promise<number> {
  return runProgram('tkconfig', FAILURE, async () => {
    // Assignments before the command are variables; after it, they are the command's own.
    const commandAt = args.findIndex((arg, i) => args[i - 1] !== '-C' && SUBCOMMANDS.some(({ name }) => name === arg));
    if (commandAt === -1 && args.some((arg, i) => arg === 'disable' && args[i - 1] !== '-C')) {
      fail("there is no command 'disable'", { fix: "turn an option off with 'tkconfig enable NAME=n'" });
    }
    const leading = commandAt === -1 ? args : args.slice(0, commandAt);
    const isVariable = (arg: string, i: number) =>
      i < leading.length && !arg.startsWith('-') && args[i - 1] !== '-C' && arg.includes('=');
    const { variables } = splitAssignments(args.filter(isVariable));

    const program = createProgram('tkconfig', 'Reads and edits the configuration of a Kconfig tree.')
      .usage('[-C DIR] [VAR=value ...] COMMAND ...')
      .option('-C, --directory <DIR>', 'a build directory or a source tree (default: ./kernel)')
      .addHelpText('after', EXAMPLES);
    let wasMet = true;
    for (const subcommand of SUBCOMMANDS) {
      subcommand.declare(program.command(subcommand.name)).action(async function (this: Command) {
        const invocation = new Invocation(program.opts().directory, variables);
        wasMet = await withBatchFlags(() => subcommand.run(this.args, this.opts(), invocation));
      });
    }
    await program.parseAsync(
      args.filter((arg, i) => !isVariable(arg, i)),
      { from: 'user' },
    );
    return wasMet ? 0 : NOT_MET;
  });
}
