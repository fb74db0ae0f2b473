// What the solver works on: a tree of things that have to hold. The evaluator alone says whether one does.
import { type Expression, NO, type Place, type Sym, type Tristate, YES } from '../model/model.ts';
import { evaluate } from '../values/evaluate.ts';
import type { Values } from '../values/verdict.ts';

export type Goal = Group | Bound | Setting | Unknown;

/** The estimate keeps each goal's cost on the goal: on Linux a table of them costs more than the sums do. */
abstract class Costed {
  cost = 0;
  /** The round of the estimate that `cost` belongs to. */
  costedIn: object | undefined = undefined;
}

/** The line that asks for a goal, and what it asks, for explaining why it cannot be had. */
export interface Demand {
  place: Place;
  verb: string;
  expression: Expression;
}

export class Group extends Costed {
  constructor(
    readonly kind: 'all' | 'any',
    readonly goals: readonly Goal[],
    /** Added to its cost, to make it a later resort. */
    readonly penalty = 0,
    readonly source?: Demand,
  ) {
    super();
  }
}

/** An option, or a comparison, must lie between two levels. */
export class Bound extends Costed {
  readonly kind = 'bound';
  private found: Goal | undefined = undefined;

  constructor(
    readonly expression: Expression,
    readonly least: Tristate,
    readonly most: Tristate,
    private readonly findWays: () => Goal,
  ) {
    super();
  }

  /** Every configuration that meets the bound meets this. The reverse need not be so. */
  ways(): Goal {
    this.found ??= this.findWays();
    return this.found;
  }
}

/** The one thing that the solver can do. A bool or a tristate is asked to be as high as it may, so `most` is its value. */
export interface Setting {
  kind: 'setting';
  symbol: Sym;
  least: Tristate;
  most: Tristate;
  /** For any other type. */
  text?: string;
}

/** There may be a way here that the solver cannot see. */
interface Unknown {
  kind: 'unknown';
}

export const ALWAYS: Goal = all();
export const NEVER: Goal = any();
export const UNKNOWN: Goal = { kind: 'unknown' };

export function all(...goals: Goal[]): Group {
  return new Group('all', goals);
}

export function any(...goals: Goal[]): Group {
  return new Group('any', goals);
}

/** For a list that may be longer than a call has room for. */
export function allOf(goals: Goal[]): Group {
  return new Group('all', goals);
}

export function anyOf(goals: Goal[]): Group {
  return new Group('any', goals);
}

export function later(penalty: number, goal: Goal): Group {
  return new Group('all', [goal], penalty);
}

export function asked(place: Place, verb: string, expression: Expression, goal: Goal): Group {
  return new Group('all', [goal], 0, { place, verb, expression });
}

export function setting(symbol: Sym, { least = NO, most = YES, text }: Partial<Setting>): Setting {
  return { kind: 'setting', symbol, least, most, text };
}

/** `made` is the settings that have been made so far. */
export function holds(goal: Goal, values: Values, made?: ReadonlyMap<Sym, Setting>): boolean {
  switch (goal.kind) {
    case 'all':
      return goal.goals.every((each) => holds(each, values, made));
    case 'any':
      return goal.goals.some((each) => holds(each, values, made));
    case 'bound': {
      const level = evaluate(goal.expression, values);
      return level >= goal.least && level <= goal.most;
    }
    case 'setting': {
      const earlier = made?.get(goal.symbol);
      return !!earlier && earlier.least >= goal.least && earlier.most <= goal.most && earlier.text === goal.text;
    }
    case 'unknown':
      return false;
  }
}
