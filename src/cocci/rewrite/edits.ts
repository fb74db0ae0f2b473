// From what one match touched to replacements of stretches of text.
import type { Source } from '../code/source.ts';
import { isStatement, type Node, type Span } from '../code/syntax.ts';
import { type State, type Touch, touchesOf } from '../match/state.ts';
import { edits } from '../smpl/effects.ts';
import type { Addition } from '../smpl/pattern.ts';

export interface Edit extends Span {
  additions: Addition[];
  /** Where the values of the additions' metavariables are. */
  state: State;
  /** Within a line, or on lines of their own: above or below a statement, or first or last in a block. */
  layout: 'within' | 'above' | 'below' | 'first' | 'last';
  /** Whether it takes the place of exactly one expression. */
  replacesExpression: boolean;
  /** The statement that it replaces or stands beside. */
  statement?: Node;
  /** The body of an `if` or a loop that may need braces after this edit. */
  body?: Node;
}

export function editsOf(state: State, source: Source): Edit[] {
  const touches = touchesOf(state).filter(({ effect }) => edits(effect));
  const pieces = touches.flatMap((touch) => piecesOf(touch, state, source));
  const merged: Edit[] = [];
  for (const piece of pieces.sort(inTextOrder)) {
    const previous = merged.at(-1);
    if (previous && continues(previous, piece, source.text)) {
      previous.replacesExpression &&= piece.end <= previous.end;
      previous.end = Math.max(previous.end, piece.end);
      previous.additions = [...new Set([...previous.additions, ...piece.additions])];
    } else merged.push(piece);
  }
  return merged;
}

/** Of two that start together, an insertion comes first, and then the one that takes in the other. */
export function inTextOrder(a: Span, b: Span): number {
  return a.start - b.start || Number(a.start < a.end) - Number(b.start < b.end) || b.end - a.end;
}

function continues(previous: Edit, piece: Edit, text: string): boolean {
  if (piece.start < previous.end) return true;
  if (previous.layout !== 'within' || piece.layout !== 'within') return false;
  return /^\s*$/.test(text.slice(previous.end, piece.start)) && !/[;}]/.test(text.charAt(previous.end - 1));
}

function piecesOf({ effect, span, node, missingBrace }: Touch, state: State, source: Source): Edit[] {
  const { removes, before, after } = effect;
  const statement = node && isStatement(node) ? node : undefined;
  const body =
    missingBrace ??
    (statement?.type !== 'BlockStatement' && statement && source.flow.around.has(statement) ? statement : undefined);
  const edit = (start: number, end: number, additions: (Addition | undefined)[], layout: Edit['layout']): Edit => {
    // `await g` in place of a callee is meant to take in the arguments too.
    const replacesExpression = start < end && node !== undefined && !statement && source.text[end] !== '(';
    return {
      start,
      end,
      additions: additions.filter((addition) => addition !== undefined),
      state,
      layout,
      replacesExpression,
      statement,
      body,
    };
  };
  if (removes) return [edit(span.start, span.end, [before, after], 'within')];

  const spelling = source.text.slice(span.start, span.end);
  const layoutOf = ({ shape }: Addition, side: 'above' | 'below'): Edit['layout'] => {
    if (shape !== 'statements') return 'within';
    if (missingBrace) return span.start === missingBrace.start ? 'above' : 'below';
    if (spelling === '{' && side === 'below') return 'first';
    if (spelling === '}' && side === 'above') return 'last';
    return statement || spelling === ';' ? side : 'within';
  };
  return [
    ...(before ? [edit(span.start, span.start, [before], layoutOf(before, 'above'))] : []),
    ...(after ? [edit(span.end, span.end, [after], layoutOf(after, 'below'))] : []),
  ];
}
