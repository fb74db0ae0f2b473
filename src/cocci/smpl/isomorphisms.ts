// Other ways to write what a pattern says. The names are those that Coccinelle's `disable` knows, where it has the same.
import { edits } from './effects.ts';
import type { Pattern, Shape } from './pattern.ts';

export const ISOMORPHISMS = [
  'paren',
  'drop_cast',
  'drop_await',
  'braces',
  'decl_init',
  'strict_eq',
  'commeq',
  'commneq',
  'is_null',
  'isnt_null1',
  'is_zero',
  'isnt_zero',
  'not_ptr1',
  'not_ptr2',
  'plus_comm',
  'mult_comm',
  'bitor_comm',
  'bitand_comm',
  'gtr_lss',
  'gtr_lss_eq',
  'inc',
  'unlikely',
  'neg_if',
  'ne_if',
  'neg_if_exp',
  'drop_else',
] as const;

export type Isomorphism = (typeof ISOMORPHISMS)[number];

export interface Setting {
  allows(name: Isomorphism): boolean;
  /** The wrappers that may stand around a node that an isomorphism makes up. */
  skips: ReadonlySet<string>;
  /** Whether the node is removed as a whole. */
  removed: boolean;
  /** Whether a pattern is a metavariable that nothing else refers to. */
  isWildcard(pattern: Pattern): boolean;
}

type Variant = [Isomorphism, Pattern | false | undefined];

const MIRRORS: Record<string, [Isomorphism, string]> = {
  '+': ['plus_comm', '+'],
  '*': ['mult_comm', '*'],
  '|': ['bitor_comm', '|'],
  '&': ['bitand_comm', '&'],
  '<': ['gtr_lss', '>'],
  '>': ['gtr_lss', '<'],
  '<=': ['gtr_lss_eq', '>='],
  '>=': ['gtr_lss_eq', '<='],
};

const EQUALITIES: Record<string, string> = { '==': '===', '===': '==', '!=': '!==', '!==': '!=' };

/** The shape, or else any of its variants. One that edits only some of its own tokens has none. */
export function withVariants(shape: Shape, setting: Setting): Pattern {
  if (!setting.removed && shape.tokens.some(({ effect }) => edits(effect))) return shape;
  return anyOf(shape, new Variants(shape, setting).all(), setting);
}

/** A metavariable that is tested for truth also matches its comparison with NULL. */
export function withTestVariants(tested: Pattern, setting: Setting): Pattern {
  return anyOf(
    tested,
    comparisons('!=', tested, make('Identifier', { name: 'NULL' }, {}, setting), setting).map((variant) => [
      'not_ptr2',
      variant,
    ]),
    setting,
  );
}

function anyOf(original: Pattern, variants: Variant[], setting: Setting): Pattern {
  const allowed = variants.flatMap(([name, variant]) => (variant && setting.allows(name) ? [variant] : []));
  return allowed.length === 0 ? original : { kind: 'variants', branches: [original, ...allowed] };
}

class Variants {
  private readonly shape: Shape;
  private readonly setting: Setting;

  constructor(shape: Shape, setting: Setting) {
    this.shape = shape;
    this.setting = setting;
  }

  all(): Variant[] {
    switch (this.shape.type) {
      case 'BinaryExpression':
        return this.binary();
      case 'UnaryExpression':
        return this.negation();
      case 'AssignmentExpression':
        return [['decl_init', this.declarator()]];
      case 'ExpressionStatement':
        return [['decl_init', this.declaration()], ...this.increments()];
      case 'CallExpression':
        return this.likelihood();
      case 'IfStatement':
        return this.branches('neg_if');
      case 'ConditionalExpression':
        return this.branches('neg_if_exp');
      default:
        return [];
    }
  }

