import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { disagreement, ourBlob, theirBlob } from '../../../conformance/dts/dtc.ts';
import { readFdt } from '../../../src/formats/fdt.h.ts';
import { compileDeviceTree } from '../../../src/kbuild/dtc/compile.ts';
import { build } from '../../../src/kbuild/index.ts';
import { scratch } from '../../support/files.ts';
import { kernel } from '../../support/kernel.ts';
import { generated } from '../../support/oracles.ts';

const lacksDtc = ['dtc', 'cpp'].some((tool) => spawnSync(tool, ['--version']).error);
const compile = (text) =>
  compileDeviceTree('/t.dts', { includePath: [], read: (path) => (path === '/t.dts' ? Buffer.from(text) : undefined) })
    .blob;

const PRELUDE = `#define ONE 1
#define ADD(a, b) ((a) + (b))
#define GLUE(a, b) a ## b
#define TEXT(a) #a
#define LIST(first, ...) first __VA_ARGS__
#if defined(ONE) && ONE - 2 < 0
#define PICK 5
#else
#define PICK 6
#endif
`;

function source({ below, pick, chance }) {
  const many = (most, make) => Array.from({ length: below(most + 1) }, (_, index) => make(index));
  const expression = (depth) =>
    depth === 0 || chance(30)
      ? pick(['0', '7', '010', '0xffffffff', '12U', "'a'", "'\\n'", 'ONE', 'PICK', 'ADD(ONE, 2)', 'GLUE(1, 2)'])
      : chance(20)
        ? `(${pick(['-', '~', '!'])}${expression(depth - 1)})`
        : `(${expression(depth - 1)} ${pick('+ - * / % & | ^ << >> < >= == != && ||'.split(' '))} ${expression(depth - 1)} ${pick(['', '', '+ 1', '? 3 : 4'])})`;
  const labels = ['top'];
  const reference = () => (chance(10) ? '&{/}' : `&${chance(3) ? 'outside' : pick(labels)}`);
  const value = () =>
    pick([
      () => `<${many(3, () => (chance(30) ? reference() : `(${expression(2)} & 0xffff)`)).join(' ')}>`,
      () => `/bits/ ${pick([8, 16, 64])} <LIST(1, 2) (-1)>`,
      () => pick(['""', '"a\\tb\\x41\\101\\""', '"é /* no comment */"', 'TEXT(a b)', '[00 1f ab]', '[]']),
      reference,
    ])();
  const body = (depth) => {
    const properties = ['a', 'ba', '#b-cells', 'x,y'].filter(() => chance(40));
    const children = depth === 0 ? [] : ['n', 'n@1', 'm'].filter(() => chance(40));
    return `{\n${[
      ...properties.map((name) =>
        chance(15)
          ? `/delete-property/ ${name};`
          : chance(15)
            ? `${name};`
            : `${name} = ${[value(), ...many(1, value)].join(', ')};`,
      ),
      ...children.map((name) => {
        if (chance(8)) return `/delete-node/ ${name};`;
        const own = many(2, () => labels[labels.push(`l${labels.length}`) - 1]);
        return `${own.map((label) => `${label}: `).join('')}${name} ${body(depth - 1)}`;
      }),
    ].join(' // c\n')}\n};`;
  };
  const first = `/ ${body(2)}\n/ { top: top { }; };`;
  const rest = many(3, () => `${chance(30) ? '/' : reference()} ${body(1)}`);
  return `${PRELUDE}/dts-v1/;\n${chance(50) ? '/plugin/;' : '/memreserve/ 0x1000 ONE;'}\n${first}\n${rest.join('\n')}\n`;
}

it.skipIf(lacksDtc)('writes what dtc writes, and refuses what it refuses (needs device-tree-compiler)', () => {
  const path = join(scratch(), 't.dts');
  let accepted = 0;
  for (const [index, text] of generated(Number(process.env.FC_RUNS ?? 60), source).entries()) {
    writeFileSync(path, text);
    const job = { path, hasSymbols: index % 2 === 0 };
    const theirs = theirBlob(job);
    if (theirs) accepted++;
    expect(theirs ? disagreement(job, theirs) : typeof ourBlob(job), text).toEqual(theirs ? [] : 'string');
  }
  expect(accepted).toBeGreaterThan(20);
});

