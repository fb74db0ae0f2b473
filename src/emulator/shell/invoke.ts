// Running one command, as a process of its own.
import type { Calls } from '../../formats/boot-protocol.ts';
import { formatDiagnostic } from '../../ground/format-diagnostic.ts';
import { didYouMean } from '../../ground/spelling.ts';
import { diagnosticsOf } from '../../ground/system-error.ts';
import { encodeText } from '../../ground/text.ts';
import { ProcessKilled } from '../machine/process.ts';
import { chunksOf, type Descriptors } from './channel.ts';
import { type Call, Unwind } from './command.ts';
import { CommandError } from './command-error.ts';
import { helpFor, parseOptions } from './options.ts';

const NOT_FOUND = 127;

/** For the commands that fingers type by habit. */
const HABITS: [names: string[], advice: string][] = [
  [['cp', 'mv'], 'the sandbox is a directory of the host: do it there. To copy, use: cat FILE > COPY'],
  [['less', 'more'], 'use cat, head or tail'],
  [['journalctl'], 'use dmesg'],
  [['quit', 'poweroff', 'halt', 'reboot', 'shutdown'], 'use exit'],
  [['tkbuild', 'make'], 'build and install in another terminal: modprobe sees the result at once'],
];

export type Surroundings = Pick<Call, 'files' | 'sys' | 'machine' | 'shell'> & { descriptors: Descriptors };

/** Returns the command's status. */
export async function invoke([typed = '', ...words]: string[], surroundings: Surroundings): Promise<number> {
  // modprobe.d spells its commands /bin/false and /sbin/modprobe.
  const name = typed === ':' ? 'true' : typed.replace(/^(\/usr)?\/s?bin\//, '');
  const { descriptors, sys, shell } = surroundings;
  const command = Object.hasOwn(shell.commands, name) ? shell.commands[name] : undefined;
  const errors = new ErrorOutput(name, descriptors, sys);
  let hasComplained = false;
  const print = async (output: string | Uint8Array): Promise<boolean> => {
    const stdout = descriptors.get(1);
    if (!stdout?.write) throw new CommandError('write error: Bad file descriptor');
    return output.length === 0 || stdout.write(sys, typeof output === 'string' ? encodeText(output) : output);
  };

  const status = await errors.guard(async () => {
    if (!command && name.includes('/')) {
      const { runProgram } = await import('./programs.ts');
      return runProgram([typed, ...words], { ...surroundings, complain: errors.complain.bind(errors) });
    }
    if (!command) {
      errors.complain('command not found', adviceFor(name, Object.keys(shell.commands)));
      return NOT_FOUND;
    }
    if (words[0] === '--help' && name !== 'echo') return print(helpFor(name, command));
    return command.run({
      ...surroundings,
      ...parseOptions(name, command, words),
      stdin: (limit) => chunksOf(descriptors.get(0), sys, limit),
      print,
      warn: (text) => errors.write(text),
      complain(message, fix) {
        hasComplained = true;
        errors.complain(message, fix);
      },
    });
  });
  return status || Number(hasComplained);
}

function adviceFor(name: string, commands: string[]): string {
  const [, advice] = HABITS.find(([names]) => names.includes(name)) ?? [];
  return advice ?? didYouMean(name, commands) ?? "'help' lists the commands";
}

/** A command's stderr. Nobody need wait for a message, yet they stay in order. */
export class ErrorOutput {
  readonly #name: string;
  readonly #descriptors: Descriptors;
  readonly #sys: Calls;
  #written: Promise<unknown> | undefined;

  constructor(name: string, descriptors: Descriptors, sys: Calls) {
    this.#name = name;
    this.#descriptors = descriptors;
    this.#sys = sys;
  }

  /** Runs `body` for its status. If it throws, prints why and returns 1. */
  async guard(body: () => Promise<unknown>): Promise<number> {
    try {
      const status = await body();
      return typeof status === 'number' ? status : 0;
    } catch (thrown) {
      this.#explain(thrown);
      return 1;
    } finally {
      await this.#written;
    }
  }

  complain(message: string, fix?: string): void {
    this.write(`${this.#name}: ${message}\n${fix ? `  fix: ${fix}\n` : ''}`);
  }

  write(text: string): void {
    // There is nowhere to say that stderr failed.
    const send = () =>
      this.#descriptors
        .get(2)
        ?.write?.(this.#sys, encodeText(text))
        .catch(() => {});
    this.#written = this.#written ? this.#written.then(send) : send();
  }

  #explain(thrown: unknown): void {
    if (thrown instanceof Unwind) throw thrown;
    if (thrown instanceof ProcessKilled && thrown.reason === 'interrupt') return;
    if (thrown instanceof CommandError) this.complain(thrown.message, thrown.fix);
    else if (thrown instanceof ProcessKilled) this.complain(thrown.message);
    else for (const diagnostic of diagnosticsOf(thrown)) this.write(formatDiagnostic(diagnostic, this.#name));
  }
}
