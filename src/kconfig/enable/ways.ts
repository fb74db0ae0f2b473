// Reads Kconfig backwards: for a value, the ways in which an option could come to have it. They only steer the search,
// so one that does not work does no harm. But none may be missing, or something would be called impossible that is not.
import { conditionsOf, conditionsOfPrompt, dependenciesOf } from '../model/conditions.ts';
import {
  type Condition,
  type Expression,
  hasPrompt,
  isLogical,
  MODULE,
  NO,
  type Property,
  type Push,
  type Sym,
  type Tristate,
  YES,
} from '../model/model.ts';
import { tristateOf } from '../values/evaluate.ts';
import { limitingEntries } from '../values/rules.ts';
import type { Values } from '../values/verdict.ts';
import { waysToCompare } from './comparisons.ts';
import { ALWAYS, all, allOf, any, anyOf, asked, Bound, type Goal, later, NEVER, setting } from './goal.ts';

/** In the unit in which one setting costs 1. */
const BEHIND_ITS_PROMPT = 3;
const BREAKS_A_DEPENDENCY = 50;

export class Ways {
  private readonly bounds = new Map<number, Bound>();

  constructor(readonly values: Values) {}

  /** The option has this value, which fits its type. */
  equal(symbol: Sym, text: string): Goal {
    if (!isLogical(symbol)) return this.atLeast({ op: '=', left: symbol, right: this.literal(text) }, YES);
    return all(this.atLeast(symbol, tristateOf(text)), this.atMost(symbol, tristateOf(text)));
  }

  atLeast(expression: Expression, level: Tristate): Goal {
    return level === NO ? ALWAYS : this.limit(expression, level, true);
  }

  atMost(expression: Expression, level: Tristate): Goal {
    return level === YES ? ALWAYS : this.limit(expression, level, false);
  }

  /** One of the option's prompts shows. */
  visible(symbol: Sym, level: Tristate = MODULE): Goal {
    return any(...symbol.entries.flatMap(({ prompt }) => (prompt ? this.met(conditionsOfPrompt(prompt), level) : [])));
  }

  /** None does, which is when its defaults count: once an option shows, .config has a line for it. */
  hidden(symbol: Sym, level: Tristate = NO): Goal {
    return all(
      ...symbol.entries.flatMap(({ prompt }) => (prompt ? this.unmet(conditionsOfPrompt(prompt), level) : [])),
    );
  }

  /** This default or range is the first of its list that applies. With no property, none does. */
  firstOf(properties: readonly Property[], property: Property | undefined, level: Tristate = MODULE): Goal {
    const earlier = properties.slice(0, property && properties.indexOf(property));
    const applies = property ? this.met(conditionsOf(property), level) : ALWAYS;
    return all(applies, ...earlier.map((each) => this.unmet(conditionsOf(each), NO)));
  }

  private dependenciesMet(symbol: Sym, level: Tristate): Goal {
    const entries = limitingEntries(symbol);
    return entries.length > 0 ? any(...entries.map((entry) => this.met(dependenciesOf(entry), level))) : ALWAYS;
  }

  pushAtLeast(push: Push, level: Tristate): Goal {
    return all(
      asked(push, 'needs', push.source, this.atLeast(push.source, level)),
      this.met(conditionsOf(push), level),
    );
  }

  private unmet(conditions: readonly Condition[], level: Tristate): Goal {
    return any(...conditions.map(({ expression }) => this.atMost(expression, level)));
  }

  literal(text: string): Sym {
    return this.values.model.constant(text);
  }

  private met(conditions: readonly Condition[], level: Tristate): Goal {
    return all(
      ...conditions.map((each) => asked(each, 'needs', each.expression, this.atLeast(each.expression, level))),
    );
  }

  private limit(expression: Expression, level: Tristate, isFloor: boolean): Goal {
    if (expression.op === 'symbol') return this.limitSymbol(expression, level, isFloor);
    if (expression.op === '!') return this.limit(expression.operand, (YES - level) as Tristate, !isFloor);
    if ('operands' in expression) {
      const goals = expression.operands.map((operand) => this.limit(operand, level, isFloor));
      return (expression.op === '&&') === isFloor ? allOf(goals) : anyOf(goals);
    }
    const truth = isFloor ? YES : NO;
    return new Bound(expression, truth, truth, () => waysToCompare(expression, isFloor, this));
  }

