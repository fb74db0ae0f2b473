// Finds the expressions that may compute a register's new value from its old one. Values alone do not tell `status & PENDING`,
// which acknowledges, from `control & ~ENABLE`, which updates. The kernel's side is checkers/kcsan/registers.ts.
//
//   readl(p) | bits     __merges(__merges(readl(p), ID, OLD) | bits, ID, BITS)
import type { Node } from 'oxc-parser';
import { MERGE } from '../../../formats/instrumentation.ts';
import type { Names } from './accesses.ts';
import { both, type Leave, type Writer } from './writer.ts';

const READS = /^read[bwlq]$/;
/** In a file that reads no register itself, what a function of another file that does is likely to be called. */
const READER = /read|(^|_)rd|(^|_)reg/i;
const ROLES = new Map<string, number>([
  ['&', MERGE.part],
  ['|', MERGE.bits],
  ['^', MERGE.step],
  ['+', MERGE.step],
  ['-', MERGE.step],
]);

/** Whether a value is certainly a register's, or only may be. */
type Origin = 'register' | 'call';

export class Merges {
  readonly #writer: Writer;
  readonly #names: Names;
  readonly #readsRegisters: boolean;
  /** The variables that have been given such a value. A namesake in another scope only costs a needless call. */
  readonly #holders = new Map<string, Origin>();
  /** The operands that are still to be wrapped, each with the ID of its expression; and the operations inside one, with none. */
  readonly #parts = new Map<Node, number | undefined>();

  constructor(writer: Writer, names: Names) {
    this.#writer = writer;
    this.#names = names;
    this.#readsRegisters = [...names.topLevel.values()].some((name) => name && READS.test(name));
  }

  /** Call it at each top-level statement. */
  forget(): void {
    if (this.#holders.size > 0) this.#holders.clear();
  }

  enter(node: Node, parent: Node): Leave {
    if (this.#parts.size > 0 && this.#parts.has(node)) {
      const id = this.#parts.get(node);
      this.#parts.delete(node);
      return id === undefined ? undefined : this.#wrap(node, id, MERGE.old);
    }
    if (node.type === 'VariableDeclarator') return node.init ? this.#hold(node.id, node.init) : undefined;
    if (node.type === 'BinaryExpression') return this.#merge(node, /^(Var|Assign)/.test(parent.type));
    if (node.type !== 'AssignmentExpression' || node.left.type !== 'Identifier') return undefined;
    if (node.operator === '=') return this.#hold(node.left, node.right);

    const origin = this.#holders.get(node.left.name);
    const role = origin && roleOf(node, origin);
    if (!role) return undefined;
    const leave = this.#wrap(node, node.start, role);
    const old = `${this.#writer.symbol('__merges')}(${node.left.name}, ${node.start}, ${MERGE.old})`;
    this.#writer.insert(node.start, `(${old}, `, node.start);
    return both(leave, () => this.#writer.insert(node.end, ')'));
  }

  #hold(target: Node, value: Node): undefined {
    const origin = target.type === 'Identifier' && this.#originOf(value);
    if (origin) this.#holders.set(target.name, origin);
  }

  /** A value that is only masked is followed as far as a variable, from which it may yet be merged. */
  #merge(node: Node, isKept: boolean): Leave {
    if (!this.#originOf(node)) return undefined;
    const parts = new Map<Node, number | undefined>();
    const role = this.#collect(node, node.start, parts);
    if (role === MERGE.old || (role === MERGE.part && !isKept)) return undefined;
    parts.delete(node);
    for (const [part, id] of parts) this.#parts.set(part, id);
    return this.#wrap(node, node.start, role);
  }

  /** Returns the strongest of the roles on the way from a node to its old values. */
  #collect(node: Node, id: number, parts: Map<Node, number | undefined>): number {
    if (node.type === 'ParenthesizedExpression') return this.#collect(node.expression, id, parts);
    parts.set(node, node.type === 'BinaryExpression' ? undefined : id);
    if (node.type !== 'BinaryExpression') return MERGE.old;
    const sides = [node.left, node.right].filter((side) => this.#originOf(side));
    const own = roleOf(node, this.#originOf(node) as Origin) ?? MERGE.old;
    return Math.max(own, ...sides.map((side) => this.#collect(side, id, parts)));
  }

  #originOf(node: Node): Origin | undefined {
    switch (node.type) {
      case 'Identifier':
        return this.#holders.get(node.name);
      case 'ParenthesizedExpression':
        return this.#originOf(node.expression);
      case 'BinaryExpression': {
        if (node.operator === '>>>') return isZero(node.right) ? this.#originOf(node.left) : undefined;
        const origin = ROLES.has(node.operator) && (this.#originOf(node.left) ?? this.#originOf(node.right));
        return origin && roleOf(node, origin) ? origin : undefined;
      }
      case 'CallExpression': {
        const kernel = this.#names.kernelCallee(node);
        if (kernel) return READS.test(kernel) ? 'register' : undefined;
        const id = node.callee.type === 'MemberExpression' ? node.callee.property : node.callee;
        return id.type === 'Identifier' && (this.#readsRegisters || READER.test(id.name)) ? 'call' : undefined;
      }
      default:
        return undefined;
    }
  }

  #wrap(node: Node, id: number, role: number): () => void {
    this.#writer.insert(node.start, ` ${this.#writer.symbol('__merges')}(`, node.start);
    return () => this.#writer.insert(node.end, `, ${id}, ${role})`);
  }
}

/** Sums are too common to follow for what only may be a register. */
function roleOf(node: { operator: string; left: Node; right: Node }, origin: Origin): number | undefined {
  const operator = node.operator.replace(/=$/, '');
  if (operator === '&' && [node.left, node.right].some(isComplement)) return MERGE.bits;
  return origin === 'call' && /^[-+]$/.test(operator) ? undefined : ROLES.get(operator);
}

function isComplement(node: Node): boolean {
  return node.type === 'UnaryExpression' && node.operator === '~';
}

function isZero(node: Node): boolean {
  return node.type === 'Literal' && node.value === 0;
}
