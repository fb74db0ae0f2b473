// sscanf and ctype against the C library, on what Linux's own have in common with it.
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { lacks, run } from '../../support/commands.ts';
import { scratch } from '../../support/files.ts';
import { buildModules } from '../../support/kernel.ts';
import { generated } from '../../support/oracles.ts';

const SLOT = 32;
const CLASSES = 'alnum alpha cntrl digit graph lower print punct space upper xdigit'.split(' ').map((c) => `is${c}`);
const CTYPE = [...CLASSES, 'toupper', 'tolower'];
const SIGNED = ['0', '7', '-12', '2147483647', '-129', '70000', '-9007199254740993', '0017', 'k', '-k'];
const UNSIGNED = ['0', '9', '255', '256', '4294967296', '18446744073709551615', '0777', 'k'];

/** Every result goes to a slot of its own, so the slots' bytes show both what was stored and how wide. */
const CASES = generated(400, ({ below, pick, chance }) => {
  const fields = Array.from({ length: 1 + below(4) }, () => {
    const [length, width] = [pick(['', '', 'hh', 'h', 'l', 'll', 'z']), chance(25) ? 3 + below(3) : ''];
    const [format, texts] = pick([
      [`%${width}${length}d`, SIGNED],
      [`%${width}${length}i`, [...SIGNED, '0x1F']],
      [`%${width}${length}u`, UNSIGNED],
      [`%${width}${length}o`, ['17', '089', '8']],
      [`%${width}${length}x`, ['ff', '0xAb', 'DEADBEEF01', 'g']],
      [`%${width}s`, ['word', 'two words']],
      ['%c', ['q', ' ']],
      ['%8[^,;]', ['key', 'a b', '']],
      ['%4[abc]', ['cab', 'abcabc', 'd']],
      ['%n', ['']],
    ]);
    const gap = pick([' ', ',', ';', ' ; ']);
    return [format + gap, pick(['', '', ' ']) + pick(texts) + (chance(90) ? gap : pick(['\t', 'Z']))];
  });
  return [1, 0].map((side) => fields.map((field) => field[side]).join(''));
});

const ORACLE = `#include <ctype.h>
  #include <stdio.h>
  #include <string.h>
  static void scan(const char *text, const char *format) {
    _Alignas(8) unsigned char to[4][${SLOT}];
    memset(to, 0xee, sizeof to);
    int count = sscanf(text, format, to[0], to[1], to[2], to[3]);
    printf("%d ", count == EOF ? 0 : count);
    for (size_t i = 0; i < sizeof to; i++) printf("%02x", ((unsigned char *)to)[i]);
    puts("");
  }
  int main(void) {
    ${CASES.map((pair) => `scan(${pair.map((text) => JSON.stringify(text))});`).join('\n')}
    ${CTYPE.map((name) => `for (int c = 0; c < 128; c++) printf("%d,", ${name[0] === 'i' ? '!!' : ''}${name}(c)); puts("");`).join('\n')}
  }`;

const MODULE = `const to = static_alloc(array(u64, ${SLOT / 2}), 'to');
  function init() {
    for (const [text, format] of ${JSON.stringify(CASES)}) {
      memset(to, 0xee, ${4 * SLOT});
      const count = sscanf(text, format, ...[0, 1, 2, 3].map((nth) => to + nth * ${SLOT}));
      pr_info('%d %s\\n', count, Array.from(read_bytes(to, ${4 * SLOT}), (byte) => sprintf('%02x', byte)).join(''));
    }
    for (const test of [${CTYPE}] as ((c: number) => unknown)[])
      pr_info('%s,\\n', Array.from({ length: 128 }, (_, c) => Number(test(c))).join());
    return 0;
  }`;

describe.skipIf(lacks('gcc', 'gcc'))('against glibc', () => {
  it('scans and classifies alike', async () => {
    const cwd = scratch({ 'oracle.c': ORACLE });
    expect(run('gcc', ['-w', '-o', 'oracle', 'oracle.c'], { cwd }).status).toBe(0);
    const expected = run(join(cwd, 'oracle'), []).stdout.trimEnd().split('\n');
    const { log, reports } = await (await (await buildModules({ libc: MODULE })).boot()).run('insmod libc.ko');
    const labels = [...CASES, ...CTYPE].map((one) => JSON.stringify(one));
    const labelled = (lines) => lines.map((line, at) => `${labels[at]}: ${line}`);
    expect(reports).toEqual([]);
    expect(labelled(log.slice(1))).toEqual(labelled(expected));
    expect(new Set(expected.slice(0, CASES.length).map((line) => line[0]))).toEqual(new Set('01234'));
  });
});