  private binary(): Variant[] {
    const { shape, setting } = this;
    const operator = String(shape.scalars.operator);
    const [left, right] = [part(shape, 'left'), part(shape, 'right')];
    if (!left || !right) return [];
    const respelt = (spelling: string, parts: Shape['parts']): Shape => ({
      ...shape,
      scalars: { operator: spelling },
      parts,
    });
    const [mirroring, mirror] = MIRRORS[operator] ?? [];
    if (mirroring && mirror) return [[mirroring, respelt(mirror, { left: right, right: left })]];
    const twin = EQUALITIES[operator];
    if (!twin) return [];

    const isEquality = operator.startsWith('=');
    const spellings = setting.allows('strict_eq') ? [operator, twin] : [operator];
    const variants: Variant[] = [['strict_eq', respelt(twin, shape.parts)]];
    if (isConstant(left) || isConstant(right)) {
      for (const spelling of spellings)
        variants.push([isEquality ? 'commeq' : 'commneq', respelt(spelling, { left: right, right: left })]);
    }
    for (const [subject, other] of [
      [left, right],
      [right, left],
    ] as const) {
      const isNull = nameOf(other) === 'NULL';
      if ((!isNull && literalOf(other) !== 0) || (edits(other.effect) && !setting.removed)) continue;
      variants.push(
        isEquality
          ? [isNull ? 'is_null' : 'is_zero', this.make('UnaryExpression', { operator: '!' }, { argument: subject })]
          : [isNull ? 'isnt_null1' : 'isnt_zero', { kind: 'tested', inner: subject }],
      );
    }
    return variants;
  }

  private negation(): Variant[] {
    const operand = part(this.shape, 'argument');
    if (this.shape.scalars.operator !== '!' || !operand) return [];
    const nullPointer = make('Identifier', { name: 'NULL' }, {}, this.setting);
    return comparisons('==', original(operand), nullPointer, this.setting).map((variant) => [
      'not_ptr1',
      { ...variant, tokens: this.shape.tokens },
    ]);
  }

  /** Removing the name of a declaration would break the code after it, so only the value may change. */
  private declarator(assignment: Shape = this.shape): Shape | false {
    const [id, init] = [part(assignment, 'left'), part(assignment, 'right')];
    const isPlain = assignment.type === 'AssignmentExpression' && assignment.scalars.operator === '=';
    if (!isPlain || !id || !init || edits(id.effect) || assignment.tokens.some(({ effect }) => effect.removes))
      return false;
    return { ...assignment, type: 'VariableDeclarator', scalars: {}, parts: { id, init } };
  }

  private declaration(): Shape | false {
    const expression = part(this.shape, 'expression');
    const assignment = shapeOf(expression);
    const declarator = assignment && this.declarator(assignment);
    if (!declarator) return false;
    const declarations = [{ pattern: { ...declarator, effect: expression?.effect }, many: false }];
    return { ...this.shape, type: 'VariableDeclaration', scalars: {}, parts: { declarations } };
  }

  private increments(): Variant[] {
    const update = shapeOf(part(this.shape, 'expression'));
    const counter = update?.type === 'UpdateExpression' && part(update, 'argument');
    if (!counter || (!this.setting.removed && update.tokens.some(({ effect }) => edits(effect)))) return [];
    const sign = String(update.scalars.operator).charAt(0);
    const one = make('Literal', { value: 1 }, {}, this.setting);
    const sum = make('BinaryExpression', { operator: sign }, { left: counter, right: one }, this.setting);
    return [
      { ...update, scalars: { operator: update.scalars.operator } },
      make('AssignmentExpression', { operator: `${sign}=` }, { left: counter, right: one }, this.setting),
      make('AssignmentExpression', { operator: '=' }, { left: counter, right: sum }, this.setting),
    ].map((expression) => ['inc', { ...this.shape, parts: { expression } }]);
  }

