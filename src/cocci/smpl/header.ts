// What stands between a rule's first two @ signs.
import { didYouMean } from '../../ground/spelling.ts';
import { ISOMORPHISMS } from './isomorphisms.ts';
import type { Quantifier } from './pattern.ts';
import type { Condition, Rule, SemanticPatch } from './semantic-patch.ts';
import type { Cursor, Token } from './tokens.ts';

export interface Header {
  kind: Rule['kind'];
  name?: Token;
  parent?: Rule;
  condition?: Condition;
  quantifier?: Quantifier;
  disabled: Set<string>;
}

const KEYWORDS = ['extends', 'depends', 'disable', 'using', 'exists', 'forall', 'expression'];

export function parseHeader(cursor: Cursor, earlier: SemanticPatch): Header {
  const header: Header = { kind: parseKind(cursor), disabled: new Set() };
  if (!cursor.atEnd && !KEYWORDS.includes(cursor.peek().text)) header.name = cursor.word('the name of the rule');
  while (!cursor.atEnd) {
    if (cursor.accept('extends')) header.parent = earlierRule(cursor, earlier);
    else if (cursor.accept('depends', 'on')) header.condition = parseCondition(cursor, earlier, 'or');
    else if (cursor.accept('disable')) header.disabled = new Set(cursor.list(() => isomorphismNames(cursor)).flat());
    else if (cursor.accept('exists')) header.quantifier = 'exists';
    else if (cursor.accept('forall')) header.quantifier = 'forall';
    else if (cursor.peek().text === 'using') cursor.patch.fail(cursor.peek(), 'isomorphism files are not supported');
    else if (!cursor.accept('expression'))
      cursor.unexpected("'depends on', 'extends', 'disable', 'exists' or 'forall'");
  }
  return header;
}

export function earlierRule(cursor: Cursor, { rules, virtuals }: SemanticPatch): Rule {
  const name = cursor.word('the name of a rule');
  const fix = didYouMean(name.text, [...rules.map((rule) => rule.name), ...virtuals]);
  return (
    rules.find((rule) => rule.name === name.text) ??
    cursor.patch.fail(
      name,
      `no earlier rule is called '${name.text}'`,
      fix ?? `define it first, or add 'virtual ${name.text}'`,
    )
  );
}

function parseKind(cursor: Cursor): Rule['kind'] {
  const kind = (['script', 'initialize', 'finalize'] as const).find((word) => cursor.accept(word, ':'));
  if (!kind) return 'pattern';
  const language = cursor.word('a language');
  if (language.text !== 'typescript') {
    cursor.patch.fail(
      language,
      `${language.text} scripts are not supported`,
      `write it in TypeScript, as @${kind}:typescript@`,
    );
  }
  return kind;
}

function isomorphismNames(cursor: Cursor): readonly string[] {
  const name = cursor.word('the name of an isomorphism');
  if (name.text === 'all') return ISOMORPHISMS;
  if (ISOMORPHISMS.some((known) => known === name.text)) return [name.text];
  const fix = didYouMean(name.text, ISOMORPHISMS) ?? `there are ${ISOMORPHISMS.join(', ')}`;
  cursor.patch.fail(name, `no isomorphism is called '${name.text}'`, fix);
}

function parseCondition(cursor: Cursor, earlier: SemanticPatch, kind: 'and' | 'or'): Condition {
  const operands: Condition[] = [];
  do operands.push(kind === 'or' ? parseCondition(cursor, earlier, 'and') : parseOperand(cursor, earlier));
  while (cursor.accept(kind === 'or' ? '||' : '&&'));
  return { kind, operands };
}

function parseOperand(cursor: Cursor, earlier: SemanticPatch): Condition {
  if (cursor.accept('!')) return { kind: 'not', operand: parseOperand(cursor, earlier) };
  if (cursor.accept('ever')) return { kind: 'ever', rule: earlierRule(cursor, earlier) };
  if (cursor.accept('never')) return { kind: 'not', operand: { kind: 'ever', rule: earlierRule(cursor, earlier) } };
  if (cursor.accept('file', 'in')) return { kind: 'file in', path: cursor.string('a path') };
  if (cursor.accept('(')) {
    const inner = parseCondition(cursor, earlier, 'or');
    cursor.expect(')');
    return inner;
  }
  if (earlier.virtuals.has(cursor.peek().text)) return { kind: 'virtual', name: cursor.next().text };
  return { kind: 'rule', rule: earlierRule(cursor, earlier) };
}
