// Describes variables. A constant or a layout is described by its value, since its type would not say enough: the type
// of a struct has neither the order of its fields nor their sizes.
import type * as ts from 'oxc-parser';
import type { TypeNode } from '../../../formats/type-description.ts';
import { isConstAssertion } from './evaluator.ts';
import { atom, form, literal, member, object, propertyName, record, tuple } from './nodes.ts';
import { dottedName, type Entity, type Variable } from './scopes.ts';
import { describeSignature, spelledType } from './signatures.ts';
import { type Site, topLevel, Unversionable } from './site.ts';
import { describeName } from './type-syntax.ts';
import { Callable, isPrimitive, LAYOUT_TYPES, NotConstant, Symbolic, type Value } from './values.ts';

export function describeVariable(entity: Entity, node: Variable, site: Site): TypeNode {
  const { name } = entity;
  const { annotation = assertedType(node.init), init } = node;
  if (isUniqueSymbol(node)) return atom(`unique symbol ${name}`);
  const spelled = () => spelledType({ name, annotation, initial: init, node }, site);
  if (!node.isConst) return spelled();

  const value = constantOf(entity, node, site);
  if (value instanceof Symbolic && value.parts.length === 0 && annotation) {
    // One of the scalars themselves: its name stands for its size, and its annotation for what it can do.
    return form('$ as $', atom(value.form), spelled());
  }
  if (!init) return spelled();
  if (value instanceof NotConstant) {
    if (annotation && isLayoutType(annotation, site)) throw unknownLayout(entity, value);
    return !annotation && dottedName(init) ? describeName(init, 'value', null, site) : spelled();
  }
  if (annotation && !holdsLayout(value)) return spelled();
  return describeValue(value, site, init.type === 'TSAsExpression' && isConstAssertion(init.typeAnnotation));
}

export function describeEnum(entity: Entity, node: ts.TSEnumDeclaration, site: Site): TypeNode {
  const members = constantOf(entity, node, site);
  if (members instanceof NotConstant) {
    const message = `a value of the enum '${entity.name}' is not a constant`;
    throw new Unversionable(members.node, members.scope, message, 'give it one that the build can work out');
  }
  return object('enumerator', describeEntries(members as Map<string, Value>, site, false));
}

function constantOf(entity: Entity, node: ts.Span, site: Site): Value | NotConstant {
  try {
    return site.describer.evaluator.valueOf(entity, new NotConstant(node, site.scope));
  } catch (thrown) {
    if (!(thrown instanceof NotConstant)) throw thrown;
    if (thrown.inLayout) throw unknownLayout(entity, thrown);
    return thrown;
  }
}

function unknownLayout({ name }: Entity, { node, scope }: NotConstant): Unversionable {
  return new Unversionable(
    node,
    scope,
    `the layout '${name}' depends on this, which the build cannot work out`,
    'make layouts from constants, one-expression functions, and layouts defined in a header or in this module',
  );
}

function isLayoutType(type: ts.TSType, { describer, scope }: Site): boolean {
  const path = type.type === 'TSTypeReference' && dottedName(type.typeName);
  const entity = path && describer.evaluator.names.find(scope, { path }, 'type')?.entity;
  return !!entity && LAYOUT_TYPES.has(entity.name) && describer.evaluator.names.isFromLinuxTypes(entity, scope, 'type');
}

function describeValue(value: Value, site: Site, isReadonly: boolean): TypeNode {
  if (isPrimitive(value)) return literal(value);
  if (value instanceof Callable) return describeSignature(value.node, topLevel(site.describer, value.frame.scope));
  if (value instanceof Symbolic) return describeSymbolic(value, site);
  if (value instanceof Map) {
    const members = describeEntries(value, site, isReadonly);
    return holdsLayout(value) ? record('field', members) : object('field', members);
  }
  const elements = tuple(value.map((element) => describeValue(element, site, isReadonly)));
  return isReadonly ? form('readonly $', elements) : elements;
}

function describeEntries(entries: ReadonlyMap<string, Value>, site: Site, isReadonly: boolean): TypeNode[] {
  const modifier = isReadonly ? 'readonly ' : '';
  return [...entries].map(([key, value]) =>
    member(modifier + propertyName(key), describeValue(value, site, isReadonly)),
  );
}

function describeSymbolic(value: Symbolic, site: Site): TypeNode {
  const { describer } = site;
  const { cast, parts } = value;
  if (parts.length === 0) return atom(value.form);
  const described = () => parts.map((part) => describeValue(part, site, false));
  if (cast) return form(value.form, ...described(), describer.type(cast.type, topLevel(describer, cast.scope)));
  if (!/^(struct|union)\(/.test(value.form)) return form(value.form, ...described());

  // Each struct is a definition, named by its tag, so that a change is reported in the struct that has it.
  const [tag, fields, attributes] = parts;
  return describer.define(value, String(tag), () => {
    const kind = value.form.startsWith('union') ? 'union' : 'struct';
    const body = describeValue(fields, site, false);
    return form(`${kind} $ $ $`, literal(String(tag)), body, attributeSet(attributes, site));
  });
}

function attributeSet(attributes: Value, site: Site): TypeNode {
  return object('attribute', attributes instanceof Map ? describeEntries(attributes, site, false) : []);
}

function holdsLayout(value: Value): boolean {
  if (value instanceof Map || Array.isArray(value)) return [...value.values()].some(holdsLayout);
  return value instanceof Symbolic;
}

/** The `T` of `value as T`. */
function assertedType(init: ts.Expression | undefined): ts.TSType | undefined {
  const isCast = init?.type === 'TSAsExpression' || init?.type === 'TSTypeAssertion';
  return isCast && !isConstAssertion(init.typeAnnotation) ? init.typeAnnotation : undefined;
}

function isUniqueSymbol({ isConst, annotation, init }: Variable): boolean {
  if (annotation) return annotation.type === 'TSTypeOperator' && annotation.operator === 'unique';
  return isConst && init?.type === 'CallExpression' && dottedName(init.callee)?.[0] === 'Symbol';
}
