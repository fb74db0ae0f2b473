// Walks a rule's Steps over the control flow of one file.
import type { Routine } from '../code/flow.ts';
import type { Point, Region } from '../code/flow-graph.ts';
import { type Atom, firstSteps, type Quantifier, type Step } from '../smpl/pattern.ts';
import type { History } from './metavariables.ts';
import type { Needs } from './needs.ts';
import { followPath, type Scope, type Stepper } from './paths.ts';
import { each, NO_MATCH, type State, type States } from './state.ts';
import { TreeMatcher } from './tree.ts';

/** Where a walk has got to. After a jump, the next point in the text is not where control goes. */
interface Place {
  flow: readonly Point[];
  text?: Point;
}

export class StepMatcher implements Stepper {
  readonly needs: Needs;
  private readonly quantifier: Quantifier;
  private readonly trees: TreeMatcher;
  /** The joins that a branch of their disjunction has got as far as. */
  private readonly joined = new Set<Step>();

  constructor(needs: Needs, quantifier: Quantifier, history: History) {
    this.needs = needs;
    this.quantifier = quantifier;
    this.trees = new TreeMatcher(needs.source, history, (first, region, state) =>
      this.runAt(first, region.first, state, this.scopeOf(region)),
    );
  }

  /** The matches in these functions, grouped by the offset where they start. */
  matchRoutines(first: Step, routines: readonly Routine[], state: State): { at: number; states: States }[] {
    const fromEntry = firstSteps(first).some((step) => step.kind === 'path');
    const matches: { at: number; states: States }[] = [];
    for (const routine of routines) {
      const scope = { routine, region: routine, quantifier: this.quantifier };
      for (const point of fromEntry ? [routine.first] : this.needs.points(first, routine, state)) {
        const states = point.completes ? NO_MATCH : this.runAt(first, point, state, scope);
        if (states.length > 0) matches.push({ at: point.at, states });
      }
    }
    return matches;
  }

  runAt(step: Step, point: Point, state: State, scope: Scope): States {
    return this.run(step, { flow: [point], text: point }, state, scope);
  }

  begins(step: Step, point: Point, state: State, scope: Scope): boolean {
    switch (step.kind) {
      case 'atom':
        return this.matchAtom(step, point, state).length > 0;
      case 'fork':
        return step.branches.some((branch) => this.begins(branch, point, state, scope));
      case 'join':
        return this.begins(step.next, point, state, scope);
      default:
        return this.runAt(step, point, state, scope).length > 0;
    }
  }

  private run(step: Step, place: Place, state: State, scope: Scope): States {
    switch (step.kind) {
      case 'atom':
        return each(place.flow, (point) =>
          each(this.matchAtom(step, point, state), (next) => this.run(step.next, placeAfter(step, point), next, scope)),
        );
      case 'path':
        return followPath(this, step, place.flow, state, scope);
      case 'fork':
        for (const branch of step.branches) {
          this.joined.delete(step.join);
          const states = this.run(branch, place, state, scope);
          if (this.joined.has(step.join)) return states;
        }
        return NO_MATCH;
      case 'join': {
        const states = this.run(step.next, place, state, scope);
        this.joined.add(step);
        return states;
      }
      case 'end':
        return !step.closes || place.text === scope.region.close ? [state] : NO_MATCH;
    }
  }

  private matchAtom({ pattern, isStatement }: Atom, point: Point, state: State): States {
    if (!isStatement) return this.trees.search(pattern, point.expressions, state);
    const isImplicitReturn = point.sibling === point;
    const canMatch = !isImplicitReturn || (point.live && pattern.kind !== 'variable' && !pattern.effect?.removes);
    return point.statement && canMatch ? this.trees.matchMostLiterally(pattern, point.statement, state) : NO_MATCH;
  }

  private scopeOf(region: Region): Scope {
    return { routine: this.needs.source.routineAt(region.first.at), region, quantifier: this.quantifier };
  }
}

/** An expression is followed by wherever control goes from it, into a branch even; a statement, by what follows it all. */
function placeAfter({ isStatement }: Atom, point: Point): Place {
  const { done, successors, sibling, handler } = point;
  if (done && isStatement) return { flow: done.live ? done.successors : [], text: sibling };
  return { flow: handler ? [...successors, handler] : successors, text: done ? undefined : sibling };
}
