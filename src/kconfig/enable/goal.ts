// What the solver works on: a tree of things that have to hold. The evaluator alone says whether one does.
import { type Expression, NO, type Place, type Sym, type Tristate, YES } from '../model/model.ts';
import { evaluate } from '../values/evaluate.ts';
import type { Values } from '../values/verdict.ts';

export type Goal = Group | Bound | Setting | Unknown;

export interface Group {
  kind: 'all' | 'any';
  goals: Goal[];
  /** The line that asks for this, and what it asks, for explaining why it cannot be had. */
  source?: { place: Place; verb: string; expression: Expression };
  /** Added to its cost, to make it a later resort. */
  penalty?: number;
}

/** An option, or a comparison, must lie between two levels. */
export interface Bound {
  kind: 'bound';
  expression: Expression;
  least: Tristate;
  most: Tristate;
  /** Every configuration that meets the bound meets this. The reverse need not be so. */
  ways(): Goal;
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
export interface Unknown {
  kind: 'unknown';
}

export const ALWAYS: Goal = { kind: 'all', goals: [] };
export const NEVER: Goal = { kind: 'any', goals: [] };
export const UNKNOWN: Goal = { kind: 'unknown' };

export function all(...goals: Goal[]): Group {
  return { kind: 'all', goals };
}

export function any(...goals: Goal[]): Group {
  return { kind: 'any', goals };
}

export function later(penalty: number, goal: Goal): Group {
  return { kind: 'all', goals: [goal], penalty };
}

export function setting(symbol: Sym, { least = NO, most = YES, text }: Partial<Setting>): Setting {
  return { kind: 'setting', symbol, least, most, text };
}

export function bound(expression: Expression, least: Tristate, most: Tristate, findWays: () => Goal): Bound {
  let ways: Goal | undefined;
  return {
    kind: 'bound',
    expression,
    least,
    most,
    ways() {
      ways ??= findWays();
      return ways;
    },
  };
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
