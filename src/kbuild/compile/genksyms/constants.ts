// Describes variables and enums: by value where the build can work that out and a caller may depend on it.
import type * as ts from 'oxc-parser';
import type { TypeNode } from '../../../formats/type-description.ts';
import { isConstAssertion } from './evaluator.ts';
import { describeInitializer } from './initializers.ts';
import { describeEntries, describeValue, holdsLayout } from './layouts.ts';
import { atom, form, object } from './nodes.ts';
import { dottedName, type Entity, type Variable } from './scopes.ts';
import { spelledType } from './signatures.ts';
import { type Site, Unversionable } from './site.ts';
import { LAYOUT_TYPES, NotConstant, Symbolic, type Value } from './values.ts';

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
  } else if (holdsLayout(value)) return describeValue(value, site);
  return annotation ? spelled() : describeInitializer(name, init, site);
}

export function describeEnum(entity: Entity, node: ts.TSEnumDeclaration, site: Site): TypeNode {
  const members = constantOf(entity, node, site);
  if (members instanceof NotConstant) {
    const message = `a value of the enum '${entity.name}' is not a constant`;
    throw new Unversionable(members.node, members.scope, message, 'give it one that the build can work out');
  }
  return object('enumerator', describeEntries(members as Map<string, Value>, site));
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

function isUniqueSymbol({ isConst, annotation, init }: Variable): boolean {
  if (annotation) return annotation.type === 'TSTypeOperator' && annotation.operator === 'unique';
  return isConst && init?.type === 'CallExpression' && dottedName(init.callee)?.[0] === 'Symbol';
}

/** The `T` of `value as T`. */
function assertedType(init: ts.Expression | undefined): ts.TSType | undefined {
  const isCast = init?.type === 'TSAsExpression' || init?.type === 'TSTypeAssertion';
  return isCast && !isConstAssertion(init.typeAnnotation) ? init.typeAnnotation : undefined;
}
