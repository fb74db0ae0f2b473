// Each of the kernel's reports has a buggy module that triggers it and a correct twin that does not, under every
// schedule tried: 100 seeds on each of 1, 4 and 64 CPUs.
import { TWINS } from './reports/index.ts';
import { buildTwins, checkTwin } from './reports/twins.ts';
import type { Suite } from './suite.ts';

const CPU_COUNTS = [1, 4, 64];

export const run: Suite = async function* ({ quick }) {
  const seeds = Array.from({ length: quick ? 3 : 100 }, (_, index) => index + 1);
  const runs = CPU_COUNTS.flatMap((cpus) => seeds.map((seed) => ({ seed, cpus })));
  const builds = await buildTwins(TWINS);
  for (const twin of TWINS) {
    const failures: string[] = [];
    for (const one of runs) failures.push(...(await checkTwin(builds, twin, one)).slice(0, 1));
    yield { name: twin.name, compared: runs.length, failures };
  }
};
