// What has to be known of a function before its first line is rewritten: which of its variables another context could
// reach, what becomes of the others' values, and whether its body can move into a generator.
import type { Node } from 'oxc-parser';
import { forEachChild, isFunction, isVariable, patternNames } from '../../../ground/syntax-tree.ts';
import { mannerOf, mannerThrough } from './manner.ts';

interface Use {
  name: string;
  node: Node;
  /** The innermost function around it. */
  user: Node | undefined;
  isWrite: boolean;
  /** What is stored in it, if that goes nowhere else. */
  value: Node | undefined;
}

interface Scope {
  names: string[];
  uses: Use[];
}

export class Bindings {
  /** The identifiers that stand for a shared variable: one that is assigned to, and used outside its own function. */
  readonly shared = new Set<Node>();
  /** Those variables, by the block or program that declares them. A function's body has its parameters. */
  readonly declaredIn = new Map<Node, string[]>();
  /** The arrow functions that use the `this` around them. */
  readonly takesThis = new Set<Node>();
  /** The functions that use what a generator inside them could not: `new.target`, a store to `super` and the like. */
  readonly rigid = new Set<Node>();
  /** The methods that read properties of `super`, and the arrow functions in them that do. */
  readonly takesSuper = new Set<Node>();
  /** The identifiers and members that are declared, assigned to or deleted, and so not merely read. */
  readonly targets = new Set<Node>();
  /** The manner that the uses of a local variable give to a value that it is set to, and to a pattern's variable. */
  readonly kept = new Map<Node, number>();
  readonly #manners = new Map<Node, number>();
  readonly #kernelCallee: (node: Node) => string | undefined;
  /** The assignment that is the whole of the latest statement. */
  #statement: Node | undefined;
  /** The innermost function, after the arrow functions' enclosing ones as far as the first that is no arrow. */
  #functions: Node[] = [];
  readonly #takesArguments = new Set<Node>();
  /** Whether this is the body of a function, or of arrow functions in that, where a read of `super` is rewritten. */
  #mayLendSuper = false;
  readonly #declared = new Set<Node>();
  #scope: Scope = { names: [], uses: [] };
  #varScope: Scope = this.#scope;

  /** `exported` has the top-level names that other files can read. */
  constructor(program: Node, exported: ReadonlySet<string>, kernelCallee: (node: Node) => string | undefined) {
    this.#kernelCallee = kernelCallee;
    forEachChild(program, (child, key) => this.#visit(child, program, key));
    this.#close(this.#scope, program, exported);
  }

  #visit(node: Node, parent: Node, key: string): void {
    const user = this.#functions.at(-1);
    if (node.type === 'Literal') return;
    if (user) this.#inherit(node, parent, key);
    switch (node.type) {
      case 'ExpressionStatement':
        this.#statement = node.expression;
        break;
      case 'Identifier':
        if (!isVariable(parent, key)) return;
        if (node.name === 'eval') this.#addAll(this.rigid);
        if (node.name === 'arguments') this.#addAll(this.rigid, 1);
        if (node.name === 'arguments') this.#addAll(this.#takesArguments);
        this.#scope.uses.push({
          name: node.name,
          node,
          user,
          isWrite: this.targets.has(node) && !this.#declared.has(node),
          value: this.#valueGiven(node, parent, key),
        });
        return;
      case 'ThisExpression':
        this.#addAll(this.takesThis);
        return;
      case 'MemberExpression':
        if (node.object.type !== 'Super') break;
        if (!this.#mayLendSuper || key === 'tag' || this.targets.has(node)) this.#addAll(this.rigid);
        this.#addAll(this.takesSuper);
        this.#addAll(this.takesThis);
        break;
      case 'Super':
        if (key === 'callee') this.#addAll(this.rigid);
        return;
      case 'PropertyDefinition':
        this.#withoutSuper(() => forEachChild(node, (child, childKey) => this.#visit(child, node, childKey)));
        return;
      case 'StaticBlock':
        this.#withoutSuper(() => this.#inScope(node, undefined));
        return;
      case 'MetaProperty':
        this.#addAll(this.rigid);
        return;
      case 'VariableDeclaration':
        (node.kind === 'var' ? this.#varScope : this.#scope).names.push(
          ...node.declarations.flatMap(({ id }) => patternNames(id)),
        );
        for (const id of node.declarations.flatMap(({ id }) => targetsOf(id))) {
          this.targets.add(id);
          this.#declared.add(id);
        }
        break;
      case 'UnaryExpression':
        if (node.operator === 'delete') this.targets.add(node.argument);
        break;
      case 'AssignmentExpression':
        this.#noteTargets(node.left);
        break;
      case 'UpdateExpression':
        this.targets.add(node.argument);
        break;
      case 'ForOfStatement':
      case 'ForInStatement':
        this.#noteTargets(node.left);
        this.#inScope(node, undefined);
        return;
      case 'ForStatement':
      case 'SwitchStatement':
        this.#inScope(node, undefined);
        return;
      case 'CatchClause':
        this.#inScope(node, undefined, patternNames(node.param));
        return;
      case 'BlockStatement':
        if (isFunction(parent)) break;
        this.#inScope(node, node);
        return;
    }
    if (isFunction(node)) this.#function(node);
    else forEachChild(node, (child, childKey) => this.#visit(child, node, childKey));
  }

