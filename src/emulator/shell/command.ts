// What a shell command is. Each lives in commands/ and has a line in commands/index.ts.
import type { Calls } from '../../formats/boot-protocol.ts';
import type { Machine } from '../machine/machine.ts';
import type { Channel } from './channel.ts';
import type { Files } from './files.ts';

export interface Command {
  /** What follows the name and the options in a usage line: `FILE...`. */
  operands: string;
  /** One line for `help`. */
  summary: string;
  /** By long name. A command without this takes words that begin with a dash as operands, as `echo` does. */
  options?: Record<string, Option>;
  /** The fewest and the most operands. The default is any number. */
  arity?: [least: number, most: number];
  /** Whether all that follows the first operand is operands, as for a command that runs another. */
  optionsFirst?: boolean;
  /** What Tab offers after the words in `args`. The default, also for undefined, is paths. */
  complete?(call: Pick<Call, 'args' | 'files' | 'sys'>): Promise<string[] | undefined>;
  /** Succeeds unless it throws a CommandError, calls `complain` or returns a number other than 0. */
  run(call: Call): Promise<unknown>;
}

export interface Option {
  short?: string;
  /** The name of its value in help, if it takes one. */
  value?: string;
  /** Whether a dash and digits, as in `head -5`, means this option. */
  isBareNumber?: boolean;
  help: string;
}

/** One run of a command. */
export interface Call {
  args: string[];
  /** The options given, by long name. One that takes no value reads as the empty string. */
  options: ReadonlyMap<string, string>;
  /** What is piped or redirected in, up to `limit` bytes. */
  stdin(limit?: number): AsyncIterable<Uint8Array>;
  /** Writes to stdout, adding no newline. False means that nobody reads any more, so an endless command must stop. */
  print(output: string | Uint8Array): Promise<boolean>;
  /** Prints `command: message` on stderr, and makes the command fail once it is done. */
  complain(message: string, fix?: string): void;
  /** Prints on stderr as it is, and does not fail. */
  warn(text: string): void;
  files: Files;
  /** The system calls of this command's process. */
  sys: Calls;
  machine: Machine;
  shell: ShellControl;
}

/** What the commands that are part of the shell need of it. */
export interface ShellControl {
  readonly commands: Readonly<Record<string, Command>>;
  /** Runs another command with this one's descriptors, on these CPUs only. */
  runOn(cpus: number[], argv: string[]): Promise<number>;
  /** Runs a script until a command in it fails. */
  source(text: string, file: string): Promise<number>;
  /** Runs a command line as `sh -c` would, with these variables as well. */
  subshell(text: string, variables: Record<string, string>): Promise<number>;
  /** Waits for the background jobs, and returns 0 if all of them succeeded. */
  waitForJobs(): Promise<number>;
  /** Signals a background job, and waits for it to end. */
  killJob(number: number): Promise<void>;
  /** Prints a warning that is shown even by a search or a test run, which drop what commands print. */
  notify(text: string): void;
  /** Leaves this command's redirections in force after it. */
  keepRedirections(): void;
  /** What one of this command's descriptors refers to. */
  channel(descriptor: number): Channel | undefined;
}

/** Thrown by `exit`, for Ctrl-C and for a script that has run away, to leave every command that is running. */
export class Unwind {
  constructor(
    readonly reason: 'exit' | 'interrupt' | 'overflow',
    readonly status?: number,
  ) {}
}
