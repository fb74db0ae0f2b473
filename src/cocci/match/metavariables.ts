// When a metavariable may take a value.
import type { FunctionSet } from '../code/function-sets.ts';
import { isMemberName, isStatement, keyOf, type Node, walk } from '../code/syntax.ts';
import type { Constraint, Metavariable, MetavariableKind } from '../smpl/pattern.ts';
import { identityOf, lookUp, type State, textOf, type Value, withBinding } from './state.ts';

/** The identities of all the values that an earlier rule's metavariable took in this file, or the names in a set. */
export type History = (variable: Metavariable | FunctionSet) => ReadonlySet<string>;

export function fitsKind(kind: MetavariableKind, node: Node): boolean {
  switch (kind) {
    case 'identifier':
    case 'idexpression':
    case 'identifier list':
      return node.type === 'Identifier' || node.type === 'PrivateIdentifier' || node.type === 'ImportSpecifier';
    case 'constant':
      return isConstant(node);
    case 'statement':
      return isStatement(node) && node.type !== 'SwitchCase';
    case 'declaration':
      return node.type.endsWith('Declaration');
    case 'expression':
      return node.type !== 'VariableDeclarator' && node.type !== 'SpreadElement';
    default:
      return true;
  }
}

/** The state with this value for the metavariable, unless that contradicts its constraints or its value so far. */
export function bind(state: State, variable: Metavariable, value: Value, history: History): State | undefined {
  const known = lookUp(state, variable);
  if (known) return agrees(known, value) ? state : undefined;
  if (!variable.constraints.every((constraint) => satisfies(value, constraint, state, history))) return undefined;
  return withBinding(state, variable, value);
}

export function satisfies(value: Value, constraint: Constraint, state: State, history: History): boolean {
  if (constraint.kind === 'regexp') return constraint.regexp.test(textOf(value)) !== constraint.negated;
  if (constraint.kind === 'part of') return isPartOf(value, lookUp(state, constraint.whole));
  const isMember =
    constraint.spellings.includes(textOf(value)) ||
    constraint.earlier.some((variable) =>
      history(variable).has(typeof variable === 'string' ? textOf(value) : identityOf(value)),
    );
  return isMember !== constraint.negated;
}

function agrees(known: Value, value: Value): boolean {
  if (known.kind !== 'position' || value.kind !== 'position') return identityOf(known) === identityOf(value);
  return value.spans.every(({ start, end }) => known.spans.some((span) => span.start === start && span.end === end));
}

function isPartOf(value: Value, whole: Value | undefined): boolean {
  const identity = identityOf(value);
  let found = false;
  for (const root of whole?.kind === 'code' ? whole.nodes : []) {
    walk(root, (node, parent, role = '') => {
      found ||= !(parent && isMemberName(parent, role)) && keyOf(node) === identity;
    });
  }
  return found;
}

/** As in C, a name in capitals is taken for a constant. */
function isConstant(node: Node): boolean {
  if (node.type === 'UnaryExpression') return node.operator === '-' && isConstant(node.argument);
  if (node.type === 'TemplateLiteral') return node.expressions.length === 0;
  return node.type === 'Literal' || (node.type === 'Identifier' && /^_*[A-Z][A-Z\d_]*$/.test(node.name));
}
