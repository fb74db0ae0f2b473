// Describes functions, and the type parameters of anything generic.
import type * as ts from 'oxc-parser';
import type { TypeNode } from '../../../formats/type-description.ts';
import { atom, form, setOf, slots, withoutUndefined } from './nodes.ts';
import { binding, type Site, Unversionable } from './site.ts';
import { isPrimitive, NotConstant, type Value } from './values.ts';

export interface SignatureSyntax extends ts.Span {
  typeParameters?: ts.TSTypeParameterDeclaration | null;
  params: ts.ParamPattern[];
  returnType?: ts.TSTypeAnnotation | null;
}

export interface Parameter {
  name: string;
  marker: '' | '?' | '...' | 'this';
  annotation: ts.TSType | undefined;
  initial: ts.Expression | undefined;
  node: ts.Span;
}

/** `result` stands in for the return type of what cannot have one: a constructor or a setter. */
export function describeSignature(node: SignatureSyntax, outer: Site, text = '', result?: TypeNode): TypeNode {
  return generic(node.typeParameters, outer, (inner) => {
    const parameters = node.params.map(parameterOf);
    const site = binding(
      inner,
      'parameters',
      parameters.map(({ name }) => name),
    );
    const lastRequired = parameters.findLastIndex(({ marker, initial }) => marker === '' && !initial);
    const parts = parameters.map((parameter, index) => describeParameter(parameter, index < lastRequired, site));
    return { kind: 'signature', text, parts: [...parts, result ?? returnType(node, site)] };
  });
}

/** What `describe` makes, under these type parameters if there are any. */
export function generic(
  declaration: ts.TSTypeParameterDeclaration | null | undefined,
  outer: Site,
  describe: (site: Site) => TypeNode,
): TypeNode {
  if (!declaration) return describe(outer);
  const site = binding(
    outer,
    'typeParameters',
    declaration.params.map(({ name }) => name.name),
  );
  const parameters = declaration.params.map((parameter) => describeTypeParameter(parameter, site));
  return form(`<${slots(parameters)}>$`, ...parameters, describe(site));
}

export function describeTypeParameter(node: ts.TSTypeParameter, site: Site): TypeNode {
  let described = site.typeParameters.get(node.name.name) as TypeNode;
  if (node.const) described = form('const $', described);
  if (node.constraint) described = form('$ extends $', described, site.describer.type(node.constraint, site));
  return node.default ? form('$ = $', described, site.describer.type(node.default, site)) : described;
}

export function returnType(node: SignatureSyntax, site: Site): TypeNode {
  if (node.returnType) return site.describer.type(node.returnType.typeAnnotation, site);
  throw new Unversionable(
    node,
    site.scope,
    'the return type is not spelled out',
    "add it after the parameters, as in '(): number', '(): void' or '(): Promise<void>'",
  );
}

export function parameterOf(node: ts.ParamPattern, index: number): Parameter {
  if (node.type === 'TSParameterProperty') return parameterOf(node.parameter, index);
  const initial = node.type === 'AssignmentPattern' ? node.right : undefined;
  const typed = node.type === 'AssignmentPattern' ? node.left : node;
  const named = typed.type === 'RestElement' ? typed.argument : typed;
  const name = named.type === 'Identifier' ? named.name : `arg${index + 1}`;
  const marker = node.type === 'RestElement' ? '...' : name === 'this' ? 'this' : node.optional ? '?' : '';
  return { name, marker, annotation: typed.typeAnnotation?.typeAnnotation, initial, node };
}

/** The type of a parameter, a field or a variable: its annotation, or the kind of constant that it starts as. */
export function spelledType({ name, annotation, initial, node }: Omit<Parameter, 'marker'>, site: Site): TypeNode {
  if (annotation) return site.describer.type(annotation, site);
  if (initial?.type === 'ArrowFunctionExpression' || initial?.type === 'FunctionExpression') {
    return describeSignature(initial, site);
  }
  // A name could stand for an enum's member or a constant of a narrower type, so only literals and arithmetic tell.
  const isPlain = /^(Literal|TemplateLiteral|UnaryExpression|BinaryExpression)$/.test(initial?.type ?? '');
  const value = initial && isPlain ? tryToEvaluate(initial, site) : undefined;
  if (isPrimitive(value) && value !== undefined && value !== null) return atom(typeof value);
  throw notSpelledOut(name, node, site);
}

export function notSpelledOut(name: string, node: ts.Span, { scope }: Site): Unversionable {
  return new Unversionable(node, scope, `the type of '${name}' is not spelled out`, `write '${name}: <type>'`);
}

export function tryToEvaluate(node: ts.Node, { describer, scope }: Site): Value {
  try {
    return describer.evaluator.evaluate(node, { scope });
  } catch (thrown) {
    if (thrown instanceof NotConstant) return undefined;
    throw thrown;
  }
}

function describeParameter(parameter: Parameter, beforeRequired: boolean, site: Site): TypeNode {
  const type = spelledType(parameter, site);
  const made = (text: string, part: TypeNode): TypeNode => ({
    kind: 'parameter',
    text,
    parts: [part],
    label: parameter.name,
  });
  // A default value makes a parameter optional, unless a required one follows: then it only admits undefined.
  if (parameter.initial && beforeRequired) return made('', setOf('|', [type, atom('undefined')]));
  if (parameter.initial || parameter.marker === '?') return made('?', withoutUndefined(type));
  return made(parameter.marker, type);
}
