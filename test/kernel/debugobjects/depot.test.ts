import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Depot } from '../../../src/kernel/checkers/debugobjects/depot.ts';

it('keeps an object for exactly as long as its number is held', () => {
  const objects = Array.from({ length: 5 }, (_, id) => ({ id }));
  fc.assert(
    fc.property(fc.array(fc.oneof(fc.constantFrom(...objects), fc.nat())), (steps) => {
      const depot = new Depot();
      const held = [];
      for (const step of steps) {
        if (typeof step !== 'number') held.push([depot.hold(step), step]);
        else if (held.length > 0) depot.release(held.splice(step % held.length, 1)[0][0]);
        const expected = new Map(held);
        expect(held.every(([number, object]) => number !== 0 && expected.get(number) === object)).toBe(true);
        for (let number = 0; number <= objects.length; number++) expect(depot.get(number)).toBe(expected.get(number));
      }
    }),
  );
});

it('gives 0 while it is full, and a number again once one is free', () => {
  const depot = new Depot();
  for (let i = 0; i < 0xffff; i++) depot.hold({});
  const late = {};
  expect([depot.hold(late), depot.get(0)]).toEqual([0, undefined]);
  depot.release(7);
  expect([depot.hold(late), depot.get(7)]).toEqual([7, late]);
});
