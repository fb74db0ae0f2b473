import { beforeAll, expect, it } from 'vitest';
import { TWINS } from '../../conformance/reports/index.ts';
import { buildTwins, checkTwin } from '../../conformance/reports/twins.ts';

let builds;
beforeAll(async () => {
  builds = await buildTwins(TWINS);
});

it('refuses two twins of one name', async () => {
  await expect(buildTwins([...TWINS, TWINS[0]])).rejects.toThrow(`two twins make a module named ${TWINS[0].name}`);
});

// One schedule each. conformance/reports.ts tries 300.
it.for(TWINS.map((twin, index) => [twin.name, twin, { seed: index, cpus: [1, 4, 64][index % 3] }]))(
  'reports %s, and not its correct twin',
  async ([, twin, run]) => expect(await checkTwin(builds, twin, run)).toEqual([]),
);
