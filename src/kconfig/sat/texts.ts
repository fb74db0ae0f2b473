// Numbers and strings in the circuit. A value matters only by how it compares, so a prompt is offered one text for each
// way in which it can stand to the constants that it may meet.
import {
  type Entry,
  type Expression,
  hasPrompt,
  isLogical,
  isNumeric,
  type Model,
  type Property,
  type Sym,
  YES,
} from '../model/model.ts';
import { leadingNumber } from '../model/numbers.ts';
import { evaluate, supposing } from '../values/evaluate.ts';
import { blankVerdict, fitsType, movedInto } from '../values/rules.ts';
import type { Values } from '../values/verdict.ts';
import { type Circuit, OFF, ON, type Wire } from './circuit.ts';

type Comparison = Extract<Expression, { left: Sym }>;

/** Texts, each with when it is the value. At most one wire is on. */
export type Cases = (readonly [text: string, when: Wire, isMoved?: boolean])[];

/** What a string is set to where it has only to differ from all the others. */
export const INVENTED = 'something';

/** What this needs of `Wiring`. */
interface Wires {
  circuit: Circuit;
  start: Values;
  isFree(symbol: Sym): boolean;
  level(expression: Expression): readonly [Wire, Wire];
  visibility(symbol: Sym): readonly [Wire, Wire];
  requests(symbol: Sym, offered: readonly string[]): Cases;
  firstActive(properties: readonly Property[]): Wire[];
}

export class Texts {
  /** For each number or string, the symbols and constants that it is compared with, copies or lies between. */
  private readonly neighbours = new Map<Sym, Sym[]>();
  private readonly cases = new Map<Sym, Cases>();

  constructor(
    private readonly wires: Wires,
    comparisons: readonly Expression[],
  ) {
    const { model } = wires.start;
    for (const expression of [...comparisons, ...expressionsOf(model)]) this.linkSides(expression);
    for (const symbol of model.options.filter(isText)) {
      for (const { value } of symbol.defaults) if (value.op === 'symbol') this.link(symbol, value);
      for (const end of symbol.ranges.flatMap(({ low, high }) => [low, high])) this.link(symbol, end);
    }
  }

  compared(comparison: Comparison): Wire {
    const { circuit, start, isFree } = this.wires;
    const { left, right } = comparison;
    if ([left, right].some((side) => !side.isConstant && !isLogical(side) && isFree(side))) return circuit.input();
    const pairs = this.casesOf(left).flatMap((a) => this.casesOf(right).map((b) => [a, b] as const));
    const holding = pairs.filter(
      ([[a], [b]]) =>
        evaluate(
          comparison,
          supposing(
            [
              [left, a],
              [right, b],
            ],
            start,
          ),
        ) === YES,
    );
    return circuit.any(holding.map(([[, a], [, b]]) => circuit.all([a, b])));
  }

  private casesOf(symbol: Sym): Cases {
    const { circuit, start } = this.wires;
    if (!symbol.type || symbol.isConstant) return [[start.verdict(symbol).text, ON]];
    if (isLogical(symbol)) {
      const [on, full] = this.wires.level(symbol);
      return [
        ['n', -on],
        ['m', circuit.all([on, -full])],
        ['y', full],
      ];
    }
    const cases = this.cases.get(symbol) ?? this.merged(this.clamped(symbol, this.merged(this.unclamped(symbol))));
    this.cases.set(symbol, cases);
    return cases;
  }

  private unclamped(symbol: Sym): Cases {
    const { wires } = this;
    const { dialect } = wires.start.model;
    const requests = this.when(wires.visibility(symbol)[0], wires.requests(symbol, this.offered(symbol)));
    const asked =
      dialect.outOfRange === 'clamped'
        ? requests
        : this.merged(this.clamped(symbol, requests).filter(([, , isMoved]) => !isMoved));
    const firsts = wires.firstActive(symbol.defaults);
    const defaults = [...symbol.defaults, undefined].flatMap((fallback, index) => {
      const source = fallback?.value.op === 'symbol' ? fallback.value : undefined;
      const fixed = !source
        ? blankVerdict(symbol, dialect).text
        : isLogical(source) && !source.isConstant
          ? 'n'
          : undefined;
      return this.when(firsts[index] as Wire, fixed === undefined ? this.casesOf(source as Sym) : [[fixed, ON]]);
    });
    return [...asked, ...this.when(-wires.circuit.any(asked.map(([, wire]) => wire)), defaults)];
  }

