// What a match has found so far. States are immutable and share their tails, so backtracking costs nothing.
import type { Source } from '../code/source.ts';
import { keyOf, type Node, type Span } from '../code/syntax.ts';
import type { Effect, Metavariable } from '../smpl/pattern.ts';

export type Value =
  /** One node, or the elements of a list. */
  | { kind: 'code'; source: Source; span: Span; nodes: readonly Node[] }
  /** An operator, or a name from a script or from the command line. */
  | { kind: 'word'; text: string }
  | { kind: 'position'; source: Source; spans: Span[] };

interface Binding {
  variable: Metavariable;
  value: Value;
  earlier?: Binding;
}

/** An effect, and the code that it falls on. */
export interface Touch {
  effect: Effect;
  span: Span;
  /** Set if the span is a whole node. */
  node?: Node;
  /** Set for a brace in the pattern around a body that has none in the code: that body. */
  missingBrace?: Node;
}

interface Touched {
  touch: Touch;
  earlier?: Touched;
}

export interface State {
  bindings?: Binding;
  touches?: Touched;
  /** How many isomorphisms it took. Of the ways to match one statement, the most literal wins. */
  detours: number;
}

/** Every way in which something matches. */
export type States = readonly State[];

export const START: State = { bindings: undefined, touches: undefined, detours: 0 };
export const NO_MATCH: States = [];

/** `flatMap` that allocates nothing for the usual result, which is none or one item's. */
export function each<Item>(items: readonly Item[], match: (item: Item, index: number) => States): States {
  let only = NO_MATCH;
  let all: State[] | undefined;
  for (let index = 0; index < items.length; index++) {
    const states = match(items[index] as Item, index);
    if (only.length === 0) only = states;
    else if (states.length > 0) {
      all ??= [...only];
      for (const state of states) all.push(state);
    }
  }
  return all ?? only;
}

export function lookUp({ bindings }: State, variable: Metavariable): Value | undefined {
  let binding = bindings;
  while (binding && binding.variable !== variable) binding = binding.earlier;
  return binding?.value;
}

export function withBinding({ bindings, touches, detours }: State, variable: Metavariable, value: Value): State {
  return { bindings: { variable, value, earlier: bindings }, touches, detours };
}

export function withTouch({ bindings, touches, detours }: State, touch: Touch): State {
  return { bindings, touches: { touch, earlier: touches }, detours };
}

export function withDetours({ bindings, touches }: State, detours: number): State {
  return { bindings, touches, detours };
}

/** Only the bindings, less those of some metavariables. */
export function forgetting(state: State, variables: readonly Metavariable[]): State {
  let kept = START;
  for (let binding = state.bindings; binding; binding = binding.earlier) {
    if (!variables.includes(binding.variable)) kept = withBinding(kept, binding.variable, binding.value);
  }
  return kept;
}

/** Joins two states that both grew from `base`. */
export function combine(base: State, one: State, other: State): State {
  const bound = since(other.bindings, base.bindings).reduce(
    (state, { variable, value }) => withBinding(state, variable, value),
    one,
  );
  return touchesOf(other, base).reduce(withTouch, bound);
}

/** In the order in which they were made. */
export function touchesOf(state: State, base = START): Touch[] {
  return since(state.touches, base.touches).map(({ touch }) => touch);
}

/** The links of a chain that are newer than `base`, oldest first. */
function since<Link extends { earlier?: Link }>(newest: Link | undefined, base?: Link): Link[] {
  const links: Link[] = [];
  for (let link = newest; link && link !== base; link = link.earlier) links.push(link);
  return links.reverse();
}

export function identityOf(value: Value): string {
  if (value.kind === 'word') return value.text;
  if (value.kind === 'position') return value.spans.map(({ start, end }) => `${start}-${end}`).join();
  return value.nodes.length === 1 ? keyOf(value.nodes[0] as Node) : value.nodes.map(keyOf).join();
}

/** Equal for two sets of values that agree on these metavariables. */
export function signature(
  variables: readonly Metavariable[],
  find: (variable: Metavariable) => Value | undefined,
): string {
  return variables
    .map(find)
    .map((value) => (value ? identityOf(value) : '\u0001'))
    .join('\0');
}

export function textOf(value: Value): string {
  if (value.kind === 'code') return value.source.text.slice(value.span.start, value.span.end);
  return value.kind === 'word' ? value.text : '';
}
