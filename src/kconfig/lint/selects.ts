// Selects that can break a dependency, and selects and implies that do nothing. The solver decides each select, and the
// evaluator confirms the settings that break it, so every such finding can be reproduced.
import { shellQuote } from '../../ground/shell-quote.ts';
import { allOf, dependenciesOf } from '../model/conditions.ts';
import { printExpression, termsOf } from '../model/expression.ts';
import { Choice, type Expression, isLogical, MODULE, NO, type Push, type Sym } from '../model/model.ts';
import { Circuit } from '../sat/circuit.ts';
import { settingsBehind } from '../sat/settings.ts';
import { Wiring } from '../sat/wiring.ts';
import { applied, type Configuration } from '../values/configuration.ts';
import { evaluate, pushLevel } from '../values/evaluate.ts';
import { allowsModule, dependencyLimit, limitingEntries } from '../values/rules.ts';
import { type Finding, finding, type Progress } from './finding.ts';

/** The terms of each definition's dependencies. One definition's are enough. */
type Alternatives = Expression[][];

export async function checkSelects(config: Configuration, progress: Progress): Promise<Finding[]> {
  const { options } = config.model;
  const wiring = new Wiring(await Circuit.create(), config);
  const findings: (Finding | undefined)[] = [];
  for (const [index, { selects, implies }] of options.entries()) {
    progress('selects', index, options.length);
    for (const push of selects) findings.push(ineffective(push, 'select') ?? breach(push, wiring, config));
    for (const push of implies) findings.push(ineffective(push, 'imply') ?? overruled(push, config));
  }
  wiring.circuit.dispose();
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

function breach(push: Push, wiring: Wiring, start: Configuration): Finding | undefined {
  const { source, target } = push;
  if (!target.type) return undefined;
  const breaks = [wiring.breaks(push)];
  const isBroken = (config: Configuration): boolean => pushLevel(push, config) > dependencyLimit(target, config);
  const isPossible = isBroken(start) || wiring.circuit.allows(breaks);
  if (isPossible === false) return undefined;
  const example = isBroken(start) ? new Map() : isPossible && settingsBehind(breaks, wiring, start, isBroken);
  if (!example) {
    const message = `could not decide whether ${source.name} can select ${target.name} beyond its dependencies`;
    return finding('undecided', push, message);
  }

  const result = applied(example, start);
  const level = allowsModule(target, result) ? pushLevel(push, result) : MODULE;
  const needs = print(dependencies(target).map((terms) => terms.filter((term) => evaluate(term, result) < level)));
  const when = example.size > 0 ? `try: tkconfig set ${asTyped(example, result)}` : 'it does in this configuration';
  const message = `${source.name} can select ${target.name} beyond its dependency on ${needs}; ${when}`;
  const fix = `give ${source.name} 'depends on ${needs}', or add that as an 'if' to the select`;
  return finding('unsafe-select', push, message, fix);
}

/** In the order of evaluation. The mode of an older choice is set through its members. */
function asTyped(settings: ReadonlyMap<Sym, string>, result: Configuration): string {
  const symbols = [...settings.keys()].reverse().flatMap((symbol) => {
    const owner = symbol.entries[0]?.symbol;
    return owner instanceof Choice ? owner.members : symbol;
  });
  return [...new Set(symbols)]
    .map((symbol) => shellQuote(`${symbol.name}=${settings.get(symbol) ?? result.verdict(symbol).text}`))
    .join(' ');
}

function dependencies(symbol: Sym): Alternatives {
  return limitingEntries(symbol).map((entry) => termsOf(allOf(dependenciesOf(entry)), '&&'));
}

function print(alternatives: Alternatives): string {
  return printExpression({ op: '||', operands: alternatives.map((operands) => ({ op: '&&', operands })) });
}
