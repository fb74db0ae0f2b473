import { readFileSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { buildProbes } from './probes.ts';

const ROWS = readFileSync(new URL('../../fixtures/slab-geometry.tsv', import.meta.url), 'utf8')
  .split('\n')
  .filter((line) => /^\d/.test(line))
  .map((line) => line.split('\t'));

let probe;
beforeAll(async () => {
  const sizes = [...new Set(ROWS.map(([, size]) => size))];
  const create = `for (const size of [${sizes}]) {
      kmem_cache_create('plain-' + size, size, 0, SLAB_NO_MERGE, NULL);
      kmem_cache_create('hwcache-' + size, size, 0, SLAB_NO_MERGE | SLAB_HWCACHE_ALIGN, NULL);
      kmem_cache_create('ctor-' + size, size, 0, SLAB_NO_MERGE, () => {});
      kmem_cache_create('align32-' + size, size, 32, SLAB_NO_MERGE, NULL);
    }`;
  probe = await buildProbes({ create }, 'fast');
});

async function geometries(options) {
  const { output } = await probe('create', options);
  const rows = (await output('cat /proc/slabinfo')).split('\n').map((line) => line.split(/ +/));
  return new Map(rows.map(([name, , , ...rest]) => [name, rest.slice(0, 3)]));
}

it.for([1, 4])("gives each of Linux's geometries with %d CPUs", async (cpus) => {
  const ours = await geometries({ cpus });
  const rows = ROWS.filter(([count]) => Number(count) === cpus);
  expect(rows).toHaveLength(112);
  expect(rows.map(([, size, kind]) => [String(cpus), size, kind, ...ours.get(`${kind}-${size}`)])).toEqual(rows);
});

it('follows the number of CPUs and the boot parameters', async () => {
  expect((await geometries({ cpus: 64 })).get('plain-512')).toEqual(['512', '32', '4']);
  expect((await geometries({ commandLine: 'slab_max_order=0' })).get('plain-512')).toEqual(['512', '8', '1']);
  expect((await geometries({ commandLine: 'slub_min_order=5' })).get('plain-512')).toEqual(['512', '256', '32']);
  expect((await geometries({ commandLine: 'slab_min_objects=60' })).get('plain-512')).toEqual(['512', '64', '8']);
  // No slab has more than 32767 objects, so a larger one would gain nothing.
  const greedy = await geometries({ commandLine: 'slab_max_order=10 slab_min_objects=99999' });
  expect(greedy.get('plain-8')).toEqual(['8', '32767', '64']);
});
