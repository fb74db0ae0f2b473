// A rule's body, compiled. A Pattern describes one tree of syntax; Steps describe a walk through control flow.

import type { Location } from '../../ground/diagnostic.ts';
import type { FunctionSet } from '../code/function-sets.ts';

export type MetavariableKind =
  | 'expression'
  | 'idexpression'
  | 'identifier'
  | 'constant'
  | 'statement'
  | 'declaration'
  | 'type'
  | 'parameter'
  | 'position'
  | 'binary operator'
  | 'assignment operator'
  | 'expression list'
  | 'identifier list'
  | 'parameter list'
  | 'statement list';

export type Constraint =
  | { kind: 'regexp'; regexp: RegExp; negated: boolean }
  /** `earlier` stands for every value that those metavariables took in the file, and every function in those sets. */
  | { kind: 'set'; spellings: string[]; earlier: (Metavariable | FunctionSet)[]; negated: boolean }
  | { kind: 'part of'; whole: Metavariable };

export interface Metavariable {
  name: string;
  kind: MetavariableKind;
  constraints: Constraint[];
  /** The earlier rule's metavariable that gives this one its value. */
  inherits?: Metavariable;
  /** Whether a later rule inherits it. */
  exported: boolean;
}

/** The text of consecutive `+` lines, with holes for metavariables. Later lines keep their relative indentation. */
export interface Addition {
  parts: (string | Metavariable)[];
  shape: 'expression' | 'statements' | 'fragment';
  location: Location;
}

/** What a match does to the code that a pattern, or one token of it, stands for. */
export interface Effect {
  removes: boolean;
  stars: boolean;
  before?: Addition;
  after?: Addition;
  /** The metavariables attached with `@`. */
  attached: Metavariable[];
}

/** The effect on a node's own keyword or punctuation: the `ordinal`th that is spelt so. */
export interface TokenEffect {
  spelling: string;
  ordinal: number;
  effect: Effect;
}

export interface Element {
  pattern: Pattern;
  /** Whether it stands for any number of elements. */
  many: boolean;
  comma?: Effect;
}

export interface Shape {
  kind: 'shape';
  type: string;
  scalars: Record<string, unknown>;
  /** By role. The role `self` matches the node itself again. */
  parts: Record<string, Pattern | Element[] | null>;
  operator?: Metavariable;
  tokens: TokenEffect[];
  /** The types of wrapper that the code may have around this node. */
  skips: ReadonlySet<string>;
}

export interface Block {
  kind: 'block';
  first: Step;
  /** Whether the code has braces here. A pattern with braces may also match a body without. */
  braces: 'required' | 'optional' | 'none';
  tokens: TokenEffect[];
}

export type Pattern = { effect?: Effect } & (
  | Shape
  | Block
  | { kind: 'variable'; variable: Metavariable }
  | { kind: 'anything' }
  /** A disjunction takes the first branch that matches, a conjunction all; `variants` come from isomorphisms. */
  | { kind: 'disjunction' | 'conjunction' | 'variants'; branches: Pattern[] }
  /** `a || ... || b`: these operands in this order, among any others that the operator joins. */
  | { kind: 'chain'; operator: string; operands: Pattern[] }
  | { kind: 'tested'; inner: Pattern }
  | { kind: 'nest'; inner: Pattern; required: boolean }
);

/** A statement, or an expression anywhere in one. */
export interface Atom {
  kind: 'atom';
  pattern: Pattern;
  isStatement: boolean;
  /** The metavariables that mean nothing outside this atom. */
  locals: Metavariable[];
  next: Step;
}

interface Exclusion {
  first: Step;
  variables: Metavariable[];
}

/** `...`, or a nest if it has `contents`. */
export interface Path {
  kind: 'path';
  /** Overrides the rule's. */
  quantifier?: Quantifier;
  /** `when != ...` */
  exclusions: Exclusion[];
  /** `when any`: the path may contain what comes before and after it. */
  any: boolean;
  /** `when strict`: error exits are paths like any other. */
  strict: boolean;
  contents?: { first: Step; required: boolean };
  previous: Atom[];
  /** Metavariables that get their value further on, but must have one and the same all along the path. */
  shared: Metavariable[];
  next: Step;
}

export type Quantifier = 'exists' | 'forall';

export type Step =
  | Atom
  | Path
  | { kind: 'fork'; branches: Step[]; join: Step }
  | { kind: 'join'; next: Step }
  /** With `closes`, the block being matched must end here too. */
  | { kind: 'end'; closes: boolean };

/** The steps that can consume the first point of a walk from `step`. */
export function firstSteps(step: Step): Extract<Step, { kind: 'atom' | 'path' | 'end' }>[] {
  if (step.kind === 'fork') return step.branches.flatMap(firstSteps);
  return step.kind === 'join' ? firstSteps(step.next) : [step];
}
