// TypeScript's tokens, as regular expressions. oxc gives trees but no tokens, and SmPL marks tokens.
import { children, type Node, type Span } from './syntax.ts';

export const COMMENT = /\/\/.*|\/\*[\s\S]*?\*\//y;
export const WORD = /[\p{ID_Start}_$#][\p{ID_Continue}$]*/uy;
export const PUNCTUATOR = /\.\.\.|=>|[=!]==?|\+\+|--|\?\.(?!\d)|(?:\*\*|&&|\|\||\?\?|<<|>>>?|[-+*/%&|^<>])=?|[^\s\w]/uy;

const GAP_TOKEN = new RegExp(`(${COMMENT.source})|${WORD.source}|${PUNCTUATOR.source}`, 'gu');

/** The keywords and punctuation that belong to a node itself, not to its children, which are spelt `spelling`. */
export function ownTokens(text: string, node: Node, spelling: string): Span[] {
  const found: Span[] = [];
  let start = node.start;
  for (const next of [...children(node).sort((a, b) => a.start - b.start), { start: node.end, end: node.end }]) {
    for (const token of text.slice(start, next.start).matchAll(GAP_TOKEN)) {
      if (token[0] === spelling) found.push({ start: start + token.index, end: start + token.index + spelling.length });
    }
    start = Math.max(start, next.end);
  }
  return found;
}
