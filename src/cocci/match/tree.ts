// Matches a Pattern against one node. Each function returns every way in which it can.
import type { Region } from '../code/flow-graph.ts';
import { ownTokens } from '../code/lexemes.ts';
import type { Source } from '../code/source.ts';
import {
  CASTS,
  type Child,
  child,
  isMemberName,
  type Node,
  operandsOf,
  PARENTHESES,
  type Span,
  scalar,
  unwrap,
  walk,
  wrapped,
} from '../code/syntax.ts';
import type { Block, Effect, Element, Metavariable, Pattern, Shape, Step, TokenEffect } from '../smpl/pattern.ts';
import { memoized } from './memoized.ts';
import { bind, fitsKind, type History } from './metavariables.ts';
import { each, NO_MATCH, type State, type States, type Touch, type Value, withDetours, withTouch } from './state.ts';

/** Matches the statements of a block, which takes control flow. */
type BlockMatcher = (first: Step, region: Region, state: State) => States;

const ANY_NUMBER: Element = { pattern: { kind: 'anything' }, many: true };
const ONLY_PARENTHESES = new Set(PARENTHESES);
/** Wrappers that a rewrite of what is inside them leaves in place. */
const KEPT_WRAPPERS = new Set([...CASTS, 'AwaitExpression']);

/** The types of node that a pattern can match with no wrapper around it. Null if it may be any. */
const typesMatchedBy = memoized((pattern: Pattern): ReadonlySet<string> | null => {
  if (pattern.kind === 'shape') return new Set([pattern.type]);
  if (!('branches' in pattern)) return null;
  const sets = pattern.branches.map(typesMatchedBy);
  return sets.includes(null) ? null : new Set(sets.flatMap((types) => [...(types ?? [])]));
});

export class TreeMatcher {
  private readonly source: Source;
  private readonly history: History;
  private readonly matchBlock: BlockMatcher;

  constructor(source: Source, history: History, matchBlock: BlockMatcher) {
    this.source = source;
    this.history = history;
    this.matchBlock = matchBlock;
  }

  /** Of the ways to match, those that take the fewest isomorphisms: `a + b` matches a sum once, not twice. */
  matchMostLiterally(pattern: Pattern, node: Node, state: State, exactly = false): States {
    const states = this.match(pattern, node, state, exactly);
    if (states.length < 2) return states;
    const fewest = states.reduce((least, { detours }) => Math.min(least, detours), Number.POSITIVE_INFINITY);
    return states.filter(({ detours }) => detours === fewest);
  }

  /** With `exactly`, the node is one of all those being tried in turn, so wrappers are not looked through. */
  private match(pattern: Pattern, node: Node, state: State, exactly = false): States {
    const states = this.matchBare(pattern, node, state, exactly);
    const { effect } = pattern;
    if (states.length === 0 || !effect) return states;
    const target =
      pattern.kind === 'variable' || pattern.kind === 'anything' ? node : withoutKeptWrappers(node, pattern);
    const isName =
      target.type === 'Identifier' && !(pattern.kind === 'variable' && pattern.variable.kind === 'parameter');
    const span = isName && !(pattern.kind === 'shape' && pattern.parts.typeAnnotation) ? nameOf(target) : target;
    return this.apply(states, { effect, span, node: target });
  }

  /** The matches of an expression pattern among nodes that are listed outermost first. */
  search(pattern: Pattern, all: readonly Node[], state: State): States {
    if (all.length === 0) return NO_MATCH;
    const types = typesMatchedBy(pattern);
    const nodes = types ? all.filter(({ type }) => types.has(type)) : all;
    if (nodes.length === 0) return NO_MATCH;
    if (pattern.kind !== 'disjunction' || pattern.effect)
      return each(nodes, (node) => this.matchMostLiterally(pattern, node, state, true));
    // What one branch matches is hidden, with all its parts, from the branches after it.
    const taken: Node[] = [];
    return each(pattern.branches, (branch) => {
      const free = nodes.filter((node) => !taken.some(({ start, end }) => start <= node.start && node.end <= end));
      return each(free, (node) => {
        const states = this.matchMostLiterally(branch, node, state, true);
        if (states.length > 0) taken.push(node);
        return states;
      });
    });
  }

