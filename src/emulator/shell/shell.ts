// A booted machine with a shell on it.
import { dirname } from 'node:path';
import { type KernelImage, Machine, type MachineOptions } from '../machine/machine.ts';
import type { Channel } from './channel.ts';
import { Unwind } from './command.ts';
import { commands } from './commands/index.ts';
import { complete } from './complete.ts';
import { Files, type Place } from './files.ts';
import { Interpreter, type Scope, type Session } from './interpreter.ts';
import { Jobs } from './jobs.ts';
import { parseScript } from './parser.ts';

export interface ShellOptions extends Omit<MachineOptions, 'runProgram'> {
  /** The sandbox. */
  root: string;
  /** Where relative paths start on the host. The default is the working directory. */
  hostDirectory?: string;
  /** At most `count` bytes of input, or undefined at its end. By default there is none. */
  stdin?(count: number): Uint8Array | undefined;
  stdout(bytes: Uint8Array): void;
  stderr(bytes: Uint8Array): void;
  /** For a caller that drops stderr: takes the warnings that the user must still see. */
  onNotice?(text: string): void;
}

interface RunOptions {
  /** The script file that the text came from. */
  file?: string;
  /** Whether to go on after a command fails, as at a prompt. */
  keepGoing?: boolean;
}

const INTERRUPTED = 130;

export class Shell {
  readonly machine: Machine;
  /** Whether `exit` has run. */
  hasExited = false;
  readonly #session: Session;
  readonly #scope: Scope;

  private constructor(machine: Machine, options: ShellOptions) {
    this.machine = machine;
    this.#session = newSession(machine, options);
    this.#scope = newScope(machine, options);
  }

  static async boot(image: KernelImage, options: ShellOptions): Promise<Shell> {
    // The kernel's own modprobe has no terminal, and shares nothing with the user's shell.
    const runProgram = (argv: string[], machine: Machine): Promise<number> => {
      const scope = newScope(machine, { root: options.root, stdout() {}, stderr() {} });
      return new Interpreter(newSession(machine, options), scope).command(argv);
    };
    return new Shell(await Machine.boot(image, { ...options, runProgram }), options);
  }

  /** Whether any command has failed, other than one that `||` or `!` dealt with. */
  get hasFailed(): boolean {
    return this.#session.hasFailed;
  }

  /** Runs commands until one fails, and returns the last status. Bad syntax throws, and runs nothing. */
  async run(text: string, { file, keepGoing }: RunOptions = {}): Promise<number> {
    const script = parseScript(text, file ?? '<command>');
    this.#session.isInterrupted = this.#session.hasOverflowed = false;
    try {
      return await new Interpreter(this.#session, { ...this.#scope, file, stopsAtFailure: !keepGoing }).script(script);
    } catch (thrown) {
      if (!(thrown instanceof Unwind)) throw thrown;
      if (thrown.reason === 'interrupt') return INTERRUPTED;
      this.hasExited ||= thrown.reason === 'exit';
      const status = thrown.status ?? Number(this.#scope.variables.get('?'));
      // Only a status that is spelled out forgives earlier failures.
      this.#session.hasFailed = status !== 0 || (this.#session.hasFailed && thrown.status === undefined);
      return status;
    }
  }

  /** Ctrl-C: ends the command that is running, and the rest of its line. */
  interrupt(): void {
    this.#session.isInterrupted = true;
    this.machine.interrupt();
  }

  get place(): Place {
    return this.#scope.place;
  }

  /** What the last word of a line could become, and that word. */
  complete(line: string): Promise<[string[], string]> {
    const sys = this.machine.process('sh');
    return complete(line, commands, { sys, files: new Files(sys, this.place) });
  }
}

function newSession(machine: Machine, { onNotice }: ShellOptions): Session {
  const jobs = new Jobs(machine);
  return { machine, commands, jobs, onNotice, isInterrupted: false, hasOverflowed: false, hasFailed: false };
}

function newScope(machine: Machine, options: ShellOptions): Scope {
  const { root, hostDirectory = process.cwd(), stdin, stdout, stderr } = options;
  const writer = (write: (bytes: Uint8Array) => void): Channel => ({
    async write(_sys, bytes) {
      write(bytes);
      return true;
    },
  });
  const channels: Channel[] = [{ read: async (_sys, count) => stdin?.(count) }, writer(stdout), writer(stderr)];
  return {
    descriptors: new Map(channels.entries()),
    variables: new Map([['?', '0']]),
    place: { root, hostDirectory, buildDirectory: dirname(machine.image.path) },
    stopsAtFailure: true,
    depth: 0,
  };
}
