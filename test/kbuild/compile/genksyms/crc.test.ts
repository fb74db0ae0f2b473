import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { explainDifference } from '../../../../src/formats/type-difference.ts';
import { readTypeTable, writeTypeTable } from '../../../../src/formats/type-table.ts';
import { described } from '../../../support/describe.ts';
import { MUST_CHANGE, MUST_NOT_CHANGE } from './changes.ts';

function beforeAndAfter(sources, from, to) {
  const before = typeof sources === 'string' ? { 'main.ts': sources } : sources;
  const after = Object.fromEntries(Object.entries(before).map(([name, text]) => [name, text.replace(from, to)]));
  expect(after).not.toEqual(before);
  return [described(before), described(after)];
}

describe('the CRC must change with', () => {
  it.each(MUST_CHANGE)('%s', (_, sources, from, to, explanation) => {
    const [before, after] = beforeAndAfter(sources, from, to);
    expect(after.crc).not.toBe(before.crc);
    const stored = readTypeTable(writeTypeTable(Object.entries({ before, after })));
    const [first] = explainDifference('f', stored.get('before'), stored.get('after'));
    expect(first).toEqual(explanation instanceof RegExp ? expect.stringMatching(explanation) : explanation);
  });
});

describe('the CRC must not change with', () => {
  it.each(MUST_NOT_CHANGE)('%s', (_, sources, from, to) => {
    const [before, after] = beforeAndAfter(sources, from, to);
    expect(after.crc).toBe(before.crc);
    // With a CRC that says otherwise, the comparison has to look, and must find nothing to name.
    expect(explainDifference('f', before, { ...after, crc: 0 })).toEqual(['f: its type changed']);
  });
});

it('follows the Kconfig symbols that size a layout', () => {
  const source = `import { array, type Ptr, struct, u8 } from 'linux/types';
    const s = struct('s', { cpus: array(u8, CONFIG_NR_CPUS), ...(IS_ENABLED(CONFIG_DEBUG) ? { magic: u8 } : {}) });
    export function f(p: Ptr<typeof s>): void {}`;
  const under = (CONFIG_NR_CPUS, CONFIG_DEBUG) => described(source, 'f', { CONFIG_NR_CPUS, CONFIG_DEBUG });
  expect(explainDifference('f', under(4, false), under(8, 'm'))).toEqual([
    "f > s: field 'magic: u8' added",
    "f > s: field 'cpus' changed from '4' to '8'",
  ]);
});

describe('types that refer to each other at random', () => {
  const SIZE = 4;
  const target = fc.oneof(fc.nat(SIZE - 1), fc.constantFrom('1', '2'));
  const graphs = fc.array(fc.record({ a: target, b: target }), { minLength: SIZE, maxLength: SIZE });
  const sourceOf = (graph) => {
    const type = (to) => (typeof to === 'number' ? `T${to}` : to);
    const interfaces = graph.map(({ a, b }, i) => `interface T${i} { a: ${type(a)}; b: ${type(b)} }`);
    return `${interfaces.join('\n')}\nexport function f(t: T0): void {}`;
  };

  /** Whether every path of field names leads to the same thing in both. */
  function alike(left, right, x, y, met = new Set()) {
    if (typeof x === 'string' || typeof y === 'string') return x === y;
    if (met.has(`${x} ${y}`)) return true;
    met.add(`${x} ${y}`);
    return ['a', 'b'].every((field) => alike(left, right, left[x][field], right[y][field], met));
  }

  it('have equal CRCs exactly when no caller could tell them apart, and an explanation otherwise', () => {
    const outcomes = new Set();
    const edit = fc.tuple(fc.nat(SIZE - 1), fc.constantFrom('a', 'b'), target);
    const property = fc.property(graphs, edit, (graph, [index, field, to]) => {
      const edited = graph.with(index, { ...graph[index], [field]: to });
      const [before, after] = [graph, edited].map((each) => described(sourceOf(each)));
      const same = alike(graph, edited, 0, 0);
      outcomes.add(same);
      expect(before.crc === after.crc).toBe(same);
      if (!same) expect(explainDifference('f', before, after)[0]).toMatch(/field '[ab]' changed from/);
    });
    fc.assert(property, { numRuns: 400 });
    expect(outcomes.size).toBe(2);
  });
});
