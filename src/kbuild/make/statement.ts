// What one line of a makefile says. Whether a line that starts with a tab is a statement at all, or part of a recipe,
// depends on the conditionals taken before it, so the reader decides that and asks for statements a line at a time.
import { type Expression, parseExpression } from './expression.ts';
import { joinContinuations } from './lines.ts';
import { isSpace, skipReference, skipSpace, splitUnescaped, trim, trimEnd, trimStart } from './words.ts';

export type Operator = '=' | ':=' | '+=' | '?=' | '!=';

export interface Modifiers {
  export?: boolean;
  override?: boolean;
  private?: boolean;
}

export interface Assignment {
  kind: 'assign';
  name: Expression;
  operator: Operator;
  value: string;
  modifiers: Modifiers;
}

/** The first line of a `define`. Its `value` is whatever follows the operator, which should be nothing. */
export interface Define extends Omit<Assignment, 'kind'> {
  kind: 'define';
}

export type Condition =
  | { kind: 'defined'; negated: boolean; name: Expression }
  | { kind: 'equal'; negated: boolean; left: Expression; right: Expression; extra: string }
  | { kind: 'invalid' };

export type Conditional =
  | { kind: 'if'; condition: Condition }
  | { kind: 'else'; condition?: Condition; extra: string }
  | { kind: 'endif'; extra: string };

const DIRECTIVES = [
  'export',
  'unexport',
  'include',
  '-include',
  'sinclude',
  'vpath',
  'load',
  '-load',
  'endef',
] as const;

export interface Directive {
  kind: 'directive';
  name: (typeof DIRECTIVES)[number];
  operand: Expression;
}

/** A rule, a target's variable, or references that expand to nothing: only expansion tells. */
export interface RuleLine {
  kind: 'rule';
  head: string;
  /** What follows a `;`. */
  recipe?: string;
}

export type Statement =
  | { kind: 'blank' }
  | Assignment
  | Define
  | { kind: 'undefine'; name: Expression; modifiers: Modifiers }
  | Conditional
  | Directive
  | RuleLine;

const OPERATOR = /(?:::|[:+?!])?=/y;

export function parseStatement(line: string): Statement {
  const text = trimStart(stripComment(joinContinuations(line)));
  if (text === '') return { kind: 'blank' };
  return parseDefinition(text) ?? parseDirective(text) ?? parseRuleLine(line);
}

export function stripComment(text: string): string {
  return text.includes('#') ? splitUnescaped(text, '#$').before : text;
}

/** An assignment, `define` or `undefine`, after any modifiers. A modifier is a plain name if an operator follows it. */
export function parseDefinition(text: string, modifiers: Modifiers = {}): Statement | undefined {
  const assignment = parseAssignment(text, modifiers);
  if (assignment) return assignment;
  const [word, rest] = firstWord(text);
  switch (word) {
    case 'export':
    case 'override':
    case 'private':
      return parseDefinition(rest, { ...modifiers, [word]: true });
    case 'undefine':
      return { kind: 'undefine', name: parseExpression(rest), modifiers };
    case 'define': {
      const bare = { name: parseExpression(rest), operator: '=', value: '', modifiers } as const;
      return { ...(parseAssignment(rest, modifiers) ?? bare), kind: 'define' };
    }
    default:
      return undefined;
  }
}

export function parseAssignment(text: string, modifiers: Modifiers = {}): Assignment | undefined {
  let end = 0;
  while (end < text.length && !isSpace(text[end]) && text[end] !== ':' && text[end] !== '=') {
    if ('+?!'.includes(text[end] as string) && text[end + 1] === '=') break;
    end = text[end] === '$' ? skipReference(text, end) : end + 1;
  }
  OPERATOR.lastIndex = skipSpace(text, end);
  const spelling = OPERATOR.exec(text)?.[0];
  if (!spelling) return undefined;
  const operator = spelling.slice(-2) as Operator;
  const value = trimStart(text.slice(OPERATOR.lastIndex));
  return { kind: 'assign', name: parseExpression(text.slice(0, end)), operator, value, modifiers };
}

export function firstWord(text: string): [word: string, rest: string] {
  let end = 0;
  while (end < text.length && !isSpace(text[end])) end++;
  return [text.slice(0, end), text.slice(skipSpace(text, end))];
}

function parseDirective(text: string): Statement | undefined {
  const condition = parseCondition(text);
  if (condition) return { kind: 'if', condition };
  const [word, rest] = firstWord(text);
  if (word === 'endif') return { kind: 'endif', extra: rest };
  if (word === 'else') {
    const next = parseCondition(rest);
    return { kind: 'else', condition: next, extra: next ? '' : rest };
  }
  const name = DIRECTIVES.find((directive) => directive === word);
  return name && { kind: 'directive', name, operand: parseExpression(rest) };
}

function parseCondition(text: string): Condition | undefined {
  const [word, rest] = firstWord(text);
  if (word === 'ifdef' || word === 'ifndef') {
    return { kind: 'defined', negated: word === 'ifndef', name: parseExpression(rest) };
  }
  if (word !== 'ifeq' && word !== 'ifneq') return undefined;
  const operands = rest.startsWith('(') ? bracketedOperands(rest) : quotedOperands(rest);
  if (!operands) return { kind: 'invalid' };
  const [left, right, extra] = operands;
  const negated = word === 'ifneq';
  return { kind: 'equal', negated, left: parseExpression(left), right: parseExpression(right), extra: trim(extra) };
}

type Operands = [left: string, right: string, extra: string];

/** `(a,b)`. Space counts next to the brackets, but not next to the comma. */
function bracketedOperands(text: string): Operands | undefined {
  const comma = findOutsideBrackets(text, ',', 1);
  const close = comma === -1 ? -1 : findOutsideBrackets(text, ')', comma);
  if (close === -1) return undefined;
  return [trimEnd(text.slice(1, comma)), trimStart(text.slice(comma + 1, close)), text.slice(close + 1)];
}

function findOutsideBrackets(text: string, wanted: string, from: number): number {
  for (let at = from, depth = 0; at < text.length; at++) {
    if (text[at] === wanted && depth <= 0) return at;
    if (text[at] === '(') depth++;
    else if (text[at] === ')') depth--;
  }
  return -1;
}

function quotedOperands(text: string): Operands | undefined {
  const [, left, right, extra = ''] = /^("[^"]*"|'[^']*')\s*("[^"]*"|'[^']*')(.*)$/s.exec(text) ?? [];
  return left && right ? [left.slice(1, -1), right.slice(1, -1), extra] : undefined;
}

function parseRuleLine(line: string): RuleLine {
  const { before, separator, after } = splitUnescaped(line, ';#$');
  return { kind: 'rule', head: joinContinuations(before), recipe: separator === ';' ? after : undefined };
}
