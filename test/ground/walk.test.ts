import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { walk } from '../../src/ground/walk.ts';
import { scratch } from '../support/files.ts';

it('finds every file, whatever the names hold', () => {
  const name = fc.string({ unit: fc.constantFrom(...'a.*[]{}()!\\ \n\r'), maxLength: 3 });
  const path = fc
    .tuple(fc.array(name, { maxLength: 3 }), name)
    .map(([above, last]) => [...above.map((each) => `${each}d`), `${last}f`].join('/'));
  const property = fc.property(name, fc.uniqueArray(path), (top, paths) => {
    const root = scratch(Object.fromEntries(paths.map((each) => [`${top}d/${each}`, ''])));
    expect(walk(join(root, `${top}d`), /f$/).map((found) => found.path)).toEqual(paths.sort());
  });
  fc.assert(property, { numRuns: 60 });
});

it('follows no link, and enters only where it may', () => {
  const root = scratch({ 'a/f': '', 'a/b/f': '', 'a/g': '' });
  symlinkSync('..', join(root, 'a/loop'));
  expect(walk(root, /f|loop/, (path) => path !== 'a/b').map(({ path }) => path)).toEqual(['a/f', 'a/loop']);
});
