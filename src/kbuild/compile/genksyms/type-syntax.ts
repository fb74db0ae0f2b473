// Describes a type as it is written. Only the plainest generic types are instantiated. For the others a description holds the generic definition
// and its arguments, which between them decide the result.
import type * as ts from 'oxc-parser';
import type { TypeNode } from '../../../formats/type-description.ts';
import { forEachChild, someNode } from '../../../ground/syntax-tree.ts';
import { BUILTINS } from './builtins.ts';
import { describeMembers } from './members.ts';
import { declarationsOf } from './names.ts';
import { applied, atom, form, literal, object, setOf, tuple } from './nodes.ts';
import { dottedName, type Link } from './scopes.ts';
import { describeSignature, describeTypeParameter, tryToEvaluate } from './signatures.ts';
import { binding, type Site, topLevel, Unversionable } from './site.ts';
import type { Primitive } from './values.ts';

/** Each level can multiply the size of a description. */
const MAX_INSTANTIATIONS = 3;

type TypeArguments = ts.TSTypeParameterInstantiation | null | undefined;

export function describeType(node: ts.TSTupleElement, site: Site): TypeNode {
  const type = (inner: ts.TSTupleElement) => site.describer.type(inner, site);
  switch (node.type) {
    case 'TSTypeReference':
      return describeName(node.typeName, 'type', node.typeArguments, site);
    case 'TSImportType':
      return describeName(node, 'type', node.typeArguments, site);
    case 'TSTypeQuery':
      return describeName(node.exprName, 'value', node.typeArguments, site);
    case 'TSLiteralType':
      return literal(tryToEvaluate(node.literal, site) as Primitive);
    case 'TSTemplateLiteralType': {
      const parts = node.quasis.flatMap(({ value }, i) => [
        literal(value.cooked),
        ...node.types.slice(i, i + 1).map(type),
      ]);
      return form(parts.map(() => '$').join(' + '), ...parts);
    }
    case 'TSUnionType':
      return setOf('|', node.types.map(type));
    case 'TSIntersectionType':
      return setOf('&', node.types.map(type));
    case 'TSTypeLiteral':
      return objectType(describeMembers(node.members, site));
    case 'TSFunctionType':
      return describeSignature(node, site);
    case 'TSConstructorType':
      return describeSignature(node, site, node.abstract ? 'abstract new' : 'new');
    case 'TSArrayType':
      return withGlobals(form('$[]', type(node.elementType)), 'Array', 'type', site);
    case 'TSTupleType':
      return tuple(node.elementTypes.map(type));
    case 'TSNamedTupleMember':
      return node.optional ? form('$?', type(node.elementType)) : type(node.elementType);
    case 'TSOptionalType':
      return form('$?', type(node.typeAnnotation));
    case 'TSRestType':
      return form('...$', type(node.typeAnnotation));
    case 'TSTypeOperator':
      return form(`${node.operator} $`, type(node.typeAnnotation));
    case 'TSIndexedAccessType':
      return form('$[$]', type(node.objectType), type(node.indexType));
    case 'TSConditionalType':
      return describeConditional(node, site);
    case 'TSInferType':
      return form('infer $', describeTypeParameter(node.typeParameter, site));
    case 'TSMappedType':
      return describeMapped(node, site);
    case 'TSTypePredicate':
      return describePredicate(node, site);
    case 'TSThisType':
      return atom('this');
    default: {
      const keyword = /^TS(\w+)Keyword$/.exec(node.type)?.[1];
      if (keyword) return withGlobals(atom(keyword.toLowerCase()), keyword, 'type', site);
      throw new Unversionable(node, site.scope, 'this is not a TypeScript type', 'write it as one');
    }
  }
}

/** An object type. One that can only be called is the function type. */
export function objectType(members: TypeNode[]): TypeNode {
  const [only, ...others] = members;
  return only?.text === '()' && others.length === 0 ? (only.parts[0] as TypeNode) : object('field', members);
}

