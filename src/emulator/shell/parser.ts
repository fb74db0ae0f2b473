// From text to a Script. A whole script is parsed before any of it runs, so a slip on its last line changes nothing.
import { DiagnosticError, error, locate } from '../../ground/diagnostic.ts';
import { MAX_NESTING, MAX_PIPELINE, MAX_WORDS } from './limits.ts';
import type { Job, Pipeline, Redirection, Script, Stage, Word, WordPart } from './syntax.ts';

// A no-break space is a blank: commands that are pasted from a web page have them.
const BLANKS = /[ \t\xa0]+|\\\n|#.*/y;
const BLANK_LINES = /\s+|\\\n|#.*/y;
const REDIRECTION = /(\d?)(>>|<>|[<>]&?)/y;
const KEYWORD = /[a-z]+(?=[\s;&|<>)]|$)|[!{](?=\s)/y;
const BARE_TEXT = /[^ \t\xa0\n;&|<>()'"`$\\]+/y;
const QUOTED_TEXT = /[^"`$\\]+/y;
const VARIABLE = /\$(?:([A-Za-z_]\w*|\?)|\{([A-Za-z_]\w*)\})/y;
const FOREIGN_KEYWORDS = new Set(['if', 'while', 'until', 'case', 'function', '{']);

/** The text stops in the middle of something. On a terminal, the next line may finish it. */
export class IncompleteScript extends DiagnosticError {}

/** Throws a DiagnosticError that names `file` and the place in it. */
export function parseScript(text: string, file: string): Script {
  return new Parser(text, file).whole();
}

class Parser {
  readonly #text: string;
  readonly #file: string;
  #at = 0;
  #depth = 0;
  /** The number of the line that starts at or before `#counted`. */
  #line = 1;
  #counted = 0;

  constructor(text: string, file: string) {
    this.#text = text;
    this.#file = file;
  }

  whole(): Script {
    const script = this.#script();
    if (this.#at < this.#text.length) this.#unexpected();
    return script;
  }

  #script(): Script {
    if (++this.#depth > MAX_NESTING) this.#fail(`commands are nested more than ${MAX_NESTING} deep`);
    const jobs: Script = [];
    while (this.#hasJob()) jobs.push(this.#job());
    this.#depth--;
    return jobs;
  }

  #hasJob(): boolean {
    this.#skip(BLANK_LINES);
    return this.#at < this.#text.length && this.#text[this.#at] !== ')' && this.#peek(KEYWORD) !== 'done';
  }

  #job(): Job {
    for (; this.#counted < this.#at; this.#counted++) if (this.#text[this.#counted] === '\n') this.#line++;
    const line = this.#line;
    const steps: Job['steps'] = [{ after: 'success', pipeline: this.#pipeline() }];
    for (let operator = this.#joiner(/&&|\|\|/y); operator; operator = this.#joiner(/&&|\|\|/y)) {
      steps.push({ after: operator === '&&' ? 'success' : 'failure', pipeline: this.#pipeline() });
    }
    const end = this.#take(/[;&\n]|(?=\))|$/y) ?? this.#unexpected();
    return { steps, isBackground: end[0] === '&', line };
  }

  #pipeline(): Pipeline {
    const isNegated = this.#keyword('!');
    const stages = [this.#stage()];
    while (this.#joiner(/\|(?!\|)/y)) {
      if (stages.length === MAX_PIPELINE) this.#fail(`a pipeline can have at most ${MAX_PIPELINE} commands`);
      stages.push(this.#stage());
    }
    return { stages, isNegated };
  }

  /** An operator that needs something after it, which may be on a later line. */
  #joiner(operator: RegExp): string | undefined {
    const start = this.#at;
    const [found] = this.#take(operator) ?? [];
    if (found) this.#skip(BLANK_LINES);
    if (found && this.#at === this.#text.length) this.#incomplete(`nothing follows '${found}'`, start);
    return found;
  }

  #stage(): Stage {
    const start = this.#at;
    const keyword = this.#peek(KEYWORD) ?? '';
    if (FOREIGN_KEYWORDS.has(keyword)) this.#fail(`this shell has no '${keyword}'`, 'use &&, ||, ! or a for loop');
    if (this.#keyword('for')) return this.#loop(start);

    const [, name] = this.#take(/([A-Za-z_]\w*)=/y) ?? [];
    if (name) return { kind: 'assignment', name, value: this.#word(), redirections: this.#onlyRedirections() };
    const words: Word[] = [];
    const redirections = this.#redirections();
    for (let word = this.#word(); word.length > 0; word = this.#word()) {
      if (words.push(word) > MAX_WORDS) this.#fail(`a command can have at most ${MAX_WORDS} words`);
      this.#redirections(redirections);
    }
    if (words.length + redirections.length === 0) this.#unexpected();
    return { kind: 'command', words, redirections };
  }

  #loop(start: number): Stage {
    const form = 'write: for NAME in WORDS; do COMMANDS; done';
    const expect = (keyword: string): void => {
      this.#skip(BLANK_LINES);
      if (this.#at === this.#text.length) this.#incomplete(`this loop has no '${keyword}'`, start);
      if (!this.#keyword(keyword)) this.#fail(`expected '${keyword}'`, form);
    };
    const [name] = this.#take(/[A-Za-z_]\w*/y) ?? this.#fail("expected a variable's name", form);
    expect('in');
    const values: Word[] = [];
    for (let word = this.#word(); word.length > 0; word = this.#word()) values.push(word);
    this.#take(/;/y);
    expect('do');
    const body = this.#script();
    expect('done');
    return { kind: 'for', name, values, body, redirections: this.#onlyRedirections() };
  }

  #onlyRedirections(): Redirection[] {
    const redirections = this.#redirections();
    if (this.#peek(BARE_TEXT)) this.#fail('expected the end of the command', "put a ';' before this");
    return redirections;
  }

  #redirections(redirections: Redirection[] = []): Redirection[] {
    for (let found = this.#take(REDIRECTION); found; found = this.#take(REDIRECTION)) {
      const [, number, operator = ''] = found;
      this.#skip(BLANKS);
      const target = this.#word();
      if (target.length === 0) this.#fail(`expected a file's name after '${operator}'`);
      redirections.push({
        descriptor: number ? Number(number) : Number(operator.startsWith('>')),
        operator: operator.endsWith('&') ? '&' : (operator as Redirection['operator']),
        target,
      });
    }
    return redirections;
  }

  /** Empty if no word is here. Skips the blanks after it. */
  #word(): Word {
    const parts: WordPart[][] = [];
    for (let more = this.#wordParts(); more; more = this.#wordParts()) parts.push(more);
    this.#skip(BLANKS);
    return parts.flat();
  }

  #wordParts(): WordPart[] | undefined {
    const start = this.#at;
    const [bare] = this.#take(BARE_TEXT) ?? [];
    if (bare) return [{ text: bare, isQuoted: false }];
    if (this.#take(/\\\n/y)) return [];
    const [, escaped, quoted] = this.#take(/\\(.)|'([^']*)'/sy) ?? [];
    const text = escaped ?? quoted;
    if (text !== undefined) return [{ text, isQuoted: true }];
    if (this.#take(/\\$/y)) this.#incomplete('nothing follows the backslash', start);
    if (this.#take(/'/y)) this.#incomplete('this quote is never closed', start);
    if (this.#take(/"/y)) return this.#doubleQuoted(start);
    const expansion = this.#expansion(false);
    return expansion && [expansion];
  }

  #doubleQuoted(start: number): WordPart[] {
    const parts: WordPart[] = [{ text: '', isQuoted: true }];
    while (!this.#take(/"/y)) {
      const [whole, escaped] = this.#take(QUOTED_TEXT) ?? this.#take(/\\([$`"\\\n])|\\/y) ?? [];
      const part = whole ? { text: escaped?.replace('\n', '') ?? whole, isQuoted: true } : this.#expansion(true);
      parts.push(part ?? this.#incomplete('this quote is never closed', start));
    }
    return parts;
  }

  #expansion(isQuoted: boolean): WordPart | undefined {
    const start = this.#at;
    const [, bare, braced] = this.#take(VARIABLE) ?? [];
    const variable = bare ?? braced;
    if (variable) return { variable, isQuoted };
    if (this.#peek(/`/y)) this.#fail('this shell has no backquotes', 'write $(COMMAND)');
    if (this.#peek(/\$\(\(|\$\{/y)) this.#fail('this shell expands only $NAME, $? and $(COMMAND)');
    if (!this.#take(/\$\(/y)) return this.#take(/\$/y) && { text: '$', isQuoted };
    const script = this.#script();
    if (this.#at === this.#text.length) this.#incomplete("this '$(' is never closed", start);
    return this.#take(/\)/y) ? { script, isQuoted } : this.#unexpected();
  }

  #keyword(keyword: string): boolean {
    if (this.#peek(KEYWORD) !== keyword) return false;
    this.#take(KEYWORD);
    this.#skip(BLANKS);
    return true;
  }

  #peek(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    return pattern.exec(this.#text)?.[0];
  }

  #skip(pattern: RegExp): void {
    while (this.#take(pattern));
  }

  #take(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.#at;
    const match = pattern.exec(this.#text) ?? undefined;
    if (match) this.#at = pattern.lastIndex;
    return match;
  }

  #unexpected(): never {
    const found = this.#peek(/&&|\|\||\w+|./y);
    return this.#fail(found ? `unexpected '${found}'` : 'expected a command');
  }

  #fail(message: string, fix?: string): never {
    throw new DiagnosticError([error(message, { location: locate(this.#file, this.#text, this.#at), fix })]);
  }

  #incomplete(message: string, start: number): never {
    throw new IncompleteScript([error(message, { location: locate(this.#file, this.#text, start) })]);
  }
}
