// Cuts a Kconfig file into statements, and each statement into tokens. Macros are found here but expanded later.
import { fail, type Location, locate, type Report, warning } from '../../ground/diagnostic.ts';
import type { Dialect } from '../model/dialect.ts';
import { indentation } from '../model/help.ts';

export interface Token {
  /**
   * `expanded` is a word that a macro made, which is never a keyword; `pending` is one whose probe is still running.
   * `value` is the rest of the line after an assignment's operator.
   */
  kind: 'word' | 'expanded' | 'pending' | 'string' | 'operator' | 'value';
  text: string;
  start: number;
  end: number;
  /** If it has macros: plain text at the even indexes, and what stood inside each `$(...)` at the odd ones. */
  parts: string[] | undefined;
}

const TAB = 9;
const NEWLINE = 10;
const SPACE = 32;
const DOUBLE_QUOTE = 34;
const HASH = 35;
const DOLLAR = 36;
const SINGLE_QUOTE = 39;
const BACKSLASH = 92;

/** Dots and slashes are for the unquoted paths of old trees. */
const IS_WORD_CHARACTER = Uint8Array.from({ length: 128 }, (_, code) => +/[\w./-]/.test(String.fromCharCode(code)));
const OPERATOR = /&&|\|\||[!<>:+]=|[!=<>()]/y;
const CONTINUATION = /\\[ \t]*\n/y;
const ASSIGNMENTS = new Set(['=', ':=', '+=']);
/** After this many warnings about its characters, a file is refused. */
const MAX_ODDITIES = 100;
const MAX_TOKENS = 1_000_000;

export class Scanner {
  /** The line on which the last statement began. */
  line = 0;
  /** Whether the last statement has a macro in it. */
  hasMacros = false;
  private readonly text: string;
  private at = 0;
  private nextLine = 1;
  private oddities = 0;

  constructor(
    readonly file: string,
    text: string,
    private readonly report: Report,
    private readonly dialect: Dialect,
  ) {
    // Every loop below stops at a newline, so none has to watch for the end.
    this.text = text.endsWith('\n') ? text : `${text}\n`;
    const nul = text.indexOf('\0');
    if (nul !== -1)
      fail('this is not a text file: it has a NUL byte', { location: { file, line: this.locate(nul).line } });
  }

  /** The tokens of the next statement, or undefined at the end of the file. */
  statement(): Token[] | undefined {
    const { text } = this;
    const tokens: Token[] = [];
    this.hasMacros = false;
    while (this.at < text.length) {
      const code = text.charCodeAt(this.at);
      if (code === SPACE || code === TAB) this.at++;
      else if (code === HASH) this.at = text.indexOf('\n', this.at);
      else if (code === NEWLINE) {
        this.at++;
        this.nextLine++;
        if (tokens.length > 0) break;
      } else {
        if (tokens.length === 0) this.line = this.nextLine;
        else if (tokens.length === MAX_TOKENS) {
          fail(`the statement is longer than the limit of ${MAX_TOKENS} tokens`, {
            location: { file: this.file, line: this.line },
          });
        }
        if (IS_WORD_CHARACTER[code] || code === DOLLAR) tokens.push(this.word());
        else if (code === DOUBLE_QUOTE || code === SINGLE_QUOTE) tokens.push(this.string(code));
        else this.punctuation(tokens);
      }
    }
    return tokens.length > 0 ? tokens : undefined;
  }

  /** The lines after `help`, up to the first that is indented less than the first one is. */
  help(): string {
    const { text, at: start } = this;
    let margin = 0;
    while (this.at < text.length) {
      let first = this.at;
      while (text.charCodeAt(first) === SPACE || text.charCodeAt(first) === TAB) first++;
      if (text.charCodeAt(first) !== NEWLINE) {
        const column = indentation(text, this.at, first);
        if (column === 0 || column < margin) break;
        margin ||= column;
      }
      this.at = text.indexOf('\n', first) + 1;
      this.nextLine++;
    }
    return text.slice(start, this.at);
  }

  locate(start: number, end: number = start): Location {
    return locate(this.file, this.text, start, end);
  }

  private word(): Token {
    const { text, at: start } = this;
    let parts: string[] | undefined;
    let plain = start;
    for (;;) {
      const code = text.charCodeAt(this.at);
      if (!IS_WORD_CHARACTER[code] && code !== DOLLAR) break;
      if (code === DOLLAR && text[this.at + 1] === '(' && this.dialect.macros) {
        parts ??= [];
        parts.push(text.slice(plain, this.at), this.reference());
        plain = this.at;
      } else this.at++;
    }
    return this.token('word', text.slice(plain, this.at), start, parts);
  }

  private string(quote: number): Token {
    const { text } = this;
    const start = this.at++;
    let parts: string[] | undefined;
    let unescaped = '';
    let plain = this.at;
    for (let code = text.charCodeAt(this.at); code !== quote && code !== NEWLINE; code = text.charCodeAt(this.at)) {
      if (code === BACKSLASH) {
        unescaped += text.slice(plain, this.at);
        plain = ++this.at;
        if (text.charCodeAt(this.at) !== NEWLINE) this.at++;
        else if (this.dialect.looseSyntax && this.at + 1 < text.length) {
          plain = ++this.at;
          this.nextLine++;
        }
      } else if (code === DOLLAR && text[this.at + 1] === '(' && this.dialect.macros) {
        parts ??= [];
        parts.push(unescaped + text.slice(plain, this.at), this.reference());
        unescaped = '';
        plain = this.at;
      } else this.at++;
    }
    unescaped += text.slice(plain, this.at);
    if (text.charCodeAt(this.at) === quote) this.at++;
    else this.warn('multi-line strings not supported', start, 'close the string on this line');
    return this.token('string', unescaped, start, parts);
  }

  private reference(): string {
    const start = this.at;
    const close = closingParenthesis(this.text, start + 2);
    if (close === -1) fail("unterminated reference: missing ')'", { location: this.locate(start, start + 2) });
    this.at = close + 1;
    this.hasMacros = true;
    return this.text.slice(start + 2, close);
  }

  private punctuation(tokens: Token[]): void {
    const { text, at: start } = this;
    if (this.skip(CONTINUATION)) {
      this.nextLine++;
    } else if (!this.skip(OPERATOR)) {
      this.warn(`ignoring unsupported character '${text[this.at++]}'`, start);
    } else {
      const operator = this.token('operator', text.slice(start, this.at), start);
      if (tokens.push(operator) === 2 && ASSIGNMENTS.has(operator.text)) {
        this.at = text.indexOf('\n', this.at);
        tokens.push(this.token('value', text.slice(operator.end, this.at).trim(), operator.end));
      }
    }
  }

  private skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    if (!pattern.test(this.text)) return false;
    this.at = pattern.lastIndex;
    return true;
  }

  private token(kind: Token['kind'], text: string, start: number, parts?: string[]): Token {
    parts?.push(text);
    return { kind, text, start, end: this.at, parts };
  }

  private warn(message: string, at: number, fix?: string): void {
    this.report(warning(message, { location: { file: this.file, line: this.nextLine }, fix }));
    if (++this.oddities > MAX_ODDITIES) fail('this does not look like a Kconfig file', { location: this.locate(at) });
  }
}

/** The index of the `)` that closes a parenthesis opened before `from`, or -1 if the line ends first. */
export function closingParenthesis(text: string, from: number): number {
  for (let at = from, depth = 0; at < text.length && text[at] !== '\n'; at++) {
    if (text[at] === '(') depth++;
    else if (text[at] === ')' && depth-- === 0) return at;
  }
  return -1;
}