it('reads a damaged blob as a tree or as a reason, and never throws', () => {
  const blob = compile('/dts-v1/; / { a = <1>; n { b = "text"; }; };');
  expect(readFdt(blob).children[0].properties.get('b')).toEqual(Uint8Array.from(Buffer.from('text\0')));
  const edits = fc.array(fc.tuple(fc.nat(blob.length - 1), fc.nat(255)), { maxLength: 4 });
  fc.assert(
    fc.property(edits, fc.nat(blob.length), (changes, length) => {
      const damaged = Buffer.from(blob);
      for (const [at, byte] of changes) damaged[at] = byte;
      expect(['object', 'string']).toContain(typeof readFdt(damaged));
      if (length < blob.length) expect(typeof readFdt(blob.subarray(0, length))).toBe('string');
    }),
  );
});

const V1 = '/dts-v1/;\n';
it.for([
  ['/ { };', "1:1: expected /dts-v1/;, not '/'"],
  [`${V1}/ { a = <1>\n\nb; };`, "2:11: expected ';' after this"],
  [`${V1}/ { a = <1, 2>; };`, "2:11: expected a number, not ','"],
  [`${V1}/ { a = <HIGH>; };`, "2:10: 'HIGH' is not a number"],
  [`${V1}/ { a = <0x100000000>; };`, '2:10: 0x100000000 does not fit in a cell of 32 bits'],
  [`${V1}/ { a = <&gpio>; };`, "2:11: there is no label 'gpio'"],
  [`${V1}/ { n { }; a; };`, '2:12: properties must come before subnodes'],
  [`${V1}/ { a; a; };`, "2:8: the property 'a' is defined twice here"],
  [`${V1}/ { a = "b;\n};`, '2:9: this string is never closed'],
  [`${V1}/ { n {`, '2:5: this node is never closed'],
  [`${V1}/* open`, '2:1: this comment is never closed'],
  [`${V1}#include <none.h>`, "2:10: cannot find 'none.h'"],
  [`${V1}#ifdef A`, '2:2: this #ifdef is never closed'],
  [`${V1}#define BAD (1 / 0)\n/ { a = <BAD>; };`, '3:10: division by zero'],
  ['#include "t.dts"', '1:10: files are included deeper than the limit of 64'],
  [`${V1}/ { ${'n { '.repeat(99)}`, 'nodes are nested deeper than the limit of 64'],
  [`${V1}/ { a = <${'('.repeat(9999)}`, 'nested deeper than the limit of 200'],
  [
    `${Array.from({ length: 9 }, (_, n) => `#define M${n} ${`M${n + 1} `.repeat(40)}\n`).join('')}M0`,
    '10:1: macros expand to more than the limit',
  ],
])('says where and what: %#', ([text, message]) => {
  expect(() => compile(text)).toThrow(message);
});

it('gives the same blob however the file was saved', () => {
  const text = `${V1}#define A \\\n 1\n/ { a = <A>; // é\n b = "é"; };\n`;
  const forms = [text.replaceAll('\n', ' \r\n'), `\ufeff${text.trimEnd()}`, Buffer.from(`\ufeff${text}`, 'utf16le')];
  expect(forms.map(compile)).toEqual(forms.map(() => compile(text)));
});

it('builds dtb-y again when what it read has changed, and cleans it', async () => {
  const M = scratch({
    Kbuild: 'dtb-y += a.dtbo\nDTC_FLAGS += -i $(src)/inc\n',
    'inc/v.h': '#define V 1',
    'a.dtso': `#include <v.h>\n${V1}/plugin/; &{/} { v = <V>; };`,
  });
  const make = async (...targets) =>
    (await build({ directory: await kernel(), variables: { M }, targets })).diagnostics.map(({ message }) => message);
  const value = () => readFdt(readFileSync(join(M, 'a.dtbo'))).children[0].children[0].properties.get('v')[3];
  expect([await make(), value()]).toEqual([[], 1]);
  writeFileSync(join(M, 'inc/v.h'), '#define V 22');
  expect([await make('a.dtbo'), value()]).toEqual([[], 22]);
  expect([await make('clean'), existsSync(join(M, 'a.dtbo')), existsSync(join(M, 'a.dtso'))]).toEqual([
    [],
    false,
    true,
  ]);
  for (const [entry, message] of [
    ['b.dtbo', 'there is no source for b.dtbo'],
    ['a.dtso', "'a.dtso' in dtb-y is not a .dtb or a .dtbo"],
  ]) {
    writeFileSync(join(M, 'Kbuild'), `dtb-y += ${entry}\n`);
    expect(await make()).toEqual([message]);
  }
});
