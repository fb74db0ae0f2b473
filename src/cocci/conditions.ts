// `depends on`.
import type { Condition, Rule } from './smpl/semantic-patch.ts';

type Leaf = Exclude<Condition, { kind: 'not' | 'and' | 'or' }>;

/** A leaf whose truth is not known yet is undefined, and so may the answer be. */
export function evaluate(
  condition: Condition | undefined,
  truthOf: (leaf: Leaf) => boolean | undefined,
): boolean | undefined {
  if (!condition) return true;
  if (condition.kind === 'not') {
    const truth = evaluate(condition.operand, truthOf);
    return truth === undefined ? undefined : !truth;
  }
  if (!('operands' in condition)) return truthOf(condition);
  const deciding = condition.kind === 'or';
  const truths = condition.operands.map((operand) => evaluate(operand, truthOf));
  if (truths.includes(deciding)) return deciding;
  return truths.includes(undefined) ? undefined : !deciding;
}

/** The rules that can run, given which virtual rules are defined. */
export function activeRules(rules: Rule[], defined: ReadonlySet<string>): Rule[] {
  const active: Rule[] = [];
  for (const rule of rules) {
    const truth = evaluate(rule.condition, (leaf) => {
      if (leaf.kind === 'virtual') return defined.has(leaf.name);
      return leaf.kind === 'file in' || active.includes(leaf.rule) ? undefined : false;
    });
    if (truth !== false) active.push(rule);
  }
  return active;
}

/** The rules whose success in an environment a condition asks about. */
export function rulesAskedAbout(condition: Condition | undefined): Rule[] {
  const rules: Rule[] = [];
  evaluate(condition, (leaf) => void (leaf.kind === 'rule' && rules.push(leaf.rule)));
  return rules;
}
