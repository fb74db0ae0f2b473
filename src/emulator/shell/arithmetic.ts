// `$((...))`: C's integer expressions, in 64 bits.
import { ExpansionError } from './command-error.ts';
import { MAX_NESTING } from './limits.ts';
import type { ShellState } from './state.ts';

const TOKEN = /\w+|<<=?|>>=?|&&|\|\||[-+*/%&|^<>=!]=|\S/g;
const ASSIGNMENT = /^(|[-+*/%&|^]|<<|>>)=$/;

type Operation = (left: bigint, right: bigint) => bigint | boolean;

/** From the loosest to the tightest. */
const LEVELS: Record<string, Operation>[] = [
  { '||': (a, b) => a !== 0n || b !== 0n },
  { '&&': (a, b) => a !== 0n && b !== 0n },
  { '|': (a, b) => a | b },
  { '^': (a, b) => a ^ b },
  { '&': (a, b) => a & b },
  { '==': (a, b) => a === b, '!=': (a, b) => a !== b },
  { '<': (a, b) => a < b, '<=': (a, b) => a <= b, '>': (a, b) => a > b, '>=': (a, b) => a >= b },
  { '<<': (a, b) => a << (b & 63n), '>>': (a, b) => a >> (b & 63n) },
  { '+': (a, b) => a + b, '-': (a, b) => a - b },
  { '*': (a, b) => a * b, '/': (a, b) => a / b, '%': (a, b) => a % b },
];

export function evaluate(text: string, state: ShellState): bigint {
  return new Evaluator(text, state).whole();
}

/** A C constant with a sign, in decimal, octal or hexadecimal. Undefined if it is none. */
export function parseInteger(text: string): bigint | undefined {
  const [, sign, digits] = /^\s*([-+]?)(0x[\da-f]{1,99}|0[0-7]{0,99}|[1-9]\d{0,99})$/i.exec(text) ?? [];
  return digits === undefined ? undefined : BigInt(digits.replace(/^0(?=\d)/, '0o')) * (sign === '-' ? -1n : 1n);
}

/** It computes as it parses. In a branch that is not taken, `isLive` is false and nothing has an effect. */
class Evaluator {
  readonly #text: string;
  readonly #state: ShellState;
  readonly #tokens: string[];
  #at = 0;
  #depth = 0;

  constructor(text: string, state: ShellState) {
    this.#text = text;
    this.#state = state;
    this.#tokens = text.match(TOKEN) ?? [];
  }

  whole(): bigint {
    // sh takes `++i` for `+(+i)`, which is never what was meant.
    if (/(?:^|[(=])\s*(?:\+\+|--)[a-z_]|\w(?:\+\+|--)\s*(?:$|\))/i.test(this.#text))
      this.#fail('there is no ++ or --', 'write i += 1');
    const value = this.#assignment(true);
    return this.#at < this.#tokens.length ? this.#unexpected() : value;
  }

  #assignment(isLive: boolean): bigint {
    const [name = '', next = ''] = this.#tokens.slice(this.#at, this.#at + 2);
    const [, operator] = ASSIGNMENT.exec(next) ?? [];
    if (operator === undefined || !/^[a-z_]/i.test(name)) return this.#conditional(isLive);
    this.#at += 2;
    const right = this.#nested(() => this.#assignment(isLive));
    if (!isLive) return 0n;
    const value = operator ? this.#apply(operator, this.#variable(name), right) : right;
    this.#state.set(name, String(value));
    return value;
  }

  #conditional(isLive: boolean): bigint {
    const condition = this.#binary(0, isLive);
    if (!this.#take('?')) return condition;
    const first = this.#nested(() => this.#assignment(isLive && condition !== 0n));
    if (!this.#take(':')) this.#unexpected();
    const second = this.#nested(() => this.#conditional(isLive && condition === 0n));
    return condition !== 0n ? first : second;
  }

  #binary(level: number, isLive: boolean): bigint {
    const operations = LEVELS[level];
    if (!operations) return this.#unary(isLive);
    let value = this.#binary(level + 1, isLive);
    while (Object.hasOwn(operations, this.#tokens[this.#at] ?? '')) {
      const operator = this.#tokens[this.#at++] as string;
      const isDecided = operator === (value === 0n ? '&&' : '||');
      const right = this.#binary(level + 1, isLive && !isDecided);
      if (isLive) value = this.#apply(operator, value, right);
    }
    return value;
  }

  #unary(isLive: boolean): bigint {
    const operand = (): bigint => this.#nested(() => this.#unary(isLive));
    if (this.#take('+')) return operand();
    if (this.#take('-')) return BigInt.asIntN(64, -operand());
    if (this.#take('~')) return ~operand();
    if (this.#take('!')) return BigInt(operand() === 0n);
    if (this.#take('(')) {
      const value = this.#nested(() => this.#assignment(isLive));
      return this.#take(')') ? value : this.#unexpected();
    }
    const token = this.#tokens[this.#at] ?? '';
    if (!/^\w/.test(token)) this.#unexpected();
    this.#at++;
    if (/^\d/.test(token)) return this.#number(token);
    return isLive ? this.#variable(token) : 0n;
  }

  #apply(operator: string, left: bigint, right: bigint): bigint {
    if (right === 0n && (operator === '/' || operator === '%')) this.#fail('division by zero');
    const operation = LEVELS.find((level) => operator in level)?.[operator] as Operation;
    return BigInt.asIntN(64, BigInt(operation(left, right)));
  }

  #variable(name: string): bigint {
    return this.#number(this.#state.get(name)?.trim() || '0');
  }

  /** A kernel's address has the top bit set, so all 64 count. */
  #number(text: string): bigint {
    const value = parseInteger(text) ?? this.#fail(`'${text}' is not a number`);
    if (value >= 2n ** 64n || value < -(2n ** 63n)) this.#fail(`${text} does not fit in 64 bits`);
    return BigInt.asIntN(64, value);
  }

  #nested(parse: () => bigint): bigint {
    if (++this.#depth > MAX_NESTING) this.#fail(`it is nested more than ${MAX_NESTING} deep`);
    const value = parse();
    this.#depth--;
    return value;
  }

  #take(token: string): boolean {
    const isNext = this.#tokens[this.#at] === token;
    if (isNext) this.#at++;
    return isNext;
  }

  #unexpected(): never {
    const token = this.#tokens[this.#at];
    return this.#fail(token === undefined ? 'it ends too soon' : `unexpected '${token}'`);
  }

  #fail(reason: string, fix?: string): never {
    throw new ExpansionError(`$((${this.#text.slice(0, 200)})): ${reason}`, fix);
  }
}
