// The menus as a user sees them. They differ from the blocks of the files in two ways: an `if` leaves no trace, and
// entries that depend on the option just above them move under it.
import { printExpression, symbolsOf } from './expression.ts';
import { Choice, type Entry, type Expression, type Model, type Sym } from './model.ts';

/** Entries that would be indented deeper than this stay beside the one above. */
const MAX_IMPLIED_DEPTH = 32;

export interface MenuNode {
  entry: Entry;
  parent: MenuNode | undefined;
  children: MenuNode[];
}

export class MenuTree {
  readonly root: MenuNode;
  private readonly nodes = new Map<Entry, MenuNode>();

  constructor(model: Model) {
    this.root = arrangeMenu(model.root);
    const index = (node: MenuNode) => {
      this.nodes.set(node.entry, node);
      node.children.forEach(index);
    };
    index(this.root);
  }

  /** The nodes from the top menu, which is left out, down to this entry's. */
  pathTo(entry: Entry): MenuNode[] {
    const path: MenuNode[] = [];
    for (let node = this.nodes.get(entry); node?.parent; node = node.parent) path.unshift(node);
    return path;
  }
}

/** Whether its children have a page of their own, and are not just indented under it. */
export function isSubmenu({ entry }: MenuNode): boolean {
  return entry.kind === 'root' || entry.kind === 'menu' || (entry.kind === 'menuconfig' && entry.prompt !== undefined);
}

/** The submenu whose page lists this node. */
export function pageOf(node: MenuNode): MenuNode {
  return !node.parent ? node : isSubmenu(node.parent) ? node.parent : pageOf(node.parent);
}

export function arrangeMenu(entry: Entry, parent?: MenuNode): MenuNode {
  const node: MenuNode = { entry, parent, children: [] };
  parent?.children.push(node);
  arrangeBody(entry.body, node);
  return node;
}

function arrangeBody(body: readonly Entry[], menu: MenuNode): void {
  // The options above that may still take children. One with no prompt passes them on to its own parent.
  const above: { entry: Entry; symbol: Sym; adopter: MenuNode }[] = [];
  for (const entry of body) {
    above.length = above.findLastIndex((option) => belongsUnder(entry, option.entry, option.symbol)) + 1;
    const parent = above.at(-1)?.adopter ?? menu;
    if (entry.kind === 'if') {
      arrangeBody(entry.body, parent);
      continue;
    }
    const node = arrangeMenu(entry, parent);
    if (entry.symbol && !(entry.symbol instanceof Choice) && above.length < MAX_IMPLIED_DEPTH) {
      above.push({ entry, symbol: entry.symbol, adopter: entry.prompt ? node : parent });
    }
  }
}

/** Whether the entry mentions the option, and either needs it on or is visible only when the option is. */
function belongsUnder(entry: Entry, option: Entry, symbol: Sym): boolean {
  const terms = ownTerms(entry);
  if (!terms.some((term) => symbolsOf(term).includes(symbol))) return false;
  if (!option.prompt || terms.some((term) => needsOn(term, symbol))) return true;
  const written = new Set(terms.map((term) => printExpression(term)));
  return ownTerms(option).every((term) => written.has(printExpression(term)));
}

function ownTerms({ dependsOn, prompt }: Entry): Expression[] {
  const expressions = dependsOn.map((condition) => condition.expression);
  if (prompt?.condition) expressions.push(prompt.condition);
  return expressions.flatMap((expression) => plainTerms(expression, false));
}

/** What the expression, or its negation, needs to hold all at once, with `!` moved inwards and `X != n` as plain `X`. */
function plainTerms(expression: Expression, isNegated: boolean): Expression[] {
  if (expression.op === '!') return plainTerms(expression.operand, !isNegated);
  if ('operands' in expression && (expression.op === '||') === isNegated) {
    return expression.operands.flatMap((operand) => plainTerms(operand, isNegated));
  }
  if (expression.op !== '=' && expression.op !== '!=')
    return [isNegated ? { op: '!', operand: expression } : expression];
  const { left, right } = expression;
  const op = (expression.op === '=') === isNegated ? '!=' : '=';
  if (op === '!=' && right.name === 'n') return [left];
  if (op === '=' && left.type === 'bool' && right.name === 'y') return [left];
  return op === '=' && left.type === 'bool' && right.name === 'n'
    ? [{ op: '!', operand: left }]
    : [{ op, left, right }];
}

function needsOn(term: Expression, symbol: Sym): boolean {
  return (
    term === symbol || (term.op === '=' && term.left === symbol && (term.right.name === 'y' || term.right.name === 'm'))
  );
}
