// Whether the read of an element counts on its being there. JavaScript gives undefined past the end, and code may ask for
// that on purpose. The kernel's side is checkers/ubsan/.
import type { Node } from 'oxc-parser';
import { MANNER } from '../../../formats/instrumentation.ts';

const CALCULATES = /^([-+*/%&|^~]|\*\*|<<|>>>?)=?$|^[<>]=?$/;
/** How far after `const x = a[i]` a test of `x` is looked for, in characters. */
const SIGHT = 400;

export function elementManner(node: Node, parent: Node, code: string): number {
  if (node.type !== 'MemberExpression' || !node.computed) return 0;
  if ('operator' in parent && CALCULATES.test(parent.operator)) return MANNER.assumes | MANNER.operand;
  if (parent.type === 'BinaryExpression')
    return /\b(void 0|undefined|null)\b/.test(code.slice(parent.start, parent.end)) ? 0 : MANNER.assumes;
  const target = parent.type === 'VariableDeclarator' ? parent.id : 'left' in parent ? parent.left : undefined;
  if (target?.type === 'Identifier' && parent.type !== 'LogicalExpression') {
    const name = target.name.replaceAll('$', '\\$');
    const test = new RegExp(`(!|typeof |if \\()${name}\\b(?! [^&|])|\\b${name} (\\?|[!=]==? (void 0|undefined|null))`);
    return test.test(code.slice(parent.end, parent.end + SIGHT)) ? 0 : MANNER.assumes;
  }
  const isUsed = /^(CallExpression|AssignmentExpression|MemberExpression|TemplateLiteral)$/.test(parent.type);
  return isUsed && !('optional' in parent && parent.optional) ? MANNER.assumes : 0;
}
