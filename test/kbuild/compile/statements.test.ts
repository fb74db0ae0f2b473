import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { repository } from '../../support/files.ts';
import { toolchain } from '../../support/toolchain.ts';

const imports = `import { EXPORT_SYMBOL, EXPORT_SYMBOL_NS_GPL as share } from 'linux/export';
import * as info from 'linux/modinfo';\n`;
const config = { CONFIG_ON: true, CONFIG_OFF: false };

it('reads exports and module information without running anything', async () => {
  const text = `${imports}const NS = 'ACME';
    function plain(): void {}
    export const limit: number = 3;
    function hidden(): void {}
    EXPORT_SYMBOL(plain);
    if (CONFIG_ON) { share(limit, NS); }
    if (CONFIG_OFF) EXPORT_SYMBOL(hidden);
    info.MODULE_LICENSE('GPL');
    info.MODULE_ALIAS(\`\${NS}-widget\`);
    info.MODULE_PARM_DESC('count', 'How many');`;
  const { facts, run, undefinedNames } = await toolchain({ 'a.ts': text }, { config }).link(['a.ts']);
  expect(facts.exports).toMatchObject([
    { name: 'plain', gplOnly: false, namespace: '', at: { file: 'a.ts', line: 7 } },
    { name: 'limit', gplOnly: true, namespace: 'ACME' },
  ]);
  expect(facts.modinfo.map(({ tag, value }) => `${tag}=${value}`)).toEqual([
    'license=GPL',
    'alias=ACME-widget',
    'parm=count:How many',
  ]);
  expect(undefinedNames).toEqual([]);
  expect(run().exports).toEqual({ plain: expect.any(Function), limit: 3 });
});

it.each([
  ['function f(): void { EXPORT_SYMBOL(f); }\nf();', 'a.ts:3:22: error: EXPORT_SYMBOL must be a statement of its own'],
  ["import { g } from './b';\nEXPORT_SYMBOL(g);", "a.ts:4:15: error: 'g' is not defined in this file"],
  ['EXPORT_SYMBOL(() => 1);', 'a.ts:3:15: error: EXPORT_SYMBOL takes the name of'],
  ['info.MODULE_LICENSE(String(Math.PI));', 'a.ts:3:21: error: argument 1 of MODULE_LICENSE must be a constant string'],
  ["import { readFileSync } from 'node:fs'; readFileSync('');", "a.ts:3:30: error: 'node:fs' is part of Node"],
  ["import { a } from 'linux/exprot'; a();", "fix: did you mean 'linux/export'?"],
  ['export const mode = 0444;', 'fix: write 0o444'],
  ["import { a } from 'acme.h'; a();", 'ccflags-y += -I'],
  ["import { MODULE_LICENCE } from 'linux/modinfo'; MODULE_LICENCE();", "did you mean 'MODULE_LICENSE'?"],
  ["import b = require('./b');", "a.ts:3:1: error: a module's files are ES modules"],
  ["import('./b');", 'a.ts:3:1: error: import() and import.meta do not exist'],
  ['await 1;', "a.ts:3:1: error: a file's top level cannot await"],
  ['const x = ;', 'a.ts:3:11: error: Unexpected token\n    3 | const x = ;\n      |           ^'],
  [`export const x = ${'('.repeat(1e5)}1${')'.repeat(1e5)};`, 'brackets are nested more than 500 deep'],
  ["import { b } from './b'; export const $b = b;", "the linker needs the name '$b'"],
])('explains the mistake in case %#', async (text, message) => {
  expect(await toolchain({ 'a.ts': imports + text }).messages('a.ts')).toContain(message);
});

it('compiles the other files of a batch when one fails', async () => {
  const tools = toolchain({ 'a.ts': 'export const a = 1;', 'b.ts': 'await 1;', 'c.ts': 'export const c = 1;' });
  const results = await Promise.all(['a.ts', 'b.ts', 'c.ts'].map((name) => tools.compiler.compile(tools.job(name))));
  expect(results.map(({ object }) => object !== undefined)).toEqual([true, false, true]);
});

it.each([
  [[], 'warning', true],
  [['-Wall', '-O2', '-Werror'], 'error', false],
  [['-w'], undefined, true],
  [['--frobnicate'], 'error', false],
])('treats a warning as %j says', async (flags, severity, compiles) => {
  const tools = toolchain({ 'a.ts': 'export const x = (y) => y === Number.NaN || y === NaN;' }, { flags });
  const { object, diagnostics } = await tools.compiler.compile(tools.job('a.ts'));
  expect([diagnostics[0]?.severity, object !== undefined]).toEqual([severity, compiles]);
});

it('makes every kind of loop call the watchdog', async () => {
  const loops = [
    'for (;;) n++;',
    'while (true) { n++; }',
    'do n++; while (true);',
    'for (const _ of forever()) continue;',
  ];
  const text = `let n = 0; function* forever() { yield 1; yield* forever(); }
    __section('log', [${loops.map((loop) => `() => { ${loop} }`)}]);`;
  const image = await toolchain({ 'a.ts': text }).link(['a.ts']);
  const __loop_watchdog = () => {
    throw new Error('soft lockup');
  };
  for (const loop of image.run({ __loop_watchdog }).log[0]) expect(loop).toThrow('soft lockup');
});

it.each([
  ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
  ['a byte-order mark', (text) => `\ufeff${text}`],
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['Latin-1', (text) => Buffer.from(text, 'latin1')],
])('reads a source saved with %s as the clean one', async (_, save) => {
  const text = `// é\n__section('log', 'café');\n`;
  const tools = toolchain({ 'a.ts': save(text) });
  expect(await tools.objects(['a.ts'])).toEqual(await toolchain({ 'a.ts': text }).objects(['a.ts']));
  expect(await tools.typeErrors('a.ts')).toBe('');
});

it.each([
  ['keywords', `${'typeof '.repeat(100_000)}1;`],
  ['brackets that a pattern hides from counting', `/[/*]/; ${'('.repeat(100_000)}1${')'.repeat(100_000)}; /* */`],
  ['calls', `f${'()'.repeat(50_000)};`],
])('refuses endless nesting of %s', async (_, text) => {
  const tools = toolchain({ 'a.ts': text });
  expect(await tools.messages('a.ts')).toMatch(/^a.ts.* error: .*too deeply/);
  expect(await tools.typeErrors('a.ts')).toMatch(/^a.ts.* error: .*too deeply/);
});

it('takes a long statement that is not deep', async () => {
  expect(await toolchain({ 'a.ts': `export const table = [${'0, '.repeat(10_000)}];` }).messages('a.ts')).toBe('');
});

it.each([
  ['0o644', ''],
  ['0', ''],
  ['644', 'warning: the mode 644 is not between 0 and 0o777(.|\n)*fix: a mode is octal: write 0o644'],
  ['444', 'executable(.|\n)*write 0o444'],
  ['0o044', 'gives a wider class of users more'],
  ['0o666', 'lets everyone change the parameter'],
])('judges the parameter mode %s', async (mode, message) => {
  const header = 'src/kernel/include/linux/moduleparam.ts';
  const tools = toolchain({
    [header]: readFileSync(join(repository, header)),
    'a.ts': `import { module_param } from 'linux/moduleparam'; module_param('size', 'int', 1, ${mode});`,
  });
  expect(await tools.messages('a.ts')).toMatch(new RegExp(message || '^$'));
});
