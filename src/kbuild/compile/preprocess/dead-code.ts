// Removes the branches that the configuration rules out, so that they need no symbols and leave nothing in the image.
import type { Node } from 'oxc-parser';
import { forEachChild, someNode } from '../../../ground/syntax-tree.ts';
import { type Constants, shortCircuits } from './constants.ts';
import type { Edits } from './edits.ts';

export function removeDeadCode(program: Node, constants: Constants, edits: Edits): void {
  visit(program);

  function visit(node: Node): void {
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
        visit(node.left);
        if (left !== undefined && shortCircuits(node.operator, left)) remove(node.right);
        else visit(node.right);
        break;
      }
      case 'BlockStatement':
        sequence(node.body);
        break;
      case 'SwitchCase':
        if (node.test) visit(node.test);
        sequence(node.consequent);
        break;
      default:
        forEachChild(node, visit);
    }
  }

  function branch(test: Node, whenTrue: Node, whenFalse: Node | null): void {
    const truth = constants.truthOf(test);
    if (truth !== undefined && constants.valueOf(test)) edits.replace(test, String(truth));
    else visit(test);
    (truth === false ? remove : visit)(whenTrue);
    if (whenFalse) (truth === true ? remove : visit)(whenFalse);
  }

  function sequence(statements: Node[]): void {
    let isReachable = true;
    for (const statement of statements) {
      (isReachable || statement.type === 'FunctionDeclaration' ? visit : remove)(statement);
      isReachable &&= !jumps(statement);
    }
  }

  /** Whether control never reaches the end of a statement. */
  function jumps(statement: Node | null): boolean {
    if (statement?.type === 'BlockStatement') return statement.body.some(jumps);
    if (statement?.type !== 'IfStatement')
      return /^(Return|Throw|Break|Continue)Statement$/.test(statement?.type ?? '');
    const truth = constants.truthOf(statement.test);
    return (truth === false || jumps(statement.consequent)) && (truth === true || jumps(statement.alternate));
  }

  function remove(node: Node): void {
    if (!/(Statement|Declaration)$/.test(node.type)) edits.replace(node, '0');
    // A `var` is in scope outside the branch that declares it.
    else if (someNode(node, (inner) => inner.type === 'VariableDeclaration' && inner.kind === 'var')) visit(node);
    else edits.replace(node, ';');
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
