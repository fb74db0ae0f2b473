// Describes what a name declares: as a type, or as a value.
import type * as ts from 'oxc-parser';
import type { TypeNode } from '../../../formats/type-description.ts';
import { describeEnum, describeVariable } from './constants.ts';
import { callable, describeMembers, type MemberSyntax, parameterFields } from './members.ts';
import { declarationsOf } from './names.ts';
import { atom, member, object, overloaded, propertyName, setOf } from './nodes.ts';
import type { Declaration, Entity } from './scopes.ts';
import { describeSignature, generic } from './signatures.ts';
import type { Site } from './site.ts';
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
  return setOf('&', sides);
}

function describeDeclared(entity: Entity, declarations: Declaration[], site: Site): TypeNode {
  const [first] = declarations;
  if (first?.type === 'Variable') return describeVariable(entity, first, site);
  if (first?.type === 'TSEnumDeclaration') return describeEnum(entity, first, site);
  if (first?.type === 'ClassDeclaration') return describeClass(entity, first, site);
  const functions = callable(declarations as ts.Function[], (node) => node.body !== null);
  return overloaded(functions.map((node) => describeSignature(node, site)));
}

function describeInstance(shapes: readonly Shape[], site: Site): TypeNode {
  const members = [
    ...describeMembers(
      shapes.flatMap((shape) => membersOf(shape, false)),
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
  return object('class member', members);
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
