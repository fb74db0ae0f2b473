// Rules hand environments on. Each is one line of descent: the rules that matched along it, and the values they found.
import { rulesAskedAbout } from './conditions.ts';
import { signature, type Value } from './match/state.ts';
import type { Metavariable } from './smpl/pattern.ts';
import type { Rule } from './smpl/semantic-patch.ts';

export type Values = ReadonlyMap<Metavariable, Value>;

export interface Environment {
  matched: Rule[];
  values: Values;
}

/** The values of a rule's inherited metavariables. */
export function inherit(rule: Rule, values: Values): Values {
  const inherited = new Map<Metavariable, Value>();
  for (const variable of rule.variables.values()) {
    const value = variable.inherits && values.get(variable.inherits);
    if (value) inherited.set(variable, value);
  }
  return inherited;
}

export function hasInputs(rule: Rule, { values }: Environment): boolean {
  const hasDefault = (variable: Metavariable): boolean => rule.kind !== 'pattern' && rule.defaults.has(variable);
  return [...rule.variables.values()].every(
    (variable) => !variable.inherits || values.has(variable.inherits) || hasDefault(variable),
  );
}

/** What the rules still to come can tell apart. Keeping any more would let unrelated rules multiply environments. */
export class Outlook {
  private readonly variables: Metavariable[];
  private readonly rules: Rule[];

  constructor(later: Rule[]) {
    this.variables = [
      ...new Set(later.flatMap((rule) => [...rule.variables.values()].flatMap(({ inherits }) => inherits ?? []))),
    ];
    this.rules = later.flatMap(({ condition }) => rulesAskedAbout(condition));
  }

  distinctValues(all: Values[]): Values[] {
    return distinctBy(all, (values) => this.signatureOf(values));
  }

  distinctEnvironments(all: Environment[]): Environment[] {
    return distinctBy(
      all,
      ({ matched, values }) => this.rules.map((rule) => Number(matched.includes(rule))) + this.signatureOf(values),
    );
  }

  private signatureOf(values: Values): string {
    return signature(this.variables, (variable) => values.get(variable));
  }
}

function distinctBy<Item>(items: Item[], keyOf: (item: Item) => string): Item[] {
  return items.length < 2 ? items : [...new Map(items.map((item) => [keyOf(item), item])).values()];
}
