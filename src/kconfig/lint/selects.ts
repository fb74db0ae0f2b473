// Selects that can break a dependency, and selects and implies that do nothing. A select is reported only when the solver
// has found settings under which the evaluator sees the break, so every such finding can be reproduced.
import { all, any, type Goal } from '../enable/goal.ts';
import { findExample } from '../enable/solve.ts';
import { Ways } from '../enable/ways.ts';
import { allOf, conditionsOf, dependenciesOf } from '../model/conditions.ts';
import { printExpression, termsOf } from '../model/expression.ts';
import { type Expression, isLogical, MODULE, NO, type Push, type Sym, type Tristate, YES } from '../model/model.ts';
import type { Configuration } from '../values/configuration.ts';
import { pushLevel } from '../values/evaluate.ts';
import { dependencyLimit, limitingEntries } from '../values/rules.ts';
import { type Finding, finding } from './finding.ts';
import { Guarantees } from './guarantees.ts';

const STEPS_FOR_AN_EXAMPLE = 30;

export function checkSelects(config: Configuration): Finding[] {
  const ways = new Ways(config);
  const guarantees = new Guarantees(config);
  return config.model.options.flatMap((symbol) => [
    ...symbol.selects.flatMap((push) => ineffective(push, 'select') ?? unsafe(push, guarantees, ways, config) ?? []),
    ...symbol.implies.flatMap((push) => ineffective(push, 'imply') ?? overruled(push, config) ?? []),
  ]);
}

function ineffective(push: Push, verb: string): Finding | undefined {
  const { target } = push;
  const lead = `${verb} ${target.name} has no effect`;
  if (target.choice) {
    const fix = `write 'depends on ${target.name}', or give the choice 'default ${target.name} if ${push.source.name}'`;
    return finding('ineffective-select', push, `${lead}: it is a member of a choice`, fix);
  }
  if (!target.type || isLogical(target)) return undefined;
  return finding('ineffective-select', push, `${lead}: it has the type ${target.type}`);
}

function overruled(push: Push, config: Configuration): Finding | undefined {
  const { target } = push;
  if (!target.type || pushLevel(push, config) === NO || dependencyLimit(target, config) !== NO) return undefined;
  const needs = printExpression({ op: '||', operands: dependencies(target) });
  const message = `imply ${target.name} has no effect in this configuration: it depends on ${needs}`;
  return finding('ineffective-select', push, message);
}

function unsafe(push: Push, guarantees: Guarantees, ways: Ways, config: Configuration): Finding | undefined {
  const { source, target } = push;
  const alternatives = target.type ? dependencies(target) : [];
  if (alternatives.length === 0) return undefined;
  const given = [source, ...conditionsOf(push).map(({ expression }) => expression)];
  // A tristate is also broken by being selected to y while a dependency is m.
  const levels: Tristate[] = target.type === 'tristate' ? [MODULE, YES] : [MODULE];
  for (const level of levels) {
    const follows = guarantees.from(given, level);
    const doubtful = alternatives.map((each) => termsOf(each, '&&').filter((term) => !follows(term, level)));
    if (doubtful.some((terms) => terms.length === 0)) continue;
    const missed = (terms: Expression[]): Goal =>
      any(...terms.map((term) => ways.atMost(term, (level - 1) as Tristate)));
    const goal = all(ways.pushAtLeast(push, level), ...doubtful.map(missed));
    const example = findExample(goal, config, STEPS_FOR_AN_EXAMPLE);
    if (!example) continue;
    const needs = printExpression({ op: '||', operands: doubtful.map((operands) => ({ op: '&&', operands })) });
    const settings = [...example].map(([{ name }, text]) => `${name}=${text}`).join(' ');
    const when = example.size > 0 ? `try: tkconfig set ${settings}` : 'it does in this configuration';
    const message = `${source.name} can select ${target.name} beyond its dependency on ${needs}; ${when}`;
    return finding(
      'unsafe-select',
      push,
      message,
      `give ${source.name} 'depends on ${needs}', or add that as an 'if' to the select`,
    );
  }
  return undefined;
}

function dependencies(symbol: Sym): Expression[] {
  return limitingEntries(symbol).map((entry) => allOf(dependenciesOf(entry)));
}
