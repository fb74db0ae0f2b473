import fc from 'fast-check';
import { expect, it } from 'vitest';
import { hasWildcard, matchesWildcard } from '../../src/ground/wildcard.ts';
import { run } from '../support/commands.ts';

it('matches as the case statement of sh does', () => {
  const piece = fc.constantFrom(
    'a',
    'b',
    '-',
    '*',
    '*',
    '?',
    '[ab]',
    '[!a]',
    '[a-c]',
    '[]a]',
    '[[:lower:]]',
    '[![:punct:]b]',
    '[a\\]]',
    '\\*',
  );
  const pattern = fc.array(piece, { minLength: 1, maxLength: 5 }).map((pieces) => pieces.join(''));
  const text = fc.string({ unit: fc.constantFrom('a', 'b', 'c', '-', '*', ']'), maxLength: 4 });
  const cases = fc.sample(fc.tuple(pattern, text), 1000);
  const script = cases.map(([p, t]) => `case '${t}' in ${p}) echo true;; *) echo false;; esac`).join('\n');
  const answers = run('sh', [], { input: script }).stdout.trimEnd().split('\n');

  expect(answers.filter((answer) => answer === 'true').length).toBeGreaterThan(50);
  expect(cases.map(([p, t]) => `${p} ${t} ${matchesWildcard(p, t)}`)).toEqual(
    cases.map(([p, t], i) => `${p} ${t} ${answers[i]}`),
  );
});

it('is not slowed by many stars', () => {
  expect(matchesWildcard(`${'*a'.repeat(200)}b`, 'a'.repeat(1000))).toBe(false);
});

it('takes an escaped character as no wildcard', () => {
  expect([hasWildcard('a\\*'), hasWildcard('a\\\\*'), hasWildcard('[')]).toEqual([false, true, true]);
});
