// What the compiler has a module call around its operators: see kbuild/compile/instrument/arithmetic.ts. Each returns what
// the plain expression would give. `where` is a place, which ends in the expression's text.
import { EXPORT_SYMBOL } from 'linux/export';
import { stack_trace_save } from '../../core/stacktrace';
import { ubsan_report } from './report';

const BITS = 32;
const SIGNED_FIX = 'A bitwise operator gives a signed 32-bit number. Make it unsigned first: (x & MASK) >>> 0';

/** The right operand of `/` or `%`. */
export function __ubsan_divisor(divisor: unknown, where: string): unknown {
  if (CONFIG_UBSAN && divisor === 0) {
    const fix = 'It gives Infinity or NaN here, and traps in C. Check the divisor first.';
    ubsan_report(
      'division-overflow',
      stack_trace_save(undefined, __ubsan_divisor),
      `division by zero in ${text_of(where)}`,
      fix,
    );
  }
  return divisor;
}
EXPORT_SYMBOL(__ubsan_divisor);

/** The right operand of a shift. */
export function __ubsan_exponent(exponent: unknown, where: string): unknown {
  if (CONFIG_UBSAN && is_out_of_range(exponent)) report_exponent(exponent, where, __ubsan_exponent);
  return exponent;
}
EXPORT_SYMBOL(__ubsan_exponent);

/** `value << exponent`, where more than its bits may matter. One that only reaches the sign may be a mask, unless `is_number`. */
export function __ubsan_shift(value: number, exponent: number, is_number: boolean, where: string): number {
  const result = value << exponent;
  if (!CONFIG_UBSAN) return result;
  if (is_out_of_range(exponent)) report_exponent(exponent, where, __ubsan_shift);
  else if (typeof value === 'number' && result !== value * 2 ** exponent && Number.isInteger(value)) {
    const exact = value * 2 ** exponent;
    if (!is_number && exact === result >>> 0) return result;
    ubsan_report(
      'shift-out-of-bounds',
      stack_trace_save(undefined, __ubsan_shift),
      `left shift of ${value} by ${exponent} places cannot be represented in type 'int'`,
      `${text_of(where)} gives ${result}, and not ${exact}.`,
      'Multiply by 2 ** n instead. If only the bits matter, write (x << n) >>> 0.',
    );
  }
  return result;
}
EXPORT_SYMBOL(__ubsan_shift);

/** `a === b`, or `a !== b`. */
export function __ubsan_same(a: unknown, b: unknown, is_equality: boolean, where: string): boolean {
  if (
    CONFIG_UBSAN &&
    typeof a === 'number' &&
    typeof b === 'number' &&
    Math.abs(a - b) === 2 ** BITS &&
    is_flipped(Math.min(a, b))
  ) {
    const what = `${a} and ${b} have the same 32 bits, but ${text_of(where)} is ${!is_equality}`;
    ubsan_report('implicit-conversion', stack_trace_save(undefined, __ubsan_same), what, SIGNED_FIX);
  }
  return (a === b) === is_equality;
}
EXPORT_SYMBOL(__ubsan_same);

/** The left operand of `(x & MASK) > 0`. */
export function __ubsan_positive(bits: unknown, where: string): unknown {
  if (CONFIG_UBSAN && typeof bits === 'number' && bits < 0) {
    const what = `bit 31 is set, but ${text_of(where)} is false`;
    ubsan_report('implicit-conversion', stack_trace_save(undefined, __ubsan_positive), what, SIGNED_FIX);
  }
  return bits;
}
EXPORT_SYMBOL(__ubsan_positive);

function is_flipped(value: number): boolean {
  return value < 0 && (value | 0) === value;
}

function is_out_of_range(exponent: unknown): exponent is number {
  return typeof exponent === 'number' && !(exponent >= 0 && exponent < BITS);
}

function report_exponent(exponent: number, where: string, above: (...args: never[]) => unknown): void {
  ubsan_report(
    'shift-out-of-bounds',
    stack_trace_save(undefined, above),
    `shift exponent ${exponent} is ${exponent < 0 ? 'negative' : "too large for 32-bit type 'int'"}`,
    `${text_of(where)} shifts by ${exponent & (BITS - 1)} instead. Check the range, or use 2 ** n or a bigint.`,
  );
}

function text_of(where: string): string {
  return where.slice(where.indexOf('\t') + 1);
}
