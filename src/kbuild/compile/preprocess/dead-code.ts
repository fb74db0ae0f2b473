// Removes the branches that the configuration rules out, so that they need no symbols and leave nothing in the image.
import type { Node } from 'oxc-parser';
import { someNode } from '../../../ground/syntax-tree.ts';
import { type Constants, shortCircuits } from './constants.ts';
import type { Edits } from './edits.ts';

const JUMPS = new Set<unknown>(['ReturnStatement', 'ThrowStatement', 'BreakStatement', 'ContinueStatement']);

/** Returns the dead code. What is removed inside something that is removed too does no harm: the outer edit swallows the inner. */
export function removeDeadCode(
  decisions: readonly Node[],
  constants: Constants,
  mustBeRead: (name: string) => boolean,
  edits: Edits,
): Set<Node> {
  const removed = new Set<Node>();
  for (const node of decisions) {
    switch (node.type) {
      case 'IfStatement':
      case 'ConditionalExpression':
        branch(node.test, node.consequent, node.alternate);
        break;
      case 'WhileStatement':
        branch(node.test, node.body, null);
        break;
      case 'LogicalExpression': {
        const left = node.operator === '??' ? constants.valueOf(node.left)?.value : constants.truthOf(node.left);
        if (left !== undefined && shortCircuits(node.operator, left)) remove(node.right);
        break;
      }
      case 'BlockStatement':
        sequence(node.body);
        break;
      case 'SwitchCase':
        sequence(node.consequent);
    }
  }
  return removed;

  function branch(test: Node, whenTrue: Node, whenFalse: Node | null): void {
    const truth = constants.truthOf(test);
    if (truth === undefined) return;
    const isRead = someNode(test, (node) => node.type === 'Identifier' && mustBeRead(node.name));
    if (!isRead && constants.valueOf(test)) edits.replace(test, String(truth));
    const dead = truth ? whenFalse : whenTrue;
    if (dead) remove(dead);
  }

  function sequence(statements: Node[]): void {
    const lastLive = statements.findIndex((statement, i) => i < statements.length - 1 && jumps(statement));
    if (lastLive === -1) return;
    for (const statement of statements.slice(lastLive + 1)) {
      if (statement.type !== 'FunctionDeclaration') remove(statement);
    }
  }

  /** Whether control never reaches the end of a statement. */
  function jumps(statement: Node | null): boolean {
    if (statement?.type === 'BlockStatement') return statement.body.some(jumps);
    if (statement?.type !== 'IfStatement') return JUMPS.has(statement?.type);
    const truth = constants.truthOf(statement.test);
    return (truth === false || jumps(statement.consequent)) && (truth === true || jumps(statement.alternate));
  }

  function remove(node: Node): void {
    removed.add(node);
    if (!/(Statement|Declaration)$/.test(node.type)) edits.replace(node, '0');
    // A `var` is in scope outside the branch that declares it.
    else if (!someNode(node, (inner) => inner.type === 'VariableDeclaration' && inner.kind === 'var'))
      edits.replace(node, ';');
  }
}

/** The top-level statements, with those of an `if (CONFIG_X)` in its place: TypeScript's `#ifdef`. */
export function liveStatements(statements: readonly (Node | null)[], constants: Constants): Node[] {
  return statements.flatMap((statement): Node[] => {
    if (!statement) return [];
    if (statement.type === 'BlockStatement') return liveStatements(statement.body, constants);
    if (statement.type !== 'IfStatement') return [statement];
    const truth = constants.truthOf(statement.test);
    return truth === undefined ? [] : liveStatements([truth ? statement.consequent : statement.alternate], constants);
  });
}
