import { runInThisContext } from 'node:vm';
import { expect, it } from 'vitest';
import { linkImage } from '../../../src/kbuild/link/link.ts';
import { toolchain } from '../../support/toolchain.ts';

/** What an image logs at three starts in a row. Files whose names begin with `plain` are not restartable. */
async function starts(files) {
  const { compiler, job, print } = toolchain(files);
  const objects = [];
  for (const name of Object.keys(files)) {
    const result = await compiler.compile(job(name, name.startsWith('plain') ? [] : ['-frestartable']));
    expect(print(result)).toBe('');
    objects.push(result.object);
  }
  let factory = runInThisContext(linkImage({ objects }).code);
  return [1, 2, 3].map((start) => {
    let calls = 0;
    const instance = factory(
      { start: () => start, __loop_watchdog: () => ++calls && 1000, watchdogCalls: () => calls },
      null,
    );
    factory = instance.recycle();
    return instance.sections.get('log').map(({ value }) => value);
  });
}

it('starts every kind of state afresh', async () => {
  const logs = await starts({
    'a.ts': `import { bump, count, seen } from './b';
      declare function start(): number; declare function watchdogCalls(): number;
      let unset: number | undefined, counter = 0;
      const list: number[] = [], pattern = /a/g;
      const { inner } = { inner: [0] };
      const next = (() => { let n = 0; return () => ++n; })();
      class Counted { static made = 0; n = ++Counted.made; }
      class Derived extends Counted {}
      enum Colour { Red }
      const before = unset;
      unset = 1;
      for (const item of [1]) list.push(item);
      bump();
      __section('log', [before, ++counter, list.length, pattern.test('a'), ++inner[0], next(), new Derived().n]);
      __section('log', [count, seen.size, Colour[0], watchdogCalls()]);
      __section('log', { list }.list.length * start());`,
    'b.ts': 'export let count = 0; export const seen = new Set(); export function bump() { count++; seen.add({}); }',
  });
  expect(logs).toEqual([1, 2, 3].map((start) => [[undefined, 1, 1, true, 1, 1, 1], [1, 1, 'Red', 1], start]));
});

it('keeps the functions, classes and constants of restartable files only', async () => {
  const [first, second] = await starts({
    'plain.ts': `import { Kept, LIMIT } from './a'; export function own() {} __section('log', [own, new Kept().size, LIMIT]);`,
    'a.ts': `import { own } from './plain'; export const LIMIT = 1 << 3; function f() { return own; }
      export class Kept extends Error { size = LIMIT; get [Symbol.toStringTag]() { return 'k'; } }
      __section('log', [f, Kept, f()]);`,
    'legacy.ts': `if (Math.PI) { var nested = 1; } function g() { return nested; } __section('log', g());`,
  });
  expect(second[1].slice(0, 2)).toEqual(first[1].slice(0, 2));
  expect(second[0][0]).not.toBe(first[0][0]);
  expect(second[1][2]).toBe(second[0][0]);
  expect([second[0].slice(1), second[2]]).toEqual([[8, 8], 1]);
});
