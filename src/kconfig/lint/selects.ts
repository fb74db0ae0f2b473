// Selects that can break a dependency, and selects and implies that do nothing. A select is reported only when the solver
// has found settings under which the evaluator sees the break, so every such finding can be reproduced.
import { all, any, type Goal } from '../enable/goal.ts';
import { findExample } from '../enable/solve.ts';
import { Ways } from '../enable/ways.ts';
import { allOf, dependenciesOf } from '../model/conditions.ts';
import { printExpression, termsOf } from '../model/expression.ts';
import { type Expression, isLogical, MODULE, NO, type Push, type Sym, type Tristate, YES } from '../model/model.ts';
import type { Configuration } from '../values/configuration.ts';
import { pushLevel } from '../values/evaluate.ts';
import { dependencyLimit, limitingEntries } from '../values/rules.ts';
import { type Finding, finding } from './finding.ts';
import { Guarantees } from './guarantees.ts';

const STEPS_FOR_AN_EXAMPLE = 30;

/** The terms of each definition's dependencies. One definition's are enough. */
type Alternatives = Expression[][];

export function checkSelects(config: Configuration): Finding[] {
  const safety = new Safety(config);
  const findings: (Finding | undefined)[] = [];
  for (const { selects, implies } of config.model.options) {
    for (const push of selects) findings.push(ineffective(push, 'select') ?? safety.check(push));
    for (const push of implies) findings.push(ineffective(push, 'imply') ?? overruled(push, config));
  }
  return findings.filter((each) => each !== undefined);
}

function ineffective(push: Push, verb: string): Finding | undefined {
  const { target, source } = push;
  if (!target.type || (isLogical(target) && !target.choice)) return undefined;
  const lead = `${verb} ${target.name} has no effect`;
  if (!target.choice) return finding('ineffective-select', push, `${lead}: it has the type ${target.type}`);
  const fix = `write 'depends on ${target.name}', or give the choice 'default ${target.name} if ${source.name}'`;
  return finding('ineffective-select', push, `${lead}: it is a member of a choice`, fix);
}

function overruled(push: Push, config: Configuration): Finding | undefined {
  const { target } = push;
  if (!target.type || pushLevel(push, config) === NO || dependencyLimit(target, config) !== NO) return undefined;
  const needs = print(dependencies(target));
  const message = `imply ${target.name} has no effect in this configuration: it depends on ${needs}`;
  return finding('ineffective-select', push, message);
}

class Safety {
  private readonly ways: Ways;
  private readonly guarantees: Guarantees;
  private readonly needs = new Map<Sym, Alternatives>();

  constructor(private readonly config: Configuration) {
    this.ways = new Ways(config);
    this.guarantees = new Guarantees(config);
  }

  check(push: Push): Finding | undefined {
    const { target } = push;
    const needs = this.needs.get(target) ?? dependencies(target);
    this.needs.set(target, needs);
    if (needs.length === 0 || !target.type) return undefined;
    // A tristate is also broken by being selected to y while a dependency is m. What is safe at y is safe at m.
    const isTristate = target.type === 'tristate';
    if (this.isGuaranteed(push, needs, isTristate ? YES : MODULE)) return undefined;
    return this.breach(push, needs, MODULE) ?? (isTristate ? this.breach(push, needs, YES) : undefined);
  }

  private isGuaranteed(push: Push, needs: Alternatives, level: Tristate): boolean {
    const follows = this.guarantees.of(push, level);
    return needs.some((terms) => terms.every(follows));
  }

  private breach(push: Push, needs: Alternatives, level: Tristate): Finding | undefined {
    const { ways } = this;
    if (this.isGuaranteed(push, needs, level)) return undefined;
    const follows = this.guarantees.of(push, level);
    const doubtful = needs.map((terms) => terms.filter((term) => !follows(term)));
    const missed = (terms: Expression[]): Goal =>
      any(...terms.map((term) => ways.atMost(term, (level - 1) as Tristate)));
    const goal = all(ways.pushAtLeast(push, level), ...doubtful.map(missed));
    const example = findExample(goal, this.config, STEPS_FOR_AN_EXAMPLE);
    return example && unsafe(push, print(doubtful), example);
  }
}

function unsafe(push: Push, needs: string, example: ReadonlyMap<Sym, string>): Finding {
  const { source, target } = push;
  const settings = [...example].map(([{ name }, text]) => `${name}=${text}`).join(' ');
  const when = example.size > 0 ? `try: tkconfig set ${settings}` : 'it does in this configuration';
  const message = `${source.name} can select ${target.name} beyond its dependency on ${needs}; ${when}`;
  const fix = `give ${source.name} 'depends on ${needs}', or add that as an 'if' to the select`;
  return finding('unsafe-select', push, message, fix);
}

function dependencies(symbol: Sym): Alternatives {
  return limitingEntries(symbol).map((entry) => termsOf(allOf(dependenciesOf(entry)), '&&'));
}

function print(alternatives: Alternatives): string {
  return printExpression({ op: '||', operands: alternatives.map((operands) => ({ op: '&&', operands })) });
}
