import { beforeAll, expect, it } from 'vitest';
import { TWINS } from '../../conformance/reports/index.ts';
import { buildTwins, checkTwin } from '../../conformance/reports/twins.ts';

let builds;
beforeAll(async () => {
  builds = await buildTwins(TWINS);
});

// One schedule each. conformance/reports.ts tries 300.
it.for(TWINS.map((twin, index) => [twin.name, twin, { seed: index, cpus: [1, 4, 64][index % 3] }]))(
  'reports %s, and not its correct twin',
  async ([, twin, run]) => expect(await checkTwin(builds, twin, run)).toEqual([]),
);
