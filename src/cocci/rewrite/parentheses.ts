// `a + b` put where `E * 2` has E needs parentheses. Rather than know every operator's precedence, the rewriter
// fences each expression that it moves, and asks the parser whether it is still in one piece.
import { parseSync } from 'oxc-parser';
import { type Span, walk } from '../code/syntax.ts';
import { CLOSE, OPEN } from './markers.ts';

const FENCE = new RegExp(`[${OPEN}${CLOSE}]`, 'g');

export function fenced(expression: string): string {
  return /^[\w$]*$/.test(expression) ? expression : OPEN + expression + CLOSE;
}

/** Turns the fences that are needed into parentheses, and drops the rest. */
export function resolveFences(path: string, text: string): string {
  const plain = text.replace(FENCE, '');
  if (plain === text) return text;
  const fences: Span[] = [];
  const open: Span[] = [];
  for (const { 0: fence, index } of text.matchAll(FENCE)) {
    const at = index - fences.length;
    if (fence === OPEN) open.push({ start: at, end: at });
    const span = (fence === OPEN ? open.at(-1) : open.pop()) as Span;
    span.end = at;
    fences.push(span);
  }
  const nodes = new Set<string>();
  walk(parseSync(path, plain, { sourceType: 'module' }).program, ({ start, end }) => void nodes.add(`${start}-${end}`));
  let count = 0;
  return text.replace(FENCE, (fence) => {
    const { start, end } = fences[count++] as Span;
    if (nodes.has(`${start}-${end}`)) return '';
    return fence === OPEN ? '(' : ')';
  });
}
