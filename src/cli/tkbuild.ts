import { existsSync } from 'node:fs';
import { splitAssignments } from '../ground/assignments.ts';
import { Context } from '../kbuild/context.ts';
import type { Options, Request } from '../kbuild/request.ts';
import { runTargets } from '../kbuild/run.ts';
import { createProgram, integerOption, runProgram } from './program.ts';
import { BuildTerminal } from './tkbuild-terminal.ts';

const FAILURE = 2;
const MAX_JOBS = 4096;

const EXAMPLES = `
Examples:
  tkbuild M=./mymod new                        start a module
  tkbuild -C kernel M=./mymod                  build it
  tkbuild -C kernel M=./mymod modules_install  install it for tkemu
  tkbuild O=fast fast_defconfig all            build a second kernel

'tkbuild help' lists the targets and variables.`;

interface Flags extends Options {
  directory?: string;
  watch?: boolean;
}

export function main(args: string[]): Promise<number> {
  return runProgram('tkbuild', FAILURE, async () => {
    const { flags, operands } = parsePlain(args) ?? parse(args);
    const { directory, watch, ...options } = flags;
    const { assignments, words } = splitAssignments(operands);
    const { TKBUILD_TYPED_IN: typedIn, ...environment } = process.env;
    // For tsc and esbuild, which would collect garbage several times in the smallest run. Recipes get `environment`.
    process.env.GOGC ??= '400';
    // Under `make -C`, paths are still taken from where the command was typed.
    if (typedIn && existsSync(typedIn)) process.chdir(typedIn);

    const request: Request = { cwd: process.cwd(), directory, targets: words, assignments, environment, options };
    const terminal = new BuildTerminal(!options.silent);
    try {
      if (watch) await watchForEver(request, terminal);
      return (await runTargets(new Context(request, terminal))) ? 0 : FAILURE;
    } finally {
      terminal.settle();
    }
  });
}

/** What `parse` gives, if -C is the only option. Loading commander is a sixth of a build that has nothing to do. */
export function parsePlain(args: string[]): ReturnType<typeof parse> | undefined {
  const directory = args[0] === '-C' ? args[1] : undefined;
  const operands = directory === undefined ? args : args.slice(2);
  return [directory, ...operands].some((arg) => arg?.startsWith('-')) ? undefined : { flags: { directory }, operands };
}

export function parse(args: string[]): { flags: Flags; operands: string[] } {
  const program = createProgram('tkbuild', "Linux's kbuild for TypeScript: builds a kernel and modules for it.")
    .usage('[options] [VAR=value ...] [target ...]')
    .argument('[words...]')
    .option('-C, --directory <DIR>', 'a build directory or a source tree (default: ./kernel)')
    .option('-j, --jobs <N>', 'run at most N recipes at once (default: one per core)', integerOption(1, MAX_JOBS))
    .option('-k, --keep-going', 'after an error, make whatever does not depend on it')
    .option('-s, --silent', 'print no short lines')
    .option('-n, --dry-run', 'say what would be done, and write nothing')
    .option('-B, --always-make', 'take everything for out of date')
    .option('--watch', 'build again whenever something changes')
    .option('--explain', 'say why each step runs')
    .addHelpText('after', EXAMPLES)
    // As for make, -j may stand without a number.
    .parse(
      args.filter((arg, i) => arg !== '-j' || /^-?\d/.test(args[i + 1] ?? '')),
      { from: 'user' },
    );
  return { flags: program.opts(), operands: program.args };
}

async function watchForEver(request: Request, terminal: BuildTerminal): Promise<void> {
  const { watch } = await import('../kbuild/watch.ts');
  for await (const succeeded of watch(request, terminal)) {
    terminal.stderr(`tkbuild: ${succeeded ? 'up to date' : 'the build failed'}; watching for changes\n`);
    terminal.settle();
  }
}
