// The C preprocessor, which Linux runs on a device tree before dtc, and dtc's own `/include/`. A line that starts with `#`
// and is no directive, such as `#address-cells = <1>;`, is text.
import { dirname, resolve } from 'node:path';
import { type Diagnostic, warning } from '../../ground/diagnostic.ts';
import { decodeText } from '../../ground/text.ts';
import { Cursor } from './cursor.ts';
import { Expressions } from './expression.ts';
import { Macros } from './macros.ts';
import { isIdentifier, linesOf, locationOf, refuse, type SourceText, spell, type Token } from './tokens.ts';

/** The files that a source may name. */
export interface Sources {
  /** Absolute directories. */
  includePath: readonly string[];
  /** Undefined if no file is there. */
  read(path: string): Uint8Array | undefined;
}

interface Condition {
  opening: Token;
  isActive: boolean;
  /** Whether no later branch can be active. */
  isSettled: boolean;
  hasElse: boolean;
}

export const MAX_SOURCE_BYTES = 8 << 20;
const MAX_INCLUDE_DEPTH = 64;
const DIRECTIVES = /^(include|define|undef|if|ifdef|ifndef|elif|else|endif|error|warning|pragma|line)$/;

export class Preprocessor {
  readonly output: Token[] = [];
  readonly warnings: Diagnostic[] = [];
  private readonly macros = new Macros();
  private readonly onlyOnce = new Set<string>();
  private bytesRead = 0;

  constructor(private readonly sources: Sources) {}

  run(file: SourceText, depth = 0): void {
    if (depth === 0)
      for (const [name, ...body] of linesOf({ path: file.path, text: '__DTS__ 1' }))
        this.macros.define(name as Token, body);
    const conditions: Condition[] = [];
    let text: Token[] = [];
    const flush = (): void => {
      this.emit(this.macros.expand(text), depth);
      text = [];
    };
    for (const line of linesOf(file)) {
      const [hash, name, next] = line;
      const isActive = conditions.every((condition) => condition.isActive);
      if (hash?.text === '#' && name && DIRECTIVES.test(name.text) && (next?.text !== '-' || next.isSpaced)) {
        flush();
        if (/^(if|el|endif)/.test(name.text)) this.branch(conditions, name, line.slice(2));
        else if (isActive) this.obey(name, line.slice(2), depth);
      } else if (isActive && !(hash?.text === '#' && /^\d+$/.test(name?.text ?? '') && name?.isSpaced)) {
        for (const token of line) text.push(token);
      }
    }
    flush();
    const open = conditions.at(-1)?.opening;
    if (open) refuse(open, `this #${open.text} is never closed`, 'end it with #endif');
  }

  /** The file that a token names: beside the one that names it, if it is in quotes, or else on the include path. */
  find(name: string, isQuoted: boolean, at: Token): { path: string; bytes: Uint8Array } {
    for (const directory of [...(isQuoted ? [dirname(at.file.path)] : []), ...this.sources.includePath]) {
      const path = resolve(directory, name);
      const bytes = name.includes('\0') ? undefined : this.sources.read(path);
      if (!bytes) continue;
      this.bytesRead += bytes.length + 64;
      if (this.bytesRead > MAX_SOURCE_BYTES)
        refuse(at, `the included files come to more than the limit of ${MAX_SOURCE_BYTES >> 20} MiB`);
      return { path, bytes };
    }
    const fix = name.startsWith('dt-bindings/')
      ? 'the kernel has dt-bindings/gpio/gpio.h and dt-bindings/interrupt-controller/irq.h; #define anything else'
      : 'put it beside this file and name it in "quotes", or add -i DIR to DTC_FLAGS';
    return refuse(at, `cannot find '${name}'`, fix);
  }

  private emit(tokens: Token[], depth: number): void {
    for (let index = 0; index < tokens.length; index++) {
      const token = tokens[index] as Token;
      const name = tokens[index + 3];
      if (token.text === '/' && name?.text.startsWith('"') && spell(tokens.slice(index, index + 3)) === '/include/') {
        this.include(name.text.slice(1, -1), true, name, depth);
        index += 3;
      } else this.output.push(token);
    }
  }

  private include(name: string, isQuoted: boolean, at: Token, depth: number): void {
    if (depth >= MAX_INCLUDE_DEPTH)
      refuse(
        at,
        `files are included deeper than the limit of ${MAX_INCLUDE_DEPTH}`,
        'look for a file that includes itself',
      );
    const { path, bytes } = this.find(name, isQuoted, at);
    if (!this.onlyOnce.has(path)) this.run({ path, text: decodeText(bytes) }, depth + 1);
  }

  private obey(directive: Token, rest: Token[], depth: number): void {
    const name = (): Token => nameAfter(directive, rest);
    if (directive.text === 'define') this.macros.define(name(), rest.slice(1));
    else if (directive.text === 'undef') this.macros.undefine(name().text);
    else if (directive.text === 'error') refuse(directive, `#error ${spell(rest)}`);
    else if (directive.text === 'warning')
      this.warnings.push(warning(`#warning ${spell(rest)}`, { location: locationOf(directive) }));
    else if (directive.text === 'pragma' && rest[0]?.text === 'once') this.onlyOnce.add(directive.file.path);
    else if (directive.text === 'include') {
      const operand = spell(isIdentifier(rest[0]?.text) ? this.macros.expand(rest) : rest);
      const [, quoted, bracketed] =
        /^(?:"(.+?)"|<(.+?)>)/.exec(operand) ?? refuse(directive, '#include needs "FILE" or <FILE>');
      this.include((quoted ?? bracketed) as string, quoted !== undefined, rest[0] as Token, depth);
    }
  }

  private branch(conditions: Condition[], directive: Token, rest: Token[]): void {
    if (directive.text.startsWith('if')) {
      const isSettled = conditions.some(({ isActive }) => !isActive);
      conditions.push({ opening: directive, isActive: false, isSettled, hasElse: false });
    }
    const condition = conditions.at(-1) ?? refuse(directive, `#${directive.text} without #if`);
    if (directive.text === 'endif') {
      conditions.pop();
      return;
    }
    if (condition.hasElse) refuse(directive, `#${directive.text} after #else`);
    condition.hasElse = directive.text === 'else';
    condition.isActive = !condition.isSettled && this.holds(directive, rest);
    condition.isSettled ||= condition.isActive;
  }

  private holds(directive: Token, rest: Token[]): boolean {
    if (directive.text === 'else') return true;
    if (directive.text.endsWith('def'))
      return this.macros.has(nameAfter(directive, rest).text) === (directive.text === 'ifdef');
    const decided: Token[] = [];
    for (let index = 0; index < rest.length; index++) {
      const token = rest[index] as Token;
      if (token.text !== 'defined') decided.push(token);
      else {
        const isBracketed = rest[index + 1]?.text === '(';
        const name = nameAfter(token, rest.slice(index + (isBracketed ? 2 : 1)));
        decided.push({ ...token, text: this.macros.has(name.text) ? '1' : '0' });
        index += isBracketed ? 3 : 1;
      }
    }
    const numbers = this.macros
      .expand(decided)
      .map((token) => (isIdentifier(token.text) ? { ...token, text: '0' } : token));
    const cursor = new Cursor(numbers, directive);
    const value = new Expressions(cursor, 'signed').expression();
    if (!cursor.isAtEnd()) cursor.expected('the end of the condition');
    return value !== 0n;
  }
}

function nameAfter(directive: Token, [name]: Token[]): Token {
  return name && isIdentifier(name.text) ? name : refuse(directive, `'${directive.text}' needs a name after it`);
}
