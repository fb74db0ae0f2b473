import fc from 'fast-check';
import { expect, it } from 'vitest';
import { AreaMap, BLOCK_GRAINS, NOWHERE } from '../../../src/kernel/mm/percpu/area-map.ts';

const BLOCKS = 4;
const EVERY_BLOCK = 2 ** BLOCKS - 1;

const allocation = fc.record({
  size: fc.oneof(
    { weight: 4, arbitrary: fc.integer({ min: 1, max: 40 }) },
    fc.integer({ min: 1, max: 2100 }),
    fc.constantFrom(32, 64, 512, 1024, 2048),
  ),
  align: fc.constantFrom(1, 1, 2, 4, 32, 1024),
  allowed: fc.oneof({ weight: 4, arbitrary: fc.constant(EVERY_BLOCK) }, fc.nat(EVERY_BLOCK)),
});
const operations = fc.array(fc.oneof({ weight: 3, arbitrary: allocation }, { weight: 2, arbitrary: fc.nat() }), {
  maxLength: 200,
  size: 'max',
});

/** The hints for a range, by looking at every grain. */
function scan(used, start, end) {
  const runs = [];
  for (let grain = start; grain < end; grain++) {
    if (used[grain]) continue;
    if (runs.at(-1)?.to === grain) runs.at(-1).to++;
    else runs.push({ from: grain, to: grain + 1 });
  }
  const length = (run) => (run ? run.to - run.from : 0);
  const longest = Math.max(0, ...runs.map(length));
  return {
    first_free: runs[0]?.from ?? end,
    longest,
    longest_start: runs.find((run) => length(run) === longest)?.from ?? end,
    left_free: length(runs.find(({ from }) => from === start)),
    right_free: length(runs.find(({ to }) => to === end)),
    free: runs.reduce((sum, run) => sum + length(run), 0),
  };
}

function checkHints(map, used, areas) {
  const agree = (actual, expected, names) => {
    for (const name of names) if (actual[name] !== expected[name]) expect(actual[name], name).toBe(expected[name]);
  };
  const common = ['first_free', 'longest', 'longest_start'];
  let empty_blocks = 0;
  for (const [index, block] of map.blocks.entries()) {
    const expected = scan(used, index * BLOCK_GRAINS, (index + 1) * BLOCK_GRAINS);
    agree(block, expected, [...common, 'left_free', 'right_free']);
    if (expected.free === BLOCK_GRAINS) empty_blocks |= 1 << index;
  }
  agree(map, { ...scan(used, 0, used.length), empty_blocks }, [...common, 'free', 'empty_blocks']);
  expect(String([...map.areas()])).toBe(String(areas.toSorted(([a], [b]) => a - b)));
}

function allocate(map, used, areas, { size, align, allowed }) {
  const start = map.find(size, align, allowed);
  if (start === NOWHERE) {
    // Room that no alignment could spoil is always found.
    if (allowed === EVERY_BLOCK) expect(scan(used, 0, used.length).longest).toBeLessThan(size + align - 1);
    return;
  }
  const usable = (taken, i) => !taken && allowed & (1 << Math.floor((start + i) / BLOCK_GRAINS));
  expect([start % align, used.subarray(start, start + size).filter(usable).length]).toEqual([0, size]);
  map.claim(start, size);
  used.fill(1, start, start + size);
  areas.push([start, size]);
  expect([map.start_of(start + size - 1), map.size_at(start + size - 1)]).toEqual([start, size === 1 ? 1 : 0]);
}

function release(map, used, areas, choice) {
  const [[start, size]] = areas.splice(choice % areas.length, 1);
  map.release(start);
  used.fill(0, start, start + size);
  expect([map.size_at(start), map.start_of(start)]).toEqual([0, NOWHERE]);
}

it('keeps every hint equal to a scan of the bitmap, after every operation', () => {
  fc.assert(
    fc.property(operations, (steps) => {
      const state = [new AreaMap(BLOCKS), new Uint8Array(BLOCKS * BLOCK_GRAINS), []];
      const [map, , areas] = state;
      for (const step of steps) {
        if (typeof step !== 'number') allocate(...state, step);
        else if (areas.length > 0) release(...state, step);
        checkHints(...state);
      }
      while (areas.length > 0) release(...state, 0);
      checkHints(...state);
      expect(map.empty_blocks).toBe(EVERY_BLOCK);
    }),
    { numRuns: 60 },
  );
});
