// The three-valued logic: of expressions, and of the conditions on entries and properties.
import type { MenuNode } from '../model/menu-tree.ts';
import {
  type Comparison,
  type Entry,
  type Expression,
  isLogical,
  MODULE,
  NO,
  type Property,
  type Push,
  type Sym,
  type Tristate,
  YES,
} from '../model/model.ts';
import { wholeNumber } from '../model/numbers.ts';
import { type Values, Verdict } from './verdict.ts';

export function least(a: Tristate, b: Tristate): Tristate {
  return a < b ? a : b;
}

export function most(a: Tristate, b: Tristate): Tristate {
  return a > b ? a : b;
}

export function tristateOf(text: string): Tristate {
  return text === 'y' ? YES : text === 'm' ? MODULE : NO;
}

/** No expression is no condition: `y`. */
export function evaluate(expression: Expression | undefined, values: Values): Tristate {
  if (!expression) return YES;
  switch (expression.op) {
    case 'symbol':
      return expression === values.model.moduleOnly && !values.modulesEnabled
        ? NO
        : values.verdict(expression).tristate;
    case '!':
      return (YES - evaluate(expression.operand, values)) as Tristate;
    case '&&': {
      let result: Tristate = YES;
      for (const operand of expression.operands) if (result !== NO) result = least(result, evaluate(operand, values));
      return result;
    }
    case '||': {
      let result: Tristate = NO;
      for (const operand of expression.operands) if (result !== YES) result = most(result, evaluate(operand, values));
      return result;
    }
    default:
      return HOLDS[expression.op](compare(expression.left, expression.right, values)) ? YES : NO;
  }
}

/** How far an entry's own dependencies, and those of the blocks around it, are met. */
export function dependencyLevel(entry: Entry, values: Values): Tristate {
  let level: Tristate = YES;
  for (let block: Entry | undefined = entry; block; block = block.block) {
    for (const { expression } of block.dependsOn) {
      level = least(level, evaluate(expression, values));
      if (level === NO) return NO;
    }
  }
  return level;
}

export function propertyLevel(property: Property, values: Values): Tristate {
  const level = evaluate(property.condition, values);
  return level === NO ? NO : least(level, dependencyLevel(property.entry, values));
}

/** The first of these defaults or ranges whose conditions are met. */
export function firstActive<P extends Property>(properties: readonly P[], values: Values): P | undefined {
  return properties.find((property) => propertyLevel(property, values) !== NO);
}

export function pushLevel(push: Push, values: Values): Tristate {
  const source = values.verdict(push.source).tristate;
  return source === NO ? NO : least(source, propertyLevel(push, values));
}

/** How far an entry's prompt shows. `conditionsOfPrompt` lists what this reads. */
export function promptLevel(entry: Entry, values: Values): Tristate {
  let level = entry.prompt ? propertyLevel(entry.prompt, values) : NO;
  for (let block: Entry | undefined = entry; block && level !== NO; block = entry.symbol && block.block) {
    for (const { expression } of block.visibleIf) level = least(level, evaluate(expression, values));
  }
  return level;
}

/** An option that is on shows even without its prompt, if it holds entries that do. */
export function isShown({ entry, children }: MenuNode, values: Values): boolean {
  if (entry.kind === 'root' || promptLevel(entry, values) !== NO) return true;
  const isOn = entry.symbol !== undefined && values.verdict(entry.symbol).tristate !== NO;
  return isOn && children.some((child) => isShown(child, values));
}

const HOLDS: Record<Comparison, (order: number) => boolean> = {
  '=': (order) => order === 0,
  '!=': (order) => order !== 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};

/** As numbers if both sides are numbers and they are not both strings; else as bytes. */
function compare(left: Sym, right: Sym, values: Values): number {
  const a = values.verdict(left);
  const b = values.verdict(right);
  const { comparison } = values.model.dialect;
  const hasLetter = (left.isConstant && isLogical(left)) || (right.isConstant && isLogical(right));
  if (comparison === 'text' || (comparison === 'numbers' && hasLetter)) return compareText(a.text, b.text);
  if (isLogical(left) && isLogical(right)) return a.tristate - b.tristate;
  const x = isLogical(left) ? BigInt(a.tristate) : wholeNumber(a.text, left.type);
  const y = isLogical(right) ? BigInt(b.tristate) : wholeNumber(b.text, right.type);
  if (x === undefined || y === undefined || (left.type === 'string' && right.type === 'string')) {
    return compareText(a.text, b.text);
  }
  const isUnsigned = left.type === 'hex' || right.type === 'hex';
  return Number(isUnsigned ? BigInt.asUintN(64, x) - BigInt.asUintN(64, y) : x - y);
}

/** The values as they would be if these symbols had these texts, with nothing worked out again. */
export function supposing(supposed: [Sym, string][], values: Values): Values {
  return {
    model: values.model,
    modulesEnabled: values.modulesEnabled,
    request: (symbol) => values.request(symbol),
    verdict(symbol) {
      const text = supposed.find(([each]) => each === symbol)?.[1];
      return text === undefined
        ? values.verdict(symbol)
        : Object.assign(new Verdict(text), { tristate: tristateOf(text) });
    },
  };
}

function compareText(a: string, b: string): number {
  return Buffer.compare(Buffer.from(a), Buffer.from(b));
}
