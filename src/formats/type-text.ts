// A described type as TypeScript, near enough, for messages.
import { declaredName, type TypeNode } from './type-description.ts';

/** What lies deeper than this is shown as `...`. */
const MAX_DEPTH = 6;
const MAX_LENGTH = 120;

export function typeText(node: TypeNode): string {
  return print(node, 0);
}

function print(node: TypeNode, depth: number): string {
  if (depth > MAX_DEPTH) return '...';
  const parts = node.parts.map((part) => {
    const text = print(part, depth + (part.kind === 'member' || part.kind === 'parameter' ? 0.5 : 1));
    return needsParentheses(part, node) ? `(${text})` : text;
  });
  const text = assemble(node, parts);
  return text.length > MAX_LENGTH ? `${text.slice(0, MAX_LENGTH - 3)}...` : text;
}

function assemble({ kind, text, label }: TypeNode, parts: string[]): string {
  switch (kind) {
    case 'atom':
      return label ?? text;
    case 'ref':
      return declaredName(text);
    case 'form':
      return text.replace(/\$/g, () => parts.shift() ?? '$');
    case 'set':
      return parts.join(` ${text} `);
    case 'object':
    case 'record':
      return parts.length === 0 ? '{}' : `{ ${parts.join(', ')} }`;
    case 'member':
      return `${text}: ${parts[0]}`;
    case 'signature':
      return `${text && `${text} `}(${parts.slice(0, -1).join(', ')}) => ${parts.at(-1)}`;
    case 'parameter':
      return text === '...' ? `...${label}: ${parts[0]}` : `${label}${text === '?' ? '?' : ''}: ${parts[0]}`;
  }
}

function needsParentheses(part: TypeNode, whole: TypeNode): boolean {
  const bindsTightly = whole.kind === 'set' || (whole.kind === 'form' && whole.text.endsWith('$[]'));
  return bindsTightly && (part.kind === 'set' || part.kind === 'signature');
}
