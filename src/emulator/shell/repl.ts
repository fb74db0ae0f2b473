// Reads commands a line at a time, and carries on whatever becomes of them. On a terminal there is a prompt, history,
// completion and Ctrl-C; from a pipe there is only the output.
import { setTimeout } from 'node:timers/promises';
import type { Calls } from '../../formats/boot-protocol.ts';
import { ProcessKilled } from '../machine/process.ts';
import { type Channel, readerOf } from './channel.ts';
import { CommandReader, pipedLines } from './command-reader.ts';
import { LineEditor } from './line-editor.ts';
import { TICK } from './real-time.ts';
import type { Shell } from './shell.ts';

const ERASE_LINE = '\r\x1b[J';
/** Milliseconds. After a longer gap, as when tkemu was suspended, the machine does not catch up. */
const LONGEST_TICK = 200;

export interface Terminal {
  /** The sandbox, where the history is kept. */
  root: string;
  output: {
    /** What the last output left after its final newline. The prompt would wipe that out. */
    openLine: string;
    /** Called before each write. */
    onWrite?(): void;
  };
}

/** Something that uses the shell between two of the user's commands. */
export type Interjection = () => Promise<void>;

/** Returns whether every line could be parsed. No line is read until the first interjection is over. */
export async function repl(
  shell: Shell,
  terminal: Terminal,
  interjections?: AsyncGenerator<Interjection>,
): Promise<boolean> {
  await (await interjections?.next())?.value?.();
  return shell.hasExited || shell.machine.panicked || new Repl(shell, terminal).converse(interjections);
}

class Repl {
  readonly #shell: Shell;
  readonly #output: Terminal['output'];
  readonly #reader: CommandReader;
  readonly #editor: LineEditor | undefined;
  #isOver = false;
  /** Whether the turn that is running is only time passing, which Ctrl-C is not meant for. */
  #isIdling = false;

  constructor(shell: Shell, { root, output }: Terminal) {
    this.#shell = shell;
    this.#output = output;
    this.#reader = new CommandReader(shell);
    if (!process.stdin.isTTY) return;
    this.#editor = new LineEditor(root, {
      complete: (line) => shell.complete(line),
      interrupt: () => {
        if (this.#reader.isRunning && !this.#isIdling) return shell.interrupt();
        this.#reader.discard();
        this.#prompt();
      },
    });
    shell.attend(this.#input(this.#editor));
  }

  async converse(interjections?: AsyncGenerator<Interjection>): Promise<boolean> {
    const editor = this.#editor;
    const piped = editor ? undefined : pipedLines();
    const nextLine = async (): Promise<string | undefined> =>
      editor ? /^(.*)\n$/s.exec(await editor.next())?.[1] : (await piped?.next())?.value;
    const idler = this.#shell.machine.process('sh');
    const idle = (nanoseconds: number): Promise<void> => this.#reader.inTurn(() => this.#idle(idler, nanoseconds));

    this.#prompt();
    void this.#interject(interjections);
    while (!this.#isOver) {
      const line = await this.#whileTimeFlows(nextLine(), idle);
      if (line === undefined) break;
      editor?.assumePrompt('');
      await this.#takeTurn(() => this.#reader.take(line));
    }
    if (!this.#isOver) {
      this.#isOver = true;
      if (editor) process.stderr.write('exit\n');
      await this.#reader.inTurn(() => this.#shell.finish());
    }
    if (editor) editor.close();
    else process.stdin.destroy();
    return this.#reader.finish();
  }

  async #interject(interjections?: AsyncGenerator<Interjection>): Promise<void> {
    for await (const interjection of interjections ?? []) {
      await this.#takeTurn(() => {
        if (this.#editor) process.stderr.write(ERASE_LINE);
        return interjection();
      });
    }
  }

  async #takeTurn(action: () => Promise<void>): Promise<void> {
    await this.#reader.inTurn(async () => {
      if (!this.#isOver) await action();
    });
    this.#isOver ||= this.#shell.hasExited || this.#shell.machine.panicked;
    if (this.#isOver) this.#editor?.close();
    else this.#prompt();
  }

  #prompt(): void {
    if (!this.#editor) return;
    if (this.#output.openLine) process.stderr.write('\n');
    this.#output.openLine = '';
    const { directory } = this.#shell.place;
    this.#editor.prompt(this.#reader.isWaitingForMore ? '> ' : `tkemu${directory ? `:${directory}` : ''}# `);
  }

  /** What a command reads from the terminal: a line at a time, up to Ctrl-D. */
  #input(editor: LineEditor): Channel {
    let line = readerOf(new Uint8Array());
    const read: Channel['read'] = async (sys, count) => {
      const rest = await line.read(sys, count);
      if (rest) return rest;
      editor.isReadingData = true;
      editor.assumePrompt(this.#output.openLine);
      try {
        const typed = await this.#whileTimeFlows(editor.next(), (nanoseconds) => sys.nanosleep(nanoseconds));
        if (typed) this.#output.openLine = '';
        line = readerOf(Buffer.from(typed ?? ''));
        return line.read(sys, count);
      } finally {
        editor.isReadingData = false;
        editor.assumePrompt('');
      }
    };
    return { read, isTerminal: true };
  }

  /** Under `set -o realtime`, lets as much virtual time pass as the wait takes. A panic ends the wait. */
  async #whileTimeFlows<T>(
    awaited: Promise<T>,
    pass: (nanoseconds: number) => Promise<unknown>,
  ): Promise<T | undefined> {
    let hasCome = false;
    const come = (): void => {
      hasCome = true;
    };
    const coming = awaited.then(come, come);
    for (let last = performance.now(); this.#shell.isRealTime; ) {
      await Promise.race([coming, setTimeout(TICK)]);
      if (hasCome) break;
      const now = performance.now();
      await pass(Math.round(Math.min(now - last, LONGEST_TICK) * 1e6));
      if (this.#shell.machine.panicked) return undefined;
      last = now;
    }
    return awaited;
  }

  /** What is printed meanwhile goes above the line that is being typed. */
  async #idle(sys: Calls, nanoseconds: number): Promise<void> {
    const output = this.#output;
    output.onWrite = () => {
      output.onWrite = undefined;
      if (this.#editor) process.stderr.write(ERASE_LINE);
    };
    this.#isIdling = true;
    await sys.nanosleep(nanoseconds).catch((thrown) => {
      if (!(thrown instanceof ProcessKilled)) throw thrown;
    });
    this.#isIdling = false;
    this.#isOver ||= this.#shell.machine.panicked;
    if (!output.onWrite && !this.#isOver) this.#prompt();
    output.onWrite = undefined;
  }
}
