import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parse, parsePlain } from '../../src/cli/tkbuild.ts';

it('parses a plain command line as commander does', () => {
  const word = fc.oneof(
    fc.constantFrom('-C', '-j', '--', '-', '', '4', 'help', 'M=-x', 'a b'),
    fc.string({ maxLength: 3 }),
  );
  const line = fc.tuple(fc.constantFrom([], ['-C']), fc.array(word, { maxLength: 4 })).map((parts) => parts.flat());
  const property = fc.property(line, (args) => {
    const plain = parsePlain(args);
    fc.pre(plain !== undefined);
    expect(plain).toEqual(parse(args));
  });
  fc.assert(property, { numRuns: 300 });
});
