import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { beforeAll, expect, it } from 'vitest';
import { buildModules } from '../../support/kernel.ts';

const files = {
  'stress.ts': readFileSync(new URL('fixtures/stress.ts', import.meta.url), 'utf8'),
  'Kbuild.extra': 'obj-m += stress.o\n',
};

const builds = {};
beforeAll(async () => {
  for (const flavour of ['fast', 'default']) builds[flavour] = await buildModules(files, flavour);
});

/** Returns how many allocations were refused for want of memory. */
async function stress(flavour, operations, options) {
  const machine = await builds[flavour].boot(options);
  const before = await machine.run('cat /proc/buddyinfo');
  const { log, reports } = await machine.run(`insmod stress.ko operations=${operations}; rmmod stress`);
  const after = await machine.run('echo 2 > /proc/sys/vm/drop_caches; cat /proc/buddyinfo /proc/vmallocinfo');
  machine.dispose();

  expect(reports.map(({ text }) => text)).toEqual([]);
  expect(log.filter((line) => line.startsWith('fault'))).toEqual([]);
  // Equal lists of free blocks mean that every page is back, and has joined its buddies.
  expect(after.stdout).toBe(before.stdout);
  return Number(new RegExp(`^${operations} operations, (\\d+) refused$`, 'm').exec(log.join('\n'))[1]);
}

it('keeps a million operations apart and aligned, through running out, and gets every page back', async () => {
  expect(await stress('fast', 1_000_000, { seed: 1, cpus: 4, memory: 18 << 20 })).toBeGreaterThan(100);
});

it('does so on any machine, with and without the checkers', async () => {
  const machines = fc.record({
    seed: fc.nat(),
    cpus: fc.constantFrom(1, 3, 64),
    memory: fc.integer({ min: 4096, max: 8192 }).map((pages) => pages * 4096),
    commandLine: fc.constantFrom('', 'slab_debug=-', 'slab_debug=FZ', 'slab_debug=P', 'slab_nomerge slab_max_order=0'),
  });
  await fc.assert(
    fc.asyncProperty(fc.constantFrom('fast', 'default'), machines, async (flavour, options) => {
      await stress(flavour, 8000, options);
    }),
    { numRuns: 8 },
  );
});

it('has a model that notices an object handed out twice', async () => {
  const machine = await builds.fast.boot({ cpus: 1 });
  expect((await machine.run('insmod stress.ko operations=0 sabotage=1')).log).toContain('fault: overlap');
});
