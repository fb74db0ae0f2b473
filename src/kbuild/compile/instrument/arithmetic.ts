// With CONFIG_UBSAN, has the kernel look at the operands of what JavaScript computes differently from C, or lets pass in
// silence: divisions, shifts, and comparisons of a bitwise result. The kernel's side is checkers/ubsan/.
import type { Node } from 'oxc-parser';
import type { Leave, Writer } from './writer.ts';

const BITWISE = /^([&|^~]|<<|>>>?)=?$/;
const ADDITIVE = /^[-+*]$/;
const SIGN_BIT = 2 ** 31;

/** What becomes of a value: only its bits matter, or it is calculated with, or the expression does not tell. */
type Fate = 'bits' | 'number' | undefined;

export class Arithmetic {
  readonly #writer: Writer;
  readonly #fates = new Map<Node, Fate>();

  constructor(writer: Writer) {
    this.#writer = writer;
  }

  enter(node: Node, parent: Node, place: () => string): Leave {
    const fate = this.#fateOf(node, parent);
    if (fate) this.#fates.set(node, fate);
    if (node.type !== 'BinaryExpression' && node.type !== 'AssignmentExpression') return undefined;
    const { operator, right } = node;
    const literal = right.type === 'Literal' ? right.value : undefined;
    if (/^[/%]=?$/.test(operator))
      return literal === undefined ? this.#operand(right, '__ubsan_divisor', place) : undefined;
    if (node.type === 'BinaryExpression' && operator === '<<' && fate !== 'bits')
      return this.#operation(node, '__ubsan_shift', `${fate === 'number'}, ${place()}`);
    if (/^(<<|>>>?)=?$/.test(operator)) {
      // A rotation by 0 shifts the other way by 32.
      const isSafe = literal === undefined ? /^\(?32 - /.test(this.#text(right)) : Number(literal) < 32;
      return isSafe ? undefined : this.#operand(right, '__ubsan_exponent', place);
    }
    if (node.type !== 'BinaryExpression') return undefined;
    if (operator === '>' && literal === 0 && /^&$/.test(operatorOf(node.left)))
      return this.#operand(node.left, '__ubsan_positive', place);
    const sides = [node.left, right];
    if (!/^[!=]==$/.test(operator) || sides.some(isSmall) || !sides.some((side) => mayHaveSignBit(side)))
      return undefined;
    return this.#operation(node, '__ubsan_same', `${operator === '==='}, ${place()}`);
  }

  #fateOf(node: Node, parent: Node): Fate {
    const operator = 'operator' in parent ? parent.operator : '';
    const inherited = this.#fates.get(parent);
    if (BITWISE.test(operator)) return 'bits';
    if (parent.type === 'ParenthesizedExpression' || parent.type === 'ConditionalExpression') return inherited;
    if (parent.type === 'CallExpression')
      return /^(Math\.imul|wrapping_\w+)$/.test(this.#text(parent.callee))
        ? 'bits'
        : inherited === 'bits'
          ? 'bits'
          : undefined;
    if (parent.type === 'AssignmentExpression') {
      // A hash goes into what it came from.
      const target = this.#text(parent.left);
      return node === parent.right && this.#text(node).includes(`${target} <<`) ? 'bits' : undefined;
    }
    if (parent.type !== 'BinaryExpression' || /^[!=]=/.test(operator)) return undefined;
    return inherited === 'bits' && ADDITIVE.test(operator) ? 'bits' : 'number';
  }

  #operand(node: Node, check: string, place: () => string): Leave {
    this.#writer.insert(node.start, `${this.#writer.symbol(check)}(`, node.start);
    return () => this.#writer.insert(node.end, `, ${place()})`);
  }

  #operation(node: Extract<Node, { type: 'BinaryExpression' }>, check: string, rest: string): Leave {
    const writer = this.#writer;
    writer.insert(node.start, `${writer.symbol(check)}(`, node.start);
    writer.replace(writer.code.indexOf(node.operator, node.left.end), node.operator, ',');
    return () => writer.insert(node.end, `, ${rest})`);
  }

  #text(node: Node): string {
    return this.#writer.code.slice(node.start, node.end);
  }
}

function operatorOf(node: Node): string {
  if (node.type === 'ParenthesizedExpression') return operatorOf(node.expression);
  return 'operator' in node ? node.operator : '';
}

/** Whether it is evidently nothing that bit 31 could make a difference to. */
function isSmall(node: Node): boolean {
  if (node.type === 'UnaryExpression') return node.operator !== '~';
  return node.type === 'Literal' && !(typeof node.value === 'number' && node.value >= SIGN_BIT);
}

/** A bitwise result, a large literal, or a constant that may be either. */
function mayHaveSignBit(node: Node): boolean {
  return (
    BITWISE.test(operatorOf(node)) ||
    node.type === 'Literal' ||
    (node.type === 'Identifier' && /^[A-Z][A-Z_\d]+$/.test(node.name))
  );
}
