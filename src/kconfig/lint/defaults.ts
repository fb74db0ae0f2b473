// Defaults that can never apply, or that lie outside their option's range.
import { place } from '../../ground/diagnostic.ts';
import { allOf, conditionsOf } from '../model/conditions.ts';
import { printExpression, termsOf } from '../model/expression.ts';
import { type Default, isNumeric, type Property, type Sym } from '../model/model.ts';
import { leadingNumber } from '../model/numbers.ts';
import { firstActive } from '../values/evaluate.ts';
import type { Values } from '../values/verdict.ts';
import { type Finding, finding } from './finding.ts';

export function checkDefaults(values: Values): Finding[] {
  const findings: Finding[] = [];
  for (const symbol of values.model.options) {
    const winners = symbol.defaults.length > 1 ? winnersAmong(symbol.defaults) : undefined;
    const active = symbol.ranges.length > 0 ? firstActive(symbol.defaults, values) : undefined;
    for (const fallback of symbol.defaults) {
      const found =
        ineffective(symbol, fallback, winners?.get(fallback)) ??
        outOfRange(symbol, fallback, fallback === active, values);
      if (found) findings.push(found);
    }
  }
  return findings;
}

/** For each default that an earlier one always beats, the first such. */
function winnersAmong(defaults: readonly Default[]): Map<Default, Default> {
  const winners = new Map<Default, Default>();
  // A winner has no term that the loser lacks, so it is found under one of the loser's: its own last, or none.
  const byLastTerm = new Map<string, { earlier: Default; index: number }[]>();
  for (const [index, fallback] of defaults.entries()) {
    const terms = termsIn(fallback);
    // An architecture's file overrides a common default on purpose, which still applies to the others.
    const beats = ({ earlier }: { earlier: Default }): boolean =>
      (earlier.file === fallback.file || !earlier.file.startsWith('arch/')) && appliesWhenever(earlier, fallback);
    const [first] = ['', ...terms]
      .flatMap((term) => byLastTerm.get(term)?.find(beats) ?? [])
      .sort((a, b) => a.index - b.index);
    if (first) winners.set(fallback, first.earlier);
    const key = terms.at(-1) ?? '';
    if (!byLastTerm.get(key)?.push({ earlier: fallback, index })) byLastTerm.set(key, [{ earlier: fallback, index }]);
  }
  return winners;
}

function ineffective(symbol: Sym, fallback: Default, winner: Default | undefined): Finding | undefined {
  const because = (cause: string, fix: string): Finding =>
    finding('ineffective-default', fallback, `this default of ${symbol.name} has no effect: ${cause}`, fix);
  if (symbol.choice) return because('it is a member of a choice', `give the choice 'default ${symbol.name}'`);
  return winner && because(`the one at ${place(winner)} always applies first`, 'put the more specific default first');
}

function outOfRange(symbol: Sym, fallback: Default, appliesNow: boolean, values: Values): Finding | undefined {
  const { value } = fallback;
  const [first] = symbol.ranges;
  if (!first || !isNumeric(symbol) || value.op !== 'symbol' || value.type) return undefined;
  const range = appliesWhenever(first, fallback) ? first : appliesNow ? firstActive(symbol.ranges, values) : undefined;
  if (!range) return undefined;
  const number = ({ name }: Sym): bigint => leadingNumber(name, symbol.type);
  const { low, high } = range;
  const isOutside = (!low.type && number(value) < number(low)) || (!high.type && number(value) > number(high));
  const message = `the default ${value.name} of ${symbol.name} is outside the range ${low.name} to ${high.name}, at line ${range.line}`;
  return isOutside ? finding('default-out-of-range', fallback, message) : undefined;
}

/** Whether each of the first one's conditions is among the second one's. */
function appliesWhenever(property: Property, other: Property): boolean {
  const given = termsIn(other);
  // `y` here is a macro's answer, which another toolchain may not give.
  return termsIn(property).every((term) => term !== 'y' && term !== 'n' && given.includes(term));
}

const printedTerms = new WeakMap<Property, string[]>();

function termsIn(property: Property): string[] {
  const terms =
    printedTerms.get(property) ?? termsOf(allOf(conditionsOf(property)), '&&').map((term) => printExpression(term));
  printedTerms.set(property, terms);
  return terms;
}
