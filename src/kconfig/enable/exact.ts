// Where the search gives up, the SAT solver decides. Its settings are as few, but not chosen with the same care.
import { type Expression, MODULE, NO, type Sym, YES } from '../model/model.ts';
import { Circuit, OFF, ON, type Wire } from '../sat/circuit.ts';
import { settingsBehind } from '../sat/settings.ts';
import { INVENTED } from '../sat/texts.ts';
import { Wiring } from '../sat/wiring.ts';
import { applied, type Configuration } from '../values/configuration.ts';
import { type Goal, holds } from './goal.ts';
import { brokenDependencies, survivesRereading } from './solve.ts';

export async function solveExactly(
  goal: Goal,
  start: Configuration,
): Promise<Map<Sym, string> | 'impossible' | 'gave up'> {
  const circuit = await Circuit.create();
  try {
    const wiring = new Wiring(circuit, start, { comparisons: expressionsIn(goal) });
    const needed = [wireOf(goal, wiring), ...wiring.storable];
    const isPossible = circuit.allows(needed);
    if (!isPossible) return isPossible === false ? 'impossible' : 'gave up';

    const plain = [...wiring.settings].flatMap(([input, [, text]]) => (text === INVENTED ? -input : []));
    const selects = start.model.options.flatMap(({ selects }) => selects).filter(({ target }) => !target.choice);
    const unbroken = selects.map((push) => -wiring.breaks(push)).filter((wire) => circuit.isOnAtRest(wire));
    const mostBroken = brokenDependencies(start);
    for (const isCareful of [true, false]) {
      const wires = [...needed, ...plain, ...(isCareful ? unbroken : [])];
      const accepts = (config: Configuration): boolean =>
        holds(goal, config) &&
        !(isCareful && brokenDependencies(config) > mostBroken) &&
        survivesRereading(goal, config);
      const settings = circuit.allows(wires) && settingsBehind(wires, wiring, start, accepts);
      if (settings && accepts(applied(settings, start))) return settings;
    }
    return 'gave up';
  } finally {
    circuit.dispose();
  }
}

function wireOf(goal: Goal, wiring: Wiring): Wire {
  const { circuit } = wiring;
  if (goal.kind === 'all' || goal.kind === 'any')
    return circuit[goal.kind](goal.goals.map((each) => wireOf(each, wiring)));
  if (goal.kind !== 'bound') return OFF;
  const [on, full] = wiring.level(goal.expression);
  const reaches = { [NO]: ON, [MODULE]: on, [YES]: full };
  const staysWithin = { [NO]: -on, [MODULE]: -full, [YES]: ON };
  return circuit.all([reaches[goal.least], staysWithin[goal.most]]);
}

function expressionsIn(goal: Goal): Expression[] {
  return 'goals' in goal ? goal.goals.flatMap(expressionsIn) : goal.kind === 'bound' ? [goal.expression] : [];
}
