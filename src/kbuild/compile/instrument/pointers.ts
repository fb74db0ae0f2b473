// Tells the kernel which arguments are a property plus an offset, since that may be a pointer into an array field. Each
// local variable and parameter that leads to one has a shadow, which holds its array. The kernel's side is checkers/fortify/.
//
//   view.name             ($$t = view.name, $$b0 = __array_at($$t), $$t)
//   p = THAT + 1          p = ($$t = THAT + 1, $$b1 = $$b0, $$t)
//   u8.load(p + i)        __pointed(u8.load(__points(p + i, $$b1, PLACE, ID)), ID)
//   function f(p) {       function f(p) { let $$b2 = __array_at([p, 0]);
import type { CallExpression, Node } from 'oxc-parser';
import { isFunction, patternNames } from '../../../ground/syntax-tree.ts';
import { CALL_SITE } from '../preprocess/call-sites.ts';
import { type Names, T } from './accesses.ts';
import { both, type Leave, type Writer } from './writer.ts';

/** What stands before and after an expression, and is written only once some argument needs it. */
interface Slot {
  open?: (text: string) => void;
  close?: (text: string) => void;
}

interface Taken extends Slot {
  name: string;
}

/** The read of a property, or a variable. */
interface Base {
  read?: Slot;
  /** A variable's values, each with where it came from. */
  values?: (Slot & { from?: Base })[];
  /** A constant that a pattern has taken from an object. */
  taken?: Taken;
  /** Its name and position, if it is a parameter. */
  parameter?: [string, number];
  /** Whether it is also assigned to in a way that is not followed. */
  isLost?: boolean;
  shadow?: string;
}

const LAYOUT_METHOD = /^(at|load|store)$/;
const NO_POINTER_METHOD = /^(m(in|ax)|floor|ceil|trunc|abs|imul|push|[gs]et|has|add|delete|slice|subarray)$/;

export class Pointers {
  readonly #writer: Writer;
  readonly #names: Names;
  readonly #reads = new Map<Node, Base>();
  /** Innermost last, each with the offset at which its scope ends. */
  readonly #variables: { name: string; base?: Base; end: number }[] = [];
  /** The expressions that variables are set to. */
  readonly #values = new Map<Node, Slot>();
  /** Each with the last arguments of its `__points`. */
  readonly #arguments = new Map<Node, Slot & { base: Base; rest: string; call?: Slot & { id: number } }>();
  /** By the offset at which their declarator ends. */
  readonly #taken = new Map<number, Taken[]>();
  readonly #shadows: string[] = [];

  constructor(writer: Writer, names: Names, parameters: readonly Node[]) {
    this.#writer = writer;
    this.#names = names;
    for (const [position, parameter] of parameters.entries()) {
      const id = parameter.type === 'AssignmentPattern' ? parameter.left : parameter;
      if (id.type === 'Identifier')
        this.#declare(id, { parameter: [id.name, position], values: [] }, Number.POSITIVE_INFINITY);
    }
  }

