// Says why a goal is impossible, by following the ways that were ruled out down to what ruled them out.
import { printExpression } from '../model/expression.ts';
import { hasPrompt, isLogical, NO, type Sym, TRISTATE_NAMES, YES } from '../model/model.ts';
import type { Project } from '../project.ts';
import type { Values } from '../values/verdict.ts';
import { few, printBriefly, type Reason, reason } from '../why/reason.ts';
import { TreeSources } from '../why/sources.ts';
import { type Estimate, IMPOSSIBLE } from './estimate.ts';
import type { Bound, Goal } from './goal.ts';

const WAYS_SHOWN = 3;

export function conflicts(goal: Goal, estimate: Estimate, values: Values, project: Project): Reason[] {
  const sources = new TreeSources(project);
  const seen = new Set<Goal>();
  return visit(goal);

  function visit(current: Goal): Reason[] {
    if (current.kind === 'bound') return seen.has(current) ? [] : [ofBound(current)];
    if (current.kind !== 'all' && current.kind !== 'any') return [];
    const ruledOut = current.goals.filter((each) => estimate.cost(each) === IMPOSSIBLE);
    const parts = current.kind === 'all' ? ruledOut.slice(0, 1) : ruledOut;
    const shown = parts.slice(0, 2 * WAYS_SHOWN).flatMap(visit);
    const causes =
      parts.length > 2 * WAYS_SHOWN ? [...shown.slice(0, WAYS_SHOWN), reason('and so on for the other ways')] : shown;
    if (!current.source) return causes;
    const { place, verb, expression } = current.source;
    if (seen.has(current)) return [];
    seen.add(current);
    const text = `${verb} ${printBriefly(expression, values)}`;
    return [sources.reasonAt(text, place, causes)];
  }

  function ofBound(bound: Bound): Reason {
    seen.add(bound);
    const { expression, least, most } = bound;
    if (expression.op !== 'symbol') {
      const sides = 'left' in expression ? [expression.left, expression.right] : [];
      const text = `${printExpression(expression)} cannot be ${least === YES ? 'true' : 'false'}`;
      return reason(text, undefined, [...visit(bound.ways()), ...sides.flatMap(fixedValue)]);
    }
    if (!expression.type) return sources.undefinedName(expression);
    const wanted =
      least === NO ? (most === NO ? 'off' : 'below y') : least === YES && expression.type !== 'bool' ? 'y' : 'on';
    const limit = estimate.conflictOf(bound);
    const text = `${expression.name} cannot be ${wanted}`;
    if (!limit) {
      const causes = few(visit(bound.ways()), WAYS_SHOWN, (each) => each);
      return reason(hasPrompt(expression) ? text : `${text}: it has no prompt`, expression.entries[0], causes);
    }
    const { because, level } = limit;
    const value = `${expression.name}=${TRISTATE_NAMES[level]}`;
    if (!because) return reason(`${text}: the request needs ${value}`);
    const line = `${because.owner?.name ?? 'the request'} ${because.verb} ${printExpression(because.expression)}`;
    return reason(`${text}: the request needs ${value}, since ${line}`, because.place);
  }

  /** A number or a string that no prompt can change, such as the compiler's version. */
  function fixedValue(symbol: Sym): Reason[] {
    const [fallback] = symbol.defaults;
    if (!symbol.type || isLogical(symbol) || hasPrompt(symbol) || !fallback) return [];
    const text = `${symbol.name} is ${values.verdict(symbol).text}`;
    return [sources.reasonAt(text, fallback)];
  }
}
