// Layouts, sizes and strings: each snippet must return its value, and with every checker on, upset none.
import { beforeAll, expect, it } from 'vitest';
import { buildProbes } from './probes.ts';

const SIZE_MAX = Number.MAX_SAFE_INTEGER;
const [E2BIG, EINVAL, ERANGE] = [-7, -22, -34];

const SHARED = `
  const inner = struct('inner', { flag: u8, wide: u64 });
  const outer = struct('outer', { tag: u8, half: u16, in: inner, name: char(5), next: ptr, last: s8, rest: flex(u32) });
  const buffer = (text = '') => memcpy(memset(kmalloc(16, GFP_KERNEL), 0x2a, 16), text, text.length);
  const shown = (p: Ptr, size: number) => String.fromCharCode(...read_bytes(p, size));
  function parsed<T>(parse: (text: string, base: number, result: { value: T }) => number, value: T, base: number, texts: string[]) {
    return texts.map((text) => { const result = { value }; return parse(text, base, result) || result.value; });
  }`;

const CASES = {
  'lays structs out as gcc does on x86-64': [
    `return [sizeof(outer), alignof(outer), outer.offsets, sizeof(array(inner, 3))];`,
    [48, 8, { tag: 0, half: 2, in: 8, name: 24, next: 32, last: 40, rest: 44 }, 48],
  ],
  'packs, aligns and overlays': [
    `const fields = { a: u8, b: u32, c: char(7) };
    return [struct('p', fields, { packed: true }), struct('a', fields, { aligned: 64 }), union('u', fields)].map(sizeof);`,
    [12, 64, 8],
  ],
  'stores little-endian, and wraps': [
    `const p = buffer();
    u32.store(p, 0x1_8182_83f4);
    return [u8.load(p), s8.load(p), u16.load(p + 1), s16.load(p + 2), u32.load(p), s32.load(p), bool.load(p)];`,
    [0xf4, -12, 0x8283, 0x8182 - 0x10000, 0x818283f4, 0x818283f4 | 0, true],
    ['UBSAN: implicit-conversion', 'UBSAN: misaligned-access'],
  ],
  'keeps any pointer in 8 bytes': [
    `const p = buffer();
    return [0, 0x7fff_fff8, 0x8000_0000, -12, 0x7ffc_0000_1000].map((value) => (ptr.store(p, value), [ptr.load(p), s64.load(p)]));`,
    [0, 0x7ffffff8, 0x80000000, -12, 0x7ffc00001000].map((value) => [value, `${value}n`]),
  ],
  'reads embedded fields as addresses': [
    `const p = kzalloc(struct_size(outer, 'rest', 2), GFP_KERNEL);
    const { in: embedded, name, rest } = outer.at(p);
    inner.at(embedded).wide ^= ~0n;
    outer.fields.name.store(name, 'truncated');
    return [embedded - p, rest - p, container_of(embedded, outer, 'in') - p, u64.load(p + 16), sprintf('%s', name)];`,
    [8, 44, 0, '18446744073709551615n', 'trun'],
  ],
  'refuses layouts that C would': [
    `return [() => struct('s', { f: flex(u8), g: u8 }), () => array(u8, -1), () => struct('s', {}, { aligned: 3 })].map((make) => {
      try { return make().name; } catch (error) { return String(error); }
    });`,
    [/f must be the last/, /cannot have -1/, /not a power of two/].map((words) => expect.stringMatching(words)),
  ],
  'carries a scalar and a copy across scattered pages': [
    `const holes = [0, 1, 2, 3].map(() => __get_free_page(GFP_KERNEL));
    free_page(holes[0]); free_page(holes[2]);
    const p = vmalloc(2 * PAGE_SIZE);
    const [first, second] = [p, p + PAGE_SIZE].map((at) => page_address(vmalloc_to_page(at)));
    u64.store(p + PAGE_SIZE - 3, 0x6867666564636261n);
    memmove(p + PAGE_SIZE - 2, p + PAGE_SIZE - 3, 8);
    return [second - first === PAGE_SIZE, shown(first + PAGE_SIZE - 3, 3), shown(second, 6), u32.load(p + PAGE_SIZE - 2)];`,
    [false, 'aab', 'cdefgh', 0x64636261],
    ['UBSAN: misaligned-access', 'UBSAN: misaligned-access'],
  ],
  'saturates sizes': [
    `return [size_add(SIZE_MAX - 2, 1), size_add(SIZE_MAX, 1), size_sub(5, 3), size_sub(3, 5), size_sub(SIZE_MAX, 1),
      size_mul(2 ** 30, 2 ** 30), array_size(3, 5), array3_size(2 ** 20, 2 ** 20, 2 ** 20), array3_size(2, 3, 4),
      flex_array_size(outer, 'rest', 3), struct_size(outer, 'rest', 3), struct_size(outer, 'rest', 2 ** 52)];`,
    [SIZE_MAX - 1, SIZE_MAX, 2, SIZE_MAX, SIZE_MAX, SIZE_MAX, 15, SIZE_MAX, 24, 12, 60, SIZE_MAX],
  ],
  'gives NULL for SIZE_MAX, silently': [
    `return [kmalloc(SIZE_MAX, GFP_KERNEL), kcalloc(2 ** 40, 2 ** 40, GFP_KERNEL), vmalloc(SIZE_MAX), kvmalloc(SIZE_MAX, GFP_KERNEL),
      krealloc(buffer(), SIZE_MAX, GFP_KERNEL), kmalloc(KMALLOC_MAX_SIZE + 1, GFP_KERNEL | __GFP_NOWARN)];`,
    [0, 0, 0, 0, 0, 0],
  ],
  'detects overflow in the type of the destination': [
    `const [byte, int, long] = [{ type: u8, value: 0 }, { type: s32, value: 0 }, { type: u64, value: 0n }];
    const memory = { type: s16, address: buffer() };
    return [[check_add_overflow(255, 0, byte), byte.value], [check_add_overflow(255, 2, byte), byte.value],
      [check_sub_overflow(0, 1, long), long.value], [check_sub_overflow(INT_MIN, 1, int), int.value],
      [check_mul_overflow(2n ** 32n, 2 ** 31, long), long.value], [check_mul_overflow(256, 128, memory), s16.load(memory.address)],
      [check_shl_overflow(1, 30, int), check_shl_overflow(1, 31, int), check_shl_overflow(-1, 1, int), check_shl_overflow(0, 8, byte)]];`,
    [
      [false, 255],
      [true, 1],
      [true, '18446744073709551615n'],
      [true, 0x7fffffff],
      [false, '9223372036854775808n'],
      [true, -32768],
      [false, true, true, true],
    ],
  ],
  'copies strings, each function in its own way': [
    `return [strscpy, strscpy_pad, strlcpy].flatMap((copy) => ['ab', 'abcd'].map((text) => {
      const p = buffer();
      return [copy(p, text, 4), shown(p, 5)];
    })).concat([['ab', 'abcde'].map((text) => shown(strncpy(buffer(), text, 4), 5))], [[strscpy(buffer(), 'a', 0)]]);`,
    [
      [2, 'ab\0**'],
      [E2BIG, 'abc\0*'],
      [2, 'ab\0\0*'],
      [E2BIG, 'abc\0*'],
      [2, 'ab\0**'],
      [4, 'abc\0*'],
      ['ab\0\0*', 'abcd*'],
      [E2BIG],
    ],
  ],
  'reads no further than it must': [
    `const full = buffer('0123456789abcdef');
    return [strnlen(full, 16), strscpy(buffer(), full, 16), read_string(kstrndup(full, 16, GFP_KERNEL)), strncmp(full, '0123', 4)];`,
    [16, E2BIG, '0123456789abcdef', 0],
  ],
  'compares, searches and trims': [
    `const p = kstrdup(' héllo \\n', GFP_KERNEL);
    return [strlen(p), memcmp(p, ' i', 2), strcmp('b', 'ab'), strcmp('a', 'ab'), memchr(p, 0x6c, 5) - p, memchr(p, 0x7a, 5),
      memchr_inv(p, 0x20, 3) - p, read_string(strim(p)), sysfs_streq('on\\n', 'on'), sysfs_streq('on\\n\\n', 'on'), sprintf('%3phC', p)];`,
    [9, -1, 1, -1, 4, 0, 1, 'héllo', true, false, '20:68:c3'],
  ],
  'parses integers strictly': [
    `return [parsed(kstrtoint, 0, 0, ['42\\n', '-2147483648', '2147483648', '+0x1F', '017', '08', '', '-', ' 1', '1\\n\\n', '1.5']),
      parsed(kstrtou8, 0, 16, ['ff', '0xff', '100', '-1']),
      parsed(kstrtoull, 0n, 10, ['18446744073709551615', '18446744073709551616', '9'.repeat(999)]),
      parsed((text, _, result) => kstrtobool(text, result), false, 0, ['Y', 'on', '1\\n', 'OFF', 'no', 'o', ''])];`,
    [
      [42, -2147483648, ERANGE, 31, 15, EINVAL, EINVAL, EINVAL, EINVAL, EINVAL, EINVAL],
      [255, 255, ERANGE, EINVAL],
      ['18446744073709551615n', ERANGE, ERANGE],
      [true, true, true, false, false, EINVAL, EINVAL],
    ],
  ],
  'parses from memory and into memory': [
    `const [text, result, end] = [kstrdup('-77 apples', GFP_KERNEL), buffer(), { value: 0 }];
    return [kstrtos16(kstrndup(text, 3, GFP_KERNEL), 10, result), s16.load(result), simple_strtoul(text + 1, end, 10), end.value - text];`,
    [0, -77, 77, 3],
  ],
};

let probe;
beforeAll(async () => {
  probe = await buildProbes(
    Object.fromEntries(Object.entries(CASES).map(([name, [code]]) => [name, code])),
    'default',
    SHARED,
  );
});

it.for(Object.keys(CASES))('%s', async (name) => {
  const { value, titles } = await probe(name);
  const [, expected, reported = []] = CASES[name];
  expect(titles.map((title) => title.replace(/ in .*/, ''))).toEqual(reported);
  expect(value).toEqual(expected);
});
