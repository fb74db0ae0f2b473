// Runs one command of a recipe.
import { fstatSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { isatty } from 'node:tty';
import type { Context } from '../context.ts';
import type { Command, Recipe } from '../plan/plan.ts';
import { PARENT_BUILD } from './exclusively.ts';
import { optionLetters } from './planning.ts';

/** Each turn of the event loop reads more than a pipe holds. The rest are for a background child that never pauses. */
const MOST_TURNS = 16;

export interface Ending {
  /** Such as `Error 1`. Undefined if the command succeeded. */
  failure?: string;
  /** What it printed, if that is to become the target. */
  captured: Uint8Array[];
}

/** As in make, the command is over when its shell is, whatever it has left running. */
export async function runCommand(
  context: Context,
  recipe: Recipe,
  command: Command,
  hasInput: boolean,
): Promise<Ending> {
  const { execa } = await import('execa');
  const [shell, ...flags] = recipe.shell as [string, ...string[]];
  const child = execa(shell, [...flags, command.text], {
    cwd: context.outputRoot,
    env: environmentOf(context, recipe),
    extendEnv: false,
    stdin: hasInput ? 'inherit' : 'ignore',
    encoding: 'buffer',
    buffer: false,
    reject: false,
  });
  const captured: Uint8Array[] = [];
  let chunks = 0;
  const pipes = [child.stdout, child.stderr];
  child.stdout?.on('data', (chunk) => (command.capture ? captured.push(chunk) : context.terminal.stdout(chunk)));
  child.stderr?.on('data', (chunk) => context.terminal.stderr(chunk));
  for (const pipe of pipes) pipe?.on('data', () => chunks++);

  await Promise.race([child, new Promise((resume) => child.once('exit', resume))]);
  const isOpen = (pipe: Readable | null): boolean => pipe !== null && !pipe.readableEnded && !pipe.destroyed;
  for (let turn = 0, seen = -1; turn < MOST_TURNS && seen !== chunks && pipes.some(isOpen); turn++) {
    seen = chunks;
    await nextTurn();
    await nextTurn();
  }
  for (const [index, pipe] of pipes.entries()) {
    // Only the command has a progress line, and only it may write to the process's own output.
    if (isOpen(pipe)) handOver(pipe, context.terminal.progress && !command.capture ? index + 1 : undefined);
  }
  const { failed, exitCode, signalDescription, originalMessage } = await child;
  const cause = exitCode === undefined ? (signalDescription ?? originalMessage) : `Error ${exitCode}`;
  return { failure: failed && exitCode !== 0 ? cause : undefined, captured };
}

/**
 * A background child still holds this pipe, and would be killed by its next write if nobody read. So `cat` takes over,
 * and passes the output on to a terminal or a file. It does not hold a pipe of ours, whose reader would wait for it.
 */
function handOver(pipe: Readable, descriptor: number | undefined): void {
  const { spawn } = process.getBuiltinModule('node:child_process');
  const isLasting = descriptor !== undefined && (isatty(descriptor) || fstatSync(descriptor).isFile());
  const reader = spawn('cat', [], { cwd: '/', stdio: [pipe, isLasting ? descriptor : 'ignore', 'ignore'] });
  reader.on('error', () => {}).unref();
  pipe.destroy();
}

/** A make that the recipe starts inherits the options, but keeps its built-in rules. */
function environmentOf(context: Context, { environment, makeFlags }: Recipe): Record<string, string | undefined> {
  const { jobs } = context.options;
  return {
    ...context.request.environment,
    ...Object.fromEntries(Object.entries(environment).map(([name, value]) => [name, value ?? undefined])),
    MAKEFLAGS: `${optionLetters(context)}${jobs && jobs > 1 ? ` -j${jobs}` : ''}${makeFlags}`,
    MAKELEVEL: '2',
    [PARENT_BUILD]: context.outputRoot,
  };
}
