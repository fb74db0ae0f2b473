// Which expressions of a file are known at compile time. There is no scope analysis: a name counts as a constant only
// if the file binds it exactly once, or, for the ambient ones, not at all.
import type { Node } from 'oxc-parser';
import { withoutTypes } from '../../../ground/syntax-tree.ts';
import type { Constant } from '../flags.ts';
import { BINARY, CONFIG_TESTS, UNARY } from '../operators.ts';
import type { Survey } from './survey.ts';

/** Wrapped, since `undefined` is a value too. */
export type Known = { value: Constant | undefined } | undefined;

/** Where the values of names come from, other than the file's own `const`s. */
export interface Surroundings {
  isModule: boolean;
  /** A name that the file does not bind: `CONFIG_X` or `MODULE`. */
  ambient(name: string): Known;
  /** A name that the file imports or `declare`s. */
  external(name: string): Known;
}

const MAX_FOLDED_STRING = 256;

export class Constants {
  readonly #survey: Survey;
  readonly #surroundings: Surroundings;
  readonly #values = new Map<string, Known>();

  constructor(survey: Survey, surroundings: Surroundings) {
    this.#survey = survey;
    this.#surroundings = surroundings;
  }

  valueOf(expression: Node): Known {
    const node = withoutTypes(expression);
    switch (node.type) {
      case 'Literal':
        return typeof node.value === 'object' || typeof node.value === 'bigint' ? undefined : { value: node.value };
      case 'Identifier':
        return this.valueOfName(node.name, node.start);
      case 'UnaryExpression': {
        const operate = UNARY[node.operator];
        const operand = operate && this.valueOf(node.argument);
        return operand && { value: operate(operand.value as number) };
      }
      case 'BinaryExpression':
        return this.#binary(node.operator, node.left, node.right);
      case 'LogicalExpression': {
        const left = this.valueOf(node.left);
        return left && (shortCircuits(node.operator, left.value) ? left : this.valueOf(node.right));
      }
      case 'ConditionalExpression': {
        const test = this.valueOf(node.test);
        return test && this.valueOf(test.value ? node.consequent : node.alternate);
      }
      case 'CallExpression': {
        const name = node.callee.type === 'Identifier' ? node.callee.name : '';
        const test = Object.hasOwn(CONFIG_TESTS, name) && !this.#survey.timesBound.has(name) && CONFIG_TESTS[name];
        const option = test && node.arguments[0] && this.valueOf(node.arguments[0]);
        return option ? { value: test(option.value, this.#surroundings.isModule) } : undefined;
      }
      default:
        return undefined;
    }
  }

  /** Whether a condition is always true or always false. Unlike `valueOf`, this decides `x && CONFIG_OFF` too. */
  truthOf(expression: Node): boolean | undefined {
    const node = withoutTypes(expression);
    if (node.type === 'UnaryExpression' && node.operator === '!') {
      const truth = this.truthOf(node.argument);
      return truth === undefined ? undefined : !truth;
    }
    if (node.type === 'LogicalExpression' && node.operator !== '??') {
      const decisive = node.operator === '||';
      const right = this.truthOf(node.right);
      if (right === decisive) return decisive;
      const left = this.truthOf(node.left);
      return left === decisive || left === right ? left : undefined;
    }
    const known = this.valueOf(node);
    return known && Boolean(known.value);
  }

  /** The value of a name as seen from an offset in the file. */
  valueOfName(name: string, at: number): Known {
    const timesBound = this.#survey.timesBound.get(name);
    if (!timesBound) return name === 'undefined' ? { value: undefined } : this.#surroundings.ambient(name);
    if (timesBound > 1) return undefined;
    const declaration = this.#survey.consts.get(name);
    if (!declaration) return this.#surroundings.external(name);
    if (at < declaration.scope.start || at > declaration.scope.end) return undefined;
    if (!this.#values.has(name)) {
      this.#values.set(name, undefined);
      this.#values.set(name, this.valueOf(declaration.init));
    }
    return this.#values.get(name);
  }

  #binary(operator: string, leftNode: Node, rightNode: Node): Known {
    const right = this.valueOf(rightNode);
    const left = right && this.valueOf(leftNode);
    if (!left) return undefined;
    // Between two values of one type, loose equality is strict equality.
    const strict = /^[!=]=$/.test(operator) && typeof left.value === typeof right.value ? `${operator}=` : operator;
    const value = BINARY[strict]?.(left.value as number, right.value as number);
    return value === undefined || String(value).length > MAX_FOLDED_STRING ? undefined : { value };
  }
}

export function shortCircuits(operator: '&&' | '||' | '??', left: unknown): boolean {
  return operator === '??' ? left !== undefined : Boolean(left) === (operator === '||');
}

/** JavaScript for a constant. */
export function literal(value: Constant | undefined): string {
  if (typeof value === 'string') return JSON.stringify(value).replace(/[\u2028\u2029]/g, unicodeEscape);
  return Object.is(value, -0) ? '-0' : String(value);
}

function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16)}`;
}
