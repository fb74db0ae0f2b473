// Our SmPL engine against Debian's spatch, on the same patch and the same program in two languages.
import { isDeepStrictEqual } from 'node:util';
import { randomTwins } from './cocci/random-flow.ts';
import { readTwins, type Twin } from './cocci/twins.ts';
import { ourVerdict, spatchVerdict } from './cocci/verdicts.ts';
import type { Outcome, Suite } from './suite.ts';

export const run: Suite = async function* ({ quick }) {
  yield compare('twin cases', readTwins());
  const functions = quick ? 100 : 1000;
  yield compare(`path rules, each over ${functions} random functions`, randomTwins(functions, 612));
};

function compare(name: string, twins: Twin[]): Outcome {
  const failures = twins.flatMap((twin) => {
    const [ours, theirs] = [ourVerdict(twin), spatchVerdict(twin)];
    if (isDeepStrictEqual(ours, theirs)) return [];
    const only = (one: number[], other: number[]): string =>
      one.filter((line) => !other.includes(line)).join(' ') || 'none';
    const results = ours.result === theirs.result ? '' : `; we made ${ours.result}, spatch ${theirs.result}`;
    return [
      `${twin.name}: lines only ours: ${only(ours.lines, theirs.lines)}; only spatch's: ${only(theirs.lines, ours.lines)}${results}`,
    ];
  });
  return { name, compared: twins.length, failures };
}
