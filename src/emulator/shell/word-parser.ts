// Words: quotes, and what `$` and backquotes bring in.
import type { Scanner } from './scanner.ts';
import type { Parameter, Script, Word, WordPart } from './syntax.ts';

const BARE_TEXT = /[^ \t\xa0\n;&|<>()'"`$\\]+/y;
const OPERAND_TEXT = /[^}'"`$\\]+/y;
const VARIABLE = /\$([A-Za-z_]\w*|[\d?#@*$!-])/y;
const BRACED = /(#(?=\w+\}|[@*]\}))?([A-Za-z_]\w*|\d+|[?#@*$!-])(:?[-=?+]|%%?|##?|(?=\}))/y;

/** Where text stands as if in double quotes: what is plain there, and what a backslash protects. */
const QUOTED = { plain: /[^"`$\\]+/y, escape: /\\([$`"\\\n])|\\/y };
const QUOTED_OPERAND = { plain: /[^}"`$\\]+/y, escape: /\\([$`"\\\n}])|\\/y };
const ARITHMETIC = { plain: /[^()`$\\]+/y, escape: QUOTED.escape };
const HERE_DOCUMENT = { plain: /[^`$\\\n]+|\n/y, escape: /\\([$`\\\n])|\\/y };

export class WordParser {
  readonly #in: Scanner;
  readonly #script: () => Script;

  /** `script` parses the commands in `$(...)`. */
  constructor(scanner: Scanner, script: () => Script) {
    this.#in = scanner;
    this.#script = script;
  }

  /** Empty if no word is here. Skips the blanks after it. */
  word(): Word {
    const word = this.#unquoted(BARE_TEXT);
    this.#in.skipBlanks();
    return word;
  }

  /** All the rest of the scanner's text. */
  hereDocument(stripsTabs: boolean): Word {
    const parts: Word = [];
    while (!this.#in.isAtEnd) {
      const last = parts.at(-1);
      if (stripsTabs && (!last || ('text' in last && last.text === '\n'))) this.#in.take(/\t+/y);
      parts.push(this.#quotedPart(HERE_DOCUMENT) as WordPart);
    }
    return parts;
  }

  #unquoted(plain: RegExp): Word {
    const parts: Word[] = [];
    for (let more = this.#unquotedParts(plain); more; more = this.#unquotedParts(plain)) parts.push(more);
    return parts.flat();
  }

  #unquotedParts(plain: RegExp): Word | undefined {
    const scanner = this.#in;
    const start = scanner.at;
    const [bare] = scanner.take(plain) ?? [];
    if (bare) return [{ text: bare, isQuoted: false }];
    if (scanner.take(/\\\n/y)) return [];
    const [, escaped, quoted] = scanner.take(/\\(.)|'([^']*)'/sy) ?? [];
    const text = escaped ?? quoted;
    if (text !== undefined) return [{ text, isQuoted: true }];
    if (scanner.take(/\\$/y)) scanner.incomplete('nothing follows the backslash', start);
    if (scanner.take(/'/y)) scanner.incomplete('this quote is never closed', start);
    if (scanner.take(/"/y)) return this.#doubleQuoted(start);
    const expansion = this.#expansion(false);
    return expansion && [expansion];
  }

  #doubleQuoted(start: number): Word {
    const parts: Word = [];
    while (!this.#in.take(/"/y)) {
      parts.push(this.#quotedPart(QUOTED) ?? this.#in.incomplete('this quote is never closed', start));
    }
    return parts.length > 0 ? parts : [{ text: '', isQuoted: true }];
  }

  #quotedPart({ plain, escape: protection }: typeof QUOTED): WordPart | undefined {
    const [whole, escaped] = this.#in.take(plain) ?? this.#in.take(protection) ?? [];
    return whole ? { text: escaped?.replace('\n', '') ?? whole, isQuoted: true } : this.#expansion(true);
  }

  #expansion(isQuoted: boolean): WordPart | undefined {
    const scanner = this.#in;
    const start = scanner.at;
    const [, variable] = scanner.take(VARIABLE) ?? [];
    if (variable) return { variable, isQuoted };
    if (scanner.take(/`/y)) return { script: this.#backquoted(start, isQuoted), isQuoted };
    if (scanner.take(/\$\(\(/y)) return { arithmetic: scanner.nested(() => this.#arithmetic(start)), isQuoted };
    if (scanner.take(/\$\{/y)) return { ...scanner.nested(() => this.#braced(start, isQuoted)), isQuoted };
    if (!scanner.take(/\$\(/y)) return scanner.take(/\$/y) && { text: '$', isQuoted };
    const script = this.#script();
    if (scanner.isAtEnd) scanner.incomplete("this '$(' is never closed", start);
    return scanner.take(/\)/y) ? { script, isQuoted } : scanner.unexpected();
  }

  #backquoted(start: number, isQuoted: boolean): Script {
    const scanner = this.#in;
    while (scanner.take(/[^`\\]+|\\./sy));
    const written = scanner.text.slice(start + 1, scanner.at);
    if (!scanner.take(/`/y)) scanner.incomplete('this backquote is never closed', start);
    const meant = written.replace(isQuoted ? /\\([$`\\"])/g : /\\([$`\\])/g, '$1');
    const text = meant === written ? scanner.text.slice(0, scanner.at - 1) : scanner.text.slice(0, start + 1) + meant;
    return scanner.within(text, start + 1, () => {
      const script = this.#script();
      return scanner.isAtEnd ? script : scanner.unexpected();
    });
  }

  #arithmetic(start: number): Word {
    const scanner = this.#in;
    const parts: Word = [];
    for (let open = 0; open > 0 || !scanner.take(/\)\)/y); ) {
      const [bracket] = scanner.take(/[()]/y) ?? [];
      if (bracket) open += bracket === '(' ? 1 : -1;
      if (open < 0) scanner.fail("expected '))'", "for a subshell in $(...), write '$( ('");
      const part = bracket ? { text: bracket, isQuoted: true } : this.#quotedPart(ARITHMETIC);
      parts.push(part ?? scanner.incomplete("this '$((' is never closed", start));
    }
    return parts;
  }

  #braced(start: number, isQuoted: boolean): Parameter {
    const scanner = this.#in;
    const fix = 'after the name there can be }, or one of :- := :? :+ - = ? + # ## % %% and a word';
    const [, length, variable = '', operator = ''] = scanner.take(BRACED) ?? scanner.fail('bad substitution', fix);
    // The quotes around the whole do not make a pattern literal.
    const operand = isQuoted && !/[%#]/.test(operator) ? this.#quotedOperand() : this.#unquoted(OPERAND_TEXT);
    if (!scanner.take(/\}/y)) scanner.incomplete("this '${' is never closed", start);
    return { variable, operator: length ? 'length' : operator || undefined, operand };
  }

  #quotedOperand(): Word {
    const parts: Word[] = [];
    for (;;) {
      const start = this.#in.at;
      const more = this.#in.take(/"/y) ? this.#doubleQuoted(start) : this.#quotedPart(QUOTED_OPERAND);
      if (!more) return parts.flat();
      parts.push([more].flat());
    }
  }
}
