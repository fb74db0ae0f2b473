// The metavariable declarations between a rule's header and its @@.
import { didYouMean } from '../../ground/spelling.ts';
import { FUNCTION_SETS, type FunctionSet } from '../code/function-sets.ts';
import { earlierRule } from './header.ts';
import type { Constraint, Metavariable, MetavariableKind } from './pattern.ts';
import type { Rule, ScriptRule, SemanticPatch } from './semantic-patch.ts';
import type { Cursor, Token } from './tokens.ts';

type Variables = Map<string, Metavariable>;

/** The longer spellings come first. */
const KINDS: MetavariableKind[] = [
  'expression list',
  'identifier list',
  'parameter list',
  'statement list',
  'binary operator',
  'assignment operator',
  'expression',
  'idexpression',
  'identifier',
  'constant',
  'statement',
  'declaration',
  'type',
  'parameter',
  'position',
];

export function parseDeclarations(cursor: Cursor, earlier: SemanticPatch, parent?: Rule): Variables {
  const variables: Variables = new Map();
  for (const [name, original] of parent?.variables ?? []) variables.set(name, heirOf(original, name));
  while (!cursor.atEnd) {
    if (cursor.accept('symbol')) {
      cursor.list(() => cursor.word('a name'));
    } else {
      const kind = parseKind(cursor);
      cursor.list(() => parseVariable(cursor, kind, earlier, variables));
    }
    cursor.expect(';');
  }
  return variables;
}

/** `x << rule.x;` takes a value in; a bare `x;` is an identifier that the script hands to later rules. */
export function parseScriptDeclarations(
  cursor: Cursor,
  earlier: SemanticPatch,
): Pick<ScriptRule, 'variables' | 'defaults'> {
  const variables: Variables = new Map();
  const defaults: ScriptRule['defaults'] = new Map();
  while (!cursor.atEnd) {
    const name = cursor.word('a name');
    const variable = cursor.accept('<<')
      ? heirOf(parseReference(cursor, earlier), name.text)
      : fresh(name.text, 'identifier');
    if (cursor.accept('=')) defaults.set(variable, cursor.accept('[', ']') ? [] : cursor.string('a default'));
    declare(cursor, name, variable, variables);
    cursor.expect(';');
  }
  return { variables, defaults };
}

function parseKind(cursor: Cursor): MetavariableKind {
  const kind = cursor.accept('function') ? 'identifier' : KINDS.find((name) => cursor.accept(...name.split(' ')));
  const token = cursor.peek();
  if (!kind) {
    const fix = didYouMean(token.text, KINDS) ?? `the kinds are ${KINDS.toSorted().join(', ')}`;
    cursor.patch.fail(token, `'${token.text}' metavariables are not supported`, fix);
  }
  if (token.text === '[') cursor.patch.fail(token, 'list lengths are not supported');
  if (token.text === '*') cursor.patch.fail(token, 'metavariables cannot be constrained by type', "drop the '*'");
  return kind;
}

function parseVariable(cursor: Cursor, kind: MetavariableKind, earlier: SemanticPatch, variables: Variables): void {
  const isInherited = cursor.peek(1).text === '.';
  const name = cursor.peek(isInherited ? 2 : 0);
  const variable = isInherited
    ? heirOf(parseReference(cursor, earlier), name.text)
    : fresh(cursor.word('a name').text, kind);
  if (variable.kind !== kind && (variable.kind === 'position' || kind === 'position')) {
    cursor.patch.fail(name, `'${name.text}' was declared as '${variable.kind}', not as '${kind}'`);
  }
  variable.kind = kind;
  while (!cursor.atEnd && !/^[,;]$/.test(cursor.peek().text)) {
    variable.constraints.push(parseConstraint(cursor, earlier, variables));
    cursor.accept('&&');
  }
  declare(cursor, name, variable, variables);
}

