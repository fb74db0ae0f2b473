// Small tools for oxc's syntax trees.
import { type ModuleExportName, type Node, visitorKeys } from 'oxc-parser';

/** The methods by which an array, a Map or a Set is changed. */
export const CHANGING_METHOD = /^(add|clear|copyWithin|delete|fill|pop|push|reverse|set|shift|sort|splice|unshift)$/;

const CHILD_KEYS = new Map(Object.entries(visitorKeys));

/** Every walk spends its time here, mostly before it is optimised, when an index is much cheaper than an iterator. */
export function forEachChild(node: Node, visit: (child: Node, key: string) => void): void {
  const keys = CHILD_KEYS.get(node.type) ?? [];
  for (let k = 0; k < keys.length; k++) {
    const key = keys[k] as string;
    const child = (node as unknown as Record<string, Node | (Node | null)[] | null | undefined>)[key];
    if (!child) continue;
    if (!Array.isArray(child)) visit(child, key);
    else for (let i = 0; i < child.length; i++) if (child[i]) visit(child[i] as Node, key);
  }
}

export function someNode(node: Node, test: (node: Node) => boolean): boolean {
  let found = test(node);
  forEachChild(node, (child) => {
    found ||= someNode(child, test);
  });
  return found;
}

export function isFunction(node: Node): node is Extract<Node, { generator: boolean }> {
  return (
    node.type === 'FunctionDeclaration' || node.type === 'FunctionExpression' || node.type === 'ArrowFunctionExpression'
  );
}

/** The names that a binding pattern, or the target of an assignment, writes to. */
export function patternNames(pattern: Node | null | undefined): string[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern.name];
    case 'ObjectPattern':
      return pattern.properties.flatMap(patternNames);
    case 'ArrayPattern':
      return pattern.elements.flatMap(patternNames);
    case 'Property':
      return patternNames(pattern.value);
    case 'AssignmentPattern':
      return patternNames(pattern.left);
    case 'TSQualifiedName':
      return patternNames(pattern.left);
    case 'RestElement':
      return patternNames(pattern.argument);
    case 'TSParameterProperty':
      return patternNames(pattern.parameter);
    default:
      return [];
  }
}

/** The values that a declaration introduces into the scope around it. */
export function declaredNames(node: Node | null): string[] {
  switch (node?.type) {
    case 'VariableDeclaration':
      return node.declarations.length === 1
        ? patternNames(node.declarations[0]?.id)
        : node.declarations.flatMap(({ id }) => patternNames(id));
    case 'ImportDeclaration':
      return node.specifiers.map(({ local }) => local.name);
    case 'ExportNamedDeclaration':
    case 'ExportDefaultDeclaration':
      return declaredNames(node.declaration);
    case 'FunctionDeclaration':
    case 'TSDeclareFunction':
    case 'ClassDeclaration':
    case 'TSEnumDeclaration':
    case 'TSModuleDeclaration':
    case 'TSImportEqualsDeclaration':
      return patternNames(node.id);
    default:
      return [];
  }
}

export function exportedName(name: ModuleExportName): string {
  return name.type === 'Identifier' ? name.name : name.value;
}

/** The expression inside `as`, `satisfies` and `!`. */
export function withoutTypes(node: Node): Node {
  switch (node.type) {
    case 'TSAsExpression':
    case 'TSSatisfiesExpression':
    case 'TSTypeAssertion':
    case 'TSNonNullExpression':
      return withoutTypes(node.expression);
    default:
      return node;
  }
}

/** Whether an identifier in this position names a variable, and not a property or a label. */
export function isVariable(parent: Node, key: string): boolean {
  if (key === 'label' || parent.type === 'MetaProperty') return false;
  return (key !== 'key' && key !== 'property') || ('computed' in parent && parent.computed);
}