  /** Each case as the range leaves it, and whether the range has moved it. */
  private clamped(symbol: Sym, cases: Cases): Cases {
    const ranges = isNumeric(symbol) ? symbol.ranges : [];
    const firsts = this.wires.firstActive(ranges);
    return [...ranges, undefined].flatMap((range, index): Cases => {
      const given = this.when(firsts[index] as Wire, cases);
      if (!range) return given;
      return this.casesOf(range.low).flatMap(([least, isLeast]) =>
        this.casesOf(range.high).flatMap(([most, isMost]) => {
          const values = supposing(
            [
              [range.low, least],
              [range.high, most],
            ],
            this.wires.start,
          );
          return given.map(([text, wire]) => {
            const moved = movedInto(range, symbol, text, values);
            return [moved ?? text, this.wires.circuit.all([wire, isLeast, isMost]), moved !== undefined] as const;
          });
        }),
      );
    });
  }

  private offered(symbol: Sym): string[] {
    if (!hasPrompt(symbol)) return [];
    const related = new Set([symbol]);
    for (const one of related) for (const other of this.neighbours.get(one) ?? []) related.add(other);
    const known = [...related].flatMap((one) =>
      isLogical(one) ? ['0', '1', '2', 'n', 'm', 'y'] : blankVerdict(one).text,
    );
    const texts = [...known, INVENTED];
    if (isNumeric(symbol)) {
      // With several prompts, each may have to lie between a constant and the next.
      const reach = [...related].filter(hasPrompt).length;
      for (const middle of known.flatMap((text) => [
        leadingNumber(text, undefined),
        leadingNumber(text, 'hex'),
        leadingNumber(text, symbol.type),
      ])) {
        for (let value = middle - BigInt(reach); value <= middle + BigInt(reach); value++)
          texts.push(symbol.type === 'hex' ? `0x${value.toString(16)}` : `${value}`);
      }
    }
    return [...new Set(texts)].filter((text) => fitsType(symbol, text));
  }

  private when(condition: Wire, cases: Cases): Cases {
    return cases.map(([text, wire]) => [text, this.wires.circuit.all([condition, wire])]);
  }

  private merged(cases: Cases): Cases {
    const wires = new Map<string, Wire[]>();
    for (const [text, wire] of cases) if (wire !== OFF && !wires.get(text)?.push(wire)) wires.set(text, [wire]);
    return Array.from(wires, ([text, each]) => [text, this.wires.circuit.any(each)]);
  }

  private linkSides(expression: Expression | undefined): void {
    if (!expression || expression.op === 'symbol') return;
    if ('left' in expression) this.link(expression.left, expression.right);
    else
      for (const operand of expression.op === '!' ? [expression.operand] : expression.operands) this.linkSides(operand);
  }

  private link(a: Sym, b: Sym): void {
    if (isText(a) && !this.neighbours.get(a)?.push(b)) this.neighbours.set(a, [b]);
    if (isText(b) && !this.neighbours.get(b)?.push(a)) this.neighbours.set(b, [a]);
  }
}

function isText(symbol: Sym): boolean {
  return symbol.type !== undefined && !isLogical(symbol);
}

function* expressionsOf({ root, options, choices }: Model): Generator<Expression | undefined> {
  const entries: Entry[] = [root];
  for (const { dependsOn, visibleIf, prompt, body } of entries) {
    for (const { expression } of [...dependsOn, ...visibleIf]) yield expression;
    yield prompt?.condition;
    for (const entry of body) entries.push(entry);
  }
  for (const { defaults, ranges, selects, implies } of [...options, ...choices]) {
    for (const { condition } of [...defaults, ...ranges, ...selects, ...implies]) yield condition;
    for (const { value } of defaults) yield value;
  }
}
