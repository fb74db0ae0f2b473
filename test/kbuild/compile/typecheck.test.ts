import { expect, it } from 'vitest';
import { toolchain } from '../../support/toolchain.ts';

it('shows the file, the line and a code frame', async () => {
  const tools = toolchain({ 'a.ts': `\nexport const count: number = 'one';\n` });
  expect(await tools.typeErrors('a.ts')).toBe(
    `a.ts:2:14: error: Type 'string' is not assignable to type 'number'. [TS2322]
    2 | export const count: number = 'one';
      |              ^~~~~
`,
  );
});

it.each([
  ['export function f(x) { return x; }', "implicitly has an 'any' type"],
  [
    'if (CONFIG_MODVERSONS) {}',
    "no Kconfig file defines CONFIG_MODVERSONS\n.*\n.*\n  fix: did you mean 'CONFIG_MODVERSIONS'",
  ],
  ['#include <linux/slab.h>', "TypeScript has no #include(.|\n)*fix: import { ... } from 'linux/slab';"],
  ['#define SIZE 4', 'TypeScript has no #define(.|\n)*called SIZE'],
  ['#ifdef CONFIG_X\n#endif', 'TypeScript has no #ifdef'],
  ['function f() { goto out; }', 'fix: TypeScript has no goto'],
  ['static int n = 0;', 'fix: leave out `static`'],
  ['int n = 0;', 'fix: write `let n: number`'],
  ['int f(void) {}', 'fix: write `function f'],
  ['for (int i = 0; i < 3; i++) {}', 'fix: write `let i: number`'],
  ['struct foo { int a; };', 'fix: a struct is a layout: const foo = '],
  ['mutex_lock(&lock);', 'fix: leave out the &.*`lock`'],
  ['*p = 1;', 'fix: .*u32.store\\(p, '],
  ['p->a;', 'fix: .*at\\(p\\).a'],
  ['const size = 10UL;', 'fix: write 10, or 10n'],
  ["import type { T } from '<linux/export.h>';", "fix: write 'linux/export'"],
  ["console.log('x');", 'fix: use pr_info'],
  ["import type { T } from './helper';", "a.ts:1:24: error: ./helper: No such file(.|\n)*did you mean './helpers'"],
  ["import type { T } from './broken';", 'broken.ts:1:.*error'],
])('refuses %s', async (text, message) => {
  const files = { 'a.ts': text, 'helpers.ts': '', 'broken.ts': 'export type T = ;' };
  const tools = toolchain(files, { config: { CONFIG_MODVERSIONS: true } });
  expect(await tools.typeErrors('a.ts')).toMatch(new RegExp(message));
});

it('names the header that offers a name', async () => {
  const tools = toolchain({
    'src/kernel/include/linux/gfp_types.ts': 'export const GFP_KERNEL = 1; export type gfp_t = number;',
    'src/kernel/include/linux/gfp.ts': `export * from './gfp_types';`,
    'src/kernel/include/linux/slab.ts': `export * from 'linux/gfp'; export const SLAB_PANIC = 2;`,
    'missing.ts': 'export const flags = GFP_KERNEL;',
    'wrong.ts': `import { SLAB_PANIC } from 'linux/gfp'; export const flags = SLAB_PANIC;`,
    'type.ts': `import type { gfp_t } from 'linux/export'; export let flags: gfp_t;`,
  });
  expect(await tools.typeErrors('missing.ts')).toContain("fix: import { GFP_KERNEL } from 'linux/gfp';");
  expect(await tools.messages('wrong.ts')).toContain("fix: import { SLAB_PANIC } from 'linux/slab';");
  expect(await tools.typeErrors('type.ts')).toContain("fix: import { gfp_t } from 'linux/gfp';");
});

it('names the package that has the types of one that has none', async () => {
  const tools = toolchain({ 'node_modules/@a/b/index.js': '', 'a.ts': `import b from '@a/b'; b();` });
  expect(await tools.typeErrors('a.ts')).toContain('npm install @types/a__b\n');
});

it('says what an init function returns', async () => {
  const text = 'type initcall_t = () => number; declare function init(f: initcall_t): void; init(() => {});';
  expect(await toolchain({ 'a.ts': text }).typeErrors('a.ts')).toContain('fix: return 0');
});

