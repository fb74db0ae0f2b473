import { fail, type Location, locate } from '../../ground/diagnostic.ts';
import { COMMENT, PUNCTUATOR, WORD } from '../code/lexemes.ts';
import type { Span } from '../code/syntax.ts';

/** What the first column says about a line: unchanged, removed, added, or of interest. */
type Mark = ' ' | '-' | '+' | '*';

export interface Token extends Span {
  /** `smpl` is the punctuation of disjunctions and nests, spelt with its backslash even if it stood in column 0. */
  kind: 'word' | 'literal' | 'punctuator' | 'smpl' | 'comment';
  text: string;
  mark: Mark;
  startsLine: boolean;
}

/** The text of a .cocci file, for locating errors in it. */
export class PatchText {
  readonly path: string;
  readonly text: string;

  constructor(path: string, text: string) {
    this.path = path;
    this.text = text;
  }

  locate({ start, end }: Span): Location {
    return locate(this.path, this.text, start, end);
  }

  fail(span: Span, message: string, fix?: string): never {
    fail(message, { location: this.locate(span), fix });
  }
}

const MAX_TOKENS = 4000;

const TEMPLATE_TEXT = String.raw`(?:[^\`\\$]|\\[\s\S]|\$(?!\{))*(?:\`|\$\{)`;
const TEMPLATE_START = new RegExp(`\`${TEMPLATE_TEXT}`, 'y');
const TEMPLATE_REST = new RegExp(`\\}${TEMPLATE_TEXT}`, 'y');
const REGEXP = /\/(?:[^/\\[\n]|\\.|\[(?:[^\]\\\n]|\\.)*\])+\/\w*/y;
const LITERAL = /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|\.?\d(?:[eE][-+]\d|\w|\.(?!\.))*/y;
const SMPL = /\\[(|)&]|<\+?\.\.\.|\.\.\.\+?>/y;
const BEFORE_OPERAND = /^(return|typeof|case|in|of|void|await|throw)$/;

/** The tokens in a span. With `hasMarks` it is a rule's body, where the first column is special. */
export function tokenize(patch: PatchText, span: Span, hasMarks: boolean): Token[] {
  const text = patch.text.slice(0, span.end);
  const tokens: Token[] = [];
  const braces: string[] = [];
  let mark: Mark = ' ';
  let startsLine = true;
  for (let at = span.start; at < span.end; ) {
    const character = text.charAt(at);
    const inMargin = hasMarks && text[at - 1] === '\n';
    if (character === '\n') [mark, startsLine] = [' ', true];
    if (inMargin && character === '?') {
      patch.fail(
        { start: at, end: at + 1 },
        'optional lines are not supported',
        'use a disjunction with an empty branch',
      );
    }
    if (inMargin && (character === '-' || character === '+' || character === '*')) {
      mark = character;
      at += text.startsWith('++', at) ? 2 : 1;
    } else if (/\s/.test(character)) {
      at++;
    } else {
      const isDelimiter = inMargin && '(|)&'.includes(character);
      const [kind, spelling] = isDelimiter
        ? (['smpl', character] as const)
        : scan(text, at, tokens.at(-1), braces.at(-1));
      const token = {
        kind,
        text: isDelimiter ? `\\${spelling}` : spelling,
        mark,
        startsLine,
        start: at,
        end: at + spelling.length,
      };
      if (kind === 'punctuator') refuseUnterminated(patch, token);
      if (kind !== 'comment' || mark === '+') tokens.push(token);
      if (kind !== 'comment' && spelling.startsWith('}')) braces.pop();
      if (kind !== 'comment' && spelling.endsWith('{')) braces.push(spelling);
      if (tokens.length > MAX_TOKENS) patch.fail(token, `this rule is longer than the limit of ${MAX_TOKENS} tokens`);
      startsLine = false;
      at = token.end;
    }
  }
  return tokens;
}

function scan(text: string, at: number, previous: Token | undefined, brace = '{'): [Token['kind'], string] {
  const rules: [Token['kind'], RegExp | false][] = [
    ['comment', COMMENT],
    ['smpl', SMPL],
    ['word', WORD],
    ['literal', LITERAL],
    ['literal', brace === '{' ? TEMPLATE_START : new RegExp(`${TEMPLATE_START.source}|${TEMPLATE_REST.source}`, 'y')],
    ['literal', previous !== undefined && expectsOperand(previous) && REGEXP],
    ['punctuator', PUNCTUATOR],
  ];
  for (const [kind, pattern] of rules) {
    if (!pattern) continue;
    pattern.lastIndex = at;
    const found = pattern.exec(text);
    if (found) return [kind, found[0]];
  }
  return ['punctuator', text.charAt(at)];
}

/** Whether what follows this token must be the start of an expression. */
export function expectsOperand({ kind, text }: Token): boolean {
  if (kind === 'punctuator') return !/^([)\]};{:]|\+\+|--|\.\.\.)$/.test(text);
  return kind === 'literal' ? text.endsWith('${') : BEFORE_OPERAND.test(text);
}

function refuseUnterminated(patch: PatchText, token: Token): void {
  if (patch.text.startsWith('/*', token.start)) patch.fail(token, 'this comment is never closed');
  if (/^['"`]$/.test(token.text)) patch.fail(token, 'this string is never closed');
}

/** Reads the tokens of a rule's header or declarations in order. */
export class Cursor {
  readonly patch: PatchText;
  private readonly tokens: Token[];
  private readonly end: Token;
  private index = 0;

  constructor(patch: PatchText, span: Span) {
    this.patch = patch;
    this.tokens = tokenize(patch, span, false);
    this.end = { kind: 'punctuator', text: '', mark: ' ', startsLine: false, start: span.end, end: span.end };
  }

  get atEnd(): boolean {
    return this.index >= this.tokens.length;
  }

  peek(ahead = 0): Token {
    return this.tokens[this.index + ahead] ?? this.end;
  }

  next(): Token {
    const token = this.peek();
    this.index++;
    return token;
  }

  /** Steps over these tokens if they come next. */
  accept(...texts: string[]): boolean {
    const isThere = texts.every((text, ahead) => this.peek(ahead).text === text);
    if (isThere) this.index += texts.length;
    return isThere;
  }

  expect(text: string): void {
    if (!this.accept(text)) this.unexpected(`'${text}'`);
  }

  word(what: string): Token {
    return this.peek().kind === 'word' ? this.next() : this.unexpected(what);
  }

  /** What is between the quotes, as it is written: a backslash in it belongs to the regular expression or path. */
  string(what: string): string {
    return /^["']/.test(this.peek().text) ? this.next().text.slice(1, -1) : this.unexpected(`${what} in quotes`);
  }

  /** One or more of something, with commas between. */
  list<Item>(item: () => Item): Item[] {
    const items = [item()];
    while (this.accept(',')) items.push(item());
    return items;
  }

  unexpected(wanted: string): never {
    this.patch.fail(this.peek(), `expected ${wanted}${this.atEnd ? '' : `, not '${this.peek().text}'`}`);
  }
}
