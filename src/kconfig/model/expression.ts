import type { Expression, Sym } from './model.ts';

export function forEachSymbol(expression: Expression | undefined, visit: (symbol: Sym) => void): void {
  if (!expression) return;
  if (expression.op === 'symbol') visit(expression);
  else if (expression.op === '!') forEachSymbol(expression.operand, visit);
  else if ('operands' in expression) for (const operand of expression.operands) forEachSymbol(operand, visit);
  else {
    visit(expression.left);
    visit(expression.right);
  }
}

export function symbolsOf(expression: Expression | undefined): Sym[] {
  const symbols = new Set<Sym>();
  forEachSymbol(expression, (symbol) => symbols.add(symbol));
  return [...symbols];
}

/** The operands of nested `&&`s, or of nested `||`s, as one list, after any `terms`. */
export function termsOf(expression: Expression, op: '&&' | '||', terms: Expression[] = []): Expression[] {
  if (expression.op === op) for (const operand of expression.operands) termsOf(operand, op, terms);
  else terms.push(expression);
  return terms;
}

/** The expression as Kconfig writes it, with only the last of a repeated term. `label` writes a symbol. */
export function printExpression(expression: Expression, label = (symbol: Sym) => symbol.name): string {
  const print = (node: Expression, outer?: Expression['op']): string => {
    if (node.op === 'symbol') return label(node);
    if (node.op === '!') return `!${print(node.operand, '!')}`;
    if (!('operands' in node)) {
      const comparison = `${label(node.left)}${node.op}${label(node.right)}`;
      return outer === '!' ? `(${comparison})` : comparison;
    }
    const operands = termsOf(node, node.op).filter(
      (term) => node.op === '||' || term.op !== 'symbol' || term.name !== 'y',
    );
    const printed = operands.map((operand) => print(operand, operands.length > 1 ? node.op : outer));
    const terms = new Set(printed.reverse());
    const text = [...terms].reverse().join(` ${node.op} `) || 'y';
    return terms.size > 1 && (outer === '!' || (outer === '&&' && node.op === '||')) ? `(${text})` : text;
  };
  return print(expression);
}