  #inherit(node: Node, parent: Node, key: string): void {
    const manner = mannerOf(parent, this.#manners.get(parent) ?? 0, node, key, this.#kernelCallee(parent));
    if (manner) this.#manners.set(node, manner);
  }

  #valueGiven(node: Node, parent: Node, key: string): Node | undefined {
    if (parent.type === 'VariableDeclarator' && key === 'id') return parent.init ?? undefined;
    if (parent.type === 'Property' && this.#declared.has(node)) return node;
    const isStored = parent === this.#statement && parent.type === 'AssignmentExpression' && key === 'left';
    return isStored && parent.operator === '=' ? parent.right : undefined;
  }

  /** Passes the manner of a variable's uses on to its values, and so to the variables that those are made of. */
  #follow(uses: Use[]): void {
    if (!uses.some(({ value }) => value)) return;
    const reads = uses.filter(({ node }) => !this.targets.has(node));
    const manner = mannerThrough(reads.map(({ node }) => this.#manners.get(node) ?? 0));
    const spread = (parent: Node): void =>
      forEachChild(parent, (child, key) => {
        this.#inherit(child, parent, key);
        if (!isFunction(child)) spread(child);
      });
    for (const { value } of manner ? uses : []) {
      if (!value || isFunction(value)) continue;
      this.kept.set(value, manner);
      this.#manners.set(value, manner);
      spread(value);
    }
  }

  #function(node: Extract<Node, { generator: boolean }>): void {
    const [functions, varScope, mayLend] = [this.#functions, this.#varScope, this.#mayLendSuper];
    this.#mayLendSuper ||= node.type !== 'ArrowFunctionExpression';
    this.#functions = node.type === 'ArrowFunctionExpression' ? [...functions, node] : [node];
    this.#inScope(node, node.body ?? undefined, node.params.flatMap(patternNames));
    [this.#functions, this.#varScope, this.#mayLendSuper] = [functions, varScope, mayLend];
    if (this.takesSuper.has(node) && this.#takesArguments.has(node)) this.rigid.add(node);
  }

  #withoutSuper(visit: () => void): void {
    const mayLend = this.#mayLendSuper;
    this.#mayLendSuper = false;
    visit();
    this.#mayLendSuper = mayLend;
  }

  /** A scope with no `home` has nowhere to keep a variable's history. A loop's variable is a new one in each turn. */
  #inScope(node: Node, home: Node | undefined, names: string[] = []): void {
    const outer = this.#scope;
    const scope: Scope = { names, uses: [] };
    this.#scope = scope;
    if (isFunction(node)) this.#varScope = scope;
    forEachChild(node, (child, key) =>
      key === 'params' ? this.#withoutSuper(() => this.#visit(child, node, key)) : this.#visit(child, node, key),
    );
    this.#scope = outer;
    for (const use of this.#close(scope, home)) outer.uses.push(use);
  }

  /** Returns the uses of the names that the scope does not declare. */
  #close({ names, uses }: Scope, home: Node | undefined, exported?: ReadonlySet<string>): Use[] {
    if (names.length === 0) return uses;
    const owner = this.#functions.at(-1);
    const own = new Map(names.map((name): [string, Use[]] => [name, []]));
    const free = uses.filter((use) => !own.get(use.name)?.push(use));
    for (const [name, its] of home ? own : []) {
      const isShared = exported?.has(name) || its.some(({ user }) => user !== owner);
      if (!isShared || !its.some(({ isWrite, user }) => isWrite && user)) continue;
      for (const { node } of its) this.shared.add(node);
      this.declaredIn.set(home as Node, [...(this.declaredIn.get(home as Node) ?? []), name]);
    }
    if (owner)
      for (const its of [...own.values()].reverse()) if (its[0] && !this.shared.has(its[0].node)) this.#follow(its);
    return free;
  }

  #noteTargets(pattern: Node): void {
    for (const target of targetsOf(pattern)) this.targets.add(target);
  }

  #addAll(set: Set<Node>, from = 0): void {
    for (const node of this.#functions.slice(from)) set.add(node);
  }
}

/** The variables and members that an assignment to a pattern writes. */
export function targetsOf(pattern: Node | null): Node[] {
  switch (pattern?.type) {
    case undefined:
      return [];
    case 'ObjectPattern':
      return pattern.properties.flatMap((property) =>
        targetsOf(property.type === 'Property' ? property.value : property),
      );
    case 'ArrayPattern':
      return pattern.elements.flatMap(targetsOf);
    case 'AssignmentPattern':
      return targetsOf(pattern.left);
    case 'RestElement':
      return targetsOf(pattern.argument);
    default:
      return [pattern as Node];
  }
}

/** The variable that holds the object which stands for a shared one. */
export function cellOf(name: string): string {
  return `$$_${name}`;
}
