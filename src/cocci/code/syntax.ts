// What patterns and checked code both need to know about oxc's trees, without caring for the kind of node.
import { type Node, type Span, visitorKeys } from 'oxc-parser';

export type { Node, Span };

export const PARENTHESES = ['ParenthesizedExpression', 'TSParenthesizedType', 'ChainExpression'];
export const CASTS = ['TSAsExpression', 'TSSatisfiesExpression', 'TSNonNullExpression', 'TSTypeAssertion'];
export const EXPORTS = ['ExportNamedDeclaration', 'ExportDefaultDeclaration'];

const MEANINGLESS_WRAPPERS = new Set([...PARENTHESES, ...CASTS]);

/** Properties that say where and how a node was spelt, not what it is. */
const SPELLING = new Set(['type', 'start', 'end', 'raw', 'directive', 'shorthand', 'expression', 'tail']);

export function childNames(node: Node): readonly string[] {
  return visitorKeys[node.type] ?? [];
}

export type Child = Node | null | (Node | null)[];

export function child(node: Node, name: string): Child {
  return (node as unknown as Record<string, Child>)[name] ?? null;
}

export function children(node: Node): Node[] {
  return childNames(node)
    .flatMap((name) => child(node, name))
    .filter((part) => part !== null);
}

type Visitor = (node: Node, parent?: Node, role?: string) => unknown;

/** Calls `visit` on a node and all below it, parents first. Returning false keeps it out of that node. */
export function walk(node: Node, visit: Visitor, parent?: Node, role?: string): void {
  if (visit(node, parent, role) === false || isPlainLeaf(node)) return;
  for (const name of childNames(node)) {
    const part = child(node, name);
    if (Array.isArray(part)) {
      for (const element of part) if (element) walk(element, visit, node, name);
    } else if (part) walk(part, visit, node, name);
  }
}

/** Half of all nodes are. */
function isPlainLeaf(node: Node): boolean {
  return node.type === 'Identifier' ? !node.typeAnnotation && !node.decorators?.length : node.type === 'Literal';
}

/** The names of the properties, other than children, that tell nodes of one type apart: operator, name, value... */
export function scalarNames(node: Node): string[] {
  const parts = childNames(node);
  return Object.keys(node).filter((name) => !SPELLING.has(name) && !parts.includes(name));
}

export function scalar(node: Node, name: string): unknown {
  const value: unknown = child(node, name);
  if (typeof value !== 'object' || value === null) return value;
  return value instanceof RegExp ? String(value) : JSON.stringify(value);
}

/** What a wrapper (parentheses, a cast, `await`, `export`) is wrapped around. */
export function wrapped(node: Node): Node | undefined {
  const inner =
    child(node, 'expression') || child(node, 'argument') || child(node, 'declaration') || child(node, 'typeAnnotation');
  return Array.isArray(inner) || !inner ? undefined : inner;
}

export function unwrap(node: Node, wrappers: ReadonlySet<string> = MEANINGLESS_WRAPPERS): Node {
  const inner = wrappers.has(node.type) ? wrapped(node) : undefined;
  return inner ? unwrap(inner, wrappers) : node;
}

const keys = new WeakMap<Node, string>();

/** Equal for code that differs only in layout, comments, parentheses and casts. An identifier's key is its name. */
export function keyOf(outer: Node): string {
  const node = unwrap(outer);
  if (node.type === 'Identifier') return node.name;
  let key = keys.get(node);
  if (key === undefined) {
    const scalars = scalarNames(node).map((name) => scalar(node, name));
    const parts = childNames(node).map((name) => [child(node, name)].flat().map((part) => part && keyOf(part)));
    key = `${node.type}(${scalars.map((value) => (typeof value === 'string' ? JSON.stringify(value) : value))};${parts.join(';')})`;
    keys.set(node, key);
  }
  return key;
}

export function isStatement(node: Node): boolean {
  return /(Statement|Declaration|DeclareFunction|SwitchCase)$/.test(node.type);
}

/** Whether the child in this role is only tested for truth. */
export function isTestRole(parent: Node, role: string): boolean {
  if (parent.type === 'UnaryExpression') return parent.operator === '!';
  if (parent.type === 'LogicalExpression') return parent.operator !== '??';
  return role === 'test' && parent.type !== 'SwitchCase';
}

/** Whether the child in this role is the body of an `if`, an `else` or a loop. */
export function isBodyRole(parent: Node, role: string): boolean {
  if (parent.type === 'IfStatement') return role !== 'test';
  return role === 'body' && /^(While|DoWhile|For|ForIn|ForOf)Statement$/.test(parent.type);
}

/** Whether an identifier in this role is the name of a member or a label, so refers to nothing in scope. */
export function isMemberName(parent: Node, role: string): boolean {
  if (role === 'property' || role === 'key') return !Reflect.get(parent, 'computed');
  return role === 'label' || (role === 'right' && parent.type === 'TSQualifiedName');
}

/** What a run of one operator joins, such as the three operands of `a || b || c`. */
export function operandsOf(node: Node, operator: string): Node[] {
  const isLink = (node.type === 'LogicalExpression' || node.type === 'BinaryExpression') && node.operator === operator;
  return isLink ? [...operandsOf(node.left, operator), ...operandsOf(node.right, operator)] : [node];
}

export function encloses(outer: Span, inner: Span): boolean {
  return outer.start <= inner.start && inner.end <= outer.end;
}
