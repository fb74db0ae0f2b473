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
  ["console.log('x');", 'fix: use pr_info'],
  ["import type { T } from './helper';", "a.ts:1:24: error: ./helper: No such file(.|\n)*did you mean './helpers'"],
  ["import type { T } from './broken';", 'broken.ts:1:.*error'],
])('refuses %s', async (text, message) => {
  const files = { 'a.ts': text, 'helpers.ts': '', 'broken.ts': 'export type T = ;' };
  const tools = toolchain(files, { config: { CONFIG_MODVERSIONS: true } });
  expect(await tools.typeErrors('a.ts')).toMatch(new RegExp(message));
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
