// From oxc's tree of a pattern to a Pattern.
import {
  CASTS,
  child,
  childNames,
  children,
  EXPORTS,
  isBodyRole,
  isStatement,
  isTestRole,
  type Node,
  operandsOf,
  PARENTHESES,
  scalar,
  scalarNames,
} from '../code/syntax.ts';
import { claimEffect, edits, isAllMarked, tokenEffects } from './effects.ts';
import { type Context, Fragment } from './fragment.ts';
import { type Isomorphism, type Setting, withTestVariants, withVariants } from './isomorphisms.ts';
import { type Construct, type Item, isConstruct, isStatementItem, MAX_DEPTH, tokensOf } from './outline.ts';
import type { Element, Metavariable, Pattern, Shape, Step } from './pattern.ts';
import type { PatternToken } from './slices.ts';
import type { PatchText } from './tokens.ts';

export interface RuleContext {
  patch: PatchText;
  disabled: ReadonlySet<string>;
  /** Whether a metavariable is written only once, in this rule and those after it. */
  isUsedOnce(variable: Metavariable): boolean;
  /** The steps that match the whole inside of a block. */
  compileBlock(statements: Node[], fragment: Fragment, isRemoved: boolean): Step;
}

interface Slot {
  /** Whether the node around it is removed as a whole. */
  inRemoved?: boolean;
  isTest?: boolean;
  isBody?: boolean;
}

/** Children that code may have though the pattern does not mention them. */
const OPTIONAL_PARTS =
  /^(typeAnnotation|returnType|typeArguments|typeParameters|superTypeArguments|decorators|attributes)$/;
/** Likewise, for modifiers. */
const OPTIONAL_SCALARS = /^(async|declare|definite|readonly|static|accessibility|override|abstract|hashbang|phase)$/;

const ASSOCIATIVE = ['||', '&&', '|', '&', '+', '*'];

export function compileTree(node: Node, fragment: Fragment, rule: RuleContext, slot: Slot = {}): Pattern {
  return new TreeCompiler(fragment, rule).compile(node, slot);
}

function compileItems(items: Item[], context: Context, rule: RuleContext, slot: Slot): Pattern {
  const fragment = new Fragment(rule.patch, items, context);
  return compileTree(fragment.root, fragment, rule, slot);
}

class TreeCompiler {
  private readonly fragment: Fragment;
  private readonly rule: RuleContext;
  private depth = 0;

  constructor(fragment: Fragment, rule: RuleContext) {
    this.fragment = fragment;
    this.rule = rule;
  }

  compile(node: Node, slot: Slot): Pattern {
    const items = this.fragment.itemsIn(node);
    const effect = claimEffect(items);
    if (++this.depth > MAX_DEPTH)
      this.rule.patch.fail(items[0] as Item, `the pattern is nested more than ${MAX_DEPTH} deep`);
    const pattern = this.bare(node, items, slot);
    this.depth--;
    if (!effect) return pattern;
    return pattern.effect ? { kind: 'conjunction', branches: [pattern], effect } : { ...pattern, effect };
  }

  private bare(node: Node, items: Item[], slot: Slot): Pattern {
    const [first] = items;
    if (first && items.length === 1 && node.type !== 'VariableDeclarator') {
      if (isConstruct(first)) return this.construct(first, node, slot);
      if (first.variable) return this.variable(first.variable, slot);
    }
    if (node.type === 'BlockStatement') return this.block(node, node.body, items, slot);
    if (node.type === 'ChainExpression') return this.bare(node.expression, items, slot);
    if (node.type === 'ParenthesizedExpression' && this.allows('paren') && this.ownEffects(node, items).length === 0) {
      return this.compile(node.expression, slot);
    }
    return this.chain(node, items) ?? this.shape(node, items, slot);
  }

  private chain(node: Node, items: Item[]): Pattern | undefined {
    if (!('left' in node && 'operator' in node) || !ASSOCIATIVE.includes(node.operator)) return undefined;
    const all = operandsOf(node, node.operator);
    const isDots = (operand: Node): boolean => this.fragment.itemsIn(operand).every((item) => item.kind === 'dots');
    if (!all.some(isDots)) return undefined;
    const inRemoved = isAllMarked(items, '-');
    const wanted = all.filter((operand) => !isDots(operand));
    const ofOperands = new Set(wanted.flatMap((operand) => this.fragment.itemsIn(operand)));
    const changed = tokensOf(items.filter((item) => !ofOperands.has(item))).find(({ mark }) => mark === '-');
    if (changed && !inRemoved)
      this.rule.patch.fail(changed, "an operator beside '...' can only be removed with all its operands");
    const operands = wanted.map((operand) => this.compile(operand, { inRemoved, isTest: isTestRole(node, 'left') }));
    return { kind: 'chain', operator: node.operator, operands };
  }

  private variable(variable: Metavariable, slot: Slot): Pattern {
    const pattern = { kind: 'variable', variable } as const;
    return slot.isTest && !this.rule.isUsedOnce(variable)
      ? withTestVariants(pattern, this.setting(slot, false))
      : pattern;
  }

