// Numbers, strings and C's integer expressions, in 64 bits: without a sign in a cell, and with one in an `#if`.
import { encodeText } from '../../ground/text.ts';
import type { Cursor } from './cursor.ts';
import { refuse } from './tokens.ts';

type Operation = (a: bigint, b: bigint) => bigint | boolean;

/** From the loosest to the tightest. */
const LEVELS: Record<string, Operation>[] = [
  { '||': (a, b) => a !== 0n || b !== 0n },
  { '&&': (a, b) => a !== 0n && b !== 0n },
  { '|': (a, b) => a | b },
  { '^': (a, b) => a ^ b },
  { '&': (a, b) => a & b },
  { '==': (a, b) => a === b, '!=': (a, b) => a !== b },
  { '<': (a, b) => a < b, '>': (a, b) => a > b, '<=': (a, b) => a <= b, '>=': (a, b) => a >= b },
  { '<<': (a, b) => (b >= 0n && b < 64n ? a << b : 0n), '>>': (a, b) => (b >= 0n && b < 64n ? a >> b : 0n) },
  { '+': (a, b) => a + b, '-': (a, b) => a - b },
  { '*': (a, b) => a * b, '/': (a, b) => a / b, '%': (a, b) => a % b },
];
const OPERATOR = /\|\||&&|<<|>>|[=!<>]=|[-+*/%|^&<>]/y;
const ESCAPES: Record<string, number> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 };
const MAX_NESTING = 200;

export class Expressions {
  private depth = 0;

  constructor(
    private readonly cursor: Cursor,
    private readonly kind: 'signed' | 'unsigned',
  ) {}

  /** A number, a character, or an expression in parentheses. */
  primary(): bigint {
    const { cursor } = this;
    const start = cursor.place();
    if (cursor.take('(')) {
      const value = this.expression();
      cursor.need(')');
      return value;
    }
    const character = cursor.match(/'((?:[^'\\]|\\.)*)'/y)?.[1];
    if (character !== undefined) {
      const bytes = unescaped(character);
      return bytes.length === 1
        ? BigInt(bytes[0] as number)
        : refuse(cursor.token(start), 'a character must be one byte');
    }
    const word =
      cursor.match(/\w+/y)?.[0] ??
      cursor.expected(
        'a number',
        cursor.sees('-')
          ? 'put it in parentheses: (-1)'
          : cursor.sees(',')
            ? 'cells have only blanks between them'
            : undefined,
      );
    const digits = /^(0x[\da-f]+|0[0-7]*|[1-9]\d*)U?L{0,2}$/i.exec(word)?.[1];
    if (!digits)
      refuse(
        cursor.token(start),
        `'${word}' is not a number`,
        /^\d/.test(word) ? undefined : `#define it or #include its header; for a label, write &${word}`,
      );
    const value = BigInt(digits.replace(/^0(?=\d)/, '0o'));
    return value >> 64n ? refuse(cursor.token(start), `${word} does not fit in 64 bits`) : value;
  }

  expression(): bigint {
    return this.nested(() => {
      const condition = this.binary(0);
      if (!this.cursor.take('?')) return condition;
      const chosen = this.expression();
      this.cursor.need(':');
      const other = this.expression();
      return condition ? chosen : other;
    });
  }

  private binary(lowest: number): bigint {
    const { cursor } = this;
    for (let left = this.unary(); ; ) {
      const start = cursor.place();
      const operator = cursor.match(OPERATOR)?.[0] ?? '';
      const level = LEVELS.findIndex((operations) => operator in operations);
      if (level < lowest) {
        cursor.at = start;
        return left;
      }
      const right = this.binary(level + 1);
      if (right === 0n && (operator === '/' || operator === '%')) refuse(cursor.token(start), 'division by zero');
      left = this.wrap(BigInt(((LEVELS[level] as Record<string, Operation>)[operator] as Operation)(left, right)));
    }
  }

  private unary(): bigint {
    const operator = this.cursor.match(/[-+~!]/y)?.[0];
    if (!operator) return this.primary();
    const value = this.nested(() => this.unary());
    return this.wrap({ '-': -value, '~': ~value, '!': BigInt(!value) }[operator] ?? value);
  }

  private nested(read: () => bigint): bigint {
    if (++this.depth > MAX_NESTING)
      refuse(this.cursor.token(), `the expression is nested deeper than the limit of ${MAX_NESTING}`);
    const value = read();
    this.depth--;
    return value;
  }

  private wrap(value: bigint): bigint {
    return this.kind === 'signed' ? BigInt.asIntN(64, value) : BigInt.asUintN(64, value);
  }
}

/** The bytes of what stands between quotes. */
export function unescaped(text: string): Buffer {
  const parts = text.split(/\\([0-7]{1,3}|x[\da-fA-F]{1,2}|[\s\S])/u).map((part, index) => {
    if (index % 2 === 0) return encodeText(part);
    const code = /^[0-7]/.test(part)
      ? Number.parseInt(part, 8)
      : /^x./.test(part)
        ? Number.parseInt(part.slice(1), 16)
        : ESCAPES[part];
    return code === undefined ? encodeText(part === '\n' ? '' : part) : Buffer.of(code);
  });
  return Buffer.concat(parts);
}
