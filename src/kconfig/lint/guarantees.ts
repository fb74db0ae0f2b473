// What plainly follows from an option being on: its dependencies, and what it selects, and theirs. It spares the solver the
// selects that are obviously safe, which on Linux is nearly all of 15,000.
import { dependenciesOf } from '../model/conditions.ts';
import { printExpression, termsOf } from '../model/expression.ts';
import { type Expression, hasPrompt, MODULE, NO, type Push, type Sym, type Tristate, YES } from '../model/model.ts';
import type { Values } from '../values/verdict.ts';

/** An option, or the text of any other term. */
type Fact = Sym | string;

export class Guarantees {
  private readonly direct = new Map<Sym, Expression[]>();
  private readonly keys = new Map<Expression, string>();
  private readonly constant = new Map<Sym, boolean>();

  constructor(private readonly values: Values) {}

  /** A test of whether a term is sure to reach a level, while all that is `given` reaches `level`. */
  from(given: Expression[], level: Tristate): (term: Expression, needed: Tristate) => boolean {
    const facts = new Map<Fact, Tristate>();
    const pending = given.flatMap((expression) => termsOf(expression, '&&')).map((term) => [term, level] as const);
    const follows = (term: Expression, needed: Tristate): boolean => {
      if (term.op === '&&') return term.operands.every((operand) => follows(operand, needed));
      if (term.op === 'symbol' && this.isAlwaysOn(term)) return true;
      const key = this.keyOf(term);
      // The facts are gathered only as far as needed: most questions are answered by the first few.
      while ((facts.get(key) ?? NO) < needed && next < pending.length)
        learn(...(pending[next++] as [Expression, Tristate]));
      return (
        (facts.get(key) ?? NO) >= needed || (term.op === '||' && term.operands.some((each) => follows(each, needed)))
      );
    };
    const learn = (term: Expression, at: Tristate): void => {
      const isBool = term.op === 'symbol' && term.type === 'bool';
      const reached = isBool ? YES : at;
      if ((facts.get(this.keyOf(term)) ?? NO) >= reached) return;
      facts.set(this.keyOf(term), reached);
      if (term.op !== 'symbol') return;
      for (const each of this.dependenciesOf(term)) pending.push([each, isBool ? MODULE : at]);
      for (const push of term.selects) if (isUnconditional(push)) pending.push([push.target, isBool ? MODULE : at]);
    };
    let next = 0;
    return follows;
  }

  private dependenciesOf(symbol: Sym): Expression[] {
    let terms = this.direct.get(symbol);
    if (!terms) {
      const [entry, ...others] = symbol.entries;
      terms =
        entry && others.length === 0 ? dependenciesOf(entry).flatMap((each) => termsOf(each.expression, '&&')) : [];
      this.direct.set(symbol, terms);
    }
    return terms;
  }

  /** Such as the architecture, and what that selects. */
  private isAlwaysOn(symbol: Sym): boolean {
    let isOn = this.constant.get(symbol);
    if (isOn === undefined) {
      const [fallback] = symbol.defaults;
      const isSure = ({ entry, condition }: Pick<Push, 'entry' | 'condition'>): boolean =>
        !condition && dependenciesOf(entry).length === 0;
      const byDefault =
        !hasPrompt(symbol) &&
        fallback &&
        isSure(fallback) &&
        fallback.value.op === 'symbol' &&
        fallback.value.isConstant;
      isOn =
        this.values.verdict(symbol).tristate === YES &&
        (symbol.isConstant ||
          byDefault ||
          symbol.selectedBy.some((push) => isSure(push) && this.isAlwaysOn(push.source)));
      this.constant.set(symbol, isOn);
    }
    return isOn;
  }

  private keyOf(term: Expression): Fact {
    if (term.op === 'symbol') return term;
    const key = this.keys.get(term) ?? printExpression(term);
    this.keys.set(term, key);
    return key;
  }
}

function isUnconditional({ condition, source }: Push): boolean {
  return !condition && source.entries.length === 1;
}
