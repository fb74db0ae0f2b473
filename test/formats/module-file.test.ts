import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readElf, writeElf } from '../../src/formats/elf.ts';
import { FormatError } from '../../src/formats/format-error.ts';
import { readModuleFile, stripModuleFile, writeModuleFile } from '../../src/formats/module-file.ts';
import { explainDifference } from '../../src/formats/type-difference.ts';
import { readTypeTable, writeTypeTable } from '../../src/formats/type-table.ts';
import { decodeUtf8, encodeUtf8 } from '../../src/formats/utf8.ts';
import { lacks, run } from '../support/commands.ts';
import { described } from '../support/describe.ts';
import { scratch } from '../support/files.ts';

const type = described('interface T { next: T | null; run(a?: 1): void } export function f(t: T): void {}');
const metadata = {
  modinfo: [
    { tag: 'description', value: 'Zähler = 计数器 🧮' },
    { tag: 'license', value: 'GPL' },
  ],
  exports: [
    { name: 'add', crc: 0xfedcba98, gplOnly: true, namespace: 'COUNT' },
    { name: 'reset', crc: 1, gplOnly: false, namespace: '' },
  ],
  undefinedSymbols: ['printk'],
  versions: [
    { name: 'printk', crc: 0x80000001 },
    { name: 'module_layout', crc: 2 },
  ],
  types: writeTypeTable([['add', type]]),
};
const bytes = writeModuleFile(metadata, { code: '() => "é"', sourceMap: '{"version":3}' });

function reasonFor(damaged) {
  try {
    readModuleFile(damaged);
  } catch (thrown) {
    if (thrown instanceof FormatError) return thrown.message;
    throw thrown;
  }
}

it('reads back what was written, from any offset in a buffer', () => {
  const file = readModuleFile(Uint8Array.of(0, ...bytes).subarray(1));
  expect(file.modinfo).toEqual(metadata.modinfo);
  expect([...file.exports.values()]).toEqual(metadata.exports);
  expect(file.undefinedSymbols).toEqual(['printk']);
  expect(Object.fromEntries(file.versions)).toEqual({ printk: 0x80000001, module_layout: 2 });
  expect([file.code(), file.sourceMap()]).toEqual(['() => "é"', '{"version":3}']);
  expect([file.typeOf('add'), file.typeOf('reset')]).toEqual([type, undefined]);
});

it('loses only its source map when it is stripped', () => {
  const stripped = stripModuleFile(bytes);
  const sections = readElf(bytes).sections;
  sections.delete('.debug_sourcemap');
  expect(readElf(stripped).sections).toEqual(sections);
  expect(readElf(stripped).symbols()).toEqual(readElf(bytes).symbols());
  expect(readModuleFile(stripped).sourceMap()).toBeUndefined();
});

it('codes UTF-8 as Node does', () => {
  const property = fc.property(fc.string({ unit: 'binary' }), fc.nat(3), (text, times) => {
    const long = text.repeat(times === 0 ? 1000 : 1);
    expect(Buffer.from(long).equals(encodeUtf8(long))).toBe(true);
    expect(decodeUtf8(Buffer.from(long))).toBe(long);
  });
  fc.assert(property);
  expect(decodeUtf8(encodeUtf8('a\ud800b'))).toBe('a\ufffdb');
  expect(decodeUtf8(Uint8Array.of(0x61, 0xe9, 0x62))).toBe('a\ufffdb');
});