  /** Writes what the arguments have turned out to need, and gives what the function has to declare. Ask once, at its end. */
  get temporaries(): string[] {
    const calls = new Set<Slot & { id: number }>();
    for (const { base, rest, call, open, close } of this.#arguments.values()) {
      const shadow = this.#shadowOf(base);
      if (!shadow) continue;
      open?.(`${call ? '' : `${this.#writer.symbol('__pointed')}(`}${this.#writer.symbol('__points')}(`);
      close?.(`, ${shadow}, ${rest})${call ? '' : ', 0)'}`);
      if (call) calls.add(call);
    }
    for (const { id, open, close } of calls) {
      open?.(`${this.#writer.symbol('__pointed')}(`);
      close?.(`, ${id})`);
    }
    return this.#shadows;
  }

  enter(node: Node, parent: Node, place: () => string): Leave {
    if (node.type === 'VariableDeclaration') this.#declaration(node, parent);
    else if (node.type === 'CatchClause') this.#hide(node.param, node.end);
    else if (node.type === 'Identifier' && this.#names.bindings.targets.has(node)) this.#assigned(node, parent);
    if (parent.type === 'ReturnStatement' || (isFunction(parent) && parent.body === node)) this.#returned(node, place);
    const taken = node.type === 'VariableDeclarator' ? this.#taken.get(node.end) : undefined;
    if (taken)
      return () => {
        for (const one of taken) one.close = this.#writer.reserve(node.end);
      };
    const own = node.type === 'CallExpression' ? this.#call(node, place) : this.#reads.get(node)?.read;
    return both(this.#reserve(node, this.#values.get(node) ?? this.#arguments.get(node)), this.#reserve(node, own));
  }

  #declaration(node: Extract<Node, { type: 'VariableDeclaration' }>, scope: Node): void {
    const isFollowed = node.kind === 'const' || (node.kind === 'let' && scope.type !== 'SwitchCase');
    for (const { id, init } of node.declarations) {
      if (node.kind === 'const' && id.type === 'ObjectPattern' && init) this.#destructuring(id, init.end, scope.end);
      else if (!isFollowed || id.type !== 'Identifier')
        this.#hide(id, scope.type === 'SwitchCase' ? Infinity : scope.end);
      else if (node.kind === 'const') this.#declare(id, init ? this.#constant(init) : undefined, scope.end);
      else {
        const base: Base = { values: [] };
        if (init) this.#set(base, init);
        this.#declare(id, base, scope.end);
      }
    }
  }

  #destructuring(pattern: Extract<Node, { type: 'ObjectPattern' }>, end: number, scopeEnd: number): void {
    this.#hide(pattern, scopeEnd);
    for (const property of pattern.properties) {
      if (property.type !== 'Property' || property.value.type !== 'Identifier') continue;
      const taken = { name: property.value.name };
      this.#taken.set(end, [...(this.#taken.get(end) ?? []), taken]);
      this.#declare(property.value, { taken }, scopeEnd);
    }
  }

  /** An element that a function returns is told to the kernel, which looks out for a use of it if it is a stray. */
  #returned(node: Node, place: () => string): void {
    const base = node.type === 'BinaryExpression' && isProduct(node.right) ? this.#baseOf(node) : undefined;
    if (base) this.#arguments.set(node, { base, rest: `${place()}, 0` });
  }

  /** One that is made from a read can share its shadow, but a variable may change later. */
  #constant(value: Node): Base | undefined {
    const from = this.#baseOf(value);
    if (!from?.values) return from;
    const base: Base = { values: [] };
    this.#set(base, value);
    return base;
  }