function parseConstraint(cursor: Cursor, earlier: SemanticPatch, variables: Variables): Constraint {
  const negated = cursor.peek().text.startsWith('!');
  if (cursor.accept('=', '~') || cursor.accept('!', '~'))
    return { kind: 'regexp', regexp: parseRegExp(cursor), negated };
  if (cursor.accept('<=')) return { kind: 'part of', whole: parseWhole(cursor, earlier, variables) };
  if (cursor.peek().text === ':')
    cursor.patch.fail(
      cursor.peek(),
      'script constraints are not supported',
      'call cocci.include_match(false) in a script rule',
    );
  if (!cursor.accept('=') && !cursor.accept('!=')) cursor.unexpected("';'");

  const constraint: Constraint = { kind: 'set', spellings: [], earlier: [], negated };
  const member = (): unknown => {
    if (!earlier.rules.some(({ name }) => name === 'functions') && cursor.accept('functions', '.'))
      return constraint.earlier.push(parseFunctionSet(cursor));
    if (cursor.peek(1).text === '.')
      return constraint.earlier.push(Object.assign(parseReference(cursor, earlier), { exported: true }));
    const sign = cursor.peek().text === '-' && cursor.peek(1).kind !== 'punctuator' ? cursor.next().text : '';
    if (cursor.atEnd || /^[,;}]$/.test(cursor.peek().text)) cursor.unexpected('a value');
    return constraint.spellings.push(sign + cursor.next().text);
  };
  if (cursor.accept('{')) {
    cursor.list(member);
    cursor.expect('}');
  } else member();
  return constraint;
}

function parseFunctionSet(cursor: Cursor): FunctionSet {
  const name = cursor.word('a set of functions');
  return (
    FUNCTION_SETS.find((set) => set === name.text) ??
    cursor.patch.fail(name, `no set of functions is called '${name.text}'`, `the sets are ${FUNCTION_SETS.join(', ')}`)
  );
}

function parseRegExp(cursor: Cursor): RegExp {
  const token = cursor.peek();
  const source = cursor.string('a regular expression');
  try {
    return new RegExp(source);
  } catch (thrown) {
    cursor.patch.fail(token, (thrown as SyntaxError).message);
  }
}

function parseWhole(cursor: Cursor, earlier: SemanticPatch, variables: Variables): Metavariable {
  if (cursor.peek(1).text !== '.') return lookUp(cursor, variables, 'this rule');
  const original = parseReference(cursor, earlier);
  const heir = heirOf(original, `<=${variables.size}`);
  variables.set(heir.name, heir);
  return heir;
}

/** `rule.name` or `virtual.name` */
function parseReference(cursor: Cursor, earlier: SemanticPatch): Metavariable {
  if (cursor.accept('virtual', '.')) {
    const { text: name } = cursor.word('a name');
    const parameter = earlier.parameters.get(name) ?? fresh(name, 'identifier');
    earlier.parameters.set(name, parameter);
    return parameter;
  }
  const rule = earlierRule(cursor, earlier);
  cursor.expect('.');
  return lookUp(cursor, rule.variables, `rule '${rule.name}'`);
}

function lookUp(cursor: Cursor, variables: Variables, owner: string): Metavariable {
  const name = cursor.word('a metavariable');
  return (
    variables.get(name.text) ??
    cursor.patch.fail(name, `${owner} has no metavariable '${name.text}'`, didYouMean(name.text, variables.keys()))
  );
}

function declare(cursor: Cursor, name: Token, variable: Metavariable, variables: Variables): void {
  if (variables.has(name.text)) cursor.patch.fail(name, `'${name.text}' is declared twice`);
  variables.set(name.text, variable);
}

function fresh(name: string, kind: MetavariableKind): Metavariable {
  return { name, kind, constraints: [], exported: false };
}

function heirOf(original: Metavariable, name: string): Metavariable {
  return { ...fresh(name, original.kind), inherits: original };
}
