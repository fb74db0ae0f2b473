// A place in a script's text, which the parsers of commands and of words move on together.
import { DiagnosticError, error, locate } from '../../ground/diagnostic.ts';
import { MAX_NESTING } from './limits.ts';

// A no-break space is a blank: commands that are pasted from a web page have them.
const BLANKS = /[ \t\xa0]+|\\\n|#.*/y;

/** The text stops in the middle of something. On a terminal, the next line may finish it. */
export class IncompleteScript extends DiagnosticError {}

export class Scanner {
  text: string;
  readonly file: string;
  at = 0;
  #depth = 0;
  /** Whether `text` is a part of the script, which no later line can add to. */
  #isEnclosed = false;
  /** The number of the line that starts at or before `#counted`. */
  #line = 1;
  #counted = 0;

  constructor(text: string, file: string) {
    this.text = text;
    this.file = file;
  }

  get isAtEnd(): boolean {
    return this.at >= this.text.length;
  }

  get line(): number {
    for (; this.#counted < this.at; this.#counted++) if (this.text[this.#counted] === '\n') this.#line++;
    return this.#line;
  }

  peek(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    return pattern.exec(this.text)?.[0];
  }

  take(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text) ?? undefined;
    if (match) this.at = pattern.lastIndex;
    return match;
  }

  skipBlanks(): void {
    while (this.take(BLANKS));
  }

  nested<T>(parse: () => T): T {
    if (++this.#depth > MAX_NESTING) this.fail(`commands are nested more than ${MAX_NESTING} deep`);
    const result = parse();
    this.#depth--;
    return result;
  }

  /** Parses another text, from `start` on, and comes back. Up to there it is the script, so that places stay true. */
  within<T>(text: string, start: number, parse: () => T): T {
    const outer = [this.text, this.at, this.#isEnclosed] as const;
    [this.text, this.at, this.#isEnclosed] = [text, start, true];
    const result = parse();
    [this.text, this.at, this.#isEnclosed] = outer;
    return result;
  }

  unexpected(): never {
    const found = this.peek(/&&|\|\||;;|\w+|./y);
    return this.fail(found ? `unexpected '${found}'` : 'expected a command');
  }

  fail(message: string, fix?: string): never {
    throw new DiagnosticError([error(message, { location: locate(this.file, this.text, this.at), fix })]);
  }

  incomplete(message: string, start: number): never {
    const Kind = this.#isEnclosed ? DiagnosticError : IncompleteScript;
    throw new Kind([error(message, { location: locate(this.file, this.text, start) })]);
  }
}