  private likelihood(): Variant[] {
    const { parts } = this.shape;
    const callee = part(this.shape, 'callee');
    const [only, ...others] = Array.isArray(parts.arguments) ? parts.arguments : [];
    const name = nameOf(callee);
    if ((name !== 'likely' && name !== 'unlikely') || !only || only.many || others.length > 0) return [];
    if (edits(callee?.effect) && !this.setting.removed) return [];
    const opposite = make('Identifier', { name: name === 'likely' ? 'unlikely' : 'likely' }, {}, this.setting);
    return [
      ['unlikely', { ...this.shape, parts: { ...parts, callee: opposite } }],
      ['unlikely', only.pattern],
    ];
  }

  private branches(negating: Isomorphism): Variant[] {
    const { shape, setting } = this;
    const [test, consequent, alternate] = ['test', 'consequent', 'alternate'].map((role) => part(shape, role));
    if (!test || !consequent || !alternate) return [];
    const swapped = (negated: Pattern): Shape => ({
      ...shape,
      parts: { test: negated, consequent: alternate, alternate: consequent },
    });
    const condition = shapeOf(test);
    const isInequality = condition !== undefined && String(condition.scalars.operator).startsWith('!=');
    const mayNegate = setting.removed || !edits(test.effect);
    const equality = isInequality && withVariants({ ...condition, scalars: { operator: '==' } }, setting);
    const mayDropElse = shape.type === 'IfStatement' && setting.isWildcard(alternate);
    const withoutElse = (variant: Shape): Shape => ({ ...variant, parts: { ...variant.parts, alternate: null } });
    const negated = swapped(make('UnaryExpression', { operator: '!' }, { argument: test }, setting));
    const mayDropThen = shape.type === 'IfStatement' && setting.isWildcard(consequent) && setting.allows('drop_else');
    return [
      ['drop_else', mayDropElse && withoutElse(shape)],
      [negating, mayNegate && negated],
      [negating, mayNegate && mayDropThen && withoutElse(negated)],
      ['ne_if', mayNegate && equality && swapped({ ...equality, effect: test.effect })],
    ];
  }

  /** A stand-in for the shape: positions on the tokens that it lacks go to the whole node. */
  private make(type: string, scalars: Shape['scalars'], parts: Shape['parts']): Shape {
    return { ...make(type, scalars, parts, this.setting), tokens: this.shape.tokens };
  }
}

function comparisons(operator: '==' | '!=', left: Pattern, right: Pattern, setting: Setting): Shape[] {
  return [operator, `${operator}=`].flatMap((spelling) => [
    make('BinaryExpression', { operator: spelling }, { left, right }, setting),
    make('BinaryExpression', { operator: spelling }, { left: right, right: left }, setting),
  ]);
}

function make(type: string, scalars: Shape['scalars'], parts: Shape['parts'], { skips }: Setting): Shape {
  return { kind: 'shape', type, scalars, parts, tokens: [], skips };
}

function part(shape: Shape, role: string): Pattern | undefined {
  const found = shape.parts[role];
  return Array.isArray(found) || !found ? undefined : found;
}

/** The pattern as it was written. */
function original(pattern: Pattern): Pattern {
  const [first] = pattern.kind === 'variants' ? pattern.branches : [];
  return first ? { ...first, effect: pattern.effect ?? first.effect } : pattern;
}

function shapeOf(pattern: Pattern | undefined): Shape | undefined {
  const written = pattern && original(pattern);
  return written?.kind === 'shape' ? ({ ...written, effect: undefined } as Shape) : undefined;
}

function nameOf(pattern: Pattern | undefined): unknown {
  return shapeOf(pattern)?.scalars.name;
}

function literalOf(pattern: Pattern): unknown {
  return shapeOf(pattern)?.scalars.value;
}

function isConstant(pattern: Pattern): boolean {
  if (pattern.kind === 'variable') return pattern.variable.kind === 'constant';
  return literalOf(pattern) !== undefined || /^[A-Z_][A-Z\d_]*$/.test(String(nameOf(pattern)));
}
