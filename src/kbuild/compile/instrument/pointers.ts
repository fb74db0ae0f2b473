// Tells the kernel which arguments of its functions are a property plus an offset, since that may be a pointer into an
// array field. One function's constants are followed. The kernel's side is checkers/fortify/.
//
//   view.name             ($$t = view.name, $$b0 = __array_at($$t), $$t)
//   u8.load(THAT + i)     __pointed(u8.load(__points(THAT + i, $$b0, PLACE, ID)), ID)
import type { CallExpression, Node } from 'oxc-parser';
import { declaredNames } from '../../../ground/syntax-tree.ts';
import { CALL_SITE } from '../preprocess/call-sites.ts';
import { type Names, T } from './accesses.ts';
import { both, type Leave, type Writer } from './writer.ts';

/** A read of a property, which is rewritten to ask for its array only once some argument needs that. */
interface Base {
  variable?: string;
  open?: (text: string) => void;
  close?: (text: string) => void;
}

const LAYOUT_METHOD = /^(at|load|store)$/;

export class Pointers {
  /** What the function has to declare. */
  readonly temporaries: string[] = [];
  readonly #writer: Writer;
  readonly #names: Names;
  readonly #bases = new Map<Node, Base>();
  /** Each with the offset at which its scope ends. */
  readonly #constants = new Map<string, { base: Base; end: number }>();
  /** Each with the last arguments of its `__points`. */
  readonly #arguments = new Map<Node, { base: Base; call: string }>();

  constructor(writer: Writer, names: Names, _parameters: readonly Node[]) {
    this.#writer = writer;
    this.#names = names;
  }

  enter(node: Node, parent: Node, place: () => string): Leave {
    if (node.type === 'VariableDeclaration') this.#declare(node, parent);
    return both(this.#argument(node), node.type === 'CallExpression' ? this.#call(node, place) : this.#keep(node));
  }

  #declare(node: Extract<Node, { type: 'VariableDeclaration' }>, scope: Node): void {
    for (const name of declaredNames(node)) this.#constants.delete(name);
    for (const { id, init } of node.kind === 'const' ? node.declarations : []) {
      const base = init && this.#baseOf(init);
      if (base && id.type === 'Identifier') this.#constants.set(id.name, { base, end: scope.end });
    }
  }

  #call(node: CallExpression, place: () => string): Leave {
    let isWanted = false;
    for (const wrapped of this.#pointerArguments(node)) {
      const argument = isCallSite(wrapped) ? (wrapped.arguments[0] as Node) : wrapped;
      const base = this.#baseOf(argument);
      if (base) this.#arguments.set(argument, { base, call: `${place()}, ${node.start}` });
      isWanted ||= base !== undefined;
    }
    if (!isWanted) return undefined;
    this.#writer.insert(node.start, `${this.#writer.symbol('__pointed')}(`, node.start);
    return () => this.#writer.insert(node.end, `, ${node.start})`);
  }

  #pointerArguments(node: CallExpression): Node[] {
    const { callee } = node;
    if (isCallSite(node as Node)) return [];
    const { ownerOf, topLevel } = this.#names;
    if (ownerOf(callee) === 'kernel' || (callee.type === 'Identifier' && topLevel.get(callee.name)))
      return node.arguments;
    return LAYOUT_METHOD.test(propertyOf(callee)) ? node.arguments.slice(0, 1) : [];
  }

  /** A pointer less an offset may be meant to leave its field, as that of `container_of` is. */
  #baseOf(node: Node): Base | undefined {
    if (node.type === 'ParenthesizedExpression') return this.#baseOf(node.expression);
    if (node.type === 'BinaryExpression') {
      const isSum = node.operator === '+' || (node.operator === '-' && node.left.type === 'BinaryExpression');
      return isSum ? this.#baseOf(node.left) : undefined;
    }
    if (node.type === 'Identifier') {
      const constant = this.#constants.get(node.name);
      return constant && node.start < constant.end ? constant.base : undefined;
    }
    if (!propertyOf(node) || this.#names.ownerOf(node)) return undefined;
    const base = this.#bases.get(node) ?? {};
    this.#bases.set(node, base);
    return base;
  }

  #keep(node: Node): Leave {
    const base = this.#bases.get(node);
    if (!base) return undefined;
    base.open = this.#writer.reserve(node.start, node.start);
    return () => {
      base.close = this.#writer.reserve(node.end);
    };
  }

  #argument(node: Node): Leave {
    const argument = this.#arguments.get(node);
    if (!argument) return undefined;
    const { base, call } = argument;
    this.#writer.insert(node.start, `${this.#writer.symbol('__points')}(`, node.start);
    return () => {
      if (!base.variable) {
        base.variable = `$$b${this.temporaries.length}`;
        this.temporaries.push(base.variable);
        base.open?.(`(${T} = `);
        base.close?.(`, ${base.variable} = ${this.#writer.symbol('__array_at')}(${T}), ${T})`);
      }
      this.#writer.insert(node.end, `, ${base.variable}, ${call})`);
    };
  }
}

function propertyOf(node: Node): string {
  return node.type === 'MemberExpression' && !node.computed && node.property.type === 'Identifier'
    ? node.property.name
    : '';
}

function isCallSite(node: Node): node is CallExpression {
  return node.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === CALL_SITE;
}
