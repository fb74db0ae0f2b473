// A booted machine with a shell on it.
import { dirname } from 'node:path';
import type { LogRecord } from '../../formats/boot-protocol.ts';
import { type KernelImage, Machine, type MachineOptions } from '../machine/machine.ts';
import type { Channel } from './channel.ts';
import { Unwind } from './command.ts';
import { commands } from './commands/index.ts';
import { complete } from './complete.ts';
import { Files, type Place } from './files.ts';
import { Interpreter, type Scope } from './interpreter.ts';
import { parseScript } from './parser.ts';
import { Session, type SessionOptions } from './session.ts';
import { ShellState } from './state.ts';

export interface ShellOptions extends Omit<MachineOptions, 'runProgram'>, SessionOptions {
  /** The sandbox. */
  root: string;
  /** Where relative paths start on the host. The default is the working directory. */
  hostDirectory?: string;
  /** At most `count` bytes of input, or undefined at its end. By default there is none. */
  stdin?(count: number): Uint8Array | undefined;
  /** Whether `stdin` reads a terminal. */
  isTerminal?: boolean;
  stdout(bytes: Uint8Array): void;
  stderr(bytes: Uint8Array): void;
  /** Whether it starts with `set -o realtime`. */
  isRealTime?: boolean;
}

interface RunOptions {
  /** The script file that the text came from. */
  file?: string;
  /** Whether to go on after a command fails, as at a prompt. */
  keepGoing?: boolean;
  /** Whether the text is one line of a conversation, which `finish` will end, and not a whole script. */
  isTyped?: boolean;
}

const INTERRUPTED = 130;

export class Shell {
  readonly machine: Machine;
  /** Whether `exit` has run. */
  hasExited = false;
  /** Whether any command has failed, other than one that `||`, `!` or a condition dealt with. */
  hasFailed = false;
  readonly #session: Session;
  readonly #scope: Scope;

  private constructor(machine: Machine, options: ShellOptions) {
    this.machine = machine;
    this.#session = new Session(machine, commands, options);
    this.#scope = newScope(machine, options);
  }

  static async boot(image: KernelImage, options: ShellOptions): Promise<Shell> {
    // The kernel's own modprobe has no terminal, and shares nothing with the user's shell.
    const runProgram = (argv: string[], machine: Machine): Promise<number> => {
      const scope = newScope(machine, { root: options.root, stdout() {}, stderr() {} });
      return new Interpreter(new Session(machine, commands, options), scope).command(argv);
    };
    let shell: Shell | undefined;
    const onLog = (record: LogRecord, isOnConsole?: boolean): void => {
      options.onLog?.(record, isOnConsole);
      if (shell) for (const listener of shell.#session.logListeners) listener(record);
    };
    shell = new Shell(await Machine.boot(image, { ...options, runProgram, onLog }), options);
    return shell;
  }

  /** Whether the last run was stopped at a limit, as an endless loop is. */
  get hasRunAway(): boolean {
    return this.#session.hasOverflowed;
  }

  get isRealTime(): boolean {
    return this.#scope.state.options.has('realtime');
  }

  /** Runs commands until one fails, and returns the last status. Bad syntax throws, and runs nothing. */
  async run(text: string, { file, keepGoing, isTyped }: RunOptions = {}): Promise<number> {
    const script = parseScript(text, file);
    const { state } = this.#scope;
    if (file) state.name = file;
    const interpreter = new Interpreter(this.#session, { ...this.#scope, stopsAtFailure: !keepGoing });
    const failedBefore = this.hasFailed;
    let status: number;
    this.#session.beginRun();
    try {
      // Under sh's rules, only the last status counts.
      status = await interpreter.file(script, () => {
        this.hasFailed ||= state.isStrict;
      });
      const isFailure = status !== 0 && !state.isExcused;
      if (isTyped && isFailure && state.options.has('errexit') && !this.#session.isAttended) this.hasExited = true;
    } catch (thrown) {
      if (!(thrown instanceof Unwind)) throw thrown;
      if (thrown.reason === 'interrupt') return INTERRUPTED;
      this.hasExited ||= thrown.reason === 'exit';
      status = state.status = thrown.status ?? state.status;
      // Only a status that is spelled out forgives earlier failures.
      this.hasFailed = status !== 0 || (this.hasFailed && thrown.status === undefined);
    }
    if (isTyped && !this.hasExited) return status;
    const final = await interpreter.leave(status);
    this.hasFailed = final !== 0 || (final === status ? this.hasFailed : failedBefore);
    return final;
  }

  /** Ends a conversation. */
  async finish(): Promise<void> {
    const { state } = this.#scope;
    this.#session.beginRun();
    const status = await new Interpreter(this.#session, this.#scope).leave(state.isStrict ? 0 : state.status);
    this.hasFailed ||= status !== 0;
  }

  /** Says that a person is at the prompt, and makes their terminal the commands' input. */
  attend(terminal: Channel): void {
    this.#session.isAttended = true;
    this.#scope.descriptors.set(0, terminal);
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

function newScope(machine: Machine, options: ShellOptions): Scope {
  const { root, hostDirectory = process.cwd(), stdin, isTerminal, stdout, stderr } = options;
  const writer = (write: (bytes: Uint8Array) => void): Channel => ({
    async write(_sys, bytes) {
      write(bytes);
      return true;
    },
  });
  const channels: Channel[] = [
    { read: async (_sys, count) => stdin?.(count), isTerminal },
    writer(stdout),
    writer(stderr),
  ];
  const state = new ShellState(hostDirectory);
  if (options.isRealTime) state.options.add('realtime');
  return {
    descriptors: new Map(channels.entries()),
    state,
    place: { root, hostDirectory, buildDirectory: dirname(machine.image.path), mounts: new Map() },
    stopsAtFailure: true,
    depth: 0,
    calls: 0,
    loops: 0,
  };
}
