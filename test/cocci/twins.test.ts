import { describe, expect, it } from 'vitest';
import { randomTwins } from '../../conformance/cocci/random-flow.ts';
import { markedLines, readTwins } from '../../conformance/cocci/twins.ts';
import { ourVerdict, spatchVerdict } from '../../conformance/cocci/verdicts.ts';
import { lacks } from '../support/commands.ts';

const twins = readTwins();

describe('twin cases', () => {
  it.each(twins)('$name', (twin) => {
    expect(ourVerdict(twin).lines).toEqual(markedLines(twin));
  });
});

// conformance/cocci.ts compares them all.
describe.skipIf(lacks('spatch', 'coccinelle'))('a sample, against spatch', () => {
  const sample = [...twins, ...randomTwins(40, 1)].filter((_, index) => index % 16 === 0);
  it.each(sample)('$name', (twin) => {
    expect(ourVerdict(twin)).toEqual(spatchVerdict(twin));
  });
});