  /** Another function may assign to a shared variable. */
  #declare(id: Node & { name: string }, base: Base | undefined, end: number): void {
    this.#variables.push({ name: id.name, base: this.#names.bindings.shared.has(id) ? undefined : base, end });
  }

  #hide(pattern: Node | null, end: number): void {
    for (const name of patternNames(pattern)) this.#variables.push({ name, end });
  }

  #assigned(target: Node, parent: Node): void {
    const base = this.#baseOf(target);
    if (!base || base.taken || parent.type === 'UpdateExpression' || parent.type === 'VariableDeclarator') return;
    if (parent.type !== 'AssignmentExpression' || !/^\+?=$/.test(parent.operator)) base.isLost = true;
    else if (parent.operator === '=') this.#set(base, parent.right);
  }

  /** A function takes its name from the variable that it is given to. */
  #set(variable: Base, value: Node): void {
    const slot: Slot & { from?: Base } = { from: this.#baseOf(value) };
    if (isFunction(value) || value.type === 'ClassExpression') variable.isLost = true;
    if (slot.from === variable || variable.isLost) return;
    variable.values?.push(slot);
    this.#values.set(value, slot);
  }

  /** A function of a module is told the position of each argument too, since two may be equal and have different origins. */
  #call(node: CallExpression, place: () => string): Slot | undefined {
    const { callee } = node;
    const method = propertyOf(callee);
    const isSuper = (callee.type === 'MemberExpression' ? callee.object : callee).type === 'Super';
    if (isSuper || isCallSite(node as Node) || NO_POINTER_METHOD.test(method)) return undefined;
    const { ownerOf, topLevel } = this.#names;
    const isKernels = ownerOf(callee) === 'kernel' || (callee.type === 'Identifier' && topLevel.get(callee.name));
    const isAccess = !isKernels && LAYOUT_METHOD.test(method);
    const call: Slot & { id: number } = { id: node.start };
    let isWanted = false;
    for (const [position, wrapped] of node.arguments.entries()) {
      if (wrapped.type === 'SpreadElement' || (isAccess && position > 0)) break;
      const argument = isCallSite(wrapped) ? (wrapped.arguments[0] as Node) : wrapped;
      const base = this.#baseOf(argument);
      if (!base) continue;
      const where = isKernels || isAccess ? place() : place().replace(/.$/, `\\t${position}$&`);
      this.#arguments.set(argument, { base, rest: `${where}, ${call.id}`, call });
      isWanted = true;
    }
    return isWanted ? call : undefined;
  }

  /** A pointer less an offset may be meant to leave its field, as that of `container_of` is. */
  #baseOf(node: Node): Base | undefined {
    if (node.type === 'ParenthesizedExpression') return this.#baseOf(node.expression);
    if (node.type === 'UpdateExpression')
      return node.argument.type === 'Identifier' ? this.#baseOf(node.argument) : undefined;
    if (node.type === 'BinaryExpression') {
      if (node.operator === '+' && isProduct(node.left)) return this.#baseOf(node.right);
      const isSum = node.operator === '+' || (node.operator === '-' && node.left.type === 'BinaryExpression');
      return isSum ? this.#baseOf(node.left) : undefined;
    }
    if (node.type === 'Identifier')
      return this.#variables.findLast(({ name, end }) => name === node.name && node.start < end)?.base;
    if (!propertyOf(node) || this.#names.ownerOf(node)) return undefined;
    const base = this.#reads.get(node) ?? { read: {} };
    this.#reads.set(node, base);
    return base;
  }

  #reserve(node: Node, slot: Slot | undefined): Leave {
    if (!slot) return undefined;
    slot.open = this.#writer.reserve(node.start, node.start);
    return () => {
      slot.close = this.#writer.reserve(node.end);
    };
  }

  /** Undefined for what can be in no array. */
  #shadowOf(base: Base | undefined): string | undefined {
    if (!base || base.shadow || !mayPoint(base, new Set())) return base?.shadow;
    const shadow = `$$b${this.#shadows.length}`;
    const arrayAt = this.#writer.symbol('__array_at');
    base.shadow = shadow;
    this.#shadows.push(base.parameter ? `${shadow} = ${arrayAt}([${base.parameter}])` : shadow);
    base.taken?.close?.(`, ${shadow}_${base.taken.name} = ${shadow} = ${arrayAt}(${base.taken.name})`);
    base.read?.open?.(`(${T} = `);
    base.read?.close?.(`, ${shadow} = ${arrayAt}(${T}), ${T})`);
    for (const { from, open, close } of base.values ?? []) {
      open?.(`(${T} = `);
      close?.(`, ${shadow} = ${this.#shadowOf(from) ?? 'void 0'}, ${T})`);
    }
    return shadow;
  }
}

function mayPoint(base: Base, seen: Set<Base>): boolean {
  if (base.isLost || seen.size === seen.add(base).size) return false;
  return Boolean(
    base.read || base.taken || base.parameter || base.values?.some(({ from }) => from && mayPoint(from, seen)),
  );
}

function isProduct(node: Node): boolean {
  return node.type === 'BinaryExpression' && node.operator === '*';
}

function propertyOf(node: Node): string {
  return node.type === 'MemberExpression' && !node.computed && node.property.type === 'Identifier'
    ? node.property.name
    : '';
}

function isCallSite(node: Node): node is CallExpression {
  return node.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === CALL_SITE;
}