  private matchBare(pattern: Pattern, node: Node, state: State, exactly: boolean): States {
    switch (pattern.kind) {
      case 'shape':
        return this.shape(pattern, node, state, exactly);
      case 'variable': {
        if (exactly && unwrap(node) !== node) return NO_MATCH;
        const code = node.type === 'ImportSpecifier' ? node.local : unwrap(node, ONLY_PARENTHESES);
        return fitsKind(pattern.variable.kind, unwrap(code)) ? this.bindNode(state, pattern.variable, code) : NO_MATCH;
      }
      case 'anything':
        return [state];
      case 'block':
        return this.block(pattern, node, state);
      case 'chain':
        return this.chain(pattern.operands, operandsOf(exactly ? node : unwrap(node), pattern.operator), node, state);
      case 'tested':
        return this.source.flow.tested.has(unwrap(node)) ? this.match(pattern.inner, node, state, exactly) : NO_MATCH;
      case 'disjunction':
        for (const branch of pattern.branches) {
          const states = this.match(branch, node, state, exactly);
          if (states.length > 0) return states;
        }
        return NO_MATCH;
      case 'conjunction':
        return pattern.branches.reduce<States>(
          (states, branch) => each(states, (next) => this.match(branch, node, next, exactly)),
          [state],
        );
      case 'variants': {
        const detoured = withDetours(state, state.detours + 1);
        return each(pattern.branches, (branch, index) =>
          this.match(branch, node, index === 0 ? state : detoured, exactly),
        );
      }
      case 'nest': {
        const states = this.search(pattern.inner, subexpressions(node), state);
        return states.length > 0 || pattern.required
          ? states.map((inner) => withDetours(inner, state.detours))
          : [state];
      }
    }
  }

  private shape(shape: Shape, node: Node, state: State, exactly: boolean): States {
    if (node.type !== shape.type) {
      const inner = !exactly && shape.skips.has(node.type) ? wrapped(node) : undefined;
      return inner ? this.shape(shape, inner, state, false) : NO_MATCH;
    }
    for (const name in shape.scalars) if (scalar(node, name) !== shape.scalars[name]) return NO_MATCH;
    const operator = shape.operator && String(scalar(node, 'operator'));
    let states =
      shape.operator && operator ? this.bind(state, shape.operator, { kind: 'word', text: operator }) : [state];
    for (const role in shape.parts) {
      const part = shape.parts[role];
      const code = role === 'self' ? node : child(node, role);
      states = each(states, (next) => this.part(part, code, node, next));
      if (states.length === 0) return NO_MATCH;
    }
    return shape.tokens.reduce((touched, token) => this.apply(touched, this.locate(token, node)), states);
  }

  private chain(wanted: Pattern[], operands: Node[], node: Node, state: State): States {
    if (operands.length < wanted.length) return NO_MATCH;
    const elements = [ANY_NUMBER, ...wanted.flatMap((pattern) => [{ pattern, many: false }, ANY_NUMBER])];
    return this.list(elements, 0, operands, 0, node, state);
  }

  private part(part: Shape['parts'][string] | undefined, code: Child, parent: Node, state: State): States {
    if (Array.isArray(part))
      return this.list(part, 0, Array.isArray(code) ? code.filter((node) => node !== null) : [], 0, parent, state);
    if (Array.isArray(code)) return NO_MATCH;
    if (part && code) return this.match(part, code, state);
    return !code && (!part || part.kind === 'anything') ? [state] : NO_MATCH;
  }

  private list(elements: Element[], index: number, nodes: Node[], from: number, parent: Node, state: State): States {
    const element = elements[index];
    if (!element) return from === nodes.length ? [state] : NO_MATCH;
    const rest = (states: States, to: number): States =>
      each(element.comma && to > from ? this.comma(states, element.comma, parent, to - 1) : states, (next) =>
        this.list(elements, index + 1, nodes, to, parent, next),
      );
    const node = nodes[from];
    if (!element.many) return node ? rest(this.match(element.pattern, node, state), from + 1) : NO_MATCH;
    const ends =
      index === elements.length - 1
        ? [nodes.length]
        : Array.from({ length: nodes.length - from + 1 }, (_, n) => from + n);
    const emptyAt = node?.start ?? nodes.at(-1)?.end ?? parent.end - 1;
    return each(ends, (to) => {
      const span = { start: emptyAt, end: to > from ? (nodes[to - 1]?.end ?? emptyAt) : emptyAt };
      return rest(this.run(element.pattern, nodes.slice(from, to), span, state), to);
    });
  }

  /** Matches `...` or a list metavariable against these elements. */
  private run(pattern: Pattern, nodes: Node[], span: Span, state: State): States {
    const variable = pattern.kind === 'variable' ? pattern.variable : undefined;
    if (variable && !nodes.every((node) => fitsKind(variable.kind, node))) return NO_MATCH;
    const states = variable ? this.bind(state, variable, { kind: 'code', source: this.source, span, nodes }) : [state];
    return pattern.effect ? this.apply(states, { effect: pattern.effect, span }) : states;
  }

