import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { FormatError } from '../../src/formats/format-error.ts';
import { moduleName, readModinfo, writeModinfo } from '../../src/formats/modinfo.ts';
import * as index from '../../src/formats/module-index.ts';
import { readSymvers, writeSymvers } from '../../src/formats/symvers.ts';
import { sameMagic, vermagic } from '../../src/formats/vermagic.ts';

const word = fc.stringMatching(/^[a-z_][\w/.*-]{0,8}$/);
const words = fc.array(word, { maxLength: 3 });

describe('Module.symvers', () => {
  const entry = { crc: 0x1234, name: 'f', module: 'a/b', gplOnly: false, namespace: '' };

  it("is written in Linux's columns", () => {
    expect(writeSymvers([entry, { ...entry, gplOnly: true, namespace: 'NS' }])).toBe(
      '0x00001234\tf\ta/b\tEXPORT_SYMBOL\t\n0x00001234\tf\ta/b\tEXPORT_SYMBOL_GPL\tNS\n',
    );
  });

  it.each([
    ['three columns', '0x00001234\tf\ta/b'],
    ['four columns', '0x00001234\tf\ta/b\tEXPORT_SYMBOL\n'],
    ['blank lines and trailing blanks', '\n0x00001234\tf\ta/b\tEXPORT_SYMBOL\t  \n\n'],
    ['spaces for tabs', '0x00001234    f    a/b    EXPORT_SYMBOL    \n'],
  ])('is read with %s', (_, text) => {
    expect(readSymvers(text)).toEqual([entry]);
  });

  it.each([
    ['0x1\tf', 'expected a CRC, a symbol, a module'],
    ['1234\tf\tm', "'1234' is not a CRC"],
    ['0x1\tf\tm\tEXPORT', "'EXPORT' is neither"],
  ])('refuses %j, naming the line', (line, message) => {
    expect(() => readSymvers(`0x1\tg\tm\n\n${line}\n`)).toThrow(
      expect.objectContaining({ line: 3, message: expect.stringContaining(message) }),
    );
  });
});

it.each([
  [
    'Module.symvers',
    writeSymvers,
    readSymvers,
    {
      crc: fc.nat(0xffffffff),
      name: word,
      module: fc.constantFrom('vmlinux', 'my dir/m'),
      gplOnly: fc.boolean(),
      namespace: fc.constantFrom('', 'NS'),
    },
  ],
  ['modules.dep', index.writeModulesDep, index.readModulesDep, { path: word, dependencies: words }],
  ['modules.alias', index.writeAliases, index.readAliases, { pattern: word, module: word }],
  ['.modinfo', writeModinfo, readModinfo, { tag: word, value: fc.string({ unit: 'grapheme' }) }],
])('%s reads back what was written', (_, write, read, fields) => {
  fc.assert(fc.property(fc.array(fc.record(fields)), (entries) => void expect(read(write(entries))).toEqual(entries)));
});

it.each([readSymvers, index.readModulesDep, index.readAliases])(
  'any text is read, or refused at one of its lines (%#)',
  (read) => {
    const piece = fc.constantFrom(
      '0x1',
      'alias',
      'softdep',
      'pre:',
      'a.ko:',
      'EXPORT_SYMBOL',
      'x',
      '#',
      ' ',
      '\t',
      '\n',
      '\0',
    );
    const property = fc.property(fc.string({ unit: piece, maxLength: 20 }), (text) => {
      try {
        expect(read(text).length).toBeLessThanOrEqual(text.split('\n').length);
      } catch (thrown) {
        if (!(thrown instanceof FormatError)) throw thrown;
        expect(text.split('\n')[thrown.line - 1].trim()).not.toBe('');
      }
    });
    fc.assert(property, { numRuns: 500 });
  },
);

it('sorts soft dependencies into pre and post', () => {
  const words = 'stray pre: a b post: c pre: d'.split(' ');
  expect(index.softDependencies('m', words)).toEqual({ module: 'm', pre: ['a', 'b', 'd'], post: ['c'] });
});

it('takes dashes for underscores in names, but not in a range of a pattern', () => {
  expect(['a-b', 'x-y/a-b.ko', 'a_b.ko.gz'].map(moduleName)).toEqual(['a_b', 'a_b', 'a_b']);
  expect(index.normalizeAlias('char-major-[0-9]-*')).toBe('char_major_[0-9]_*');
});

it('compares version magic whole, unless there are CRCs to vouch for the release', () => {
  const config = { CONFIG_SMP: true, CONFIG_PREEMPT_RT: false, CONFIG_MODVERSIONS: true };
  const kernel = vermagic('6.12.0', config);
  expect(kernel).toBe('6.12.0 SMP modversions ');
  expect([true, false].map((crcs) => sameMagic(vermagic('6.12.1', config), kernel, crcs))).toEqual([true, false]);
  expect(sameMagic(vermagic('6.12.0', { ...config, CONFIG_SMP: false }), kernel, true)).toBe(false);
});
