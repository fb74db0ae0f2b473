import fc from 'fast-check';
import { expect, it } from 'vitest';
import { FORMATS } from '../../../src/emulator/kunit/formats.ts';
import { casesOf, ResultReader, verdictOf } from '../../../src/emulator/kunit/results.ts';
import { ktapName } from '../../../src/formats/ktap.ts';

const text = fc.oneof(fc.string(), fc.constantFrom('ok 1 x', 'KTAP version 1', '1..3', '# Subtest: x', 'a # SKIP b'));

function result(depth) {
  return fc.record({
    name: text.map((name) => ktapName(`${depth}${name}`)),
    verdict: fc.constantFrom({ status: 'pass' }, { status: 'fail' }, { status: 'skip', reason: 'why # not' }),
    log: fc.array(text, { maxLength: 2 }),
    duration: fc.constant(0),
    subtests: depth < 2 ? fc.array(result(depth + 1), { maxLength: 3 }) : fc.constant([]),
  });
}

function read(lines) {
  const reader = new ResultReader();
  for (const text of lines) reader.take({ level: 6, time: 0, text });
  reader.finish();
  return reader.suites;
}

const outline = (suites) => casesOf(suites).map(({ path, result }) => [path, { ...result.verdict }]);

it('reads back the KTAP that it writes, whatever the names and the logs', () => {
  fc.assert(
    fc.property(result(0), (suite) => void expect(outline(read(FORMATS.ktap([suite])))).toEqual(outline([suite]))),
  );
});

it('fails a suite whose log stops anywhere short of its end', () => {
  fc.assert(
    fc.property(result(0), fc.nat(), (suite, cut) => {
      const lines = FORMATS.ktap([suite]);
      const suites = read(lines.slice(0, 1 + (cut % (lines.length - 1))));
      expect(suites.map(verdictOf)).toEqual([{ status: 'fail' }]);
    }),
  );
});
