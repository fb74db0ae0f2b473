// Says why a value is not the one that was asked for, and which dependencies a `select` has overridden.
import { type Diagnostic, type Note, warning } from '../../ground/diagnostic.ts';
import { allOf, conditionsOfPrompt, dependenciesOf, strengthOf } from '../model/conditions.ts';
import { printExpression, termsOf } from '../model/expression.ts';
import {
  type Entry,
  type Expression,
  hasPrompt,
  isLogical,
  MODULE,
  NO,
  type Place,
  type Push,
  placeOf,
  type Sym,
  TRISTATE_NAMES,
  type Tristate,
  YES,
} from '../model/model.ts';
import { evaluate, pushLevel, tristateOf } from './evaluate.ts';
import { allowsModule, dependencyLimit, limitingEntries } from './rules.ts';
import type { Values } from './verdict.ts';

const MAX_SELECTORS_SHOWN = 5;

/** The expression with each option's value after its name, as in `NET [=y] && !SMP [=n]`. */
export function printWithValues(expression: Expression, values: Values): string {
  return printExpression(expression, (symbol) =>
    symbol.type ? `${symbol.name} [=${values.verdict(symbol).text}]` : symbol.name,
  );
}

/** The reasons why the symbol does not have the value `wanted`, each at the line that is to blame. */
export function reasonsAgainst(symbol: Sym, wanted: string, values: Values): Note[] {
  const verdict = values.verdict(symbol);
  const note = (place: Place, message: string) => ({ message, location: placeOf(place) });
  const definition = symbol.entries[0] as Entry;
  const level = isLogical(symbol) ? tristateOf(wanted) : MODULE;
  if (verdict.clampedBy && verdict.cause === 'request') {
    const [low, high] = [verdict.clampedBy.low, verdict.clampedBy.high].map((bound) => printWithValues(bound, values));
    return [note(verdict.clampedBy, `${wanted} is outside the range ${low} to ${high}`)];
  }
  if (isLogical(symbol) && level === MODULE && !allowsModule(symbol, values)) {
    const { modules } = values.model;
    const cause = modules
      ? `modules are off: ${printWithValues(modules, values)}`
      : "no option has the 'modules' attribute";
    return [note(modules?.entries[0] ?? definition, `nothing can be m, because ${cause}`)];
  }
  if (verdict.selected > level) {
    const selectors = symbol.selectedBy.filter((push) => pushLevel(push, values) !== NO).slice(0, MAX_SELECTORS_SHOWN);
    return selectors.map((push) => note(push, `${symbol.name} is selected by ${printWithValues(push.source, values)}`));
  }
  if (!hasPrompt(symbol)) {
    return [note(definition, `${symbol.name} has no prompt, so only its defaults and what selects it can set it`)];
  }
  const needed = verdict.visibility === NO ? MODULE : level;
  if (verdict.visibility < needed)
    return blockers(symbol, needed, values).map(([place, message]) => note(place, message));
  const selection = symbol.choice && values.verdict(symbol.choice).selection;
  const because =
    selection === symbol ? 'no other member was chosen' : `${selection?.name ?? 'none'} is the one chosen`;
  return [note(symbol.choice?.entries[0] ?? definition, `${symbol.name} is part of a choice, and ${because}`)];
}

function blockers(symbol: Sym, needed: Tristate, values: Values): [Place, string][] {
  return symbol.entries.flatMap((entry) => {
    const dependencies = dependenciesOf(entry);
    return (entry.prompt ? conditionsOfPrompt(entry.prompt) : []).flatMap((condition): [Place, string][] => {
      const unmet = termsOf(condition.expression, '&&').filter((term) => evaluate(term, values) < needed);
      if (unmet.length === 0) return [];
      const relation = dependencies.includes(condition) ? 'depends on' : 'can be set only if';
      return [[condition, `${symbol.name} ${relation} ${printWithValues({ op: '&&', operands: unmet }, values)}`]];
    });
  });
}

/** Linux's warning, word for word, for each option that is selected beyond its dependencies. */
export function unmetDependencies(values: Values): Diagnostic[] {
  return values.model.options.flatMap((symbol) => {
    const { selected } = values.verdict(symbol);
    const limit = selected === NO ? YES : dependencyLimit(symbol, values);
    if (limit >= selected) return [];
    const dependencies = limitingEntries(symbol).map((entry) => allOf(dependenciesOf(entry)));
    const lines = [
      `\nWARNING: unmet direct dependencies detected for ${symbol.name}`,
      `  Depends on [${TRISTATE_NAMES[limit]}]: ${printWithValues({ op: '||', operands: dependencies }, values)}`,
      ...listPushes('  Selected by', symbol.selectedBy, [YES, MODULE], values),
    ];
    const culprits = symbol.selectedBy.filter((push) => pushLevel(push, values) > limit).slice(0, MAX_SELECTORS_SHOWN);
    const notes = culprits.map((push) => ({ message: `${push.source.name} selects it here`, location: placeOf(push) }));
    return [warning(lines.join('\n'), { verbatim: true, notes })];
  });
}

/** The selects or implies of each of these strengths, under a heading such as `Selected by [y]:`. */
export function listPushes(
  heading: string,
  pushes: readonly Push[],
  levels: readonly Tristate[],
  values: Values,
): string[] {
  return levels.flatMap((level) => {
    const lines = pushes
      .filter((push) => pushLevel(push, values) === level)
      .map((push) => `  - ${printWithValues(strengthOf(push), values)}`);
    return lines.length > 0 ? [`${heading} [${TRISTATE_NAMES[level]}]:`, ...lines] : [];
  });
}
