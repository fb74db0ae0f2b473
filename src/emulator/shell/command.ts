// What a shell command is. Each lives in commands/ and has a line in commands/index.ts.
import type { Calls, LogRecord, User } from '../../formats/boot-protocol.ts';
import type { Machine } from '../machine/machine.ts';
import type { Channel } from './channel.ts';
import type { Files } from './files.ts';
import type { BackgroundJob, Jobs } from './jobs.ts';
import type { ShellState } from './state.ts';
import type { Script } from './syntax.ts';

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
  readonly state: ShellState;
  readonly jobs: Jobs;
  /** The background job that this command is part of. */
  readonly job: BackgroundJob | undefined;
  /** Who runs this command. Undefined is root. */
  readonly user: User | undefined;
  /** How many loops are around this command. */
  readonly loops: number;
  /** Whether a person is at the prompt, who can press Ctrl-C. */
  readonly isAttended: boolean;
  /** Each is told of every line that the kernel logs. */
  readonly logListeners: Set<(record: LogRecord) => void>;
  /** Runs another command with this one's descriptors, on these CPUs only. Without any, on the same. */
  runOn(cpus: readonly number[] | undefined, argv: string[]): Promise<number>;
  /** Runs commands in this shell: a script file's, or with no file those of `eval`. */
  source(text: string, file?: string): Promise<number>;
  /** Runs commands in a subshell, with these variables as well and perhaps as another user. It goes on after any that fails. */
  subshell(text: string, variables: Record<string, string>, user?: User): Promise<number>;
  /** Runs a script in a new shell. */
  program(script: Script, state: ShellState): Promise<number>;
  /** Counts a round of something that may have no end, and throws past the limit. */
  countRound(): void;
  /** Prints a warning that is shown even by a search or a test run, which drop what commands print. */
  notify(text: string): void;
  /** Leaves this command's redirections in force after it. */
  keepRedirections(): void;
  /** What one of this command's descriptors refers to. */
  channel(descriptor: number): Channel | undefined;
}

/**
 * Thrown to leave the commands that are running: by the four that are named so, for Ctrl-C, for a word that cannot be
 * expanded and for a script that has run away. For `break` and `continue`, `status` is how many loops to leave.
 */
export class Unwind {
  constructor(
    readonly reason: 'exit' | 'return' | 'break' | 'continue' | 'interrupt' | 'error' | 'overflow',
    readonly status?: number,
  ) {}
}
