// A summary of a function's body, for working out what calling it does.
import type { CallExpression, Node } from 'oxc-parser';
import type { ParsedFile } from '../../ground/origin.ts';
import { forEachChild, isFunction } from '../../ground/syntax-tree.ts';
import type { FunctionNode } from '../../ground/traits.ts';
import { unwrap } from './syntax.ts';

const ASKS_CONTEXT = /\b(in_(atomic|interrupt|task|\w*irq)|irqs_disabled|preemptible|gfpflags_allow_blocking)\b/;

/** What a function's own body has, less the functions inside it. */
export interface Body {
  /** In source order. A call is guarded if the function may have been told, or have found out, not to make it. */
  calls: { call: CallExpression; isGuarded: boolean }[];
  results: Node[];
  assigned: Map<string, Node[]>;
}

export function bodyOf(root: FunctionNode, { text }: ParsedFile, everyBranchGuards = false): Body {
  const body: Body = { calls: [], results: [], assigned: new Map() };
  const parameters = new Set(root.params.map(({ start, end }) => /\w*/.exec(text.slice(start, end))?.[0]));
  const asksContext = ({ start, end }: Node): boolean => {
    const test = text.slice(start, end);
    const flag = /^!?(\w+)$/.exec(test)?.[1];
    const isFlag = flag && parameters.has(flag) && new RegExp(`\\b${flag}\\??(: boolean| = (true|false))`).test(text);
    return Boolean(isFlag) || ASKS_CONTEXT.test(test);
  };
  let mayHaveLeft = false;
  const visit = (node: Node, isGuarded: boolean): void => {
    if (isFunction(node)) return;
    if (node.type === 'CallExpression') body.calls.push({ call: node, isGuarded: isGuarded || mayHaveLeft });
    else if (node.type === 'ReturnStatement' && node.argument) body.results.push(node.argument);
    else if (node.type === 'VariableDeclarator') assign(node.id, node.init);
    else if (node.type === 'AssignmentExpression') assign(node.left, node.right);
    const test = node.type === 'LogicalExpression' ? node.left : 'test' in node ? node.test : undefined;
    const guards = !!test && (everyBranchGuards || asksContext(test));
    forEachChild(node, (child) => visit(child, isGuarded || (guards && child !== test)));
    if (node.type === 'IfStatement' && asksContext(node.test))
      mayHaveLeft ||= /\breturn\b/.test(text.slice(node.start, node.end));
  };
  const assign = (target: Node, value: Node | null): void => {
    if (target.type !== 'Identifier' || !value) return;
    if (!body.assigned.get(target.name)?.push(value)) body.assigned.set(target.name, [value]);
  };
  if (root.body) visit(root.body, false);
  if (root.body && root.body.type !== 'BlockStatement') body.results.push(root.body);
  return body;
}

export function calleeOf(outer: Node): string | undefined {
  const node = unwrap(outer.type === 'AwaitExpression' ? outer.argument : outer) as Node;
  return node.type === 'CallExpression' && node.callee.type === 'Identifier' ? node.callee.name : undefined;
}
