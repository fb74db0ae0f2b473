// The words that code must contain to stand a chance of matching. They spare most files the building of a tree, most
// points the matcher, and most paths their far end.

import { type Flow, keywordOf, type Routine } from '../code/flow.ts';
import type { Point } from '../code/flow-graph.ts';
import type { Source } from '../code/source.ts';
import { walk } from '../code/syntax.ts';
import { firstSteps, type Metavariable, type Pattern, type Shape, type Step } from '../smpl/pattern.ts';
import { lookUp, type State } from './state.ts';

/** A name, keyword or operator; what a metavariable is, or may be, bound to; or a combination. */
type Need = string | Metavariable | { all: Need[] } | { any: Need[] };

/** How to rate a need by the words that some code has. */
interface Measure<Rating> {
  word(word: string): Rating;
  all(ratings: Rating[]): Rating;
  any(ratings: Rating[]): Rating;
}

const NOTHING: Need = { all: [] };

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

const needsOfRule = memoized((first: Step) => needOfSteps(first));
const needsOfFirstPoint = memoized(
  (step: Step): Need => ({
    any: firstSteps(step).map((first) => (first.kind === 'atom' ? needOf(first.pattern, false) : NOTHING)),
  }),
);

export const needsIn = memoized((source: Source) => new Needs(source.words));

/** Answers for one file, whose `words` are all that looks like a name in its text. */
export class Needs {
  private readonly words: ReadonlySet<string>;
  private readonly allowed = memoized((variable: Metavariable) => allowedNames(variable, this.words));

  constructor(words: ReadonlySet<string>) {
    this.words = words;
  }

  mayMatch(first: Step): boolean {
    return this.rate<boolean>(needsOfRule(first), undefined, {
      word: (word) => this.words.has(word) || !/^[\w$]/.test(word),
      all: (ratings) => !ratings.includes(false),
      any: (ratings) => ratings.includes(true),
    });
  }

  /** The functions where a step might begin to match. */
  routines(step: Step, { users, routines }: Flow, state: State): readonly Routine[] {
    return this.rate(needsOfFirstPoint(step), state, byIndex(users, routines));
  }

  /** Likewise, the points of one function. */
  points(step: Step, { mentions, points }: Routine, state: State): readonly Point[] {
    return this.rate(needsOfFirstPoint(step), state, byIndex(mentions, points));
  }

  /** An offset after which a step cannot begin to match. */
  horizon(step: Step, { mentions, end }: Routine, state: State): number {
    return this.rate<number>(needsOfFirstPoint(step), state, {
      word: (word) => mentions.get(word)?.at(-1)?.at ?? -1,
      all: (offsets) => offsets.reduce((least, offset) => Math.min(least, offset), end),
      any: (offsets) => offsets.reduce((most, offset) => Math.max(most, offset), -1),
    });
  }

  private rate<Rating>(need: Need, state: State | undefined, measure: Measure<Rating>): Rating {
    if (typeof need === 'string') return measure.word(need);
    if ('all' in need) return measure.all(need.all.map((part) => this.rate(part, state, measure)));
    if ('any' in need) return measure.any(need.any.map((part) => this.rate(part, state, measure)));
    return this.rate((state && namesBoundTo(need, state)) ?? this.allowed(need), state, measure);
  }
}

/** Rates a need by the items that might meet it: a few more will do, but none may be missed. */
function byIndex<Item>(index: ReadonlyMap<string, Item[]>, everything: Item[]): Measure<Item[]> {
  return {
    word: (word) => index.get(word) ?? [],
    all: (lists) => lists.reduce((shortest, list) => (list.length < shortest.length ? list : shortest), everything),
    any: (lists) => {
      if (lists.includes(everything)) return everything;
      const [first = [], ...others] = new Set(lists.filter((list) => list.length > 0));
      return others.length > 0 ? [...new Set(lists.flat())] : first;
    },
  };
}

function needOfSteps(step: Step, end?: Step): Need {
  if (step === end || step.kind === 'end') return NOTHING;
  if (step.kind === 'fork') {
    return allOf([{ any: step.branches.map((branch) => needOfSteps(branch, step.join)) }, needOfSteps(step.join, end)]);
  }
  const nested = step.kind === 'path' && step.contents?.required ? needOfSteps(step.contents.first) : NOTHING;
  return allOf([step.kind === 'atom' ? needOf(step.pattern, true) : nested, needOfSteps(step.next, end)]);
}

/** Without `bodies`, only what is needed at the pattern's first point. */
function needOf(pattern: Pattern, bodies: boolean): Need {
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
      return { any: needs(pattern.branches) };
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
  const all = needs.filter((need) => need !== NOTHING);
  return all.length > 1 ? { all } : (all[0] ?? NOTHING);
}

function namesBoundTo(variable: Metavariable, state: State): Need | undefined {
  const value = lookUp(state, variable);
  if (value?.kind !== 'code') return value?.kind === 'word' ? value.text : undefined;
  const names: string[] = [];
  for (const root of value.nodes) {
    walk(root, (node, _parent, role) => {
      if (node.type === 'Identifier' && role !== 'body') names.push(node.name);
      return role !== 'body' && role !== 'typeAnnotation';
    });
  }
  return allOf(names);
}

/** Those of the words that an identifier's constraints might allow. */
function allowedNames({ kind, constraints }: Metavariable, words: ReadonlySet<string>): Need {
  for (const constraint of kind === 'identifier' ? constraints : []) {
    if (constraint.kind === 'part of' || constraint.negated) continue;
    if (constraint.kind === 'regexp') return { any: [...words].filter((word) => constraint.regexp.test(word)) };
    if (constraint.earlier.length === 0) return { any: constraint.spellings.filter((word) => words.has(word)) };
  }
  return NOTHING;
}

function memoized<Key extends object, Result>(compute: (key: Key) => Result): (key: Key) => Result {
  const known = new WeakMap<Key, Result>();
  return (key) => {
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key) as Result;
  };
}
