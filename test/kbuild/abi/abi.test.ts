import { expect, it } from 'vitest';
import { abidiff } from '../../../src/kbuild/abi/abidiff.ts';
import { namespacecheck } from '../../../src/kbuild/targets/namespacecheck.ts';
import { scratch } from '../../support/files.ts';
import { functionOf, image, outputsOf, VMLINUX } from '../../support/images.ts';

const OLD = [
  image('a', { exports: ['same', 'typed', 'gone', 'closed', 'boxed', 'moved', { name: 'opened', gplOnly: true }] }),
];
const NEW = [
  image('a', {
    exports: [
      'same',
      { name: 'typed', description: functionOf('n: 1') },
      { name: 'closed', gplOnly: true },
      { name: 'boxed', namespace: 'NS' },
      'opened',
    ],
  }),
  image('b', { exports: ['moved', 'fresh'] }),
];

const withoutTypes = (images, options) => scratch({ 'Module.symvers': outputsOf(images, options)['Module.symvers'] });

it.each([{ CONFIG_MODVERSIONS: true }, {}])('abidiff lists the breaks and then the rest, with %j', (config) => {
  expect(abidiff(scratch(outputsOf(OLD, { config })), scratch(outputsOf(NEW, { config })))).toEqual({
    breaks: 4,
    lines: [
      'break: boxed: moved into namespace NS',
      'break: closed: became GPL-only',
      'break: gone: removed from a.ko',
      "break: typed: parameter 'n: 1' added",
      'ok:    fresh: added to b.ko',
      'ok:    moved: moved from a.ko to b.ko',
      'ok:    opened: is no longer GPL-only',
      '7 symbols before, 7 after: 4 broken, 3 changed compatibly',
    ],
  });
});

it('abidiff finds no break between equal builds', () => {
  expect(abidiff(scratch(outputsOf(OLD)), withoutTypes(OLD))).toMatchObject({ breaks: 0, lines: [expect.any(String)] });
});

it('abidiff falls back on CRCs, and refuses to pass what it cannot compare', () => {
  expect(abidiff(withoutTypes(OLD), withoutTypes(NEW)).lines[3]).toMatch(/^break: typed: CRC changed from 0x/);
  expect(() => abidiff(withoutTypes(OLD, { config: {} }), withoutTypes(NEW))).toThrow('cannot compare');
  expect(() => abidiff(scratch(), withoutTypes(NEW))).toThrow('has no Module.symvers');
});

it('namespacecheck lists the exports that no module uses', () => {
  expect(namespacecheck([VMLINUX, image('a', { exports: ['f', 'g'] }), image('b', { uses: ['f', 'printk'] })])).toEqual(
    ["a.ts:7: 'g' is exported by a.ko, but no module uses it"],
  );
});

it('counts a symbol_get as a use', () => {
  expect(namespacecheck([image('p', { exports: ['f'] }), { ...image('c'), lookups: [{ name: 'f' }] }])).toEqual([]);
});
