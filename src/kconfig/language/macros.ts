// The macro language: variables, functions and `$(shell,...)`.
//
// A probe's answer is rarely needed at once: most end up as one operand of an expression. So a command that is safe
// to overlap expands to a ticket, a marker that travels through the text like any other word, and is swapped for the
// answer only where the text itself matters. That lets the compiler probes run side by side, and beside the parser.
import { fail, type Report, warning } from '../../ground/diagnostic.ts';
import { didYouMean } from '../../ground/spelling.ts';
import type { Place } from '../model/model.ts';
import { closingParenthesis } from './scanner.ts';

const MAX_DEPTH = 1000;
const MAX_LENGTH = 1 << 20;
const MAX_REFERENCES_A_LINE = 100_000;

/** No file, variable or answer holds a NUL. */
const TICKET_MARK = '\0';

const BUILT_IN_ARITY = new Map(
  Object.entries({ shell: 1, info: 1, 'warning-if': 2, 'error-if': 2, filename: 0, lineno: 0 }),
);

export interface MacroHost {
  variable(name: string): string | undefined;
  /** The same, for a variable that a line cannot do without. */
  require(name: string, place: Place): string | undefined;
  /** Told of each variable that the files set themselves. */
  noteAssignment(name: string): void;
  /** A command's output, at once if it is remembered. */
  shell(command: string): string | Promise<string>;
  /** Whether commands only ask questions, so that their order does not matter. */
  mayOverlap: boolean;
  print(text: string): void;
  report: Report;
}

interface Variable {
  value: string;
  isRecursive: boolean;
  isExpanding: boolean;
}

export class Macros {
  private readonly variables = new Map<string, Variable>();
  private readonly tickets: Promise<string>[] = [];
  private place: Place = { file: '', line: 0 };
  private depth = 0;
  private references = 0;

  constructor(private readonly host: MacroHost) {}

  beginStatement(place: Place): void {
    this.place = place;
    this.references = 0;
  }

  async assign(name: string, operator: string, text: string): Promise<void> {
    const previous = operator === '+=' ? this.variables.get(name) : undefined;
    const isRecursive = previous?.isRecursive ?? operator !== ':=';
    const value = isRecursive ? text : await this.expand(text, []);
    this.host.noteAssignment(name);
    this.variables.set(name, {
      value: previous ? `${previous.value} ${value}` : value,
      isRecursive,
      isExpanding: false,
    });
  }

  /** The text of a token's parts. It may hold tickets. `keepsUnknown` leaves a reference to nothing as it is written. */
  async expandParts(parts: readonly string[], keepsUnknown: boolean): Promise<string> {
    let text = '';
    for (const [index, part] of parts.entries()) {
      if (index % 2 === 0) text += part;
      else text += keepsUnknown && !this.knows(part) ? `$(${part})` : await this.reference(part, []);
      this.checkLength(text);
    }
    return text;
  }

  /** The text with every ticket swapped for its answer. */
  async redeem(text: string): Promise<string> {
    if (!hasTicket(text)) return text;
    const pieces = text.split(TICKET_MARK).map((piece, index) => (index % 2 ? this.tickets[Number(piece)] : piece));
    return (await Promise.all(pieces)).join('');
  }

  private knows(reference: string): boolean {
    const [name = ''] = splitAtCommas(reference);
    return this.variables.has(name) || BUILT_IN_ARITY.has(name) || this.host.variable(name) !== undefined;
  }

  private async expand(text: string, parameters: readonly string[]): Promise<string> {
    let result = '';
    let plain = 0;
    for (let open = text.indexOf('$('); open !== -1; open = text.indexOf('$(', plain)) {
      const close = closingParenthesis(text, open + 2);
      if (close === -1) this.fail(`unterminated reference to '${text.slice(open + 2)}': missing ')'`);
      result += text.slice(plain, open) + (await this.reference(text.slice(open + 2, close), parameters));
      this.checkLength(result);
      plain = close + 1;
    }
    return result + text.slice(plain);
  }

