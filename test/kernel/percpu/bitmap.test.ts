import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Bitmap } from '../../../src/kernel/mm/percpu/bitmap.ts';

const BITS = 256;

it('finds the first aligned run of clear bits that a scan finds', () => {
  const stretches = fc.array(fc.tuple(fc.nat(BITS - 1), fc.integer({ min: 1, max: 6 })), { maxLength: 40 });
  const size = fc.oneof(fc.integer({ min: 1, max: 8 }), fc.integer({ min: 1, max: 100 }));
  const align = fc.constantFrom(1, 2, 4, 8, 16, 32, 64);
  fc.assert(
    fc.property(stretches, fc.nat(BITS), fc.nat(BITS), size, align, (stretches, from, to, size, align) => {
      const bitmap = new Bitmap(BITS);
      for (const [start, length] of stretches) bitmap.assign(start, Math.min(start + length, BITS), true);
      const bits = Array.from({ length: to }, (_, bit) => bitmap.test(bit));
      const fits = (_, bit) =>
        bit >= from && bit % align === 0 && bit + size <= to && !bits.slice(bit, bit + size).includes(true);
      expect(bitmap.next_clear_run(from, to, size, align)).toBe(bits.some(fits) ? bits.findIndex(fits) : to);
    }),
    { numRuns: 1000 },
  );
});
