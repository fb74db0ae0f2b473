// Finds SmPL's own constructs among a pattern's tokens. Each becomes one item, so that what is left is TypeScript.
import type { Span } from '../code/syntax.ts';
import { isDots, type PatternToken } from './slices.ts';
import { expectsOperand, type PatchText } from './tokens.ts';

export const MAX_DEPTH = 64;

export interface Construct extends Span {
  kind: 'dots' | 'nest' | 'disjunction' | 'conjunction' | 'label';
  /** All that it is written with. */
  tokens: PatternToken[];
  /** The branches; or the contents of a nest, or the tokens of a `case x:`, as the only one. */
  branches: Item[][];
  /** Each `when` clause, without that word. */
  whens: Item[][];
  /** Whether it stands where a statement could start. */
  atStatement: boolean;
}

export type Item = PatternToken | Construct;

const CLOSERS: Record<string, string> = { '\\(': '\\)', '<...': '...>', '<+...': '...+>' };
const STATEMENT_START =
  /^(\{|if|for|while|do|switch|try|return|throw|break|continue|const|let|var|function|import|export)$/;
const PREFIX_KEYWORD = /^(function|const|let|var|new|as|class|interface|type|extends|async|delete)$/;

export function isConstruct(item: Item): item is Construct {
  return 'branches' in item;
}

export function tokensOf(items: readonly Item[]): PatternToken[] {
  return items.flatMap((item) => (isConstruct(item) ? item.tokens : item));
}

export function outline(patch: PatchText, tokens: PatternToken[], atStatement = true, depth = 0): Item[] {
  const items: Item[] = [];
  const brackets: string[] = [];
  for (let index = 0; index < tokens.length; ) {
    const token = tokens[index] as PatternToken;
    if (depth + brackets.length > MAX_DEPTH) patch.fail(token, `the pattern is nested more than ${MAX_DEPTH} deep`);
    const inBlock = brackets.length === 0 ? atStatement : brackets.at(-1) === '{';
    const construct = constructAt(patch, tokens.slice(index), inBlock && mayPrecedeStatement(items), depth + 1);
    if (/^[([{]$/.test(token.text)) brackets.push(token.text);
    if (/^[)\]}]$/.test(token.text)) brackets.pop();
    items.push(construct ?? token);
    index += construct?.tokens.length ?? 1;
  }
  return items;
}

/** Whether an item is one or more whole statements, as opposed to part of one. */
export function isStatementItem(item: Item): boolean {
  if (!isConstruct(item)) return /^(statement|declaration)/.test(item.variable?.kind ?? '');
  if (!item.atStatement) return false;
  if (item.kind !== 'disjunction' && item.kind !== 'conjunction') return true;
  return item.branches.some(isStatements);
}

/** Whether a branch of a disjunction is statements, as opposed to an expression. */
function isStatements(branch: Item[]): boolean {
  const spellings = branch.map((item) => (isConstruct(item) ? '' : item.text));
  const [first = '{', second] = spellings;
  const beforeBraces = branch.slice(0, spellings.includes('{') ? spellings.indexOf('{') : undefined);
  return (
    STATEMENT_START.test(first === 'async' ? (second ?? '') : first) ||
    spellings.at(-1) === ';' ||
    beforeBraces.some(isStatementItem)
  );
}

function mayPrecedeStatement(items: Item[]): boolean {
  const last = items.at(-1);
  if (!last || isConstruct(last)) return true;
  return !expectsOperand(last) && last.text !== ':' && !PREFIX_KEYWORD.test(last.text);
}

function constructAt(
  patch: PatchText,
  rest: PatternToken[],
  atStatement: boolean,
  depth: number,
): Construct | undefined {
  const [first] = rest as [PatternToken];
  const inner = (tokens: PatternToken[]): Item[] => outline(patch, tokens, atStatement, depth);
  const construct = (kind: Construct['kind'], length: number, branches: Item[][], clauses: PatternToken[][] = []) => {
    const tokens = rest.slice(0, length);
    const whens = clauses.map((clause) => outlineWhen(patch, clause, depth));
    return { kind, tokens, branches, whens, atStatement, start: first.start, end: tokens.at(-1)?.end ?? first.end };
  };
  const clauses = first.inWhen ? [] : whenClauses(rest.slice(1));
  const afterClauses = 1 + clauses.flat().length;

  if (isDots(patch, first)) {
    return { ...construct('dots', afterClauses, [], clauses), atStatement: atStatement && rest[1]?.text !== ',' };
  }
  if (atStatement && (first.text === 'case' || (first.text === 'default' && rest[1]?.text === ':'))) {
    const length =
      rest.findIndex((token) => token.text === ':') + 1 || patch.fail(first, "expected ':' after this case");
    return construct('label', length, [[first, ...outline(patch, rest.slice(1, length), false, depth)]]);
  }
  if (first.kind !== 'smpl') return undefined;
  const { separators, close } = delimiters(patch, rest);
  if (first.text !== '\\(') {
    if (separators[0]) patch.fail(rest[separators[0]] ?? first, 'this is outside any disjunction');
    const isOperand =
      rest[close + 1]?.kind === 'punctuator' && !/^([{}(![]|\+\+|--|\.\.\.)$/.test(rest[close + 1]?.text ?? '');
    const nest = construct('nest', close + 1, [inner(rest.slice(afterClauses, close))], clauses);
    return { ...nest, atStatement: atStatement && !isOperand };
  }
  const spellings = new Set(separators.map((index) => rest[index]?.text));
  if (spellings.size > 1) patch.fail(first, "'|' and '&' cannot be mixed", 'nest one inside the other');
  const branches = [0, ...separators].map((from, n) => inner(rest.slice(from + 1, separators[n] ?? close)));
  return construct(spellings.has('\\&') ? 'conjunction' : 'disjunction', close + 1, branches);
}

/** Where the construct that `tokens` start with ends, and where its own `|` are. */
function delimiters(patch: PatchText, tokens: PatternToken[]): { separators: number[]; close: number } {
  const open: PatternToken[] = [];
  const separators: number[] = [];
  const hint = "'(', '|' and ')' in the first column make a disjunction: indent them if they are TypeScript";
  for (const [index, token] of tokens.entries()) {
    if (token.kind !== 'smpl') continue;
    if (token.text in CLOSERS) open.push(token);
    else if (open.length > 0 && /^\\[|&]$/.test(token.text)) {
      if (open.length === 1) separators.push(index);
    } else if (token.text !== CLOSERS[open.pop()?.text ?? '']) {
      patch.fail(token, 'nothing was opened that this could belong to', hint);
    }
    if (open.length === 0) return { separators, close: index };
  }
  const unclosed = open.at(-1) as PatternToken;
  patch.fail(
    unclosed,
    'this is never closed',
    unclosed.text === '\\(' ? hint : `end it with '${CLOSERS[unclosed.text]}'`,
  );
}

function whenClauses(tokens: PatternToken[]): PatternToken[][] {
  const clauses: PatternToken[][] = [];
  for (const token of tokens) {
    if (!token.inWhen) break;
    if (token.text === 'when') clauses.push([]);
    clauses.at(-1)?.push(token);
  }
  return clauses;
}

function outlineWhen(patch: PatchText, [when, first, ...rest]: PatternToken[], depth: number): Item[] {
  if (!first) patch.fail(when as PatternToken, "expected '!=', 'any', 'strict', 'exists' or 'forall' after 'when'");
  return [first, ...outline(patch, rest, true, depth)];
}