  private async reference(inside: string, parameters: readonly string[]): Promise<string> {
    const parameter = /^\d+$/.test(inside) ? parameters[Number(inside) - 1] : undefined;
    if (parameter !== undefined) return parameter;
    if (++this.references > MAX_REFERENCES_A_LINE) {
      this.fail(`this line expands more than the limit of ${MAX_REFERENCES_A_LINE} references`);
    }
    if (++this.depth > MAX_DEPTH || (inside.length > MAX_DEPTH && nestingOf(inside) > MAX_DEPTH))
      this.fail(`Too deep recursive expansion: the limit is ${MAX_DEPTH} levels`);
    const words: string[] = [];
    for (const word of splitAtCommas(inside)) words.push(await this.expand(word, parameters));
    const [name = '', ...values] = words;
    const result = await this.call(await this.redeem(name), values);
    this.depth--;
    return result;
  }

  private async call(name: string, values: string[]): Promise<string> {
    const variable = this.variables.get(name);
    if (variable) return variable.isRecursive ? this.callVariable(name, variable, values) : variable.value;
    const arity = BUILT_IN_ARITY.get(name);
    if (arity !== undefined) {
      if (values.length < arity) this.fail(`too few function arguments passed to '${name}'`);
      if (values.length > arity) {
        this.fail(`too many function arguments passed to '${name}'`, "write 'comma := ,' and use $(comma) for a comma");
      }
      const [first = '', second = ''] = await Promise.all(values.map((value) => this.redeem(value)));
      return this.callBuiltIn(name, first, second);
    }
    // A number is a parameter that the caller left out.
    if (values.length === 0) return /^\d*$/.test(name) ? '' : (this.host.require(name, this.place) ?? '');
    const fix = didYouMean(name, [...this.variables.keys(), ...BUILT_IN_ARITY.keys()]);
    this.host.report(
      warning(`the function '${name}' is not defined, and gives no text`, { location: this.place, fix }),
    );
    return '';
  }

  private async callVariable(name: string, variable: Variable, values: string[]): Promise<string> {
    const wasExpanding = variable.isExpanding;
    if (wasExpanding && values.length === 0) {
      fail(this.prefixed(`Recursive variable '${name}' references itself (eventually)`), { verbatim: true });
    }
    variable.isExpanding = true;
    const result = await this.expand(variable.value, values);
    variable.isExpanding = wasExpanding;
    return result;
  }

  private callBuiltIn(name: string, first: string, second: string): string | Promise<string> {
    if (name === 'shell') return this.shell(first);
    if (name === 'filename') return this.place.file;
    if (name === 'lineno') return String(this.place.line);
    if (name === 'info') this.host.print(`${first}\n`);
    else if (first === 'y' && name === 'error-if') fail(this.prefixed(second), { verbatim: true });
    else if (first === 'y') this.host.report(warning(this.prefixed(second), { verbatim: true }));
    return '';
  }

  private shell(command: string): string | Promise<string> {
    const answer = this.host.shell(command);
    if (typeof answer === 'string' || !this.host.mayOverlap) return answer;
    return `${TICKET_MARK}${this.tickets.push(answer) - 1}${TICKET_MARK}`;
  }

  private checkLength(text: string): void {
    if (text.length > MAX_LENGTH) this.fail(`the expansion is longer than the limit of ${MAX_LENGTH >> 20} MiB`);
  }

  private prefixed(text: string): string {
    return `${this.place.file}:${this.place.line}: ${text}`;
  }

  private fail(message: string, fix?: string): never {
    fail(message, { location: this.place, fix });
  }
}

export function hasTicket(text: string): boolean {
  return text.includes(TICKET_MARK);
}

/** Each level scans all that is inside it, so a deep nest has to be refused before it is entered. */
function nestingOf(text: string): number {
  let [depth, deepest] = [0, 0];
  for (const character of text) {
    if (character === '(') deepest = Math.max(deepest, ++depth);
    else if (character === ')') depth--;
  }
  return deepest;
}

function splitAtCommas(text: string): string[] {
  const words: string[] = [];
  let start = 0;
  for (let at = 0, depth = 0; at < text.length; at++) {
    if (text[at] === '(') depth++;
    else if (text[at] === ')') depth--;
    else if (text[at] === ',' && depth === 0) {
      words.push(text.slice(start, at));
      start = at + 1;
    }
  }
  return [...words, text.slice(start)];
}