describe('a bad file is refused with the reason', () => {
  it('if it is empty, text or an object file', () => {
    expect(reasonFor(new Uint8Array())).toBe('the file is empty');
    expect(reasonFor(encodeUtf8('obj-m := a.o\n'))).toBe('it is not an ELF file');
    expect(reasonFor(writeElf(new Map([['.text', bytes]])))).toBe('it is an object file, not a linked module');
  });

  it('if it holds machine code', () => {
    const native = bytes.slice().fill(0, 64).with(18, 62);
    expect(reasonFor(native)).toBe('it holds x86-64 machine code, and was not made by tkbuild');
  });

  it('if it is of a later format', () => {
    expect(reasonFor(bytes.with(84, 2))).toBe('it has format version 2, and this tkbuild reads up to version 1');
  });

  it('wherever it is cut short, and if it has grown', () => {
    for (let length = 4; length < bytes.length; length++)
      expect(reasonFor(bytes.subarray(0, length))).toMatch(/truncated/);
    expect(reasonFor(Uint8Array.of(...bytes, 0))).toMatch(/damaged/);
  });

  it('whichever bit is flipped', () => {
    const accepted = [];
    for (let bit = 0; bit < bytes.length * 8; bit++) {
      if (!reasonFor(bytes.with(bit >> 3, bytes[bit >> 3] ^ (1 << (bit & 7))))) accepted.push(bit);
    }
    expect(accepted).toEqual([]);
  });
});

describe('behind a good checksum', () => {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 6 });

  it('a mangled section is read or refused, and never crashes the reader', () => {
    const elf = readElf(bytes);
    const outcomes = new Set();
    const property = fc.property(fc.constantFrom(...elf.sections.keys()), edits, fc.nat(3), (name, changes, cut) => {
      const section = elf.sections.get(name).slice(0, cut === 3 ? -1 : undefined);
      for (const [at, byte] of changes) section[at % section.length] = byte;
      const mangled = writeElf(new Map(elf.sections).set(name, section), elf.symbols());
      const isRefused = reasonFor(mangled) !== undefined;
      outcomes.add(isRefused);
      if (isRefused) return;
      const file = readModuleFile(mangled);
      expect(file.code()).toBeTypeOf('string');
      expect(explainDifference('add', type, file.typeOf('add') ?? type)).toBeInstanceOf(Array);
    });
    fc.assert(property, { numRuns: 1000 });
    expect(outcomes.size).toBe(2);
  });

  it('a type table with any value in any place is explained or refused', () => {
    const values = fc.oneof(fc.nat(12), fc.jsonValue({ maxDepth: 1 }), fc.array(fc.nat(12)));
    const property = fc.property(fc.nat(), values, (position, replacement) => {
      let count = 0;
      JSON.parse(metadata.types, () => count++);
      let index = 0;
      const table = JSON.parse(metadata.types, (_, value) => (index++ === position % count ? replacement : value));
      try {
        const read = readTypeTable(JSON.stringify(table)).get('add') ?? type;
        expect(explainDifference('add', type, { ...read, crc: 0 }).length).toBeGreaterThan(0);
      } catch (thrown) {
        if (!(thrown instanceof FormatError)) throw thrown;
      }
    });
    fc.assert(property, { numRuns: 1500 });
  });
});

describe("Debian's tools read it", () => {
  const output = (program, ...args) => {
    const result = run(program, [...args, `${scratch({ 'm.ko': bytes })}/m.ko`]);
    expect(result).toMatchObject({ status: 0, stderr: '' });
    return result.stdout;
  };

  it.skipIf(lacks('modinfo', 'kmod'))('kmod', () => {
    expect(output('modinfo', '-F', 'description')).toBe('Zähler = 计数器 🧮\n');
    expect(output('modprobe', '--dump-modversions')).toBe('0x80000001\tprintk\n0x00000002\tmodule_layout\n');
    expect(output('modprobe', '--show-exports')).toBe('0xfedcba98\tadd\n0x00000001\treset\n');
  });

  it.skipIf(lacks('readelf', 'binutils'))('binutils', () => {
    expect(output('readelf', '--all', '--wide')).toMatch(/Type: +REL.*Machine: +None.*__versions.*tkbuild/s);
    expect(output('nm')).toMatch(/00000000fedcba98 A __crc_add\n.* T add\n +U printk\n/s);
  });
});
