// Turns the marks on a pattern's tokens into effects on its nodes.
import { type Item, isConstruct, isStatementItem, tokensOf } from './outline.ts';
import type { Addition, Effect, TokenEffect } from './pattern.ts';
import type { PatternToken } from './slices.ts';

export function isAllMarked(items: Item[], mark: '-' | '*'): boolean {
  const code = tokensOf(items).filter((token) => token.kind !== 'smpl' && !token.inWhen);
  return code.length > 0 && code.every((token) => token.mark === mark);
}

/**
 * The effect on all the code that `items` match. It takes the additions at their edges away from the tokens, so that
 * the outermost node that asks gets them: what is added after `if (x) a();` follows the `if`, not `a()`.
 */
export function claimEffect(items: Item[]): Effect | undefined {
  const removes = isAllMarked(items, '-');
  const claim = (item: Item | undefined, side: 'before' | 'after'): Addition | undefined => {
    if (!item || isConstruct(item) || (item.mark === '-' && !removes)) return undefined;
    const addition = item[side];
    item[side] = undefined;
    return addition;
  };
  const [first] = items;
  const isOneThing = first && items.length === 1 && !(isConstruct(first) && isStatementItem(first));
  return significant({
    removes,
    stars: isAllMarked(items, '*'),
    before: claim(first, 'before'),
    after: claim(items.at(-1), 'after'),
    attached: (isOneThing && tokensOf(items).at(-1)?.attached.splice(0)) || [],
  });
}

/** The effects on a node's own tokens, other than a removal or star that the node as a whole has already. */
export function tokenEffects(own: PatternToken[], isWhollyMarked: boolean): TokenEffect[] {
  return own.flatMap((token, index) => {
    const { text: spelling, before, after, attached } = token;
    const mark = isWhollyMarked ? ' ' : token.mark;
    const effect = significant({ removes: mark === '-', stars: mark === '*', before, after, attached });
    const ordinal = own.slice(0, index).filter((other) => other.text === spelling).length;
    return effect ? [{ spelling, ordinal, effect }] : [];
  });
}

export function edits(effect: Effect | undefined): boolean {
  return effect !== undefined && (effect.removes || effect.before !== undefined || effect.after !== undefined);
}

function significant(effect: Effect): Effect | undefined {
  return edits(effect) || effect.stars || effect.attached.length > 0 ? effect : undefined;
}