/** The type that a name stands for, or the type of the value that it stands for. */
export function describeName(node: ts.Node, meaning: 'type' | 'value', args: TypeArguments, site: Site): TypeNode {
  const parts = args?.params.map((argument) => site.describer.type(argument, site)) ?? [];
  const instance = meaning === 'type' && parts.length > 0 ? instantiated(node, parts, site) : undefined;
  if (instance) return instance;
  const target = describeTarget(node, meaning, site);
  if (target.kind !== 'atom' || target.label) return applied(target, parts);
  const name = target.text.replace(/^typeof /, '');
  if (parts.length === 1 && /^(Readonly)?Array$/.test(target.text)) {
    const array = withGlobals(form('$[]', ...parts), 'Array', 'type', site);
    return name === 'Array' ? array : form('readonly $', array);
  }
  return withGlobals(applied(target, parts), name, meaning, site);
}

/** A generic alias or interface that only stands for its body with the arguments put in, written out as that. */
function instantiated(name: ts.Node, args: TypeNode[], outer: Site): TypeNode | undefined {
  const { describer, instantiating = [] } = outer;
  const found = describer.evaluator.names.find(outer.scope, linkOf(name, outer), 'type');
  const [declaration, ...merged] = found?.properties.length === 0 ? declarationsOf(found.entity, 'type') : [];
  const isPlain =
    declaration?.type === 'TSTypeAliasDeclaration' ||
    (declaration?.type === 'TSInterfaceDeclaration' && declaration.extends.length === 0);
  if (!found || !isPlain || merged.length > 0 || instantiating.length >= MAX_INSTANTIATIONS) return undefined;
  const parameters = declaration.typeParameters?.params ?? [];
  if (parameters.length !== args.length || parameters.some((one) => one.constraint || one.default)) return undefined;
  const { entity } = found;
  const computes = (node: ts.Node): boolean =>
    /^TS(Conditional|Mapped|This)Type$/.test(node.type) ||
    (node.type === 'TSTypeReference' && dottedName(node.typeName)?.[0] === entity.name);
  if (
    instantiating.includes(entity) ||
    someNode(declaration, computes) ||
    describer.isAugmented(entity) ||
    !describer.usesLaterRule()
  )
    return undefined;
  const typeParameters = new Map(parameters.map((one, index) => [one.name.name, args[index] as TypeNode]));
  const site = {
    ...topLevel(describer, entity.scope),
    typeParameters,
    bound: outer.bound,
    instantiating: [...instantiating, entity],
  };
  return describer.define({}, entity.name, () =>
    declaration.type === 'TSTypeAliasDeclaration'
      ? describer.type(declaration.typeAnnotation, site)
      : objectType(describeMembers(declaration.body.body, site)),
  );
}

/** A type of the language's own, with what `declare global` adds to it. */
function withGlobals(type: TypeNode, name: string, meaning: 'type' | 'value', { describer }: Site): TypeNode {
  const isArray = name === 'Array' && meaning === 'type';
  const added = [name, ...(isArray ? ['ReadonlyArray'] : [])].flatMap((each) => describer.globals(each, meaning));
  return added.length > 0 ? setOf('&', [...added, type]) : type;
}

/**
 * The site for a type that uses none of the parameters around it. Its own are then numbered from the start, as they
 * would be if it had a name and stood at the top level.
 */
export function detached(node: ts.Node, site: Site): Site {
  if (site.bound === 0 || !/^TS(Function|Constructor|Mapped|Conditional)Type$|^TSTypeLiteral$/.test(node.type))
    return site;
  if (!someNode(node, ({ type }) => /^TS(TypeParameter|MappedType|TypePredicate|TypeQuery)$/.test(type))) return site;
  const isClosed = !usesOuterName(node, new Set(site.typeParameters.keys()), new Set(site.parameters.keys()));
  return isClosed && site.describer.usesLaterRule() ? topLevel(site.describer, site.scope) : site;
}

function usesOuterName(node: ts.Node, types: ReadonlySet<string>, values: ReadonlySet<string>): boolean {
  const named = (name: ts.Node): string => dottedName(name)?.[0] ?? '';
  if (node.type === 'TSTypeReference' && types.has(named(node.typeName))) return true;
  if (node.type === 'TSTypeQuery' && values.has(named(node.exprName))) return true;
  const own = 'typeParameters' in node ? node.typeParameters?.params.map(({ name }) => name.name) : undefined;
  const outer = own ? new Set([...types].filter((name) => !own.includes(name))) : types;
  let found = false;
  forEachChild(node, (child) => {
    found ||= usesOuterName(child, outer, values);
  });
  return found;
}

