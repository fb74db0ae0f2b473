// The bundler renames what would clash, and a function or a class takes its `name` from that. Its own remedy costs every
// function a call each time that it is made, so this mends only the few that were renamed.
import type { Class, Node, SwitchCase } from 'oxc-parser';
import { isFunction, patternNames } from '../../ground/syntax-tree.ts';
import { RENAME } from './object-file.ts';
import type { Origins } from './origins.ts';
import type { Patch } from './patch.ts';
import { literal } from './preprocess/constants.ts';

/** The texts to insert for a function or a class. `blockStart` is where the code that it is hoisted over begins. */
export function nameRepairs(
  node: Node,
  parent: Node,
  origins: Origins,
  blockStart: number,
): [at: number, text: string][] {
  if (!isFunction(node) && node.type !== 'ClassExpression' && node.type !== 'ClassDeclaration') return [];
  const id = node.id ?? variableOf(node, parent);
  if (id?.type !== 'Identifier') return [];
  const name = origins.nameOf(id);
  if (name === id.name) return [];
  const quoted = literal(name);
  if (node.type === 'FunctionDeclaration') return [[blockStart, `${RENAME}(${id.name}, ${quoted}); `]];
  if (!isFunction(node))
    return hasStaticName(node) ? [] : [[node.body.start + 1, ` static { ${RENAME}(this, ${quoted}); }`]];
  const [before, after] = node.id ? [`${RENAME}(`, `, ${quoted})`] : [`{ ${quoted}: `, ` }[${quoted}]`];
  return [
    [node.start, before],
    [node.end, after],
  ];
}

function variableOf(node: Node, parent: Node): Node | undefined {
  if (parent.type === 'VariableDeclarator') return parent.id;
  const isAssignment = parent.type === 'AssignmentExpression' || parent.type === 'AssignmentPattern';
  return isAssignment && parent.right === node ? parent.left : undefined;
}

function hasStaticName({ body }: Class): boolean {
  return body.body.some(
    (one) => one.type === 'MethodDefinition' && one.static && one.key.type === 'Identifier' && one.key.name === 'name',
  );
}

/** The bundler makes a function that is declared in a case a `let` of that case, which the other cases never reach. */
export function redeclarations({ consequent: [first] }: SwitchCase): { function: Node; patch: Patch }[] {
  if (first?.type !== 'VariableDeclaration' || first.kind !== 'let') return [];
  const isPlain = (init: Node | null): boolean =>
    init?.type === 'FunctionExpression' && !init.id && !init.async && !init.generator;
  if (!first.declarations.every(({ id, init }) => id.type === 'Identifier' && isPlain(init))) return [];
  return first.declarations.map(({ id, init }, index) => {
    const start = first.declarations[index - 1]?.end ?? first.start;
    const end = (init as Node).start + 'function'.length;
    return { function: init as Node, patch: { start, end, text: ` function ${patternNames(id)[0]}` } };
  });
}
