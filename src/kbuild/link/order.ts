// The order in which the units' top levels run: each after those that it uses. Files may use each other, as they may in
// C, so where that is a cycle only the uses made by the top levels themselves count.
import { fail } from '../../ground/diagnostic.ts';
import type { Unit } from '../compile/object-file.ts';
import { type BoundImage, type Defined, isDefined } from './bind.ts';

export function evaluationOrder({ units, bindings }: BoundImage): Unit[] {
  const uses = (unit: Unit, onlyEager: boolean): Defined[] =>
    [...(bindings.get(unit) ?? [])].flatMap(([index, binding]) =>
      isDefined(binding) && (!onlyEager || unit.references[index]?.eager) ? [binding] : [],
    );
  const constants = (unit: Unit): Defined[] =>
    uses(unit, true).filter(({ definition }) => definition.kind !== 'function');

  let order = postorder(units, (unit) => uses(unit, false));
  order = postorder(order, (unit) => uses(unit, true));
  order = postorder(order, constants);

  const ran = new Set<Unit>();
  for (const unit of order) {
    const early = constants(unit).find((used) => !ran.has(used.unit));
    if (early) {
      const { name } = early.definition;
      fail(`the top level uses '${name}' before ${early.unit.source} can have run, since that needs this file first`, {
        location: { file: unit.source, line: unit.references.find((reference) => reference.name === name)?.line },
        fix: 'use it only inside functions, or move the constants that both files need to a header',
      });
    }
    ran.add(unit);
  }
  return order;
}

/** The units whose functions may be wanted before their top level runs: by a unit that runs earlier, or by one of these. */
export function neededEarly({ bindings }: BoundImage, order: readonly Unit[]): Set<Unit> {
  const uses = (unit: Unit): Unit[] =>
    [...(bindings.get(unit)?.values() ?? [])].filter(isDefined).map(({ unit }) => unit);
  const needed = new Set<Unit>();
  const ran = new Set<Unit>();
  for (const unit of order) {
    ran.add(unit);
    const reached = [unit];
    for (const user of reached) {
      for (const used of uses(user)) {
        if (ran.has(used) || needed.has(used)) continue;
        needed.add(used);
        reached.push(used);
      }
    }
  }
  return needed;
}

/** With a stack of its own, since a chain of imports can be thousands of files long. */
function postorder(units: readonly Unit[], uses: (unit: Unit) => Defined[]): Unit[] {
  const order: Unit[] = [];
  const seen = new Set<Unit>();
  const stack: { unit?: Unit; pending: Unit[] }[] = [{ pending: units.toReversed() }];
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const next = top.pending.pop();
    if (!next) {
      if (top.unit) order.push(top.unit);
      stack.pop();
    } else if (!seen.has(next)) {
      seen.add(next);
      stack.push({
        unit: next,
        pending: uses(next)
          .map(({ unit }) => unit)
          .reverse(),
      });
    }
  }
  return order;
}