  private limitSymbol(symbol: Sym, wanted: Tristate, isFloor: boolean): Goal {
    const level = symbol.type !== 'bool' ? wanted : isFloor ? YES : NO;
    if (symbol.isConstant) return this.limitConstant(symbol, level, isFloor);
    const [least, most]: [Tristate, Tristate] = isFloor ? [level, YES] : [NO, level];
    const key = symbol.id * 9 + least * 3 + most;
    let goal = this.bounds.get(key);
    if (!goal) {
      goal = new Bound(symbol, least, most, () => {
        if (!isLogical(symbol)) return isFloor ? NEVER : ALWAYS;
        return isFloor ? this.raise(symbol, level) : this.lower(symbol, level);
      });
      this.bounds.set(key, goal);
    }
    return goal;
  }

  /** Without modules, `m` is n in a condition and y as a default. */
  private limitConstant(constant: Sym, level: Tristate, isFloor: boolean): Goal {
    const { moduleOnly, modules = this.literal('n') } = this.values.model;
    if (constant === moduleOnly && level === (isFloor ? MODULE : NO)) return this.limit(modules, level, isFloor);
    const value = tristateOf(constant.name);
    if (isFloor ? value >= level : value <= level) return ALWAYS;
    return isFloor && value === MODULE && constant !== moduleOnly ? this.atMost(modules, NO) : NEVER;
  }

  private raise(symbol: Sym, least: Tristate): Goal {
    // A bool rounds m up to y.
    const level = symbol.type === 'bool' ? MODULE : least;
    const byHand = all(this.visible(symbol, level), setting(symbol, { least }));
    if (symbol.choice) return byHand;
    const dependencies = this.dependenciesMet(symbol, level);
    const defaults = symbol.defaults.map((fallback) =>
      all(
        asked(fallback, 'has the default', fallback.value, this.atLeast(fallback.value, level)),
        this.firstOf(symbol.defaults, fallback, level),
      ),
    );
    const implied = anyOf(symbol.impliedBy.map((push) => this.pushAtLeast(push, level)));
    const selected = anyOf(symbol.selectedBy.map((push) => this.pushAtLeast(push, level)));
    const otherwise = any(
      all(any(...defaults, ...(implied.goals.length > 0 ? [all(dependencies, implied)] : [])), this.hidden(symbol)),
      ...(selected.goals.length > 0 ? [all(dependencies, selected), later(BREAKS_A_DEPENDENCY, selected)] : []),
    );
    return hasPrompt(symbol) ? any(byHand, later(BEHIND_ITS_PROMPT, otherwise)) : otherwise;
  }

  private lower(symbol: Sym, most: Tristate): Goal {
    const visible = this.visible(symbol);
    const hidden = this.hidden(symbol, most);
    const { choice } = symbol;
    if (choice) {
      const rivals = choice.members.filter((member) => member !== symbol).map((member) => this.atLeast(member, YES));
      const byMode = choice.mode ? [all(visible, setting(symbol, { most })), this.atMost(choice.mode, most)] : [];
      return anyOf([...byMode, ...rivals, hidden]);
    }
    const isModule =
      most === MODULE ? all(this.atLeast(this.values.model.moduleOnly, MODULE), setting(symbol, { most })) : NEVER;
    const byHand = all(visible, any(isModule, later(most, setting(symbol, { most: NO }))));
    const defaults = symbol.defaults.map((fallback, index) =>
      asked(
        fallback,
        'has the default',
        fallback.value,
        any(
          this.atMost(fallback.value, most),
          this.unmet(conditionsOf(fallback), most),
          ...symbol.defaults.slice(0, index).map((earlier) => this.met(conditionsOf(earlier), MODULE)),
        ),
      ),
    );
    const entries = limitingEntries(symbol);
    const capped = entries.length > 0 ? all(...entries.map((entry) => this.unmet(dependenciesOf(entry), most))) : NEVER;
    const notImplied = allOf(symbol.impliedBy.map((push) => this.pushAtMost(push, most, 'is implied by')));
    const otherwise = all(hidden, any(all(...defaults, notImplied), symbol.impliedBy.length > 0 ? capped : NEVER));
    const notSelected = symbol.selectedBy.map((push) => this.pushAtMost(push, most, 'is selected by'));
    return allOf([...notSelected, hasPrompt(symbol) ? any(byHand, later(BEHIND_ITS_PROMPT, otherwise)) : otherwise]);
  }

  private pushAtMost(push: Push, level: Tristate, verb: string): Goal {
    const stopped = any(this.atMost(push.source, level), this.unmet(conditionsOf(push), level));
    return asked(push, verb, push.source, stopped);
  }
}
