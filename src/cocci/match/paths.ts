// `...` and nests. Paths are never listed, as 30 branches in a row make a billion: a search visits each point once,
// and "on every path" means that it meets no dead end.
import type { Routine } from '../code/flow.ts';
import type { Point, Region } from '../code/flow-graph.ts';
import { firstSteps, type Path, type Quantifier, type Step } from '../smpl/pattern.ts';
import type { Needs } from './needs.ts';
import {
  combine,
  each,
  forgetting,
  lookUp,
  NO_MATCH,
  type State,
  type States,
  signature,
  withBinding,
} from './state.ts';

/** The part of a function that steps are being matched in. */
export interface Scope {
  routine: Routine;
  region: Region;
  quantifier: Quantifier;
}

/** What a search needs from the matcher of steps. */
export interface Stepper {
  needs: Needs;
  /** Every way to match the steps from this point on. */
  runAt(step: Step, point: Point, state: State, scope: Scope): States;
  /** Whether the first statement of the steps matches here. */
  begins(step: Step, point: Point, state: State, scope: Scope): boolean;
}

export function followPath(stepper: Stepper, path: Path, from: readonly Point[], state: State, scope: Scope): States {
  const open = path.shared.filter((variable) => !lookUp(state, variable));
  if (open.length === 0) return new Search(stepper, path, state, scope).run(from);

  // The values that these will get decide which points the path may cross. A lenient search finds the possible ones.
  const exclusions = path.exclusions.filter(({ variables }) => !variables.some((variable) => open.includes(variable)));
  const lenient: Path = { ...path, exclusions, quantifier: 'exists' };
  const guesses = new Map<string, State>();
  for (const found of new Search(stepper, lenient, state, scope, true).run(from)) {
    const guess = open.reduce((known, variable) => {
      const value = lookUp(found, variable);
      return value ? withBinding(known, variable, value) : known;
    }, state);
    guesses.set(
      signature(open, (variable) => lookUp(found, variable)),
      guess,
    );
  }
  return each([...guesses.values()], (guess) => new Search(stepper, path, guess, scope).run(from));
}

/** How a point was reached. */
interface Arrival {
  from: Point[];
  /** Whether every path to it has been through a place where it could have ended. */
  excused: boolean;
}

class Search {
  private readonly stepper: Stepper;
  private readonly path: Path;
  private readonly state: State;
  private readonly scope: Scope;
  private readonly passesEnds: boolean;
  private readonly everyPath: boolean;
  /** Whether the path runs to the end of its block, rather than to a statement. */
  private readonly trails: boolean;
  /** The offset of the last point where what follows the path could match. */
  private readonly horizon: number;
  private readonly previous: { step: Step; state: State }[];
  private readonly arrivals = new Map<Point, Arrival>();
  private readonly ends = new Map<Point, States>();
  private readonly nested = new Map<Point, States>();

  constructor(stepper: Stepper, path: Path, state: State, scope: Scope, passesEnds = path.any) {
    this.stepper = stepper;
    this.path = path;
    this.state = state;
    this.scope = scope;
    this.passesEnds = passesEnds;
    this.everyPath = (path.quantifier ?? scope.quantifier) === 'forall';
    this.trails = firstSteps(path.next).some((step) => step.kind === 'end');
    this.horizon = stepper.needs.horizon(path.next, scope.routine, state);
    this.previous = path.any ? [] : path.previous.map((step) => ({ step, state: forgetting(state, step.locals) }));
  }

  run(from: readonly Point[]): States {
    const pending = from.map((point) => ({ point, excused: false }));
    for (const point of from) this.arrivals.set(point, { from: [], excused: false });
    for (const { point, excused } of pending) {
      const verdict = this.visit(point, excused);
      if (verdict === 'dead end' && this.everyPath && !excused) return NO_MATCH;
      if (verdict === 'dead end' || verdict === 'stop') continue;
      for (const next of successorsOf(point)) {
        const isExcused = excused || verdict === 'may stop';
        const known = this.arrivals.get(next);
        known?.from.push(point);
        if (known && (isExcused || !known.excused)) continue;
        if (known) known.excused = false;
        else this.arrivals.set(next, { from: [point], excused: isExcused });
        pending.push({ point: next, excused: isExcused });
      }
    }
    return this.path.contents
      ? this.withNested(this.path.contents.required)
      : each([...this.ends.values()], (states) => states);
  }

