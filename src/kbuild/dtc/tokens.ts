// A device tree's source as the C preprocessor sees it: lines of tokens, each of which knows where it was written.
import { fail, type Location, locate } from '../../ground/diagnostic.ts';

export interface SourceText {
  path: string;
  text: string;
}

export interface Token {
  text: string;
  /** Whether a blank or a comment comes before it. */
  isSpaced: boolean;
  /** For what comes out of a macro, these are the macro's use. */
  file: SourceText;
  offset: number;
  /** The macros that it came out of, which it does not call again. */
  hidden?: ReadonlySet<string>;
}

const PIECE =
  /(\n)|([ \t\r\f\v]+|\\[ \t]*\n|\/\/.*|\/\*[\s\S]*?\*\/)|"(?:[^"\\\n]|\\[\s\S])*"|'(?:[^'\\\n]|\\.)*'|\w+|##|\.\.\.|\/\*|[\s\S]/y;

export function* linesOf(file: SourceText): Generator<Token[]> {
  const piece = new RegExp(PIECE);
  let line: Token[] = [];
  let isSpaced = true;
  for (let match = piece.exec(file.text); match; match = piece.exec(file.text)) {
    const [text, newline, blank] = match;
    const token = { text, isSpaced, file, offset: match.index };
    if (text === '/*') refuse(token, 'this comment is never closed', 'end it with */');
    isSpaced = Boolean(newline ?? blank);
    if (!isSpaced) line.push(token);
    if (!newline || line.length === 0) continue;
    yield line;
    line = [];
  }
  if (line.length > 0) yield line;
}

export function isIdentifier(text: string | undefined): boolean {
  return /^[A-Za-z_]/.test(text ?? '');
}

export function locationOf({ file, offset }: Token): Location {
  const length = /^\w*/.exec(file.text.slice(offset, offset + 80))?.[0].length || 1;
  return locate(file.path, file.text, offset, offset + length);
}

export function refuse(token: Token, message: string, fix?: string): never {
  fail(message, { location: locationOf(token), fix });
}

export function spell(tokens: readonly Token[]): string {
  return tokens.map(({ text, isSpaced }, index) => (isSpaced && index > 0 ? ` ${text}` : text)).join('');
}
