// All the matches of one rule in one file, for one set of inherited values.
import type { Routine } from '../code/flow.ts';
import type { Metavariable, Quantifier } from '../smpl/pattern.ts';
import type { PatternRule } from '../smpl/semantic-patch.ts';
import { type History, satisfies } from './metavariables.ts';
import type { Needs } from './needs.ts';
import { lookUp, START, type State, signature, type Value, withBinding } from './state.ts';
import { StepMatcher } from './steps.ts';

export interface Matches {
  /** One for each path that matched. */
  states: State[];
  /** What later rules can inherit: one entry for each match as the user counts them. */
  exports: Map<Metavariable, Value>[];
}

export function matchRule(
  rule: PatternRule,
  needs: Needs,
  inherited: ReadonlyMap<Metavariable, Value>,
  quantifier: Quantifier,
  history: History,
): Matches {
  const start = [...inherited].reduce((state, [variable, value]) => withBinding(state, variable, value), START);
  const isAllowed = [...inherited].every(([{ constraints }, value]) =>
    constraints.every((constraint) => satisfies(value, constraint, start, history)),
  );
  const matcher = new StepMatcher(needs, quantifier, history);
  const found = isAllowed ? matcher.matchRoutines(rule.first, routinesFor(rule, needs, start), start) : [];
  const groups = found.sort((a, b) => a.at - b.at).map(({ states }) => states);
  const exported = [...rule.variables.values()].filter((variable) => variable.exported);
  const pooled = quantifier === 'forall' ? rule.pathPositions : [];
  return { states: groups.flat(), exports: groups.flatMap((states) => exportsOf(states, exported, pooled)) };
}

/** A rule that must match at an inherited position need only look at the functions around it. */
function routinesFor({ anchors, first }: PatternRule, needs: Needs, start: State): readonly Routine[] {
  const position = anchors.map((variable) => lookUp(start, variable)).find(Boolean);
  if (position?.kind !== 'position') return needs.routines(first, start);
  const routines = new Set<Routine>();
  for (const { start } of position.spans) {
    for (let routine: Routine | undefined = needs.source.routineAt(start); routine; routine = routine.outer)
      routines.add(routine);
  }
  return [...routines];
}

/** Paths that differ only in `pooled` positions are one match, which has them all. */
function exportsOf(
  states: readonly State[],
  exported: Metavariable[],
  pooled: Metavariable[],
): Map<Metavariable, Value>[] {
  const telling = exported.filter((variable) => !pooled.includes(variable));
  const matches = new Map<string, Map<Metavariable, Value>>();
  for (const state of states) {
    const key = signature(telling, (variable) => lookUp(state, variable));
    const values = matches.get(key) ?? new Map<Metavariable, Value>();
    matches.set(key, values);
    for (const variable of exported) {
      const [known, value] = [values.get(variable), lookUp(state, variable)];
      if (known?.kind === 'position' && value?.kind === 'position') {
        const fresh = value.spans.filter(({ start }) => !known.spans.some((span) => span.start === start));
        values.set(variable, { ...known, spans: [...known.spans, ...fresh].sort((a, b) => a.start - b.start) });
      } else if (value && !known) values.set(variable, value);
    }
  }
  return [...matches.values()];
}
