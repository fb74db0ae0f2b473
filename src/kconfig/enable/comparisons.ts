// The ways to make a comparison true or false: `FOO = m`, `NR_CPUS >= 64`, `NAME != ""`.
import {
  type Expression,
  isLogical,
  isNumeric,
  type Property,
  type Range,
  type Sym,
  TRISTATE_NAMES,
  type Tristate,
  YES,
} from '../model/model.ts';
import { leadingNumber } from '../model/numbers.ts';
import { evaluate, supposing } from '../values/evaluate.ts';
import { blankVerdict, fitsType } from '../values/rules.ts';
import type { Values } from '../values/verdict.ts';
import { ALWAYS, all, any, asked, Bound, type Goal, NEVER, setting, UNKNOWN } from './goal.ts';

type Comparison = Extract<Expression, { left: Sym }>;

/** What this needs of `Ways`. */
interface Goals {
  values: Values;
  equal(symbol: Sym, text: string): Goal;
  atLeast(expression: Expression, level: Tristate): Goal;
  visible(symbol: Sym): Goal;
  hidden(symbol: Sym): Goal;
  firstOf(properties: readonly Property[], property: Property | undefined): Goal;
  literal(text: string): Sym;
}

export function waysToCompare(comparison: Comparison, truth: boolean, goals: Goals): Goal {
  const { left, right } = comparison;
  const gives = (supposed: [Sym, string][]): boolean =>
    (evaluate(comparison, supposing(supposed, goals.values)) === YES) === truth;
  const options = [...new Set([left, right].filter(isOption))];
  if (options.every(isLogical)) {
    const cases = options.reduce<[Sym, string][][]>(
      (earlier, symbol) =>
        earlier.flatMap((pairs) => levelsOf(symbol).map((text): [Sym, string][] => [...pairs, [symbol, text]])),
      [[]],
    );
    return any(...cases.filter(gives).map((pairs) => all(...pairs.map(([symbol, text]) => goals.equal(symbol, text)))));
  }
  const ways = options.map((symbol) => {
    const other = goals.values.verdict(symbol === left ? right : left).text;
    const isExact = comparison.op === (truth ? '=' : '!=');
    return waysToValue(
      symbol,
      { near: other, isExact, accepts: (text) => gives([[symbol, text]]) },
      goals,
      comparison,
      truth,
    );
  });
  // Each side was tried against the other's present value, but both might move.
  return any(...ways, options.length > 1 ? UNKNOWN : NEVER);
}

interface Wanted {
  accepts(text: string): boolean;
  /** The value that it is compared with. */
  near: string;
  /** Whether only that one will do. */
  isExact: boolean;
}

function waysToValue(symbol: Sym, wanted: Wanted, goals: Goals, comparison: Comparison, truth: boolean): Goal {
  /** The option takes its text from `source`, and that will do. */
  const copying = (source: Expression): Goal => {
    if (source.op !== 'symbol') return NEVER;
    if (!isOption(source) || isLogical(source))
      return wanted.accepts(isOption(source) ? 'n' : source.name) ? ALWAYS : NEVER;
    const swap = (side: Sym): Sym => (side === symbol ? source : side);
    const same = { ...comparison, left: swap(comparison.left), right: swap(comparison.right) };
    return goals.atLeast(truth ? same : { op: '!', operand: same }, YES);
  };
  const typed = candidates(symbol, wanted, goals.values).map((text) =>
    all(withinRange(symbol, text, goals), setting(symbol, { text })),
  );
  return any(
    all(goals.visible(symbol), any(...typed, wanted.isExact ? NEVER : UNKNOWN)),
    all(
      any(
        ...symbol.defaults.map((fallback) => all(copying(fallback.value), goals.firstOf(symbol.defaults, fallback))),
        wanted.accepts(blankVerdict(symbol, goals.values.model.dialect).text)
          ? goals.firstOf(symbol.defaults, undefined)
          : NEVER,
      ),
      goals.hidden(symbol),
    ),
    ...symbol.ranges.map((range) =>
      all(any(copying(range.low), copying(range.high)), goals.firstOf(symbol.ranges, range), UNKNOWN),
    ),
  );
}

/** A string is never invented. */
function candidates(symbol: Sym, { near, accepts }: Wanted, values: Values): string[] {
  const texts = [near];
  if (isNumeric(symbol)) {
    const number = leadingNumber(near, symbol.type);
    const neighbours = [number + 1n, number - 1n].map((n) => (symbol.type === 'hex' ? `0x${n.toString(16)}` : `${n}`));
    texts.push(
      ...neighbours,
      ...symbol.ranges.flatMap(({ low, high }) => [low, high].map((end) => values.verdict(end).text)),
    );
  }
  return [...new Set(texts)].filter((text) => fitsType(symbol, text) && accepts(text));
}

function withinRange(symbol: Sym, text: string, goals: Goals): Goal {
  const value = leadingNumber(text, symbol.type);
  const admits = (range: Range, op: '<=' | '>='): Goal => {
    const end = op === '<=' ? range.low : range.high;
    const expression: Comparison = { op, left: end, right: goals.literal(`${value}`) };
    const limit = leadingNumber(end.name, symbol.type);
    const fixed = (op === '<=' ? limit <= value : limit >= value) ? ALWAYS : NEVER;
    const goal = isOption(end) ? new Bound(expression, YES, YES, () => waysToCompare(expression, true, goals)) : fixed;
    return asked(range, 'has a range that needs', expression, goal);
  };
  const ranges = symbol.ranges.map((range) =>
    all(admits(range, '<='), admits(range, '>='), goals.firstOf(symbol.ranges, range)),
  );
  return any(...ranges, goals.firstOf(symbol.ranges, undefined));
}

function isOption(symbol: Sym): boolean {
  return symbol.type !== undefined && !symbol.isConstant;
}

/** Highest first, since what is asked for is usually that something be on. */
function levelsOf(symbol: Sym): string[] {
  return TRISTATE_NAMES.filter((text) => fitsType(symbol, text)).reverse();
}
