import fc from 'fast-check';
import { beforeAll, expect, it } from 'vitest';
import { run } from '../support/commands.ts';
import { buildModules } from '../support/kernel.ts';

/** Conversions that C and the kernel format alike, with arguments that fit them. */
const CONVERSIONS = fc.sample(
  fc
    .record({
      flags: fc.constantFrom('', '-', '0', '+', ' ', '+0', '-+'),
      width: fc.constantFrom('', '1', '6', '22'),
      type: fc.constantFrom('lld', 'llu', 'llx', 'llX', 'llo', '.5lld'),
      value: fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }).chain((n) => fc.constantFrom(n, n % 1000n)),
    })
    .filter(({ flags, type }) => !(flags.includes('0') && type.startsWith('.')))
    .map(({ flags, width, type, value }) => [`%${flags}${width}${type}`, value]),
  300,
);

const FORMATS = [
  ["'%d %u %x', -1, -1, -1", '-1 4294967295 ffffffff'],
  ["'%hhu %hd %d %lu', 257, 65535, 2 ** 32 + 5, 2 ** 32 + 5", '1 -1 5 4294967301'],
  ["'%#x %#06x %#o %zu', 255, 255, 8, 7", '0xff 0x00ff 010 7'],
  ["'%*d|%-*d|%.*s|%5s|%c%c|100%%', 4, 7, 3, 8, 2, 'abc', 'ab', 65, 'b'", '   7|8  |ab|   ab|Ab|100%'],
  ["'%s %s %s', NULL, null, true", '(null) (null) true'],
  [
    "'%px %p %pe %pe', 0x40001234, NULL, ERR_PTR(-ENOMEM), ERR_PTR(-4000)",
    '0000000040001234 0000000000000000 -ENOMEM -4000',
  ],
  ["'%pS %ps', init, kmalloc", 'init kmalloc'],
  ["'%d %d %d %f %d', 1.9, NaN, 'one', 1.5", '1 NaN one %f(unsupported) %d(missing)'],
  [
    "'%d %s %lu %d %s %s', { value: 1 }, {}, jiffies, Promise.resolve(1), [1, 2], new Error('no')",
    '%d(an object: pass its .value) %s(an object) %lu(a function: call it) %d(a promise: await it) 1,2 Error: no',
  ],
];

let modules;
beforeAll(async () => {
  const logging = (calls) => `function init() {\n${calls.map((call) => `pr_info(${call});`).join('\n')}\nreturn 0; }`;
  modules = await buildModules({
    conversions: logging(CONVERSIONS.map(([format, value]) => `'[${format}]', ${value}n`)),
    formats: logging(FORMATS.map(([call]) => call)),
    pointer: logging(["'%p', 0x40001234"]),
    debugged: "const init = () => { pr_debug('static\\n'); return 0; };",
    prefixed: `const pr_fmt = (format: string) => KBUILD_MODNAME + ': ' + format;
    function dev_fmt(format: string) { return 'dev: ' + format; }
    function init() {
      pr_info('one');
      pr_cont(' %d\\n', 1);
      pr_warn_once(pr_fmt('two\\n'));
      pr_err_ratelimited('three\\n');
      dev_info(null, 'four\\n');
      printk('five\\n');
      pr_debug('six %d\\n', 6);
      if (!MODULE) pr_debug('dead\\n');
      return 0;
    }
    function exit() { dev_dbg(null, 'seven\\n'); }`,
    'fmt.h.ts': 'export const pr_fmt = (format: string): string => `shared: ${format}`;',
    imported: "import { pr_fmt } from './fmt.h';\nconst init = () => { pr_info('one\\n'); return 0; };",
    'Kbuild.extra': 'CFLAGS_debugged.o := -DDEBUG\n',
    buffers: `function init() {
      const buffer = static_alloc(char(6), 'buffer');
      pr_info('%d %d %s\\n', snprintf(buffer, 6, 'n=%d', 12345), scnprintf(buffer, 6, 'n=%d', 12345), buffer);
      for (const word of ['first', 'second']) pr_info_once('%s\\n', word);
      return 0;
    }`,
    unterminated: `function init() {
      const tag = kmemdup('RIFF', 4, GFP_KERNEL);
      pr_info('%.4s %.*s\\n', tag, 2, tag + 2);
      kfree(tag);
      return 0;
    }`,
    levels: `function init() {
      pr_err('one');
      pr_cont(' line\\n');
      printk('plain\\ntwo lines\\n');
      printk(KERN_DEBUG + 'quiet\\n');
      pr_debug('dynamic\\n');
      pr_cont('alone\\n');
      return 0;
    }`,
  });
});

