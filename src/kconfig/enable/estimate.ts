// What can be known before searching: roughly what each goal would cost, and which cannot be had at any price. Whatever
// the goal forces narrows the levels that an option may take, which rules out more ways, which forces more.
import { NO, type Sym, type Tristate, YES } from '../model/model.ts';
import { dependentsOf } from '../values/configuration.ts';
import type { Values } from '../values/verdict.ts';
import { type Bound, type Demand, type Goal, type Group, holds, type Setting } from './goal.ts';

export const IMPOSSIBLE = Number.POSITIVE_INFINITY;
const UNKNOWN_COST = 1000;
/** Only what already holds is free. */
const LEAST_COST = 0.01;
/** For each option that is on and may go off with the one that is turned off. */
const COST_OF_A_DEPENDENT = 0.25;
const MAX_ROUNDS = 8;
/** Goals deeper than this are left to the search. */
const MAX_DEPTH = 400;

/** One end of the levels that an option may still take, and the line that set it. None did if it was asked for. */
interface Limit {
  level: Tristate;
  because?: Demand & { owner?: Sym };
}

export class Estimate {
  private readonly floors = new Map<Sym, Limit>();
  private readonly ceilings = new Map<Sym, Limit>();
  private readonly losses = new Map<Sym, number>();
  private round = {};
  /** What every solution meets. */
  private readonly forced = new Set<Goal>();
  private depth = 0;

  constructor(
    goal: Goal,
    private readonly values: Values,
  ) {
    for (let round = 0; round < MAX_ROUNDS && this.cost(goal) !== IMPOSSIBLE; round++) {
      this.forced.clear();
      if (!this.force(goal)) break;
      this.round = {};
    }
  }

  cost(goal: Goal): number {
    if (goal.kind === 'unknown' || this.depth > MAX_DEPTH) return UNKNOWN_COST;
    if (goal.kind === 'setting') return this.costOfSetting(goal);
    if (goal.costedIn !== this.round) {
      goal.costedIn = this.round;
      // Members of a choice lead to each other.
      goal.cost = UNKNOWN_COST;
      this.depth++;
      goal.cost = goal.kind === 'bound' ? this.costOfBound(goal) : this.costOfGroup(goal);
      this.depth--;
    }
    return goal.cost;
  }

  /** The limit that a bound on an option runs into, if any. */
  conflictOf({ expression, least, most }: Bound): Limit | undefined {
    if (expression.op !== 'symbol') return undefined;
    const [floor, ceiling] = [this.floors.get(expression), this.ceilings.get(expression)];
    return floor && floor.level > most ? floor : ceiling && ceiling.level < least ? ceiling : undefined;
  }

  private costOfBound(bound: Bound): number {
    if (this.conflictOf(bound)) return IMPOSSIBLE;
    if (!holds(bound, this.values)) return Math.max(LEAST_COST, this.cost(bound.ways()));
    // That it holds now is no proof that it can go on holding.
    return this.forced.has(bound) && this.cost(bound.ways()) === IMPOSSIBLE ? IMPOSSIBLE : 0;
  }

  private costOfGroup({ kind, goals, penalty }: Group): number {
    let total = kind === 'all' ? penalty : IMPOSSIBLE;
    for (const each of goals) {
      total = kind === 'all' ? total + this.cost(each) : Math.min(total, this.cost(each));
      if (total === (kind === 'all' ? IMPOSSIBLE : 0)) break;
    }
    return total;
  }

  private costOfSetting({ symbol, most }: Setting): number {
    const loser = symbol.choice ? this.values.verdict(symbol.choice).selection : most === NO ? symbol : undefined;
    return loser ? 1 + COST_OF_A_DEPENDENT * this.lossesWith(loser) : 1;
  }

  private lossesWith(loser: Sym): number {
    const { values } = this;
    const isOn = (id: number): boolean => values.verdict(values.model.all[id] as Sym).tristate !== NO;
    const losses = this.losses.get(loser) ?? dependentsOf(values.model)[loser.id]?.filter(isOn).length ?? 0;
    this.losses.set(loser, losses);
    return losses;
  }

  /** Records what must be so if the goal is. Returns whether that narrowed anything. */
  private force(goal: Goal, owner?: Sym, because?: Limit['because']): boolean {
    if (goal.kind === 'setting' || goal.kind === 'unknown' || this.forced.has(goal) || this.depth > MAX_DEPTH)
      return false;
    this.forced.add(goal);
    if (goal.kind === 'bound') {
      const symbol = goal.expression.op === 'symbol' ? goal.expression : undefined;
      const narrowed = symbol !== undefined && this.narrow(symbol, goal, because);
      return this.force(goal.ways(), symbol ?? owner, because) || narrowed;
    }
    const open: readonly Goal[] = goal.kind === 'all' ? goal.goals : this.onlyWay(goal);
    const reason = goal.source ? { ...goal.source, owner } : because;
    this.depth++;
    const narrowed = open.map((each) => this.force(each, owner, reason));
    this.depth--;
    return narrowed.includes(true);
  }

  private onlyWay({ goals }: Group): Goal[] {
    const first = goals.findIndex((each) => this.cost(each) !== IMPOSSIBLE);
    const hasSecond = goals.some((each, index) => index > first && this.cost(each) !== IMPOSSIBLE);
    return first === -1 || hasSecond ? [] : goals.slice(first, first + 1);
  }

  private narrow(symbol: Sym, { least, most }: Pick<Bound, 'least' | 'most'>, because: Limit['because']): boolean {
    const raises = least > (this.floors.get(symbol)?.level ?? NO);
    const lowers = most < (this.ceilings.get(symbol)?.level ?? YES);
    if (raises) this.floors.set(symbol, { level: least, because });
    if (lowers) this.ceilings.set(symbol, { level: most, because });
    const place = symbol.choice?.entries[0];
    if (raises && least === YES && place) {
      const rivalry = { place, verb: 'is in one choice with', expression: symbol };
      for (const rival of symbol.choice?.members ?? []) {
        if (rival !== symbol) this.narrow(rival, { least: NO, most: NO }, { ...rivalry, owner: rival });
      }
    }
    return raises || lowers;
  }
}
