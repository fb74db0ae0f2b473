// Finds settings that meet a goal: depth first, the cheapest way first, with the evaluator judging every step. A setting
// once made is never taken back along a path, so each step makes progress and the search ends.
import { writtenSymbols } from '../files/dot-config.ts';
import { isLogical, NO, type Sym, TRISTATE_NAMES, type Tristate } from '../model/model.ts';
import { applied, Configuration } from '../values/configuration.ts';
import { least, most } from '../values/evaluate.ts';
import { dependencyLimit } from '../values/rules.ts';
import { Estimate, IMPOSSIBLE } from './estimate.ts';
import { type Goal, holds, type Setting } from './goal.ts';

/** A count and not a time, so that an answer is the same on every machine. */
const MAX_STEPS = 2000;
/** Of goals within goals, which is about a chain of 200 dependencies. The estimate needs the rest of the call stack. */
const MAX_DEPTH = 1500;

type Outcome =
  { kind: 'solved'; settings: Map<Sym, string> } | { kind: 'impossible'; estimate: Estimate } | { kind: 'gave up' };

interface State {
  config: Configuration;
  made: ReadonlyMap<Sym, Setting>;
}

/** The settings hold once written to .config and read again, and none of them can be left out. `start` is not changed. */
export function solve(goal: Goal, start: Configuration): Outcome {
  const search = new Search(goal, start);
  if (search.estimate.cost(goal) === IMPOSSIBLE) return { kind: 'impossible', estimate: search.estimate };
  for (const { made } of search.solutions()) {
    const settings = withoutNeedless(textsOf(made), goal, start);
    if (survivesRereading(goal, applied(settings, start))) return { kind: 'solved', settings };
    search.steps -= MAX_STEPS / 10;
  }
  return { kind: 'gave up' };
}

class Search {
  readonly estimate: Estimate;
  steps = MAX_STEPS;

  constructor(
    private readonly goal: Goal,
    private readonly start: Configuration,
  ) {
    this.estimate = new Estimate(goal, start);
  }

  solutions(): Iterable<State> {
    return this.meet(this.goal, { config: this.start, made: new Map() }, new Set(), 0);
  }

  /** `open` is the bounds that are being worked on further up. */
  private *meet(goal: Goal, state: State, open: ReadonlySet<Goal>, depth: number): Generator<State> {
    const isMet = (each: Goal, { config, made } = state): boolean => holds(each, config, made);
    if (isMet(goal)) yield state;
    else if (this.steps <= 0 || depth > MAX_DEPTH || goal.kind === 'unknown' || this.estimate.cost(goal) === IMPOSSIBLE)
      return;
    else if (goal.kind === 'setting') yield* this.make(goal, state);
    else if (goal.kind === 'bound') {
      if (open.has(goal)) return;
      this.steps -= 0.1;
      for (const next of this.meet(goal.ways(), state, new Set(open).add(goal), depth + 1))
        if (isMet(goal, next)) yield next;
    } else if (goal.kind === 'any') {
      const ways = goal.goals.filter((each) => this.estimate.cost(each) !== IMPOSSIBLE);
      ways.sort((a, b) => this.estimate.cost(a) - this.estimate.cost(b));
      for (const way of ways) yield* this.meet(way, state, open, depth + 1);
    } else {
      // Meeting one part may undo another, so all are looked at again after each.
      const part = goal.goals.find((each) => !isMet(each)) as Goal;
      for (const next of this.meet(part, state, open, depth + 1)) yield* this.meet(goal, next, open, depth + 1);
    }
  }

  private *make(wanted: Setting, { config, made }: State): Generator<State> {
    const earlier = made.get(wanted.symbol) ?? wanted;
    const both = { ...wanted, least: most(earlier.least, wanted.least), most: least(earlier.most, wanted.most) };
    if (both.least > both.most || earlier.text !== wanted.text) return;
    this.steps--;
    yield {
      config: applied(new Map([[both.symbol, textOf(both)]]), config),
      made: new Map(made).set(both.symbol, both),
    };
  }
}

function textOf({ text, most: level }: Setting): string {
  return text ?? TRISTATE_NAMES[level];
}

function textsOf(made: State['made']): Map<Sym, string> {
  return new Map([...made].map(([symbol, each]) => [symbol, textOf(each)]));
}

/** A setting is needed if without it the goal is missed, or a `select` breaks a dependency. */
function withoutNeedless(settings: Map<Sym, string>, goal: Goal, start: Configuration): Map<Sym, string> {
  const brokenBefore = brokenDependencies(applied(settings, start));
  for (const symbol of [...settings.keys()].reverse()) {
    const fewer = new Map(settings);
    fewer.delete(symbol);
    const config = applied(fewer, start);
    if (holds(goal, config) && brokenDependencies(config) <= brokenBefore) return withoutNeedless(fewer, goal, start);
  }
  return settings;
}

export function brokenDependencies(config: Configuration): number {
  const selected = (symbol: Sym): Tristate => (symbol.selectedBy.length > 0 ? config.verdict(symbol).selected : NO);
  return config.model.options.filter(
    (symbol) => selected(symbol) !== NO && dependencyLimit(symbol, config) < selected(symbol),
  ).length;
}

/** What `olddefconfig` does to the result: it must change nothing. */
export function survivesRereading(goal: Goal, config: Configuration): boolean {
  const reread = new Configuration(config.model);
  for (const symbol of writtenSymbols(config)) reread.set(symbol, config.verdict(symbol).text);
  const isSame = (symbol: Sym): boolean =>
    reread.verdict(symbol).text === config.verdict(symbol).text ||
    (!isLogical(symbol) && !config.verdict(symbol).isWritten && !reread.verdict(symbol).isWritten);
  return holds(goal, reread) && config.model.options.every(isSame);
}
