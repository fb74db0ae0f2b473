// Text with `$` references in it, as a tree. As in make, a malformed reference is an error only once it is expanded.
import { fail } from '../../ground/diagnostic.ts';
import { closingBracket, skipSpace, trim } from './words.ts';

export type Expression =
  | string
  | { kind: 'sequence'; parts: Expression[] }
  /** `$(name)`, or `$(name:from=to)`: only the expanded text tells which. */
  | { kind: 'reference'; name: Expression }
  | { kind: 'call'; name: FunctionName; args: Expression[] }
  | { kind: 'malformed'; message: string };

export const MAX_NESTING = 500;

const MANY = Number.POSITIVE_INFINITY;

/** The fewest and the most arguments of each function. Commas past the most belong to the last argument. */
export const ARITY = {
  abspath: [0, 1],
  addprefix: [2, 2],
  addsuffix: [2, 2],
  and: [1, MANY],
  basename: [0, 1],
  call: [1, MANY],
  dir: [0, 1],
  error: [0, 1],
  eval: [0, 1],
  file: [1, 2],
  filter: [2, 2],
  'filter-out': [2, 2],
  findstring: [2, 2],
  firstword: [0, 1],
  flavor: [0, 1],
  foreach: [3, 3],
  if: [2, 3],
  info: [0, 1],
  join: [2, 2],
  lastword: [0, 1],
  notdir: [0, 1],
  or: [1, MANY],
  origin: [0, 1],
  patsubst: [3, 3],
  realpath: [0, 1],
  shell: [0, 1],
  sort: [0, 1],
  strip: [0, 1],
  subst: [3, 3],
  suffix: [0, 1],
  value: [0, 1],
  warning: [0, 1],
  wildcard: [0, 1],
  word: [2, 2],
  wordlist: [3, 3],
  words: [0, 1],
} as const;

export type FunctionName = keyof typeof ARITY;

/** Make 4.3 would take these for unset variables, and quietly give nothing. Makefiles test for 4.4's `intcmp` so. */
const UNSUPPORTED_FUNCTIONS = new Set(['guile', 'let']);

const LEADING_NAME = /[a-z-]+(?=[ \t-\r])/y;

export function isFunctionName(name: string): name is FunctionName {
  return Object.hasOwn(ARITY, name);
}

export function parseExpression(text: string, depth = 0): Expression {
  let dollar = text.indexOf('$');
  if (dollar === -1) return text;
  if (depth > MAX_NESTING) fail(`references are nested deeper than the limit of ${MAX_NESTING}`);
  const parts: Expression[] = [];
  let at = 0;
  while (dollar !== -1) {
    if (dollar > at) parts.push(text.slice(at, dollar));
    const [part, end] = parseDollar(text, dollar, depth + 1);
    parts.push(part);
    at = end;
    dollar = text.indexOf('$', at);
  }
  if (at < text.length) parts.push(text.slice(at));
  return parts.length === 1 ? (parts[0] as Expression) : { kind: 'sequence', parts };
}

/** Conditions lose the space around them before they are expanded, not after. */
export function parseArguments(name: FunctionName, texts: string[], depth = 0): Expression[] {
  const isCondition = (index: number) => name === 'and' || name === 'or' || (name === 'if' && index === 0);
  return texts.map((text, index) => parseExpression(isCondition(index) ? trim(text) : text, depth));
}

type Parsed = [expression: Expression, end: number];

function parseDollar(text: string, dollar: number, depth: number): Parsed {
  const next = text[dollar + 1] ?? '$';
  if (next === '$') return ['$', dollar + 2];
  if (next !== '(' && next !== '{') return [{ kind: 'reference', name: next }, dollar + 2];

  const open = dollar + 1;
  const closer = next === '(' ? ')' : '}';
  const malformed = (message: string): Parsed => [{ kind: 'malformed', message }, text.length];
  LEADING_NAME.lastIndex = open + 1;
  const name = LEADING_NAME.exec(text)?.[0] ?? '';
  if (UNSUPPORTED_FUNCTIONS.has(name)) return malformed(`the function '${name}' is not supported`);
  if (isFunctionName(name)) {
    const close = closingBracket(text, open);
    if (close === -1) return malformed(`unterminated call to function '${name}': missing '${closer}'`);
    const inside = text.slice(skipSpace(text, open + 1 + name.length), close);
    const args = parseArguments(name, splitArguments(inside, next, ARITY[name][1]), depth);
    return [{ kind: 'call', name, args }, close + 1];
  }

  // Brackets nest only in a name that has a reference before the first closing one.
  let close = text.indexOf(closer, open);
  if (close !== -1 && text.lastIndexOf('$', close) > open) close = closingBracket(text, open);
  if (close === -1) return malformed('unterminated variable reference');
  return [{ kind: 'reference', name: parseExpression(text.slice(open + 1, close), depth) }, close + 1];
}

function splitArguments(text: string, opener: string, most: number): string[] {
  const args: string[] = [];
  let start = 0;
  for (let at = 0; at < text.length && args.length < most - 1; at++) {
    if (text[at] === opener) {
      at = closingBracket(text, at);
    } else if (text[at] === ',') {
      args.push(text.slice(start, at));
      start = at + 1;
    }
  }
  return [...args, text.slice(start)];
}
