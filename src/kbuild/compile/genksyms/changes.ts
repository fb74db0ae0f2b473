// A `const` table is a constant only if nothing fills it in afterwards.
import type { Node, Program } from 'oxc-parser';
import {
  CHANGING_METHOD,
  declaredNames,
  forEachChild,
  isFunction,
  patternNames,
  withoutTypes,
} from '../../../ground/syntax-tree.ts';
import { dottedName } from './scopes.ts';

const changes = new WeakMap<Program, Map<string, Node>>();

/** Where a file first changes the object that one of its top-level names holds. */
export function firstChangeOf(name: string, program: Program): Node | undefined {
  let found = changes.get(program);
  if (!found) {
    found = new Map();
    collect(program, [], found);
    changes.set(program, found);
  }
  return found.get(name);
}

function collect(node: Node, outer: readonly string[], found: Map<string, Node>): void {
  let local = outer;
  if (isFunction(node)) local = [...outer, ...node.params.flatMap(patternNames)];
  else if (node.type === 'BlockStatement') local = [...outer, ...node.body.flatMap(declaredNames)];
  let object = changedBy(node);
  while (object?.type === 'MemberExpression') object = withoutTypes(object.object);
  if (object?.type === 'Identifier' && !local.includes(object.name) && !found.has(object.name))
    found.set(object.name, node);
  forEachChild(node, (child) => collect(child, local, found));
}

function changedBy(node: Node): Node | undefined {
  if (node.type === 'AssignmentExpression') return withoutTypes(node.left);
  if (node.type === 'UpdateExpression' || (node.type === 'UnaryExpression' && node.operator === 'delete'))
    return withoutTypes(node.argument);
  if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return undefined;
  const isSetter = /^(Object\.(assign|definePropert)|Reflect\.(set|de))/.test(dottedName(node.callee)?.join('.') ?? '');
  if (isSetter) return node.arguments[0] && withoutTypes(node.arguments[0]);
  return node.callee.property.type === 'Identifier' && CHANGING_METHOD.test(node.callee.property.name)
    ? node.callee
    : undefined;
}
