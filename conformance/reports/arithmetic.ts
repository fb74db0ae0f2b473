// UBSAN.
import type { Choose, Twin } from './twins.ts';

/** `line` is the guilty one, in an init that has `n`, which the compiler knows nothing of. */
function twin(name: string, kind: string, says: RegExp, top: string, line: (bug: Choose) => string): Twin {
  return {
    name: `ubsan_${name}`,
    title: new RegExp(`^UBSAN: ${kind} in ubsan_${name}\\.ts:4:\\d+$`),
    says: [says],
    source: (
      bug,
    ) => `const record = struct('record', { len: u8, level: s16, total: u32, head: u16, hash: u32, index: u8, head_len: u8 });
      const p = static_alloc(record, 'p'), r = record.at(p); ${top}
      function run(n: number) {
        ${line(bug)} // here
      }
      const init = () => (run(31), 0);`,
  };
}

const CONVERSION = 'implicit-conversion';
const SHIFT = 'shift-out-of-bounds';

export const arithmetic: Twin[] = [
  twin(
    'too_large',
    CONVERSION,
    /310 in type 'u8', which struct record.len/,
    '',
    (bug) => `r.len = ${bug('n * 10', 'wrapping_mul(u8, n, 10)')};`,
  ),
  twin(
    'signed',
    CONVERSION,
    /62000 in type 's16'/,
    '',
    (bug) => `r.level = n * ${bug('2000', '-1000')}; r.len = ~n; r.total = ~n;`,
  ),
  twin(
    'below_zero',
    CONVERSION,
    /-1 in type 'u32'/,
    '',
    (bug) => `r.head -= n; r.level--; r.total${bug('--', ' = -1')};`,
  ),
  twin(
    'fraction',
    CONVERSION,
    /15.5 in type 'u32'.*\n.*Math.trunc/,
    '',
    (bug) => `r.total = ${bug('n / 2', 'Math.trunc(n / 2)')};`,
  ),
  twin(
    'undefined',
    CONVERSION,
    /undefined in type 'u32'/,
    'const table = new Map([[1, 2]]);',
    (bug) => `u32.store(p + 4, table.get(n${bug('', ' & 1')})!);`,
  ),
  twin(
    'nan_to_atomic',
    CONVERSION,
    /NaN/,
    "const a = static_alloc(atomic_t, 'a');",
    (bug) => `atomic_set(a, ${bug("Number('x')", '2 ** 31 - 1')}); atomic_add(n, a);`,
  ),
  twin(
    'ring_and_hash',
    CONVERSION,
    /256 in type 'u8'/,
    '',
    (bug) =>
      `r.head = 65535; r.head++; r.head += 65535; r.head += n; r.hash = 2 ** 31; r.hash = r.hash * n + 1; r.len = 255; ${bug('r.len++;')}`,
  ),
  twin(
    'difference',
    CONVERSION,
    /-9 in type 'u8'/,
    '',
    (bug) => `r.total = r.head - n; r.len = n - ${bug('40', '4')};`,
  ),
  twin('stored_difference', CONVERSION, /-9 in type 'u8'/, '', (bug) => `u8.store(p, n - ${bug('40', '4')});`),
  twin(
    'errno',
    CONVERSION,
    /It is -ENOMEM/,
    'const find = () => -ENOMEM, all = () => ~0;',
    (bug) => `r.total = all(); r.total = ~11; r.${bug('total', 'level')} = find();`,
  ),
  twin(
    'table_read',
    'array-index-out-of-bounds',
    /index -1 is out of range for type 'Array\[2\]'/,
    'const table = [1, 2];',
    (bug) =>
      `const next = table[n]; if (n && next) return; const mask = table[n - ${bug('32', '31')}]; r.len = mask & 1;`,
  ),
  twin('name_with_head', CONVERSION, /record.head_len/, '', (bug) => `r.head_len = n * ${bug('10', '8')};`),
  twin(
    'index_jump',
    CONVERSION,
    /310 .* struct record.index/,
    '',
    (bug) => `r.index = ${bug('n * 10', '255')}; r.index++;`,
  ),
  twin('index_below_zero', CONVERSION, /-1 .* struct record.index/, '', (bug) => `r.index${bug('--', '++')};`),
  twin(
    'name_with_sum',
    CONVERSION,
    /record.len/,
    '',
    (bug) => `function ${bug('resume', 'csum_add')}() { r.len = n * 10; } ${bug('resume', 'csum_add')}();`,
  ),
  twin(
    'typed_read',
    'array-index-out-of-bounds',
    /index 31 is out of range for type 'Uint8Array\[31\]'/,
    'const bytes = new Uint8Array(31);',
    (bug) =>
      `const next = bytes[n]; if (next === undefined && !bytes[n]) pr_info('%d\\n', bytes[n] ?? 0); const last = bytes[n${bug('', ' - 1')}]; r.len = last > 3 ? 1 : 0;`,
  ),
  twin(
    'array_operand',
    'array-index-out-of-bounds',
    /index 31 is out of range for type 'Array\[2\]'/,
    'const table = [1, 2];',
    (bug) => `r.len = Number(table[n] === r.len) | table[n${bug('', ' & 1')}];`,
  ),
  twin(
    'division',
    'division-overflow',
    /division by zero in 100 % r.total/,
    '',
    (bug) => `pr_info('%d\\n', ${bug('', 'r.total && ')}100 % r.total);`,
  ),
  twin(
    'sign',
    SHIFT,
    /left shift of 1 by 31 places/,
    '',
    (bug) => `const mask = 1 << n; pr_info('%d\\n', Math.floor(${bug('(1 << n)', '2 ** n')} / 1000) + (mask & 1));`,
  ),
  twin(
    'lost_bits',
    SHIFT,
    /31 by 28 places/,
    '',
    (bug) =>
      `let h = 2 ** 30; h = (h << 5) + h + n; h ^= h << 13; const bytes = ${bug('n << 28', 'n * 2 ** 28')}; pr_info('%d\\n', bytes);`,
  ),
  twin(
    'exponent',
    SHIFT,
    /shift exponent 32 is too large/,
    '',
    (bug) => `const turn = n - 31; r.total = (n << turn) | (n >>> (32 - turn)); r.total = n >> ${bug('32', '3')};`,
  ),
  twin(
    'bit_31',
    CONVERSION,
    /have the same 32 bits/,
    '',
    (bug) =>
      `r.total = 2 ** n; r.len = Number(${bug('(r.total & 0x80000000)', '(r.total & 0x80000000) >>> 0')} === 0x80000000);`,
  ),
  twin(
    'positive',
    CONVERSION,
    /bit 31 is set/,
    '',
    (bug) => `r.total = 2 ** n; r.len = Number((r.total & 0x80000000) ${bug('>', '!==')} 0);`,
  ),
  twin(
    'misaligned',
    'misaligned-access',
    /load of misaligned address \w+ for type 'u32'/,
    "const wire = struct('wire', { a: u8, b: u32 }, { packed: true });",
    (bug) => `wire.at(p).b = n; WARN_ON(${bug('u32.load', 'get_unaligned_le32')}(p + 1) !== n);`,
  ),
  twin(
    'typed_array',
    'array-index-out-of-bounds',
    /index 31 is out of range for type 'Uint8Array\[31\]'/,
    '',
    (bug) => `new Uint8Array(n)[n${bug('', ' - 1')}] = 1;`,
  ),
];
