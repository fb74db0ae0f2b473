// What an access takes for granted: that an element is there, or that a value is not negative. JavaScript gives undefined
// past the end of an array, and code may ask for that on purpose. The kernel's side is checkers/ubsan/.
import type { Node } from 'oxc-parser';
import { MANNER } from '../../../formats/instrumentation.ts';

const CALCULATES = /^([-+*/%&|^~]|\*\*|<<|>>>?)=?$|^[<>]=?$/;
/** How far after `const x = a[i]` a test of `x` is looked for, in characters. */
const SIGHT = 400;
/** The difference of two such numbers is meant to be taken modulo their width. */
const GOES_ROUND = /head|tail|seq|idx|index|prod|cons|jiffies|tick|stamp|prev|last|now|\.(in|out|rd|wr)\b/i;

export function elementManner(node: Node, parent: Node, code: string): number {
  if (node.type === 'AssignmentExpression') return storeManner(node.right, node.operator, code);
  if (node.type === 'CallExpression' && node.arguments[1] && code.startsWith('.store', node.callee.end - 6))
    return storeManner(node.arguments[1], '=', code);
  if (node.type !== 'MemberExpression' || !node.computed) return 0;
  if ('operator' in parent && CALCULATES.test(parent.operator)) return MANNER.assumes | MANNER.operand;
  if (parent.type === 'BinaryExpression') {
    const other = parent.left === node ? parent.right : parent.left;
    return other.type === 'Literal' && other.value !== null ? MANNER.assumes : 0;
  }
  const target = parent.type === 'VariableDeclarator' ? parent.id : 'left' in parent ? parent.left : undefined;
  if (target?.type === 'Identifier' && parent.type !== 'LogicalExpression') {
    const name = target.name.replaceAll('$', '\\$');
    const test = `(!|typeof |(if|while) \\(|&& |\\|\\| )${name}\\)|(!|typeof )${name}\\b|\\b${name} (\\?|&&|\\|\\||[!=]==? (void 0|undefined|null))`;
    return new RegExp(test).test(code.slice(parent.end, parent.end + SIGHT)) ? 0 : MANNER.assumes;
  }
  const isUsed = /^(CallExpression|AssignmentExpression|MemberExpression|TemplateLiteral)$/.test(parent.type);
  return isUsed && !('optional' in parent && parent.optional) ? MANNER.assumes : 0;
}

function storeManner(value: Node, operator: string, code: string): number {
  if (operator !== '=' && operator !== '+=') return 0;
  if (value.type === 'CallExpression' || value.type === 'AwaitExpression') return operator === '=' ? MANNER.result : 0;
  const isDifference = value.type === 'BinaryExpression' && value.operator === '-';
  return isDifference && !GOES_ROUND.test(code.slice(value.start, value.end)) ? MANNER.lowers : 0;
}
