// gcc's -Wformat: a format against the number of its arguments, and against their kinds where those are evident.
import type { Node } from 'oxc-parser';
import { CONVERSION } from '../../../formats/printf.h.ts';
import { withoutTypes } from '../../../ground/syntax-tree.ts';
import type { Call } from './call.ts';
import { type Kind, kindOf } from './kinds.ts';
import { constantOf, DEPTH, type Meanings, type Place } from './meanings.ts';

/** Stands for a piece of a format that only running the code would tell. */
const UNKNOWN = '\0';
const LEVEL = '\x01';
const LONGEST_FORMAT = 1 << 16;

const NEVER_PRINTED: Partial<Record<Kind, [what: string, fix: (code: string) => string]>> = {
  function: ['a function', (code) => `call it: ${code}()`],
  promise: ['a promise', () => 'put await before the call'],
  parameter: ['a module parameter', (code) => `pass ${code}.value`],
  box: ['an object', (code) => `pass ${code}.value`],
  struct: ['a whole struct', (code) => `pass one of its fields: ${code}.field`],
  object: ['an object', () => 'pass one of its fields'],
};

export function checkFormat(call: Call, formatAt: number, first: number): void {
  const { node, name, meanings, warn, quote } = call;
  const format = node.arguments[formatAt];
  if (!format || node.arguments.slice(0, first).some(isSpread)) return;
  const text = textOf(format, call, meanings, DEPTH);
  const args = node.arguments.slice(first);
  if (text.length === 2 && text[0] === LEVEL && args[0]) {
    const fix = `join the two with +, as in printk(${quote(format)} + ${quote(args[0])})`;
    warn(
      format,
      `${name} takes ${quote(format)} for the whole format, and prints nothing of what follows the comma`,
      fix,
    );
    return;
  }

  const spreadAt = args.findIndex(isSpread);
  let taken = 0;
  for (const { 0: whole, 2: width, 3: precision, 4: length, 5: type = '', index } of text.matchAll(CONVERSION)) {
    if (type === '%') continue;
    if (type === UNKNOWN) return;
    if (!/^[diuoxXscp]/.test(type)) {
      const isFloat = /^[aefg]$/i.test(type);
      const fix = isFloat ? 'the kernel has no floating point: print a scaled integer' : 'write %% for a percent sign';
      warn(format, `${name} has no conversion '${JSON.stringify(whole).slice(1, -1)}'`, fix);
      return;
    }
    const stars = [width, precision].filter((part) => part === '*').length;
    const at = taken + stars;
    taken = at + 1;
    if (spreadAt >= 0 && at >= spreadAt) return;
    const argument = args[at];
    if (!argument) {
      warn(format, `the format of ${name} has no argument for '${whole}'`, 'pass one, or write %% for a percent sign');
      return;
    }
    if (text.lastIndexOf(UNKNOWN, index) >= 0) continue;
    const [what, fix] = mismatch(type, length, kindOf(argument, call, meanings), quote(argument)) ?? [];
    if (fix) warn(argument, `'${whole}' expects ${expected(type, length)}, but this argument is ${what}`, fix);
  }
  const extra = args[taken];
  if (extra && !isSpread(extra) && !text.includes(UNKNOWN)) {
    const conversion = { string: '%s', bigint: '%lld' }[kindOf(extra, call, meanings) as string] ?? '%d';
    warn(
      extra,
      `too many arguments for the format of ${name}`,
      `add a conversion such as ${conversion}, or remove this`,
    );
  }
}

function mismatch(type: string, length = '', kind: Kind | undefined, code: string): [string, string] | undefined {
  const never = kind && NEVER_PRINTED[kind];
  if (never) return type[0] === 'p' && kind !== 'promise' ? undefined : [never[0], never[1](code)];
  if (kind === 'string') return type === 's' || type === 'c' ? undefined : ['a string', 'use %s'];
  if (kind === 'integer') return type === 's' ? ['a number', 'use %d: %s would take it for an address'] : undefined;
  const isNarrow = /^[diuoxX]$/.test(type) && /^h*$/.test(length);
  return kind === 'bigint' && isNarrow ? ['a bigint', `use %ll${type}, which keeps all 64 bits`] : undefined;
}

function expected(type: string, length = ''): string {
  if (type === 's') return 'a string';
  return type[0] === 'p' ? 'a pointer' : length || type === 'c' ? 'an integer' : 'a 32-bit integer';
}

function textOf(expression: Node, place: Place, meanings: Meanings, depth: number): string {
  const pieces: string[] = [];
  let node = withoutTypes(expression);
  for (; node.type === 'BinaryExpression' && node.operator === '+'; node = withoutTypes(node.left))
    pieces.push(textOf(node.right, place, meanings, depth));
  if (node.type === 'Literal') pieces.push(String(node.value));
  else if (node.type === 'TemplateLiteral') {
    const values = node.expressions.map((part) => textOf(part, place, meanings, depth));
    pieces.push(node.quasis.map(({ value }, at) => value.cooked + (values[at] ?? '')).join(''));
  } else if (node.type === 'Identifier' && node.name === 'KBUILD_MODNAME') pieces.push('module');
  else {
    const meaning = depth > 0 ? meanings.of(node, place) : undefined;
    const value = meaning?.node?.type === 'Property' ? undefined : constantOf(meaning);
    pieces.push(value?.node ? textOf(value.node, value, meanings, depth - 1) : UNKNOWN);
  }
  const text = pieces.reverse().join('');
  return text.length > LONGEST_FORMAT ? UNKNOWN : text;
}

function isSpread({ type }: Node): boolean {
  return type === 'SpreadElement';
}
