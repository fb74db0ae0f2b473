// The one walk over a file's syntax tree. It leaves out the types, and lists what the rest of the preprocessor works on.
import type { CallExpression, Node, Program, Span, TSEnumDeclaration } from 'oxc-parser';
import { declaredNames, forEachChild, isFunction, isVariable, patternNames } from '../../../ground/syntax-tree.ts';
import { CONFIG_TESTS } from '../operators.ts';
import { roleOf } from '../roles.ts';

/** The nodes around another, from the inside out. */
export interface Around {
  node: Node;
  up?: Around;
}

export class Survey {
  /** The identifiers that are spelt like an ambient name, whatever they stand for. */
  readonly ambientNames = new Set<string>();
  /** The identifiers that stand where a variable is used, outside types, whatever they stand for. */
  readonly usedNames = new Set<string>();
  /** For each `import * as name`, the members that are used as `name.member`. Those uses are not in `usedNames`. */
  readonly usedMembers = new Map<string, Set<string>>();
  /** The names that a `var` declares. */
  readonly vars = new Set<string>();
  /** How often the file binds each name, in any scope. */
  readonly timesBound = new Map<string, number>();
  readonly consts = new Map<string, { init: Node; scope: Span }>();
  /** What decides whether other code runs: conditions, and sequences of statements. */
  readonly decisions: Node[] = [];
  readonly enums: TSEnumDeclaration[] = [];
  /** Outermost first, each with the name of the function that it stands in. */
  readonly calls: { call: CallExpression; caller: string; around: Around }[] = [];
  /** The functions that have no name but for what they are to the kernel. */
  readonly roles: { node: Node; parent: Node; role: string }[] = [];
  /** The uses of the name NULL. */
  readonly nulls: Around[] = [];
  #around?: Around;

  constructor(program: Program) {
    for (const statement of program.body) {
      const whole = statement.type === 'ImportDeclaration' ? statement.specifiers.at(-1) : undefined;
      if (whole?.type === 'ImportNamespaceSpecifier') this.usedMembers.set(whole.local.name, new Set());
    }
    this.#visit(program, program, '', '<anonymous>');
  }

  #visit(node: Node, parent: Node, key: string, caller: string): void {
    if (key === 'typeAnnotation' || key === 'implements') return;
    switch (node.type) {
      case 'Identifier':
        if (isAmbientName(node.name)) this.ambientNames.add(node.name);
        if (key !== 'id' && key !== 'exported' && isVariable(parent, key)) this.usedNames.add(node.name);
        if (node.name === 'NULL' && key !== 'id' && isVariable(parent, key))
          this.nulls.push({ node, up: this.#around });
        return;
      case 'Literal':
      case 'TSTypeAnnotation':
      case 'TSTypeParameterDeclaration':
      case 'TSTypeParameterInstantiation':
      case 'TSTypeAliasDeclaration':
      case 'TSInterfaceDeclaration':
        return;
      case 'MemberExpression':
        if (node.object.type !== 'Identifier' || node.computed) break;
        if (this.usedMembers.get(node.object.name)?.add(node.property.name)) return;
        break;
      case 'CallExpression':
        this.calls.push({ call: node, caller, around: this.#around as Around });
        break;
      case 'IfStatement':
      case 'ConditionalExpression':
      case 'WhileStatement':
      case 'LogicalExpression':
      case 'BlockStatement':
      case 'SwitchCase':
        this.decisions.push(node);
        break;
      case 'ImportDeclaration':
        this.#bind(declaredNames(node));
        return;
      case 'ExportNamedDeclaration':
        if (node.source || (node.exportKind === 'type' && !node.declaration)) return;
        forEachChild(node, (child, childKey) => this.#visit(child, parent, childKey, caller));
        return;
      default:
        if (node.type === 'TSEnumDeclaration') this.enums.push(node);
        this.#declare(node, parent);
    }
    const up = this.#around;
    const role = isFunction(node) && !node.id ? roleAt({ node, up }) : undefined;
    if (role) this.roles.push({ node, parent, role });
    const inner = role ?? (isFunction(node) ? functionName(node, parent) : caller);
    this.#around = { node, up };
    forEachChild(node, (child, childKey) => this.#visit(child, node, childKey, inner));
    this.#around = up;
  }

  #declare(node: Node, scope: Span): void {
    switch (node.type) {
      case 'FunctionDeclaration':
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
        this.#bind(patternNames(node.id));
        for (const parameter of node.params) this.#bind(patternNames(parameter));
        break;
      case 'ClassDeclaration':
      case 'ClassExpression':
      case 'TSDeclareFunction':
      case 'TSEnumDeclaration':
      case 'TSEnumMember':
      case 'TSModuleDeclaration':
        this.#bind(patternNames(node.id));
        break;
      case 'CatchClause':
        this.#bind(patternNames(node.param));
        break;
      case 'VariableDeclaration':
        for (const { id, init } of node.declarations) {
          this.#bind(patternNames(id));
          if (node.kind === 'var') for (const name of patternNames(id)) this.vars.add(name);
          if (node.kind === 'const' && init && id.type === 'Identifier') this.consts.set(id.name, { init, scope });
        }
        break;
    }
  }

  #bind(names: string[]): void {
    for (const name of names) this.timesBound.set(name, (this.timesBound.get(name) ?? 0) + 1);
  }
}

function isAmbientName(name: string): boolean {
  return name.startsWith('CONFIG_') || name === 'MODULE' || (name.startsWith('IS_') && name in CONFIG_TESTS);
}

function roleAt({ node, up }: Around): string | undefined {
  const parent = up?.node;
  if (!up || !parent || (parent.type === 'Property' && (parent.kind !== 'init' || parent.computed))) return undefined;
  const callee = parent.type === 'CallExpression' && 'name' in parent.callee ? String(parent.callee.name) : undefined;
  return roleOf(node, parent, /^(Property|ObjectExpression)$/.test(parent.type) ? roleAt(up) : undefined, callee);
}

function functionName(node: { id: Node | null }, parent: Node): string {
  const name = node.id ?? (parent.type === 'VariableDeclarator' ? parent.id : 'key' in parent ? parent.key : undefined);
  return name?.type === 'Identifier' ? name.name : '<anonymous>';
}