it('advises on types that come from habits in C', async () => {
  const cases = {
    'jiffies + 5;': 'call it',
    'use(jiffies);': 'call it',
    'size * 2;': '.value',
    'use(size);': '.value',
    '1 < size;': '.value',
    'wait(1 > 0);': 'pass a function',
    'if (wait(() => true)) use(1);': 'await',
    'use(wait(() => true));': 'await',
    'jiffies().field;': 'layout.at',
  };
  const declarations = `interface Param<T> { value: T } type Condition = () => boolean; declare const size: Param<number>;
    declare function jiffies(): number; declare function use(n: number): void; declare function wait(c: Condition): Promise<number>;`;
  const errors = await toolchain({ 'a.ts': [declarations, ...Object.keys(cases)].join('\n') }).typeErrors('a.ts');
  expect(errors.match(/fix: .*/g)).toEqual(Object.values(cases).map((fix) => expect.stringContaining(fix)));
});

it("checks a request's types though another's sources lead to a syntax error", async () => {
  const { compiler, job, print } = toolchain({
    'a.ts': `import type { T } from './broken'; export let t: T;`,
    'broken.ts': 'export type T = ;',
    'b.ts': `export const n: number = '';`,
  });
  const results = await Promise.all(['a.ts', 'b.ts'].map((name) => compiler.typecheck([job(name)])));
  expect(results.map(print)).toEqual([expect.stringMatching(/^broken.ts:1/), expect.stringMatching(/^b.ts:1/)]);
});

it('stops after a hundred errors in a file', async () => {
  const errors = await toolchain({ 'a.ts': `export let a = 0;\n${'a = "";\n'.repeat(500)}` }).typeErrors('a.ts');
  expect(errors.match(/error: .*/g)).toHaveLength(101);
  expect(errors).toContain('a.ts:102:1: error: too many errors');
});

it('gives each request its own verdict, under its own include path', async () => {
  const user = `import { x } from 'x.h'; export const n: number = x;`;
  const { compiler, job, print } = toolchain({
    'a.ts': user,
    'b.ts': user,
    'c.ts': user,
    'number/x.h.ts': 'export const x = 1;',
    'string/x.h.ts': `export const x = '';`,
  });
  const requests = [job('a.ts', ['-Inumber']), job('b.ts', ['-Istring']), job('c.ts', ['-Inumber'])];
  const results = await Promise.all(requests.map((request) => compiler.typecheck([request])));
  expect(results.map(print)).toEqual(['', expect.stringMatching(/^b.ts:1/), '']);
});

it("does not hold another module's source to this module's include path", async () => {
  const tools = toolchain({
    'a.ts': `import { f } from './p/p.h'; f();`,
    'p/p.h.ts': `export { f } from './core';`,
    'p/core.ts': `import { x } from 'private.h'; export function f(): number { return x; }`,
  });
  expect(await tools.typeErrors('a.ts')).toBe('');
});

it('depends on everything that types are taken from', async () => {
  const tools = toolchain({
    'a.ts': `import type { B } from './b'; export let a: B;`,
    'b.ts': `export type B = import('./c').C;`,
    'c.ts': 'export type C = number;',
  });
  const { reads } = await tools.compiler.typecheck([tools.job('a.ts')]);
  expect(reads.files).toContain(`${tools.root}/c.ts`);
});

it('installs the headers as they are, and only declarations of the sources behind them', async () => {
  const header = `export { kfree } from '../../mm/slub';\n`;
  const { compiler } = toolchain({
    'src/kernel/include/linux/slab.ts': header,
    'src/kernel/mm/slub.ts': '/** Frees. */\nexport function kfree(p: number): void { void p; }\n',
  });
  const { files, diagnostics } = await compiler.headers();
  expect(diagnostics).toEqual([]);
  expect(files.get('headers/src/kernel/include/linux/slab.ts')).toBe(header);
  expect(files.get('headers/src/kernel/mm/slub.d.ts')).toBe(
    '/** Frees. */\nexport declare function kfree(p: number): void;\n',
  );
  expect(files.has('headers/src/kernel/mm/slub.ts')).toBe(false);
});