  /** A list's last element has no comma after it: to remove the element, the one before it goes. */
  private comma(states: States, effect: Effect, parent: Node, index: number): States {
    const commas = ownTokens(this.source.text, parent, ',');
    const span = commas[index] ?? (effect.removes && !effect.before && !effect.after ? commas[index - 1] : undefined);
    if (span) return this.apply(states, { effect, span });
    const [close] = ownTokens(this.source.text, parent, this.source.text.charAt(parent.end - 1)).slice(-1);
    const at = close?.start ?? parent.end;
    const after =
      effect.after && !effect.removes ? { ...effect.after, parts: [', ', ...effect.after.parts] } : effect.after;
    return this.apply(states, { effect: { ...effect, after }, span: { start: at, end: at } });
  }

  private block({ first, braces, tokens }: Block, node: Node, state: State): States {
    const { inside, around } = this.source.flow;
    const braced =
      braces !== 'none' && (node.type === 'BlockStatement' || braces === 'required') ? inside.get(node) : undefined;
    const region = braced ?? (braces === 'required' ? undefined : around.get(node));
    if (!region) return NO_MATCH;
    const list = first.kind === 'atom' && isStatementList(first.pattern) ? first.pattern : undefined;
    let states = list
      ? this.run(
          list,
          node.type === 'BlockStatement' ? node.body : [node],
          braced ? contentOf(this.source.text, node) : node,
          state,
        )
      : this.matchBlock(first, region, state).map((inner) => withDetours(inner, state.detours));
    for (const { spelling, effect } of tokens) {
      const start = spelling === '{' ? node.start : node.end - Number(braced !== undefined);
      states = this.apply(
        states,
        braced
          ? { effect, span: { start, end: start + 1 } }
          : { effect, span: { start, end: start }, missingBrace: node },
      );
    }
    return states;
  }

  /** A token that the code lacks, through an isomorphism or an omitted semicolon, is the whole node or its end. */
  private locate({ spelling, ordinal, effect }: TokenEffect, node: Node): Touch {
    const find = (text: string): Span | undefined => ownTokens(this.source.text, node, text)[ordinal];
    const isOperator = 'operator' in node && !/^[()]$/.test(spelling);
    const span = find(spelling) ?? (isOperator ? find(node.operator) : undefined);
    if (span) return { effect, span };
    return { effect, span: spelling === ';' ? { start: node.end, end: node.end } : node };
  }

  private apply(states: States, touch: Touch): States {
    const { effect, span, node } = touch;
    const touched = effect.attached.reduce<States>((bound, variable) => {
      if (variable.kind !== 'position')
        return node ? each(bound, (state) => this.bindNode(state, variable, node)) : NO_MATCH;
      return each(bound, (state) =>
        this.bind(state, variable, { kind: 'position', source: this.source, spans: [span] }),
      );
    }, states);
    return touched.map((state) => withTouch(state, touch));
  }

  private bindNode(state: State, variable: Metavariable, node: Node): States {
    const span = node.type === 'Identifier' && variable.kind !== 'parameter' ? nameOf(node) : node;
    return this.bind(state, variable, { kind: 'code', source: this.source, span, nodes: [node] });
  }

  private bind(state: State, variable: Metavariable, value: Value): States {
    const bound = bind(state, variable, value, this.history);
    return bound ? [bound] : NO_MATCH;
  }
}

function isStatementList(pattern: Pattern): boolean {
  return pattern.kind === 'variable' && pattern.variable.kind === 'statement list';
}

/** What is between a block's braces, comments and all. */
function contentOf(text: string, { start, end }: Span): Span {
  const inside = text.slice(start + 1, end - 1);
  const from = end - 1 - inside.trimStart().length;
  return { start: from, end: from + inside.trim().length };
}

/** An identifier's node takes in its type annotation. */
function nameOf(node: Extract<Node, { type: 'Identifier' }>): Span {
  return node.typeAnnotation || node.optional ? { start: node.start, end: node.start + node.name.length } : node;
}

function withoutKeptWrappers(node: Node, pattern: Pattern): Node {
  const core = unwrap(node, ONLY_PARENTHESES);
  const inner = KEPT_WRAPPERS.has(core.type) && !mayBe(pattern, core.type) ? wrapped(core) : undefined;
  return inner ? withoutKeptWrappers(inner, pattern) : node;
}

function mayBe(pattern: Pattern, type: string): boolean {
  if ('branches' in pattern) return pattern.branches.some((branch) => mayBe(branch, type));
  return pattern.kind !== 'shape' || pattern.type === type;
}

function subexpressions(root: Node): Node[] {
  const nodes: Node[] = [];
  walk(root, (node, parent, role = '') => {
    if (node.type.startsWith('TS') && !CASTS.includes(node.type)) return false;
    if (!parent || !isMemberName(parent, role)) nodes.push(node);
    return node.type !== 'ArrowFunctionExpression' && node.type !== 'FunctionExpression';
  });
  return nodes;
}
