// The operators that the compiler applies to constants. Their operands are typed as numbers only to satisfy the checker:
// these are JavaScript's operators on any primitives.
import type { Constant } from './flags.ts';

export const UNARY: Record<string, (a: number) => Constant> = {
  '-': (a) => -a,
  '+': (a) => +a,
  '~': (a) => ~a,
  '!': (a) => !a,
  typeof: (a) => typeof a,
};

export const BINARY: Record<string, (a: number, b: number) => Constant> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '**': (a, b) => a ** b,
  '<<': (a, b) => a << b,
  '>>': (a, b) => a >> b,
  '>>>': (a, b) => a >>> b,
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '===': (a, b) => a === b,
  '!==': (a, b) => a !== b,
};

export const CONFIG_TESTS: Record<string, (option: unknown, isModule: boolean) => boolean> = {
  IS_ENABLED: (option) => option === true || option === 'y' || option === 'm',
  IS_BUILTIN: (option) => option === true || option === 'y',
  IS_MODULE: (option) => option === 'm',
  IS_REACHABLE: (option, isModule) => option === true || option === 'y' || (option === 'm' && isModule),
};