  private construct(construct: Construct, node: Node, slot: Slot): Pattern {
    const { patch } = this.rule;
    const { kind, branches, whens } = construct;
    if (slot.isBody && isStatementItem(construct)) {
      return {
        kind: 'block',
        first: this.rule.compileBlock([node], this.fragment, slot.inRemoved === true),
        braces: 'none',
        tokens: [],
      };
    }
    if (whens[0]?.[0]) patch.fail(whens[0][0], "'when' is only supported between statements");
    if (kind === 'dots') return { kind: 'anything' };
    const context = kind === 'label' ? 'label' : node.type === 'TSTypeReference' ? 'type' : 'expression';
    const compiled = branches.map((items) => {
      if (items.length === 0) patch.fail(construct, 'only a disjunction of statements may have an empty part');
      return compileItems(items, context, this.rule, kind === 'nest' ? {} : slot);
    });
    const [inner] = compiled as [Pattern];
    if (kind === 'nest') return { kind, inner, required: construct.tokens[0]?.text === '<+...' };
    return kind === 'label' ? inner : { kind, branches: compiled };
  }

  private block(node: Node, statements: Node[], items: Item[], slot: Slot): Pattern {
    const isRemoved = isAllMarked(items, '-');
    const tokens = this.ownEffects(node, items);
    const mayLackBraces = slot.isBody && this.allows('braces') && !tokens.some(({ effect }) => effect.removes);
    const first = this.rule.compileBlock(statements, this.fragment, isRemoved);
    return { kind: 'block', first, braces: mayLackBraces ? 'optional' : 'required', tokens };
  }

  private shape(node: Node, items: Item[], slot: Slot): Pattern {
    const isRemoved = isAllMarked(items, '-');
    const setting = this.setting(slot, isRemoved);
    const shape: Shape = { kind: 'shape', type: node.type, scalars: {}, parts: {}, tokens: [], skips: setting.skips };
    for (const name of scalarNames(node)) {
      const value = scalar(node, name);
      const isOptional = OPTIONAL_SCALARS.test(name) || (name === 'optional' && node.type === 'Identifier');
      if (value || !isOptional) shape.scalars[name] = value;
    }
    for (const role of childNames(node)) this.addPart(shape, node, role, isRemoved);

    const own = this.ownTokens(node, items);
    const [name] = own;
    if (node.type === 'Identifier' && name?.variable) {
      shape.scalars = {};
      shape.parts.self = { kind: 'variable', variable: name.variable, effect: claimEffect([name]) };
    }
    shape.operator = own.find((token) => token.variable?.kind.endsWith('operator'))?.variable;
    if (shape.operator) shape.scalars = {};
    const isList = Object.values(shape.parts).some(Array.isArray);
    shape.tokens = this.ownEffects(node, items).filter(({ spelling }) => !isList || spelling !== ',');
    if (!isRemoved && shape.tokens.some(({ effect }) => edits(effect)))
      shape.skips = new Set(isStatement(node) ? EXPORTS : []);
    return withVariants(shape, setting);
  }

  private addPart(shape: Shape, node: Node, role: string, inRemoved: boolean): void {
    const part = child(node, role);
    if (node.type === 'SwitchStatement' && role === 'cases') {
      const first = this.rule.compileBlock(node.cases[0]?.consequent ?? [], this.fragment, inRemoved);
      shape.parts.self = { kind: 'block', first, braces: 'required', tokens: [] };
    } else if (Array.isArray(part)) {
      if (part.length > 0 || !OPTIONAL_PARTS.test(role)) shape.parts[role] = this.elements(node, part, inRemoved);
    } else if (part) {
      const isShorthandKey = node.type === 'Property' && node.shorthand && role === 'key';
      if (!isShorthandKey)
        shape.parts[role] = this.compile(part, {
          inRemoved,
          isTest: isTestRole(node, role),
          isBody: isBodyRole(node, role),
        });
    } else if (!OPTIONAL_PARTS.test(role)) shape.parts[role] = null;
  }

  private elements(parent: Node, nodes: (Node | null)[], inRemoved: boolean): Element[] {
    const items = this.fragment.itemsIn(parent);
    return nodes.map((node) => {
      if (!node) this.rule.patch.fail(items[0] as Item, 'holes in arrays are not supported in patterns');
      const pattern = this.compile(node, { inRemoved });
      const many =
        pattern.kind === 'anything' || (pattern.kind === 'variable' && pattern.variable.kind.endsWith('list'));
      const next = items[items.indexOf(this.fragment.itemsIn(node).at(-1) as Item) + 1];
      const [comma] = next && !isConstruct(next) && next.text === ',' ? tokenEffects([next], inRemoved) : [];
      return { pattern, many, comma: comma?.effect };
    });
  }

  private ownTokens(node: Node, items: Item[]): PatternToken[] {
    const ofChildren = new Set(children(node).flatMap((part) => this.fragment.itemsIn(part)));
    return items.filter((item): item is PatternToken => !isConstruct(item) && !ofChildren.has(item));
  }

  private ownEffects(node: Node, items: Item[]): Shape['tokens'] {
    return tokenEffects(this.ownTokens(node, items), isAllMarked(items, '-') || isAllMarked(items, '*'));
  }

  /** A cast or an `await` is only looked through where the rewrite leaves it in place. */
  private setting({ inRemoved }: Slot, removed: boolean): Setting {
    const skips = new Set([
      ...EXPORTS,
      ...(this.allows('paren') ? PARENTHESES : ['ChainExpression']),
      ...(this.allows('drop_cast') && !inRemoved ? CASTS : []),
      ...(this.allows('drop_await') && !inRemoved ? ['AwaitExpression'] : []),
    ]);
    const isWildcard = (pattern: Pattern): boolean =>
      pattern.kind === 'variable' && !pattern.effect && this.rule.isUsedOnce(pattern.variable);
    return { allows: (name) => this.allows(name), skips, removed, isWildcard };
  }

  private allows(name: Isomorphism): boolean {
    return !this.rule.disabled.has(name);
  }
}
