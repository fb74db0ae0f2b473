// The types that annotations spell out, followed through aliases, interfaces and imports. Nothing is inferred: what is not
// written down is unknown.
import type { Node } from 'oxc-parser';
import { type Open, originOf, type ParsedFile } from '../../../ground/origin.ts';

export interface Type {
  node: Node;
  file: ParsedFile;
  /** What the type parameters around it stand for. */
  bound?: ReadonlyMap<string, Type | undefined>;
  /** Whether it is that of a field or a parameter with a `?`. */
  isOptional?: boolean;
}

/** It also ends a circle of aliases. */
const DEPTH = 12;

export class WrittenTypes {
  readonly #open: Open;

  constructor(open: Open) {
    this.#open = open;
  }

  /** The members of a union, with names replaced by what they declare. A name that cannot be followed stays. */
  alternatives(type: Type | undefined, depth = DEPTH): Type[] {
    if (!type) return [];
    const { node } = type;
    const within = (inner: Node): Type[] => this.alternatives({ ...type, node: inner }, depth - 1);
    if (depth === 0) return [type];
    if (node.type === 'TSUnionType') return node.types.flatMap(within);
    if (node.type === 'TSParenthesizedType' || (node.type === 'TSTypeOperator' && node.operator === 'readonly'))
      return within(node.typeAnnotation);
    if (node.type !== 'TSTypeReference' && node.type !== 'TSInterfaceHeritage') return [type];
    const id = node.type === 'TSTypeReference' ? node.typeName : node.expression;
    if (id.type !== 'Identifier') return [type];
    if (type.bound?.has(id.name)) {
      const argument = type.bound.get(id.name);
      return argument ? this.alternatives(argument, depth - 1) : [type];
    }
    const given = node.typeArguments?.params ?? [];
    if (id.name === 'Readonly' && given[0]) return within(given[0]);
    const { file, name } = originOf(type.file, id.name, this.#open) ?? {};
    const declared = file?.program.body
      .map((statement) => (statement.type === 'ExportNamedDeclaration' ? statement.declaration : statement))
      .find((one) => isTypeDeclaration(one) && one.id?.name === name);
    if (!file || !isTypeDeclaration(declared)) return [type];
    const parameters = declared.typeParameters?.params ?? [];
    const bound = new Map(parameters.map(({ name }, at) => [name.name, given[at] && { ...type, node: given[at] }]));
    if (declared.type !== 'TSTypeAliasDeclaration') return [{ node: declared, file, bound }];
    return this.alternatives({ node: declared.typeAnnotation, file, bound }, depth - 1);
  }

  /** Of a field. A method stands for its own type. */
  field(type: Type | undefined, name: string, depth = DEPTH): Type | undefined {
    const owners = depth > 0 ? this.alternatives(type) : [];
    const found = owners.flatMap((owner) => {
      const { node } = owner;
      const member = membersOf(node).find((one) => 'key' in one && 'name' in one.key && one.key.name === name);
      if (member) return annotated(member, owner) ?? [];
      const bases =
        node.type === 'TSInterfaceDeclaration' ? node.extends : node.type === 'TSIntersectionType' ? node.types : [];
      return bases.flatMap((base) => this.field({ ...owner, node: base }, name, depth - 1) ?? []).slice(0, 1);
    });
    return found.length === 1 ? found[0] : undefined;
  }

  element(type: Type | undefined): Type | undefined {
    const found = this.alternatives(type).flatMap(({ node, file, bound }) =>
      node.type === 'TSArrayType' ? { node: node.elementType, file, bound } : [],
    );
    return found.length === 1 ? found[0] : undefined;
  }
}

/** The type of a variable, a parameter or a member, if it has one written. */
export function annotated(declaration: Node, { file, bound }: Omit<Type, 'node'>): Type | undefined {
  if (declaration.type === 'VariableDeclarator') return annotated(declaration.id, { file, bound });
  if (declaration.type === 'AssignmentPattern') return annotated(declaration.left, { file, bound });
  const annotation = 'typeAnnotation' in declaration ? declaration.typeAnnotation : undefined;
  const written = annotation?.type === 'TSTypeAnnotation' ? annotation.typeAnnotation : undefined;
  const node = declaration.type === 'TSMethodSignature' ? declaration : written;
  return node && { node, file, bound, isOptional: 'optional' in declaration && declaration.optional === true };
}

function isTypeDeclaration(
  node: Node | null | undefined,
): node is Extract<Node, { type: 'TSInterfaceDeclaration' | 'TSTypeAliasDeclaration' }> {
  return /^(TSInterface|TSTypeAlias|Class)Declaration$/.test(node?.type ?? '');
}

function membersOf(node: Node): Node[] {
  if (node.type === 'TSTypeLiteral') return node.members;
  return node.type === 'TSInterfaceDeclaration' || node.type === 'ClassDeclaration' ? node.body.body : [];
}
