// From the solver's state to settings that a user can make. The evaluator has the last word on them.
import { isLogical, type Sym } from '../model/model.ts';
import { applied, type Configuration } from '../values/configuration.ts';
import type { Wire } from './circuit.ts';
import type { Wiring } from './wiring.ts';

/** Settings tried in all, since leaving each of many out in turn takes their number squared. */
const MAX_EFFORT = 100_000;

/**
 * Call it when the circuit has just allowed `wires`. It gives settings that the evaluator `accepts`, less those that can be
 * left out, or else nothing.
 */
export function settingsBehind(
  wires: readonly Wire[],
  { circuit, settings: meanings }: Wiring,
  start: Configuration,
  accepts: (config: Configuration) => boolean,
): Map<Sym, string> | undefined {
  const all = new Map<Sym, string>();
  for (const input of circuit.inputsBehind(wires).sort((a, b) => b - a)) {
    const [symbol, text] = meanings.get(input) as [Sym, string];
    all.delete(symbol);
    all.set(symbol, text);
  }
  let effort = 0;
  const isEnough = (settings: [Sym, string][]): boolean => {
    effort += settings.length;
    return effort <= MAX_EFFORT && accepts(applied(new Map(settings), start));
  };
  if (!isEnough([...all])) return undefined;
  const needed = fewest([...all], isEnough);
  // A number outside its range stands for the end that it is moved to.
  const result = applied(new Map(needed), start);
  return new Map(needed.map(([symbol, text]) => [symbol, isLogical(symbol) ? text : result.verdict(symbol).text]));
}

/** Leaves out ever smaller runs, and then single items until none can go. */
function fewest<T>(items: T[], isEnough: (items: T[]) => boolean): T[] {
  let kept = items;
  for (let run = kept.length, before = -1; run > 1 || before !== kept.length; ) {
    before = run > 1 ? -1 : kept.length;
    for (let at = 0; at < kept.length; ) {
      const fewer = kept.toSpliced(at, run);
      if (isEnough(fewer)) kept = fewer;
      else at += run;
    }
    run = Math.ceil(run / 2);
  }
  return kept;
}
