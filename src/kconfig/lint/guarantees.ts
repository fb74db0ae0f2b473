// What plainly follows from an option being on: its dependencies, and what it selects, and theirs. It spares the solver the
// selects that are obviously safe, which on Linux is nearly all of 15,000.
import { allOf, conditionsOf, dependenciesOf } from '../model/conditions.ts';
import { printExpression, termsOf } from '../model/expression.ts';
import {
  type Expression,
  hasPrompt,
  MODULE,
  NO,
  type Property,
  type Push,
  type Sym,
  type Tristate,
  YES,
} from '../model/model.ts';
import type { Values } from '../values/verdict.ts';

/** An option, or the text of any other term. */
type Fact = Sym | string;

type Test = (term: Expression) => boolean;

export class Guarantees {
  private readonly consequences = new Map<Sym, Expression[]>();
  /** By level. */
  private readonly recent: { push: Push; test: Test }[] = [];
  private readonly keys = new Map<Expression, string>();
  /** Such as the architecture, and what that selects. */
  private readonly alwaysOn = new Set<Sym>();

  constructor(values: Values) {
    const { alwaysOn } = this;
    const isSure = (push: Push): boolean => alwaysOn.has(push.source) && isUnconditional(push);
    for (const symbol of values.model.order) {
      const isFixed = hasFixedDefault(symbol) || symbol.selectedBy.some(isSure);
      if (isFixed && values.verdict(symbol).tristate === YES) alwaysOn.add(symbol);
    }
  }

  /** A test of whether a term is sure to reach `level` while a select does. One entry's plain selects share theirs. */
  of(push: Push, level: Tristate): Test {
    const { recent } = this;
    const last = recent[level];
    if (last?.push.entry === push.entry && last.push.condition === push.condition) return last.test;
    const test = this.from([push.source, allOf(conditionsOf(push))], level);
    recent[level] = { push, test };
    return test;
  }

  private from(given: Expression[], level: Tristate): Test {
    const facts = new Map<Fact, Tristate>();
    const pending: Expression[] = [];
    for (const expression of given) termsOf(expression, '&&', pending);
    const levels = pending.map(() => level);
    let next = 0;

    const learnNext = (): void => {
      const term = pending[next] as Expression;
      const at = levels[next++] as Tristate;
      const isBool = term.op === 'symbol' && term.type === 'bool';
      const reached = isBool ? YES : at;
      const key = this.keyOf(term);
      if ((facts.get(key) ?? NO) >= reached) return;
      facts.set(key, reached);
      if (term.op !== 'symbol') return;
      for (const each of this.consequencesOf(term)) {
        pending.push(each);
        levels.push(isBool ? MODULE : at);
      }
    };
    const follows = (term: Expression): boolean => {
      if (term.op === '&&') return term.operands.every(follows);
      if (term.op === 'symbol' && (term.isConstant ? term.name === 'y' : this.alwaysOn.has(term))) return true;
      const key = this.keyOf(term);
      // The facts are gathered only as far as needed: most questions are answered by the first few.
      while ((facts.get(key) ?? NO) < level && next < pending.length) learnNext();
      return (facts.get(key) ?? NO) >= level || (term.op === '||' && term.operands.some(follows));
    };
    return follows;
  }

  /** With several definitions, it is not known which one's lines hold. */
  private consequencesOf(symbol: Sym): Expression[] {
    let terms = this.consequences.get(symbol);
    if (!terms) {
      terms = [];
      const [entry] = symbol.entries;
      if (entry && symbol.entries.length === 1) {
        for (const { expression } of dependenciesOf(entry)) termsOf(expression, '&&', terms);
        for (const { condition, target } of symbol.selects) if (!condition) terms.push(target);
      }
      this.consequences.set(symbol, terms);
    }
    return terms;
  }

  private keyOf(term: Expression): Fact {
    if (term.op === 'symbol') return term;
    const key = this.keys.get(term) ?? printExpression(term);
    this.keys.set(term, key);
    return key;
  }
}

function hasFixedDefault(symbol: Sym): boolean {
  const [fallback] = symbol.defaults;
  return (
    fallback?.value.op === 'symbol' && fallback.value.isConstant && !hasPrompt(symbol) && isUnconditional(fallback)
  );
}

function isUnconditional({ entry, condition }: Property): boolean {
  return !condition && dependenciesOf(entry).length === 0;
}
