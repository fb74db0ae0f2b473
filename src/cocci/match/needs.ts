// The words that code must contain to stand a chance of matching. They spare most files the building of its graphs, most
// points the matcher, and most paths their far end.
import { keywordOf, type Routine } from '../code/flow.ts';
import type { Point } from '../code/flow-graph.ts';
import type { Source } from '../code/source.ts';
import { walk } from '../code/syntax.ts';
import {
  type Constraint,
  firstSteps,
  type Metavariable,
  type Pattern,
  type Shape,
  type Step,
} from '../smpl/pattern.ts';
import { memoized } from './memoized.ts';
import { lookUp, START, type State } from './state.ts';

/** A name, keyword or operator; what a metavariable is, or may be, bound to; or a combination. */
type Need = string | Metavariable | { kind: 'all' | 'any'; parts: Need[] };

/** How to rate a need by the words that some code has. */
interface Measure<Rating> {
  word(word: string): Rating;
  both(one: Rating, other: Rating): Rating;
  either(one: Rating, other: Rating): Rating;
  /** The ratings of a need that all code meets, and of one that none does. */
  always: Rating;
  never: Rating;
}

const NOTHING: Need = { kind: 'all', parts: [] };

/** The one part of each compound statement that is evaluated at its own point, if any is. */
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

// The variants of a pattern share their parts, so that its tree can be exponentially larger than it is.
const needsWithBodies = memoized((pattern: Pattern) => workOutNeed(pattern, true));
const needsAtHead = memoized((pattern: Pattern) => workOutNeed(pattern, false));
const needsOfRule = memoized((first: Step) => needOfSteps(first));
const needsOfFirstPoint = memoized((step: Step) =>
  anyOf(firstSteps(step).map((first) => (first.kind === 'atom' ? needOf(first.pattern, false) : NOTHING))),
);

/** Answers for one file. */
export class Needs {
  private readonly allowedNames = new Map<Metavariable, Need>();

  constructor(readonly source: Source) {}

  mayMatch(first: Step): boolean {
    return this.rate(needsOfRule(first), START, new ByText(this.source));
  }

  /** The functions where a step might begin to match. */
  routines(step: Step, state: State): readonly Routine[] {
    const { users, routines } = this.source.flow;
    return this.rate(needsOfFirstPoint(step), state, new ByIndex(users, routines));
  }

  /** Likewise, the points of one function. */
  points(step: Step, { mentions, points }: Routine, state: State): readonly Point[] {
    return this.rate(needsOfFirstPoint(step), state, new ByIndex(mentions, points));
  }

  /** An offset after which a step cannot begin to match. */
  horizon(step: Step, routine: Routine, state: State): number {
    return this.rate(needsOfFirstPoint(step), state, new ByLastMention(routine));
  }

  private rate<Rating>(need: Need, state: State, measure: Measure<Rating>): Rating {
    if (typeof need === 'string') return measure.word(need);
    if (!('parts' in need)) return this.rate(namesBoundTo(need, state) ?? this.allowed(need), state, measure);
    const isAll = need.kind === 'all';
    const settled = isAll ? measure.never : measure.always;
    let rating = isAll ? measure.always : measure.never;
    for (const part of need.parts) {
      const next = this.rate(part, state, measure);
      rating = isAll ? measure.both(rating, next) : measure.either(rating, next);
      if (rating === settled) break;
    }
    return rating;
  }

  private allowed(variable: Metavariable): Need {
    const names = this.allowedNames.get(variable) ?? allowedNames(variable, this.source);
    this.allowedNames.set(variable, names);
    return names;
  }
}

/** Rates a need by whether a file might meet it. */
class ByText implements Measure<boolean> {
  readonly always = true;
  readonly never = false;

  constructor(private readonly source: Source) {}

  word(word: string): boolean {
    return this.source.mayHave(word) || !/^[\w$]/.test(word);
  }

  both(one: boolean, other: boolean): boolean {
    return one && other;
  }

  either(one: boolean, other: boolean): boolean {
    return one || other;
  }
}

/** Rates a need by the items that might meet it: a few more will do, but none may be missed. */
class ByIndex<Item> implements Measure<readonly Item[]> {
  readonly never: readonly Item[] = [];

  constructor(
    private readonly index: ReadonlyMap<string, Item[]>,
    readonly always: readonly Item[],
  ) {}

  word(word: string): readonly Item[] {
    return this.index.get(word) ?? this.never;
  }

  both(one: readonly Item[], other: readonly Item[]): readonly Item[] {
    return other.length < one.length ? other : one;
  }

  either(one: readonly Item[], other: readonly Item[]): readonly Item[] {
    if (one === this.never || other === this.always) return other;
    return other === this.never || other === one ? one : [...new Set([...one, ...other])];
  }
}

/** Rates a need by the last offset in a function where it might be met. */
class ByLastMention implements Measure<number> {
  readonly always: number;
  readonly never = -1;
  readonly both = Math.min;
  readonly either = Math.max;

  constructor(private readonly routine: Routine) {
    this.always = routine.end;
  }

  word(word: string): number {
    return this.routine.mentions.get(word)?.at(-1)?.at ?? this.never;
  }
}

