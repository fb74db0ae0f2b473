// Describes what a name declares: as a type, or as a value.
import type * as ts from 'oxc-parser';
import type { TypeNode } from '../../../formats/type-description.ts';
import { isFunction } from '../../../ground/syntax-tree.ts';
import { describeEnum, describeVariable } from './constants.ts';
import { describeInitializer } from './initializers.ts';
import { callable, describeMembers, isAdded, keyName, type MemberSyntax, parameterFields } from './members.ts';
import { declarationsOf } from './names.ts';
import { atom, member, object, overloaded, propertyName, setOf } from './nodes.ts';
import type { Declaration, Entity } from './scopes.ts';
import { describeSignature, generic, parameterOf, spelledType } from './signatures.ts';
import { type Site, Unversionable } from './site.ts';
import { describeName, objectType } from './type-syntax.ts';

type Shape = ts.Class | ts.TSInterfaceDeclaration;

export function describeAsType(entity: Entity, site: Site): TypeNode {
  const declarations = declarationsOf(entity, 'type');
  const [first] = declarations;
  if (first?.type === 'TSEnumDeclaration') return describeEnum(entity, first, site);
  if (first?.type === 'TSTypeAliasDeclaration') {
    return generic(first.typeParameters, site, (inner) => site.describer.type(first.typeAnnotation, inner));
  }
  const shapes = declarations as Shape[];
  // Declarations that merge must have the same type parameters.
  return generic(shapes[0]?.typeParameters, site, (inner) => describeInstance(shapes, inner));
}

export function describeAsValue(entity: Entity, site: Site): TypeNode {
  const declarations = declarationsOf(entity, 'value');
  const sides = declarations.length > 0 ? [describeDeclared(entity, declarations, site)] : [];
  if (entity.members) {
    const values = [...site.describer.evaluator.names.valuesOf(entity.members)];
    const members = values.map(([name, value]) => member(propertyName(name), site.describer.entity(value, 'value')));
    if (members.length > 0 || sides.length === 0) sides.push(object('field', members));
  }
  if (entity.assignments && takesProperties(declarations[0]) && site.describer.usesLaterRule()) {
    const properties = assignedProperties(entity, site);
    if (properties.length > 0) sides.push(object('field', properties));
  }
  return setOf('&', sides);
}

function takesProperties(declaration: Declaration | undefined): boolean {
  if (declaration?.type !== 'Variable') return /Function/.test(declaration?.type ?? '');
  const { isConst, annotation, init } = declaration;
  return isConst && !annotation && init !== undefined && isFunction(init);
}

/** The properties that a function has only because something is assigned to them. */
function assignedProperties({ name, assignments = [], members }: Entity, site: Site): TypeNode[] {
  const types = new Map<string, TypeNode[]>();
  for (const { left, right } of assignments) {
    const { property, computed } = left as ts.MemberExpression;
    const key = keyName({ key: property, computed }, site);
    if (!members?.declared.has(key))
      types.set(key, [...(types.get(key) ?? []), assignedType(`${name}.${key}`, right, site)]);
  }
  return Array.from(types, ([key, alternatives]) => member(key, setOf('|', alternatives)));
}

/** An assignment has no place for an annotation, so one that does not show its type counts by its text. */
function assignedType(name: string, value: ts.Expression, site: Site): TypeNode {
  const isPlain = /Literal$|^(Unary|Binary)Expression$/.test(value.type) || isFunction(value);
  try {
    if (value.type === 'NewExpression' && value.typeArguments)
      return describeName(value.callee, 'type', value.typeArguments, site);
    if (isPlain) return spelledType({ name, annotation: undefined, initial: value, node: value }, site);
    return describeInitializer(name, value, site);
  } catch (thrown) {
    if (!(thrown instanceof Unversionable)) throw thrown;
    const fix = isFunction(value) ? thrown.fix : "write the value with 'as <type>' after it";
    site.describer.doubt(new Unversionable(value, site.scope, `the type of '${name}' is not spelled out`, fix));
    return atom(site.scope.file.text.slice(value.start, value.end).replace(/\s+/g, ' '));
  }
}

