// From text to a Script. A whole script is parsed before any of it runs, so a slip on its last line changes nothing.
import { MAX_PIPELINE, MAX_WORDS } from './limits.ts';
import { Scanner } from './scanner.ts';
import type { Compound, Job, Pipeline, Redirection, Script, SimpleCommand, Stage, Word } from './syntax.ts';
import { WordParser } from './word-parser.ts';

/** The file of commands that come from none. */
export const NO_FILE = '<command>';

const REDIRECTION = /(\d|&(?=>))?(<<-?|>>|<>|>\||[<>]&?)/y;
const KEYWORD = /(?:[a-z]+|[{}]|\[\[)(?=[\s;&|<>()]|$)|!(?=[\s(])/y;
const NAME = /[A-Za-z_]\w*/y;
const FUNCTION_HEAD = /function[ \t]+([A-Za-z_][\w-]*)(?:[ \t]*\([ \t]*\))?|([A-Za-z_][\w-]*)[ \t]*\([ \t]*\)/y;
/** What ends a list of commands. */
const CLOSERS = new Set(['then', 'elif', 'else', 'fi', 'do', 'done', 'esac', '}']);

const FORMS = {
  for: 'for NAME in WORDS; do COMMANDS; done',
  while: 'while COMMANDS; do COMMANDS; done',
  until: 'until COMMANDS; do COMMANDS; done',
  if: 'if COMMANDS; then COMMANDS; else COMMANDS; fi',
  case: 'case WORD in PATTERN) COMMANDS;; esac',
  '{': '{ COMMANDS; }',
  '(': '( COMMANDS )',
};

/** A compound command that is being read. */
interface Opening {
  keyword: keyof typeof FORMS;
  start: number;
}

/** A `<<` whose text begins on the next line. */
interface HereDocument {
  redirection: Redirection;
  delimiter: string;
  isLiteral: boolean;
  stripsTabs: boolean;
  start: number;
}

/** Throws a DiagnosticError that names `file` and the place in it. */
export function parseScript(text: string, file = NO_FILE): Script {
  return new Parser(new Scanner(text, file)).whole();
}

class Parser {
  readonly #in: Scanner;
  readonly #words: WordParser;
  #hereDocuments: HereDocument[] = [];

  constructor(scanner: Scanner) {
    this.#in = scanner;
    this.#words = new WordParser(scanner, () => this.#substitution());
  }

  whole(): Script {
    const script = this.#script();
    if (!this.#in.isAtEnd) this.#in.unexpected();
    this.#readHereDocuments();
    return script;
  }

  /** A newline in `$(...)` does not begin the here-documents of the line around it. */
  #substitution(): Script {
    const outer = this.#hereDocuments.splice(0);
    const script = this.#script();
    this.#hereDocuments = [...outer, ...this.#hereDocuments];
    return script;
  }

  #script(): Script {
    return this.#in.nested(() => {
      const jobs: Script = [];
      for (this.#skipLines(); !this.#isAtCloser(); this.#skipLines()) jobs.push(this.#job());
      return jobs;
    });
  }

  #isAtCloser(): boolean {
    return this.#in.peek(/\)|;;|$/y) !== undefined || CLOSERS.has(this.#in.peek(KEYWORD) ?? '');
  }

  #job(): Job {
    const scanner = this.#in;
    const { at: start, line, file } = scanner;
    const steps: Job['steps'] = [{ after: 'success', pipeline: this.#pipeline() }];
    for (let operator = this.#joiner(/&&|\|\|/y); operator; operator = this.#joiner(/&&|\|\|/y)) {
      steps.push({ after: operator === '&&' ? 'success' : 'failure', pipeline: this.#pipeline() });
    }
    const text = scanner.text.slice(start, scanner.at);
    const [end] = scanner.take(/;(?!;)|&|(?=\n)/y) ?? (this.#isAtCloser() ? [] : scanner.unexpected());
    return { steps, isBackground: end === '&', text, file, line };
  }

  #pipeline(): Pipeline {
    const isNegated = this.#keyword('!');
    const stages = [this.#stage()];
    while (this.#joiner(/\|(?!\|)/y)) {
      if (stages.length === MAX_PIPELINE) this.#in.fail(`a pipeline can have at most ${MAX_PIPELINE} commands`);
      stages.push(this.#stage());
    }
    return { stages, isNegated };
  }

  /** An operator that needs something after it, which may be on a later line. */
  #joiner(operator: RegExp): string | undefined {
    const start = this.#in.at;
    const [found] = this.#in.take(operator) ?? [];
    if (found) this.#skipLines();
    if (found && this.#in.isAtEnd) this.#in.incomplete(`nothing follows '${found}'`, start);
    return found;
  }

  #stage(): Stage {
    const scanner = this.#in;
    const start = scanner.at;
    if (this.#isAtCloser()) scanner.unexpected();
    const [, spelt, name = spelt] = scanner.take(FUNCTION_HEAD) ?? [];
    if (name) {
      this.#skipLines();
      if (scanner.isAtEnd) scanner.incomplete('this function has no body', start);
      return { kind: 'function', name, body: scanner.nested(() => this.#stage()), redirections: [] };
    }
    const compound = this.#compound();
    if (!compound) return this.#simpleCommand();
    const redirections = this.#redirections([]);
    if (!scanner.peek(/[;&|\n]/y) && !this.#isAtCloser())
      scanner.fail('expected the end of the command', "put a ';' before this");
    return { ...compound, redirections };
  }

  #simpleCommand(): Stage {
    const scanner = this.#in;
    const assignments: SimpleCommand['assignments'] = [];
    const words: Word[] = [];
    const redirections = this.#redirections([]);
    for (let found = scanner.take(/([A-Za-z_]\w*)=/y); found; found = scanner.take(/([A-Za-z_]\w*)=/y)) {
      if (scanner.peek(/\(/y)) scanner.fail('this shell has no arrays', 'keep a list in a string, or use set -- WORDS');
      assignments.push({ name: found[1] as string, value: this.#words.word() });
      this.#redirections(redirections);
    }
    for (let word = this.#words.word(); word.length > 0; word = this.#words.word()) {
      if (words.push(word) > MAX_WORDS) scanner.fail(`a command can have at most ${MAX_WORDS} words`);
      this.#redirections(redirections);
    }
    if (assignments.length + words.length + redirections.length === 0) scanner.unexpected();
    return { kind: 'command', assignments, words, redirections };
  }

  #compound(): Compound | undefined {
    const scanner = this.#in;
    const keyword = scanner.peek(/\(\(?/y) ?? scanner.peek(KEYWORD) ?? '';
    if (keyword === '[[') scanner.fail("this shell has no '[['", 'use [ ... ], or case for a pattern');
    if (keyword === '((') scanner.fail("this shell has no '(('", "write i=$((i + 1)), [ $i -lt 3 ] or '( ('");
    if (!Object.hasOwn(FORMS, keyword)) return undefined;
    const opening = { keyword, start: scanner.at } as Opening;
    scanner.at += keyword.length;
    scanner.skipBlanks();
    switch (opening.keyword) {
      case 'for':
        return this.#for(opening);
      case 'if':
        return this.#if(opening);
      case 'case':
        return this.#case(opening);
      case '{':
        return { kind: 'group', body: this.#listUpTo('}', opening) };
      case '(':
        return { kind: 'subshell', body: this.#listUpTo(')', opening) };
      default:
        return {
          kind: opening.keyword,
          condition: this.#listUpTo('do', opening),
          body: this.#listUpTo('done', opening),
        };
    }
  }

  #for(opening: Opening): Compound {
    const [name] = this.#in.take(NAME) ?? this.#expected("a variable's name", opening);
    this.#skipLines();
    const values: Word[] = [];
    if (this.#in.peek(/;|do\s/y)) values.push([{ variable: '@', isQuoted: true }]);
    else {
      this.#expect('in', opening);
      if (this.#in.peek(/\{-?\w+\.\.-?\w+/y))
        this.#in.fail('this shell has no ranges in braces', 'use $(seq FIRST LAST)');
      for (let word = this.#words.word(); word.length > 0; word = this.#words.word()) values.push(word);
    }
    this.#in.take(/;/y);
    this.#expect('do', opening);
    const body = this.#script();
    this.#expect('done', opening);
    return { kind: 'for', name, values, body };
  }

  #if(opening: Opening): Compound {
    const branches: { condition?: Script; body: Script }[] = [];
    do branches.push({ condition: this.#listUpTo('then', opening), body: this.#list() });
    while (this.#keyword('elif'));
    if (this.#keyword('else')) branches.push({ body: this.#list() });
    this.#expect('fi', opening);
    return { kind: 'if', branches };
  }

  #case(opening: Opening): Compound {
    const scanner = this.#in;
    const word = (what: string): Word => {
      scanner.skipBlanks();
      const found = this.#words.word();
      return found.length > 0 ? found : this.#expected(what, opening);
    };
    const subject = word('a word');
    const branches: { patterns: Word[]; body: Script }[] = [];
    this.#expect('in', opening);
    for (this.#skipLines(); !scanner.isAtEnd && scanner.peek(KEYWORD) !== 'esac'; this.#skipLines()) {
      scanner.take(/\(/y);
      const patterns = [word('a pattern')];
      while (scanner.take(/\|/y)) patterns.push(word('a pattern'));
      this.#expect(')', opening);
      branches.push({ patterns, body: this.#script() });
      if (!scanner.take(/;;/y)) break;
    }
    this.#expect('esac', opening);
    return { kind: 'case', subject, branches };
  }

  /** At least one command. */
  #list(): Script {
    const script = this.#script();
    return script.length > 0 || this.#in.isAtEnd ? script : this.#in.unexpected();
  }

  #listUpTo(closer: string, opening: Opening): Script {
    const script = this.#list();
    this.#expect(closer, opening);
    return script;
  }

  #expect(keyword: string, opening: Opening): void {
    this.#skipLines();
    if (!(keyword === ')' ? this.#in.take(/\)/y) : this.#keyword(keyword))) this.#expected(`'${keyword}'`, opening);
    this.#in.skipBlanks();
  }

  #expected(what: string, { keyword, start }: Opening): never {
    if (this.#in.isAtEnd) this.#in.incomplete(`this '${keyword}' still needs ${what}`, start);
    return this.#in.fail(`expected ${what}`, `write: ${FORMS[keyword]}`);
  }

  #redirections(redirections: Redirection[]): Redirection[] {
    const scanner = this.#in;
    for (let found = scanner.take(REDIRECTION); found; found = scanner.take(REDIRECTION)) {
      const [, number, written = ''] = found;
      if (written === '<<' && scanner.peek(/</y)) scanner.fail("this shell has no '<<<'", 'write: echo WORD | COMMAND');
      scanner.skipBlanks();
      const target = this.#words.word();
      const operator = (written.endsWith('&') ? '&' : written.replace(/[-|]/, '')) as Redirection['operator'];
      if (target.length === 0)
        scanner.fail(`expected ${operator === '<<' ? 'a word' : "a file's name"} after '${written}'`);
      const descriptor = number && number !== '&' ? Number(number) : Number(written.startsWith('>'));
      const redirection = { descriptor, operator, target };
      redirections.push(redirection);
      // sh would take bash's `&>` for the end of a background job, which nobody means.
      if (number === '&') redirections.push({ descriptor: 2, operator: '&', target: [{ text: '1', isQuoted: true }] });
      if (operator !== '<<') continue;
      this.#hereDocuments.push({
        redirection,
        delimiter: target
          .map((part) => ('text' in part ? part.text : scanner.fail("a '<<' needs a plain word")))
          .join(''),
        isLiteral: target.some(({ isQuoted }) => isQuoted),
        stripsTabs: written === '<<-',
        start: found.index,
      });
    }
    return redirections;
  }

  #readHereDocuments(): void {
    const scanner = this.#in;
    for (const { redirection, delimiter, isLiteral, stripsTabs, start } of this.#hereDocuments.splice(0)) {
      const first = scanner.at;
      let end: number;
      do {
        if (scanner.isAtEnd) scanner.incomplete(`no line that is just '${delimiter}' ends this here-document`, start);
        end = scanner.at;
      } while (scanner.take(stripsTabs ? /\t*([^\n]*)\n?/y : /([^\n]*)\n?/y)?.[1] !== delimiter);
      const text = scanner.text.slice(first, end);
      redirection.target = isLiteral
        ? [{ text: stripsTabs ? text.replace(/^\t+/gm, '') : text, isQuoted: true }]
        : scanner.within(scanner.text.slice(0, end), first, () => this.#words.hereDocument(stripsTabs));
    }
  }

  #skipLines(): void {
    const scanner = this.#in;
    for (scanner.skipBlanks(); scanner.peek(/\s/y); scanner.skipBlanks()) {
      if (this.#hereDocuments.length === 0) scanner.take(/\s+/y);
      else if (scanner.take(/\s/y)?.[0] === '\n') this.#readHereDocuments();
    }
  }

  #keyword(keyword: string): boolean {
    if (this.#in.peek(KEYWORD) !== keyword) return false;
    this.#in.take(KEYWORD);
    this.#in.skipBlanks();
    return true;
  }
}