  private visit(point: Point, excused: boolean): 'go on' | 'may stop' | 'stop' | 'dead end' {
    const { stepper, path, state, scope } = this;
    const isOver = point === scope.region.close || !isInside(point, scope.region);
    if (this.trails && isOver) {
      const states = stepper.runAt(path.next, scope.region.close, state, scope);
      if (states.length > 0) this.ends.set(point, states);
      return states.length > 0 ? 'stop' : 'dead end';
    }
    if (!isInside(point, scope.region)) return 'dead end';
    if (this.everyPath && !excused && !this.trails && !path.strict && point.branch && this.isErrorExit(point.branch)) {
      if (path.contents) for (const inner of pointsOf(point.branch)) this.matchContents(inner);
      return 'stop';
    }
    if (point.earliest > this.horizon) return 'dead end';

    let mayStop = false;
    if (!this.trails && this.meetsEnd(point)) {
      const states = this.ends.get(point) ?? stepper.runAt(path.next, point, state, scope);
      mayStop = states.length > 0;
      if (mayStop) this.ends.set(point, states);
      if (!this.passesEnds) return mayStop ? 'stop' : 'dead end';
    }
    if (isOver || this.isBarred(point)) return mayStop ? 'stop' : 'dead end';
    this.matchContents(point);
    return mayStop ? 'may stop' : 'go on';
  }

  private meetsEnd(point: Point): boolean {
    return this.meets(this.path.next, point, this.state);
  }

  private isBarred(point: Point): boolean {
    for (const { step, state } of this.previous) if (this.meets(step, point, state)) return true;
    for (const { first } of this.path.exclusions) if (this.meets(first, point, this.state)) return true;
    return false;
  }

  /** A jump that has `finally` blocks to run first only counts as a statement once it has run them. */
  private meets(step: Step, point: Point, state: State): boolean {
    const isDeferred = point.completion !== undefined && isInside(point.completion, this.scope.region);
    if (!isDeferred) return this.stepper.begins(step, point, state, this.scope);
    return firstSteps(step).some(
      (first) => first.kind === 'atom' && !first.isStatement && this.stepper.begins(first, point, state, this.scope),
    );
  }

  private matchContents(point: Point): void {
    const { contents } = this.path;
    const states = contents ? this.stepper.runAt(contents.first, point, this.state, this.scope) : NO_MATCH;
    if (states.length > 0) this.nested.set(point, states);
  }

  /** A `then` branch that always jumps away, without the path's end in it, is error handling, which `forall` forgives. */
  private isErrorExit(branch: Region): boolean {
    if (branch.close.live) return false;
    const points = pointsOf(branch);
    if (points.some((point) => this.meetsEnd(point))) return false;
    const breaks = points.filter((point) => point.statement?.type === 'BreakStatement').flatMap(successorsOf);
    const mayLeadToEnd = (point: Point): boolean =>
      point.earliest <= this.horizon && isInside(point, this.scope.region);
    return !reachable(breaks, mayLeadToEnd).some((point) => this.meetsEnd(point));
  }

  /** Pairs each match of the nest's contents with an end that it leads to, and each end with a match that leads to it. */
  private withNested(required: boolean): States {
    const { ends, nested, state } = this;
    const endAfter = spread(ends.keys(), (point) => this.arrivals.get(point)?.from ?? []);
    const [anyEnd] = ends.keys();
    const pair = (hit: Point | undefined, end: Point | undefined): States =>
      each((end && ends.get(end)) ?? NO_MATCH, (rest) =>
        ((hit && nested.get(hit)) ?? NO_MATCH).map((inner) => combine(state, rest, inner)),
      );
    const paired = each([...nested.keys()], (hit) =>
      pair(hit, endAfter.get(hit) ?? (this.everyPath ? anyEnd : undefined)),
    );
    if (required && paired.length === 0) return NO_MATCH;
    if (!required || this.everyPath) return [...paired, ...[...ends.values()].flat()];

    const crossed = (point: Point): Point[] =>
      successorsOf(point).filter((next) => this.arrivals.get(next)?.from.includes(point));
    const hitBefore = spread(nested.keys(), crossed);
    return [...paired, ...each([...ends.keys()], (end) => pair(hitBefore.get(end), end))];
  }
}

function successorsOf({ successors, handler }: Point): readonly Point[] {
  return handler ? [...successors, handler] : successors;
}

function isInside({ at }: Point, { start, end }: Region): boolean {
  return start <= at && at < end;
}

function pointsOf(region: Region): Point[] {
  return reachable([region.first], (point) => isInside(point, region));
}

function reachable(from: Point[], isWanted: (point: Point) => boolean): Point[] {
  return [...spread(from.filter(isWanted), (point) => successorsOf(point).filter(isWanted)).keys()];
}

/** Every point that can be reached from the seeds, with the nearest seed. */
function spread(seeds: Iterable<Point>, neighbours: (point: Point) => readonly Point[]): Map<Point, Point> {
  const nearest = new Map(Array.from(seeds, (seed) => [seed, seed]));
  for (const [point, seed] of nearest) {
    for (const next of neighbours(point)) if (!nearest.has(next)) nearest.set(next, seed);
  }
  return nearest;
}
