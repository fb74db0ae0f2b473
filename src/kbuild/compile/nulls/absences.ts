// NULL is the number 0, and C also writes it for a callback, a table or an object that is absent. Where the type that is
// written for its place takes no number but may be left out, it is compiled as `null` or `undefined`, and the type check
// lets it pass. Both ask this file, so they agree.
import type { Node } from 'oxc-parser';
import { DiagnosticError } from '../../../ground/diagnostic.ts';
import type { Open, ParsedFile } from '../../../ground/origin.ts';
import { isFunction, withoutTypes } from '../../../ground/syntax-tree.ts';
import type { Around } from '../preprocess/survey.ts';
import type { Resolver } from '../resolve.ts';
import type { SourceTree } from '../source-tree.ts';
import { initialOf, Meanings, type Place } from '../warnings/meanings.ts';
import { annotated, type Type, WrittenTypes } from './written-types.ts';

export interface Absence {
  node: Node;
  /** The code that takes its place. */
  text: string;
  /** The offset at which tsc complains of it. */
  blamed: number;
}

const NO_NUMBER =
  /^(TS(FunctionType|MethodSignature|ArrayType|TypeLiteral|InterfaceDeclaration|(String|Null|Undefined)Keyword)|ClassDeclaration)$/;
const MOST_LINKS = 8;

/** `uses` are those of the name NULL. */
export function findAbsences(file: ParsedFile, uses: readonly Around[], open: Open): Absence[] {
  const types = new WrittenTypes(open);
  const meanings = new Meanings(open, () => false);

  /** The type that is written for the place where an expression stands. */
  function wanted({ node, up }: Around): Type | undefined {
    const parent = up?.node;
    if (!up || !parent) return undefined;
    switch (parent.type) {
      case 'Property':
        return up.up?.node.type === 'ObjectExpression'
          ? types.field(wanted(up.up), keyOf(parent.key, parent))
          : undefined;
      case 'ArrayExpression':
        return types.element(wanted(up));
      case 'VariableDeclarator':
      case 'PropertyDefinition':
        return annotated(parent, { file });
      case 'AssignmentExpression':
        return parent.operator === '=' ? typeOf(parent.left, { file, around: up }, MOST_LINKS) : undefined;
      case 'CallExpression': {
        const [callee, place] = functionCalled(parent.callee, { file, around: up });
        const parameter = callee?.params[parent.arguments.indexOf(node as never)];
        return place && parameter?.type !== 'RestElement' ? parameter && annotated(parameter, place) : undefined;
      }
      case 'ReturnStatement': {
        let around: Around | undefined = up;
        while (around && !isFunction(around.node)) around = around.up;
        return resultOf(around?.node, file);
      }
      default:
        return undefined;
    }
  }

  function typeOf(expression: Node, place: Place, links: number): Type | undefined {
    const node = withoutTypes(expression);
    if (links === 0) return undefined;
    if (node.type === 'MemberExpression')
      return types.field(typeOf(node.object, place, links - 1), keyOf(node.property, node));
    if (node.type === 'CallExpression') {
      const [callee, where] = functionCalled(node.callee, place);
      return where && resultOf(callee, where.file);
    }
    const meaning = node.type === 'Identifier' ? meanings.of(node, place) : undefined;
    const value = initialOf(meaning);
    return (meaning?.node && annotated(meaning.node, meaning)) ?? (value?.node && typeOf(value.node, value, links - 1));
  }

  function functionCalled(callee: Node, place: Place): [{ params: Node[] } & Node, Place] | [] {
    const meaning = callee.type === 'Identifier' ? meanings.of(callee, place) : undefined;
    const node = initialOf(meaning)?.node ?? meaning?.node;
    return meaning && node && 'generator' in node ? [node, meaning] : [];
  }

  function absenceAt(use: Around): string | undefined {
    const type = wanted(use);
    const kinds = types.alternatives(type).map(({ node }) => node.type);
    if (!type || !kinds.every((kind) => NO_NUMBER.test(kind))) return undefined;
    if (kinds.includes('TSNullKeyword')) return 'null';
    if (type.isOptional || kinds.includes('TSUndefinedKeyword')) return 'void 0';
    const table = use.up?.node;
    // It only marks the end, which an array knows by itself.
    return table?.type === 'ArrayExpression' && table.elements.at(-1) === use.node ? '...[]' : undefined;
  }

  return uses.flatMap((use) => {
    const isKernels = meanings.of(use.node, { file, around: use.up })?.file.path.endsWith('/linux/types.ts');
    const text = isKernels && absenceAt(use);
    const parent = use.up?.node as Node;
    const isInList = parent.type === 'ArrayExpression' || parent.type === 'CallExpression';
    const blamed = isInList ? use.node : parent.type === 'PropertyDefinition' ? parent.key : parent;
    return text ? { node: use.node, text, blamed: blamed.start } : [];
  });
}

/** A file that does not parse is reported by the type check. */
export function opener(resolver: Resolver, tree: SourceTree, reads: Set<string>): Open {
  return (specifier, importer) => {
    try {
      const path = resolver.findFile(specifier, importer.path, reads);
      return path?.endsWith('.ts') && reads.add(path) ? tree.load(path) : undefined;
    } catch (thrown) {
      if (thrown instanceof DiagnosticError) return undefined;
      throw thrown;
    }
  };
}

function keyOf(key: Node, { computed }: { computed: boolean }): string {
  return key.type === 'Identifier' && !computed ? key.name : '';
}

function resultOf(callee: Node | undefined, file: ParsedFile): Type | undefined {
  const node = callee && 'returnType' in callee ? callee.returnType?.typeAnnotation : undefined;
  return node && { node, file };
}
