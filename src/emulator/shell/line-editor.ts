// The terminal: Node's line editor, with a history that lasts, Ctrl-R, and a Ctrl-D that may end only a command's input.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Key } from 'node:readline';
import { createInterface, type Interface } from 'node:readline/promises';
import { writeAtomically } from '../../ground/atomic-write.ts';
import { readText } from '../../ground/text.ts';
import { HistorySearch } from './history-search.ts';

const HISTORY_LINES = 1000;

interface Handlers {
  complete(line: string): Promise<[string[], string]>;
  /** Ctrl-C. */
  interrupt(): void;
}

export class LineEditor {
  /** Whether what is typed now is a command's input, which stays out of the history. */
  isReadingData = false;
  readonly #editor: Interface;
  #history: string[];
  #search: HistorySearch | undefined;
  #prompt = '';
  /** What nobody has asked for yet: lines with their newlines, and the empty string for Ctrl-D. */
  readonly #typed: string[] = [];
  #wake = (): void => {};
  #isClosed = false;

  /** The history is kept in the sandbox, `root`. */
  constructor(root: string, { complete, interrupt }: Handlers) {
    const historyFile = join(root, 'root/.sh_history');
    this.#history = ignoringErrors(() => readText(historyFile)?.split('\n').filter(Boolean).reverse()) ?? [];
    const editor = createInterface({
      input: process.stdin,
      output: process.stderr,
      terminal: true,
      completer: complete,
      history: [...this.#history],
      historySize: HISTORY_LINES,
      removeHistoryDuplicates: true,
    });
    this.#editor = editor;
    editor.on('history', (history) => {
      if (this.isReadingData) return void history.splice(0, history.length, ...this.#history);
      this.#history = [...history];
      if (existsSync(root)) ignoringErrors(() => writeAtomically(historyFile, `${history.toReversed().join('\n')}\n`));
    });
    editor.on('line', (line) => this.#give(`${line}\n`));
    editor.on('SIGINT', () => {
      editor.write(null, { ctrl: true, name: 'e' });
      process.stderr.write('^C\n');
      this.#replaceLine('', '');
      this.#typed.length = 0;
      if (this.isReadingData) this.#give('');
      interrupt();
    });

    // The editor hears of a key only if it is not one of ours.
    const edit = process.stdin.listeners('keypress').at(-1) as (text: string | undefined, key: Key) => void;
    const press = (text: string | undefined, key: Key): void => (this.#takes(text, key) ? undefined : edit(text, key));
    process.stdin.on('keypress', press).off('keypress', edit);
    editor.on('close', () => {
      process.stdin.off('keypress', press);
      this.#isClosed = true;
      this.#wake();
    });
  }

  /** The next line with its newline, or the empty string for the end of the input. */
  async next(): Promise<string> {
    while (this.#typed.length === 0 && !this.#isClosed) await new Promise<void>((resolve) => (this.#wake = resolve));
    return this.#typed.shift() ?? '';
  }

  /** Draws it, with whatever has been typed after it. */
  prompt(text: string): void {
    this.#prompt = text;
    this.#editor.setPrompt(this.#search?.prompt ?? text);
    if (!this.#isClosed) this.#editor.prompt(true);
  }

  /** For while a command runs: an edit then redraws this, and no prompt. */
  assumePrompt(text: string): void {
    this.#prompt = text;
    this.#editor.setPrompt(text);
  }

  close(): void {
    this.#editor.close();
  }

  #takes(text: string | undefined, key: Key): boolean {
    const { line } = this.#editor;
    if (key.ctrl && key.name === 'r' && !this.#search) this.#search = new HistorySearch(this.#history, line);
    else if (this.#search) {
      const search = this.#search;
      if (!search.press(text, key)) this.#search = undefined;
      if (!this.#search) this.#replaceLine(this.#prompt, search.line);
    }
    if (this.#search) this.#replaceLine(this.#search.prompt, this.#search.line);
    else if (key.ctrl && key.name === 'd' && line === '') this.#give('');
    else if (key.name === 'tab' && this.isReadingData) this.#editor.write('\t', { ...key, name: undefined });
    else return false;
    return true;
  }

  #replaceLine(prompt: string, line: string): void {
    this.#editor.setPrompt(prompt);
    this.#editor.write(null, { ctrl: true, name: 'e' });
    this.#editor.write(null, { ctrl: true, name: 'u' });
    if (line) this.#editor.write(line);
  }

  #give(text: string): void {
    this.#typed.push(text);
    this.#wake();
  }
}

/** A sandbox that cannot be read or written only costs the history. */
function ignoringErrors<T>(act: () => T): T | undefined {
  try {
    return act();
  } catch {
    return undefined;
  }
}