function describeTarget(node: ts.Node, meaning: 'type' | 'value', site: Site): TypeNode {
  const link = linkOf(node, site);
  const [first = '', ...rest] = link.path;
  const isPlain = link.from === undefined;
  const bound = isPlain && (meaning === 'type' ? site.typeParameters : site.parameters).get(first);
  if (bound) return rest.reduce(indexed, bound);

  const { evaluator } = site.describer;
  const found = evaluator.names.find(site.scope, link, meaning);
  if (found) return found.properties.reduce(indexed, site.describer.entity(found.entity, meaning));

  const from = link.from ?? site.scope.imported.get(first)?.from;
  const name = link.path.join('.');
  if (from !== undefined) {
    const message = `cannot find the declaration of '${name}' in '${from}'`;
    throw new Unversionable(node, site.scope, message, 'import it from a file or a package that declares its type');
  }
  if (BUILTINS.has(first)) return atom(meaning === 'type' ? name : `typeof ${name}`);
  const globals = site.describer.globals(name, meaning);
  if (globals.length > 0) return setOf('&', globals);
  const ambient = meaning === 'value' ? evaluator.ambient(name) : undefined;
  if (ambient !== undefined) return literal(ambient);
  const message = `'${name}' is neither declared nor imported here, and is no part of ES2023`;
  throw new Unversionable(node, site.scope, message, 'import it, or import the file that declares it as a global');
}

function linkOf(node: ts.Node, site: Site): Link {
  if (node.type === 'TSImportType') {
    return { from: node.source.value, path: (node.qualifier && dottedName(node.qualifier)) ?? [] };
  }
  const path = dottedName(node);
  if (path) return { path };
  throw new Unversionable(node, site.scope, 'only running the code would tell this type', 'name a declared type here');
}

function indexed(type: TypeNode, key: string): TypeNode {
  return form('$[$]', type, literal(key));
}

function describeConditional(node: ts.TSConditionalType, outer: Site): TypeNode {
  const { describer } = outer;
  const inner = binding(outer, 'typeParameters', [...new Set(inferredNames(node.extendsType))]);
  return form(
    '$ extends $ ? $ : $',
    describer.type(node.checkType, outer),
    describer.type(node.extendsType, inner),
    describer.type(node.trueType, inner),
    describer.type(node.falseType, outer),
  );
}

/** The names after `infer`, in order, but for those that a conditional type further in has for its own. */
function inferredNames(syntax: unknown): string[] {
  if (typeof syntax !== 'object' || syntax === null) return [];
  const node = syntax as ts.Node;
  if (node.type === 'TSInferType') return [node.typeParameter.name.name];
  const own = node.type === 'TSConditionalType' ? node.extendsType : undefined;
  return Object.values(node).flatMap((child) => (child === own ? [] : inferredNames(child)));
}

function describeMapped(node: ts.TSMappedType, outer: Site): TypeNode {
  const site = binding(outer, 'typeParameters', [node.key.name]);
  const key = site.typeParameters.get(node.key.name) as TypeNode;
  const modifier = (operator: ts.TSMappedType['optional'] | null, text: string) =>
    operator ? `${operator === '-' ? '-' : ''}${text}` : '';
  return form(
    `{ ${modifier(node.readonly, 'readonly ')}[$ in $ as $]${modifier(node.optional, '?')}: $ }`,
    key,
    outer.describer.type(node.constraint, outer),
    node.nameType ? site.describer.type(node.nameType, site) : key,
    node.typeAnnotation ? site.describer.type(node.typeAnnotation, site) : atom('any'),
  );
}

function describePredicate({ asserts, parameterName, typeAnnotation }: ts.TSTypePredicate, site: Site): TypeNode {
  const parameter = (parameterName.type === 'Identifier' && site.parameters.get(parameterName.name)) || atom('this');
  const subject = asserts ? form('asserts $', parameter) : parameter;
  return typeAnnotation ? form('$ is $', subject, site.describer.type(typeAnnotation.typeAnnotation, site)) : subject;
}
