// Which of a header's declarations would differ between two instances of it. It goes by how each is written.
import type { Node } from 'oxc-parser';
import { declaredNames, isFunction, someNode, withoutTypes } from '../../ground/syntax-tree.ts';
import { evaluatorFor } from './genksyms/evaluator.ts';
import { dottedName, scopeOf } from './genksyms/scopes.ts';
import { Callable, NotConstant } from './genksyms/values.ts';
import type { Piece } from './object-file.ts';
import type { Translation } from './translation.ts';

type Holds = NonNullable<Piece['holds']>;

/** The kernel's functions that make something new at each call. */
const MAKES_STORAGE = /^(DEFINE_|DECLARE_|LIST_HEAD$)|alloc|create/;
const TABLE = /^(Map|Set|Array|RegExp|\w+\d+Array)$/;
const PLAIN_TYPE = /^TS(Number|String|Boolean|BigInt)Keyword$/;

export function holdingsOf(translation: Translation): Map<string, Holds> {
  const { source, kernelCalls } = translation.entry;
  const evaluator = evaluatorFor(translation);
  const scope = scopeOf(source);
  const holdings = new Map<string, Holds>();
  for (const statement of source.program.body) {
    const node = ('declaration' in statement && statement.declaration) || statement;
    for (const one of node.type === 'VariableDeclaration' ? node.declarations : [node]) {
      const what = holding(one);
      const names = one.type === 'VariableDeclarator' ? (dottedName(one.id) ?? []) : declaredNames(one);
      const line = source.lineAt(one.start);
      const isDefault = statement.type === 'ExportDefaultDeclaration' && names.length === 0;
      for (const name of isDefault ? ['default'] : names) holdings.set(name, { what, name, line });
    }
  }
  return holdings;

  function holding(typed: Node): Holds['what'] {
    const node = withoutTypes(typed);
    switch (node.type) {
      case 'VariableDeclarator':
        return node.init ? holding(node.init) : 'data';
      case 'TSModuleDeclaration':
        return someNode(node, (inner) => inner.type === 'TSModuleBlock' && inner.body.some(isVariable))
          ? 'state'
          : 'data';
      case 'NewExpression':
        return TABLE.test(dottedName(node.callee)?.[0] ?? '') && node.arguments.length > 0 ? 'data' : 'state';
      case 'ArrayExpression':
      case 'ObjectExpression': {
        const parts = node.type === 'ArrayExpression' ? node.elements : node.properties;
        const values = parts.map((part) => (part?.type === 'Property' ? part.value : part));
        return values.some((value) => value && (isFunction(value) ? changesThis(value) : holding(value) === 'state'))
          ? 'state'
          : 'data';
      }
      case 'CallExpression':
        return makesState(node) ? 'state' : 'data';
      default:
        return 'data';
    }
  }

  function makesState(call: Extract<Node, { type: 'CallExpression' }>): boolean {
    const kernel = kernelCalls.find((one) => one.call === call);
    if (kernel) return MAKES_STORAGE.test(kernel.name);
    const path = dottedName(call.callee);
    const entity = path && evaluator.names.find(scope, { path }, 'value')?.entity;
    if (!entity) return path?.join() === 'Symbol' || isFunction(call.callee);
    const isPlain = entity.declarations.some(
      (one) => 'returnType' in one && PLAIN_TYPE.test(one.returnType?.typeAnnotation.type ?? ''),
    );
    try {
      return !isPlain && evaluator.evaluate(call, { scope }) instanceof Callable;
    } catch (thrown) {
      if (thrown instanceof NotConstant) return true;
      throw thrown;
    }
  }
}

function isVariable(statement: Node): boolean {
  const node = ('declaration' in statement && statement.declaration) || statement;
  return node.type === 'VariableDeclaration' && node.kind !== 'const';
}

function changesThis(method: Node): boolean {
  return someNode(method, (node) => {
    const target = node.type === 'AssignmentExpression' ? node.left : node.type === 'UpdateExpression' && node.argument;
    return target && someNode(target, ({ type }) => type === 'ThisExpression');
  });
}
