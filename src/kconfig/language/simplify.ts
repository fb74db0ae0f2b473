// Takes out of conditions the symbols that cannot sway them, such as EXTRA in `!(EXTRA && NET) || NET`. It goes no
// further than Linux does, so that a tree which Linux refuses as recursive is refused here too.
import { symbolsOf, termsOf } from '../model/expression.ts';
import { type Entry, type Expression, type Model, NO, YES } from '../model/model.ts';

/** A condition that loses no symbol stays as it was written. */
export function simplifyConditions(model: Model): void {
  const reduced = (expression: Expression): Expression => {
    const simple = simplify(expression, false, model);
    const options = (of: Expression) => symbolsOf(of).filter((symbol) => !symbol.isConstant).length;
    return options(simple) < options(expression) ? simple : expression;
  };
  const visit = (entry: Entry): void => {
    for (const condition of [...entry.dependsOn, ...entry.visibleIf])
      condition.expression = reduced(condition.expression);
    if (entry.prompt?.condition) entry.prompt.condition = reduced(entry.prompt.condition);
    entry.body.forEach(visit);
  };
  visit(model.root);
  for (const { defaults, ranges, selects, implies } of model.all) {
    for (const property of [...defaults, ...ranges, ...selects, ...implies]) {
      property.condition &&= reduced(property.condition);
    }
  }
}

/** The expression or its negation, with `!` moved inwards to the symbols. */
function simplify(expression: Expression, isNegated: boolean, model: Model): Expression {
  const [no, , yes] = model.tristates;
  if (expression.op === '!') return simplify(expression.operand, !isNegated, model);
  if ('operands' in expression) {
    const op = (expression.op === '&&') === isNegated ? '||' : '&&';
    const terms = expression.operands.flatMap((operand) => termsOf(simplify(operand, isNegated, model), op));
    const [decisive, neutral] = op === '&&' ? [no, yes] : [yes, no];
    if (terms.includes(decisive) || (op === '||' && hasOpposites(terms))) return decisive;
    const operands = terms.filter((term) => term !== neutral);
    return operands.length > 1 ? { op, operands } : (operands[0] ?? neutral);
  }
  if (expression === yes || expression === no) return model.tristates[(expression === yes) === isNegated ? NO : YES];
  if ((expression.op === '=' || expression.op === '!=') && expression.left.type === 'bool') {
    const { op, left, right } = expression;
    if (right === yes || right === no) return simplify(left, ((op === '=') === (right === yes)) === isNegated, model);
  }
  return isNegated ? { op: '!', operand: expression } : expression;
}

/** Whether a bool stands among the terms both bare and negated. */
function hasOpposites(terms: readonly Expression[]): boolean {
  const bools = new Set<Expression>(terms.filter((term) => term.op === 'symbol' && term.type === 'bool'));
  return terms.some((term) => term.op === '!' && bools.has(term.operand));
}
