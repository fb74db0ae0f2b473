// Describes the members of interfaces, type literals and classes. They all come to the same thing: a method is a field
// that holds a function, and a getter is a field that cannot be written.
import type * as ts from 'oxc-parser';
import type { TypeNode } from '../../../formats/type-description.ts';
import { typeText } from '../../../formats/type-text.ts';
import { atom, literal, member, overloaded, propertyName, withoutUndefined } from './nodes.ts';
import { dottedName } from './scopes.ts';
import { describeSignature, parameterOf, returnType, spelledType, tryToEvaluate } from './signatures.ts';
import { type Site, Unversionable } from './site.ts';
import { isPrimitive } from './values.ts';

export type MemberSyntax = Exclude<ts.TSSignature | ts.ClassElement, ts.StaticBlock>;

type Keyed = Extract<MemberSyntax, { key: unknown }>;
type Method = ts.TSMethodSignature | ts.MethodDefinition;

/** Private members are left out: no other module can depend on them. So are constructors, which belong to the class. */
export function describeMembers(nodes: readonly MemberSyntax[], site: Site): TypeNode[] {
  const types = new Map<string, TypeNode[]>();
  const add = (name: string, type: TypeNode) => types.set(name, [...(types.get(name) ?? []), type]);
  const setters: Method[] = [];

  const versioned = nodes.filter((node) => isVisible(node) && !isAdded(node, site));
  for (const node of withoutImplementations(versioned, site)) {
    switch (node.type) {
      case 'TSCallSignatureDeclaration':
        add('()', describeSignature(node, site));
        break;
      case 'TSConstructSignatureDeclaration':
        add('new()', describeSignature(node, site, 'new'));
        break;
      case 'TSIndexSignature':
        for (const key of node.parameters) addIndex(node, site.describer.type(key.typeAnnotation.typeAnnotation, site));
        break;
      case 'TSMethodSignature':
      case 'MethodDefinition':
      case 'TSAbstractMethodDefinition':
        if (node.kind === 'set') setters.push(node);
        else if (node.kind === 'get') add(memberName(node, site, true), returnType(signatureOf(node), site));
        else if (node.kind === 'method') add(memberName(node, site, false), describeSignature(signatureOf(node), site));
        break;
      default:
        add(memberName(node, site, node.readonly === true), fieldType(node, site));
    }
  }
  for (const setter of setters) addSetter(setter);
  return [...types].map(([name, overloads]) => member(name, overloaded(overloads)));

  function addIndex(node: ts.TSIndexSignature, key: TypeNode): void {
    const value = site.describer.type(node.typeAnnotation.typeAnnotation, site);
    // The key's own type goes in the node: a name for it is no more than a name.
    const name = `${node.readonly ? 'readonly ' : ''}[${key.kind === 'atom' ? typeText(key) : 'key'}]`;
    add(name, key.kind === 'atom' ? value : { kind: 'form', text: '$ => $', parts: [key, value] });
  }

  function addSetter(node: Method): void {
    const name = memberName(node, site, false);
    const getter = memberName(node, site, true);
    const [read] = types.get(getter) ?? [];
    const [parameter] = signatureOf(node).params.map(parameterOf);
    const written = parameter?.annotation || !read ? parameter && spelledType(parameter, site) : read;
    const isField = read && JSON.stringify(read) === JSON.stringify(written);
    if (isField) types.delete(getter);
    add(isField ? name : `set ${name}`, written ?? atom('never'));
  }
}

/** The fields that `constructor(public x: number)` declares. */
export function parameterFields(node: ts.MethodDefinition, site: Site): TypeNode[] {
  return node.value.params.flatMap((syntax, index) => {
    if (syntax.type !== 'TSParameterProperty' || syntax.accessibility === 'private') return [];
    const parameter = parameterOf(syntax, index);
    const modifiers = `${syntax.accessibility === 'protected' ? 'protected ' : ''}${syntax.readonly ? 'readonly ' : ''}`;
    const type = spelledType(parameter, site);
    return member(`${modifiers}${parameter.name}${parameter.marker}`, parameter.marker ? withoutUndefined(type) : type);
  });
}

/** Where a function has overloads, callers see those and not the signature of its body. */
export function callable<T>(declarations: readonly T[], hasBody: (declaration: T) => boolean): readonly T[] {
  const overloads = declarations.filter((declaration) => !hasBody(declaration));
  return overloads.length > 0 ? overloads : declarations;
}

function withoutImplementations(nodes: readonly MemberSyntax[], site: Site): MemberSyntax[] {
  const methods = nodes.filter(
    (node) => node.type === 'MethodDefinition' && node.kind === 'method',
  ) as ts.MethodDefinition[];
  const overloadedNames = new Set(methods.filter(({ value }) => !value.body).map((node) => keyName(node, site)));
  const hidden = new Set<MemberSyntax>(
    methods.filter((node) => node.value.body && overloadedNames.has(keyName(node, site))),
  );
  return nodes.filter((node) => !hidden.has(node));
}

function isVisible(node: MemberSyntax): boolean {
  return !('key' in node) || (node.key.type !== 'PrivateIdentifier' && node.accessibility !== 'private');
}

/** A member or an overload of the kernel's whose doc comment ends in `@added`: code built without it agrees with code that has it. */
export function isAdded({ start }: { start: number }, { scope }: Site): boolean {
  if (!scope.file.path.includes('/src/kernel/')) return false;
  return /@added\s*\*\/\s*(export\s+)?$/.test(scope.file.text.slice(Math.max(start - 80, 0), start));
}

function signatureOf(node: Method): ts.Function | ts.TSMethodSignature {
  return node.type === 'TSMethodSignature' ? node : node.value;
}

function fieldType(node: Exclude<Keyed, Method>, site: Site): TypeNode {
  const annotation = node.typeAnnotation?.typeAnnotation;
  const initial = ('value' in node && node.value) || undefined;
  if (!annotation && node.readonly && initial && /Literal$|^Unary/.test(initial.type)) {
    const value = tryToEvaluate(initial, site);
    if (value !== undefined && isPrimitive(value)) return literal(value);
  }
  const type = spelledType({ name: keyName(node, site), annotation, initial, node }, site);
  return node.optional ? withoutUndefined(type) : type;
}

function memberName(node: Keyed, site: Site, isReadonly: boolean): string {
  const modifiers = [
    node.accessibility === 'protected' && 'protected',
    node.type.startsWith('TSAbstract') && 'abstract',
    isReadonly && 'readonly',
  ];
  return [...modifiers.filter(Boolean), keyName(node, site) + (node.optional ? '?' : '')].join(' ');
}

export function keyName({ key, computed }: Pick<Keyed, 'key' | 'computed'>, site: Site): string {
  if (!computed && key.type === 'Identifier') return key.name;
  const value = tryToEvaluate(key, site);
  if (typeof value === 'string' || typeof value === 'number') return propertyName(String(value));
  // A symbol goes by the name that it was declared with.
  const path = dottedName(key);
  const found = path && site.describer.evaluator.names.find(site.scope, { path }, 'value');
  if (found) return `[${[found.entity.name, ...found.properties].join('.')}]`;
  if (path?.[0] === 'Symbol') return `[${path.join('.')}]`;
  throw new Unversionable(key, site.scope, 'this key is not a constant', 'use a name, a constant or a unique symbol');
}
