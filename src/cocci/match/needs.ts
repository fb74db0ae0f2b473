// The names that code must contain to stand a chance of matching. They spare most files the parser, most functions
// the matcher, and most paths their far end.
import type { Point } from '../code/flow-graph.ts';
import type { Routine } from '../code/source.ts';
import { walk } from '../code/syntax.ts';
import { firstSteps, type Metavariable, type Pattern, type Step } from '../smpl/pattern.ts';
import { lookUp, type State } from './state.ts';

/** Whether a file's text has the names that every match of these steps has. */
export function mayOccurIn(text: string, step: Step, end?: Step): boolean {
  if (step === end || step.kind === 'end') return true;
  if (step.kind === 'fork')
    return step.branches.some((branch) => mayOccurIn(text, branch, step.join)) && mayOccurIn(text, step.join, end);
  if (step.kind === 'atom' && !hasNames(text, step.pattern)) return false;
  if (step.kind === 'path' && step.contents?.required && !mayOccurIn(text, step.contents.first)) return false;
  return mayOccurIn(text, step.next, end);
}

function hasNames(text: string, pattern: Pattern): boolean {
  switch (pattern.kind) {
    case 'shape':
      if (typeof pattern.scalars.name === 'string') return text.includes(pattern.scalars.name);
      return Object.values(pattern.parts).every((part) => patternsOf(part).every((inner) => hasNames(text, inner)));
    case 'variable':
      return allowedNames(pattern.variable)?.some((name) => text.includes(name)) ?? true;
    case 'block':
      return mayOccurIn(text, pattern.first);
    case 'conjunction':
      return pattern.branches.every((branch) => hasNames(text, branch));
    case 'disjunction':
    case 'variants':
      return pattern.branches.some((branch) => hasNames(text, branch));
    case 'tested':
    case 'nest':
      return (pattern.kind === 'nest' && !pattern.required) || hasNames(text, pattern.inner);
    case 'anything':
      return true;
  }
}

/** Lists of points, each in source order, that between them have every point where `step` can begin to match. */
export function candidates(step: Step, routine: Routine, state: State): Point[][] {
  const lists = firstSteps(step).map((first) =>
    first.kind === 'atom' ? mentions(first.pattern, routine, state) : undefined,
  );
  return union(lists) ?? [routine.points];
}

/** Undefined if the pattern could be anywhere. */
function mentions(pattern: Pattern, routine: Routine, state: State): Point[][] | undefined {
  const named = (name: string): Point[][] => {
    const points = routine.mentions.get(name);
    return points ? [points] : [];
  };
  const inner = (part: Pattern): Point[][] | undefined => mentions(part, routine, state);
  switch (pattern.kind) {
    case 'shape':
      if (pattern.type === 'Identifier' && typeof pattern.scalars.name === 'string') return named(pattern.scalars.name);
      return fewest(headOf(pattern).map(inner));
    case 'variable':
      return isStatementVariable(pattern.variable)
        ? undefined
        : (fewest(namesIn(state, pattern.variable).map(named)) ?? allowedNames(pattern.variable)?.flatMap(named));
    case 'conjunction':
      return fewest(pattern.branches.map(inner));
    case 'disjunction':
    case 'variants':
      return union(pattern.branches.map(inner));
    case 'tested':
    case 'nest':
      return pattern.kind === 'nest' && !pattern.required ? undefined : inner(pattern.inner);
    default:
      return undefined;
  }
}

const heads = new WeakMap<Pattern, Pattern[]>();

/** The parts of a shape that are evaluated at its own point: for a compound statement, only the first. */
function headOf(shape: Extract<Pattern, { kind: 'shape' }>): Pattern[] {
  let head = heads.get(shape);
  if (!head) {
    const role = HEADS[shape.type];
    const roles = Object.keys(shape.parts).filter((name) => (role === undefined ? name !== 'body' : name === role));
    head = roles.flatMap((name) => patternsOf(shape.parts[name]));
    heads.set(shape, head);
  }
  return head;
}

const HEADS: Record<string, string> = {
  IfStatement: 'test',
  WhileStatement: 'test',
  ForStatement: 'init',
  ForInStatement: 'right',
  ForOfStatement: 'right',
  SwitchStatement: 'discriminant',
  DoWhileStatement: '',
  TryStatement: '',
  LabeledStatement: '',
};

function isStatementVariable({ kind }: Metavariable): boolean {
  return kind === 'statement' || kind === 'declaration';
}

function namesIn(state: State, variable: Metavariable): string[] {
  const value = lookUp(state, variable);
  if (value?.kind !== 'code') return value?.kind === 'word' ? [value.text] : [];
  const names: string[] = [];
  for (const root of value.nodes) {
    walk(root, (node, _parent, role) => {
      if (node.type === 'Identifier') names.push(node.name);
      return role !== 'body' && role !== 'typeAnnotation';
    });
  }
  return names;
}

function allowedNames({ kind, constraints }: Metavariable): string[] | undefined {
  const set = constraints.find(
    (constraint) => constraint.kind === 'set' && !constraint.negated && constraint.earlier.length === 0,
  );
  return kind === 'identifier' && set?.kind === 'set' ? set.spellings : undefined;
}

function patternsOf(part: Extract<Pattern, { kind: 'shape' }>['parts'][string] | undefined): Pattern[] {
  if (Array.isArray(part)) return part.map(({ pattern }) => pattern);
  return part ? [part] : [];
}

function union(alternatives: (Point[][] | undefined)[]): Point[][] | undefined {
  const all: Point[][] = [];
  for (const lists of alternatives) {
    if (!lists) return undefined;
    for (const list of lists) if (!all.includes(list)) all.push(list);
  }
  return all;
}

function fewest(requirements: (Point[][] | undefined)[]): Point[][] | undefined {
  const size = (lists: Point[][] | undefined): number =>
    lists?.reduce((sum, list) => sum + list.length, 0) ?? Number.POSITIVE_INFINITY;
  return requirements.reduce((best, lists) => (size(lists) < size(best) ? lists : best), undefined);
}