const logOf = async (name, options) => (await (await modules.boot(options)).run(`insmod ${name}.ko`)).log.slice(1);

it("formats integers as coreutils' printf does", async () => {
  const format = CONVERSIONS.map(([conversion]) => `[${conversion}]\\n`).join('');
  const { stdout } = run('printf', [format, ...CONVERSIONS.map(([, value]) => String(value))]);
  expect(await logOf('conversions')).toEqual(stdout.trimEnd().split('\n'));
});

it("has the kernel's widths and pointer suffixes, and shows a wrong argument for what it is", async () => {
  expect(await logOf('formats')).toEqual(FORMATS.map(([, text]) => text));
});

it('hashes %p by the seed, unless told not to', async () => {
  const [one, again, two] = await Promise.all([1, 1, 2].map(async (seed) => (await logOf('pointer', { seed }))[0]));
  expect(one).toMatch(/^0{8}(?!40001234)[0-9a-f]{8}$/);
  expect([one === again, one === two]).toEqual([true, false]);
  expect(await logOf('pointer', { commandLine: 'no_hash_pointers' })).toEqual(['0000000040001234']);
});

it('keeps levels, joins continued lines, and logs pr_debug only with dyndbg or -DDEBUG', async () => {
  const machine = await modules.boot();
  await machine.run('insmod levels.ko');
  const records = machine.log.slice(-5).map(({ level, text }) => `${level} ${text}`);
  expect(records).toEqual(['3 one line', '4 plain', '4 two lines', '7 quiet', '4 alone']);
  expect(await logOf('levels', { commandLine: 'dyndbg' })).toContain('dynamic');
  expect(await logOf('debugged')).toEqual(['static']);
});

it('puts formats through pr_fmt and dev_fmt', async () => {
  const lines = ['prefixed: one 1', 'prefixed: two', 'prefixed: three', '(NULL device *): dev: four', 'five'];
  expect(await logOf('prefixed')).toEqual(lines);
  expect(await logOf('imported')).toEqual(['shared: one']);
});

it('lists debug calls, and turns them on and off', async () => {
  const machine = await modules.boot();
  const control = '/proc/dynamic_debug/control';
  const loaded = await machine.run(`insmod prefixed.ko dyndbg='"func init +pfl"'; grep prefixed ${control}`);
  expect(loaded.log.at(-1)).toBe('init:10: prefixed: six 6');
  expect(loaded.stdout).toBe(
    'prefixed.ts:10 [prefixed]init =pfl "six %d\\n"\nprefixed.ts:14 [prefixed]exit =_ "seven\\n"\n',
  );
  const lastAfter = async (query) =>
    (await machine.run(`echo '${query}' > ${control}; rmmod prefixed; insmod prefixed.ko`)).log[0];
  for (const query of ['module pre* +p', 'file prefixed.ts:11- =p', 'format "sev" +p # note', '+p; line -13 -p'])
    expect(await lastAfter(query), query).toBe('(NULL device *): dev: seven');
  for (const query of ['module other +p', 'file prefixed.ts:init +p', '+p; func e?it -p'])
    expect(await lastAfter(query), query).toBe('prefixed: one 1');
  expect(await lastAfter('modul x +p')).toBe('dyndbg: unknown keyword "modul"');
  expect(await logOf('debugged')).toEqual(['static']);
  expect((await machine.run('insmod debugged.ko dyndbg=-p')).log).toEqual([]);
  expect((await logOf('prefixed', { commandLine: 'dyndbg="format six +pm"' })).at(-1)).toBe(
    'prefixed: prefixed: six 6',
  );
});

it('cuts text to fit a buffer, and logs a _once message once for each load', async () => {
  const { log } = await (await modules.boot()).run('insmod buffers.ko; rmmod buffers; insmod buffers.ko');
  expect(log.slice(1)).toEqual(['7 5 n=123', 'first', '7 5 n=123', 'first']);
});

it('reads no further into a string than its precision', async () => {
  expect(await logOf('unterminated')).toEqual(['RIFF FF']);
});

it('names boot parameters that are unknown or have a bad value', async () => {
  const { log } = await modules.boot({ commandLine: 'no-hash-pointers what="a b" watchdog_thresh=soon mod.x=1' });
  const lines = log.map(({ text }) => text);
  expect(lines).toContain('Unknown kernel command line parameters "what=a b"');
  expect(lines).toContain("Booting kernel: `soon' invalid for parameter `watchdog_thresh'");
});