function needOfSteps(step: Step, end?: Step): Need {
  if (step === end || step.kind === 'end') return NOTHING;
  if (step.kind === 'fork') {
    return allOf([anyOf(step.branches.map((branch) => needOfSteps(branch, step.join))), needOfSteps(step.join, end)]);
  }
  const nested = step.kind === 'path' && step.contents?.required ? needOfSteps(step.contents.first) : NOTHING;
  return allOf([step.kind === 'atom' ? needOf(step.pattern, true) : nested, needOfSteps(step.next, end)]);
}

/** Without `bodies`, only what is needed at the pattern's first point. */
function needOf(pattern: Pattern, bodies: boolean): Need {
  return (bodies ? needsWithBodies : needsAtHead)(pattern);
}

function workOutNeed(pattern: Pattern, bodies: boolean): Need {
  const needs = (patterns: Pattern[]): Need[] => patterns.map((part) => needOf(part, bodies));
  switch (pattern.kind) {
    case 'shape':
      return allOf([wordOf(pattern), ...needs(partsOf(pattern, bodies))]);
    case 'variable':
      return /^(identifier|idexpression|expression|constant)$/.test(pattern.variable.kind) ? pattern.variable : NOTHING;
    case 'block':
      return bodies ? needOfSteps(pattern.first) : NOTHING;
    case 'chain':
      return allOf([pattern.operands.length > 1 ? pattern.operator : NOTHING, ...needs(pattern.operands)]);
    case 'conjunction':
      return allOf(needs(pattern.branches));
    case 'disjunction':
    case 'variants':
      return anyOf(needs(pattern.branches));
    case 'tested':
      return needOf(pattern.inner, bodies);
    case 'nest':
      return pattern.required ? needOf(pattern.inner, bodies) : NOTHING;
    case 'anything':
      return NOTHING;
  }
}

function wordOf({ type, scalars, parts }: Shape): Need {
  if (type === 'Identifier' && typeof scalars.name === 'string') return scalars.name;
  return keywordOf({ type, operator: scalars.operator, test: parts.test }) ?? NOTHING;
}

function partsOf({ type, parts }: Shape, bodies: boolean): Pattern[] {
  const head = HEADS[type];
  return Object.entries(parts).flatMap(([role, part]) => {
    if (!part || (!bodies && (head === undefined ? role === 'body' : role !== head))) return [];
    return Array.isArray(part) ? part.map(({ pattern }) => pattern) : [part];
  });
}

function allOf(needs: Need[]): Need {
  const parts = [...new Set(needs)].filter((need) => need !== NOTHING);
  return parts.length > 1 ? { kind: 'all', parts } : (parts[0] ?? NOTHING);
}

function anyOf(needs: Need[]): Need {
  const parts = [...new Set(needs)];
  if (parts.includes(NOTHING)) return NOTHING;
  const [first] = parts;
  if (first === undefined || parts.length === 1) return first ?? { kind: 'any', parts };
  // What all the alternatives need is taken out of them, to be rated once.
  const includes = (need: Need, part: Need): boolean => need === part || conjunctsOf(need).includes(part);
  const common = [first, ...conjunctsOf(first)].find((part) => parts.every((need) => includes(need, part)));
  if (common === undefined) return { kind: 'any', parts };
  const rest = (need: Need): Need =>
    need === common ? NOTHING : allOf(conjunctsOf(need).filter((part) => part !== common));
  return allOf([common, anyOf(parts.map(rest))]);
}

function conjunctsOf(need: Need): Need[] {
  return typeof need !== 'string' && need.kind === 'all' ? need.parts : [];
}

function namesBoundTo(variable: Metavariable, state: State): Need | undefined {
  const value = lookUp(state, variable);
  if (value?.kind !== 'code') return value?.kind === 'word' ? value.text : undefined;
  const [first] = value.nodes;
  if (first?.type === 'Identifier' && value.nodes.length === 1) return first.name;
  const names: string[] = [];
  for (const root of value.nodes) {
    walk(root, (node, _parent, role) => {
      if (node.type === 'Identifier' && role !== 'body') names.push(node.name);
      return role !== 'body' && role !== 'typeAnnotation';
    });
  }
  return allOf(names);
}

/** Those of a file's words that an identifier's constraints might allow. */
function allowedNames({ kind, constraints }: Metavariable, source: Source): Need {
  const isOfSets = (one: Constraint): boolean => one.kind === 'set' && one.spellings.length === 0;
  for (const constraint of kind === 'identifier'
    ? constraints
    : kind === 'expression'
      ? constraints.filter(isOfSets)
      : []) {
    if (constraint.kind === 'part of' || constraint.negated) continue;
    if (constraint.kind === 'regexp') return anyOf([...source.words].filter((word) => constraint.regexp.test(word)));
    const { earlier, spellings } = constraint;
    if (!earlier.every((set) => typeof set === 'string')) continue;
    const members = earlier
      .flatMap((set) => [...source.functions.get(set)])
      .map((one) => one.slice(one.lastIndexOf('.') + 1));
    return anyOf([...spellings.filter((word) => source.mayHave(word)), ...members]);
  }
  return NOTHING;
}
