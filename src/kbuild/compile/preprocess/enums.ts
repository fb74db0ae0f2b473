// tsc works out an enum's values across files. The bundler sees one file, and takes what it cannot work out for a number
// after which there is no counting on.
import type { Node, TSEnumDeclaration } from 'oxc-parser';
import type { Edits } from './edits.ts';

/** Spells out each value that is one more than a member which is not a literal. */
export function countOn({ id, body }: TSEnumDeclaration, text: string, edits: Edits): void {
  let isKnown = true;
  for (const [index, { initializer, end }] of body.members.entries()) {
    const previous = body.members[index - 1]?.id;
    if (initializer) isKnown = initializer.type === 'Literal';
    else if (!isKnown && previous) {
      const key = previous.type === 'Identifier' ? `"${previous.name}"` : text.slice(previous.start, previous.end);
      edits.insert(end, ` = ${id.name}[${key}] + 1`);
    }
  }
}

/**
 * In the bundle, `E[E["A"] = value] = "A"` maps a value back to its name, which is wrong if that turns out to be a
 * string. These replacements make it depend on that.
 */
export function reverseMapping(node: Node, code: string): { start: number; end: number; text: string }[] {
  if (node.type !== 'AssignmentExpression' || node.right.type !== 'Literal' || node.left.type !== 'MemberExpression')
    return [];
  const { object, property: inner } = node.left;
  if (object.type !== 'Identifier' || inner.type !== 'AssignmentExpression' || inner.right.type === 'Literal')
    return [];
  const [member, name] = [inner.left, node.right].map(({ start, end }) => code.slice(start, end));
  if (member !== `${object.name}[${name}]`) return [];
  return [
    { start: object.start, end: object.start, text: 'typeof (' },
    { start: object.end, end: inner.start, text: ', ' },
    { start: inner.end, end: node.left.end, text: `) === "string" || (${object.name}[${member}]` },
    { start: node.end, end: node.end, text: ')' },
  ];
}