function describeDeclared(entity: Entity, declarations: Declaration[], site: Site): TypeNode {
  const [first] = declarations;
  if (first?.type === 'Variable') return describeVariable(entity, first, site);
  if (first?.type === 'TSEnumDeclaration') return describeEnum(entity, first, site);
  if (first?.type === 'ClassDeclaration') return describeClass(entity, first, site);
  const functions = callable(declarations as ts.Function[], (node) => node.body !== null);
  const versioned = functions.filter((node) => !isAdded(node, site));
  return overloaded(versioned.map((node) => describeSignature(node, site)));
}

function describeInstance(shapes: readonly Shape[], site: Site): TypeNode {
  // Of declarations that merge, the later one's overloads are tried first.
  const ordered = shapes.length > 1 && site.describer.usesLaterRule() ? shapes.toReversed() : shapes;
  const members = [
    ...describeMembers(
      ordered.flatMap((shape) => membersOf(shape, false)),
      site,
    ),
    ...shapes.flatMap(constructorsOf).flatMap((node) => parameterFields(node, site)),
  ];
  const bases = shapes.flatMap((shape) => {
    if (shape.type === 'TSInterfaceDeclaration') {
      return shape.extends.map((base) => describeName(base.expression, 'type', base.typeArguments, site));
    }
    return shape.superClass ? [describeName(shape.superClass, 'type', shape.superTypeArguments, site)] : [];
  });
  return objectType(bases.length > 0 ? [...members, member('(extends)', setOf('&', bases))] : members);
}

/** The class itself: how it is constructed, its static members, and what its instances are. */
function describeClass(entity: Entity, node: ts.Class, site: Site): TypeNode {
  const members = [
    ...describeMembers(membersOf(node, true), site),
    member('(instance)', site.describer.entity(entity, 'type')),
  ];
  if (node.abstract) members.push(member('(abstract)', atom('true')));
  if (node.superClass) members.push(member('(extends)', describeName(node.superClass, 'value', null, site)));

  const constructors = callable(constructorsOf(node), ({ value }) => value.body !== null);
  // With no constructor, a base class takes no arguments and a derived class takes its parent's.
  const implicit = node.superClass
    ? []
    : [{ accessibility: null, value: { ...node, params: [], typeParameters: null } }];
  const signatures = (constructors.length > 0 ? constructors : implicit).map(({ accessibility, value }) => {
    if (accessibility === 'private') return atom('private');
    const text = accessibility === 'protected' ? 'protected new' : 'new';
    return generic(node.typeParameters, site, (inner) => describeSignature(value, inner, text, atom('this')));
  });
  if (signatures.length > 0) members.push(member('constructor', overloaded(signatures)));
  const inherited = subclassView(node, site);
  if (inherited.length > 0 && site.describer.usesLaterRule())
    members.push(member('(to a subclass)', object('member', inherited)));
  return object('class member', members);
}

/**
 * What types do not say and a subclass relies on: whether a member is a field, which hides an override and which
 * `super` cannot reach, and the `private` names, which its own would clash with. A method needs no word.
 */
function subclassView(node: ts.Class, site: Site): TypeNode[] {
  const kinds = new Map<string, string>();
  for (const one of node.body.body) {
    if (!('key' in one) || one.key.type === 'PrivateIdentifier') continue;
    const kind = 'kind' in one ? one.kind : one.type.endsWith('AccessorProperty') ? 'get' : 'field';
    if (kind === 'constructor' || (kind === 'method' && one.accessibility !== 'private')) continue;
    const word = one.accessibility === 'private' ? 'private' : kind === 'field' ? 'field' : 'accessor';
    kinds.set(`${one.static ? 'static ' : ''}${keyName(one, site)}`, word);
  }
  for (const [index, parameter] of constructorsOf(node)
    .flatMap(({ value }) => value.params)
    .entries()) {
    if (parameter.type !== 'TSParameterProperty') continue;
    kinds.set(parameterOf(parameter, index).name, parameter.accessibility === 'private' ? 'private' : 'field');
  }
  return Array.from(kinds, ([name, word]) => member(name, atom(word)));
}

function membersOf(shape: Shape, wantStatic: boolean): MemberSyntax[] {
  const all: (ts.TSSignature | ts.ClassElement)[] = shape.body.body;
  return all.filter(
    (node): node is MemberSyntax => node.type !== 'StaticBlock' && ('static' in node && node.static) === wantStatic,
  );
}

function constructorsOf(shape: Shape): ts.MethodDefinition[] {
  return membersOf(shape, false).filter(
    (node): node is ts.MethodDefinition => node.type === 'MethodDefinition' && node.kind === 'constructor',
  );
}
