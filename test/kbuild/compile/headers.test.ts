import { describe, expect, it } from 'vitest';
import { toolchain } from '../../support/toolchain.ts';

describe('a header', () => {
  it('is compiled into its importer, as far as it is used', async () => {
    const image = await toolchain({
      'a.ts': `import { twice } from './a.h'; __section('log', twice(4));`,
      'a.h.ts': `
        import { build, helper } from './other';
        export const unusedLayout = build({ size: 1 }).size | 4;
        export function unusedFunction(): number { return helper(); }
        export function twice(n: number): number { return 2 * n; }
        export { reexported } from './other';
        export declare function declared(): void;`,
    }).link(['a.ts']);
    expect(image.run().log).toEqual([8]);
    expect(image.undefinedNames).toEqual([]);
    expect(image.code).not.toContain('unused');
  });

  it('turns its re-exports and declarations into symbol references', async () => {
    const image = await toolchain({
      'a.ts': `import { renamed, declared, starred, group } from './a.h';\n__section('log', [renamed(), declared(1), starred, group.member]);`,
      'a.h.ts': `
        export { original as renamed } from './other';
        export * from './third';
        export * as group from './fourth';
        export declare function declared(n: number): number;
        export declare function declared(n: string): number;`,
      'third.ts': 'export const starred = 0; export const idle = 1; export type Only = number;',
    }).link(['a.ts']);
    expect(image.undefinedNames).toEqual(['original', 'declared', 'starred', 'member']);
    const imports = { original: () => 1, declared: () => 2, starred: 3, member: 4 };
    expect(image.run(imports).log).toEqual([[1, 2, 3, 4]]);
  });

  it('is anything on the include path, with its neighbours, and the first directory wins', async () => {
    const image = await toolchain(
      {
        'a.ts': `import { value } from 'acme/regs'; __section('log', value);`,
        'first/acme/regs.ts': `import { base } from './base'; export const value = base + 1;`,
        'first/acme/base.ts': 'export const base = 10;',
        'second/acme/regs.ts': 'export const value = 0;',
      },
      { flags: ['-Ifirst', '-I', 'second'] },
    ).link(['a.ts']);
    expect(image.run().log).toEqual([11]);
  });

  it("never copies in another module's code, though that is on the include path too", async () => {
    const image = await toolchain(
      {
        'a.ts': `import { one } from 'p.h'; import { two } from 'two'; import { three } from './p/three'; one(two, three);`,
        'p/p.h.ts': `export { one } from './one';`,
        'p/one.ts': 'export function one(): void {}',
        'p/two.ts': `import { EXPORT_SYMBOL } from 'linux/export';\nexport const two: number = 2;\nEXPORT_SYMBOL(two);`,
        'p/three.ts': 'export const three = 3;',
      },
      { flags: ['-Ip'] },
    ).link(['a.ts']);
    expect(image.undefinedNames).toEqual(['one', 'two', 'three']);
  });

  it("cannot export a variable if it is the kernel's, which is copied", async () => {
    const tools = toolchain({ 'a.ts': `import { n } from 'n'; n;`, 'src/kernel/include/n.ts': 'export let n = 0;' });
    expect(await tools.messages('a.ts')).toContain(
      "n.ts:1:8: error: a header of the kernel's cannot export a variable",
    );
  });

  it('may import itself, directly or not', async () => {
    const image = await toolchain({
      'a.ts': `import { b } from './a.h'; __section('log', b);`,
      'a.h.ts': `export * from './b.h'; export * from './a.h';`,
      'b.h.ts': `export * from './a.h'; export const b = 5;`,
    }).link(['a.ts']);
    expect(image.run().log).toEqual([5]);
  });
});

describe('an npm package', () => {
  const pure = {
    'node_modules/pure/package.json': '{ "name": "pure", "main": "index.js" }',
    'node_modules/pure/index.js': '/*! pure: MIT */\nexports.triple = function (n) { return n * 3; };',
    'node_modules/pure/index.d.ts': 'export function triple(n: number): number;',
  };

  it('is bundled with its licence, and its files become dependencies', async () => {
    const tools = toolchain({ ...pure, 'a.ts': `import { triple } from 'pure'; __section('log', triple(2));` });
    const image = await tools.link(['a.ts']);
    expect(image.run().log).toEqual([6]);
    expect(image.code).toContain('pure: MIT');
    expect(image.code + image.sourceMap).not.toContain(tools.root);
    expect(image.reads.files).toContain(`${tools.root}/node_modules/pure/index.js`);
    expect(await tools.typeErrors('a.ts')).toBe('');
  });

  it('is refused if it needs Node', async () => {
    const tools = toolchain({
      ...pure,
      'node_modules/pure/index.js': `exports.triple = require('fs').readFileSync;`,
      'a.ts': `import { triple } from 'pure'; triple(2);`,
    });
    await expect(tools.link(['a.ts'])).rejects.toThrow(
      /^node_modules\/pure\/index.js:1:\d+: error: this package needs 'fs'/,
    );
  });
});

it('bundles JSON', async () => {
  const files = { 'a.ts': `import ids from './ids.json'; __section('log', ids);`, 'ids.json': '[1, 2]' };
  expect((await toolchain(files).link(['a.ts'])).run().log).toEqual([[1, 2]]);
});

it('depends on headers and on where one could appear, but not on the sources that it imports', async () => {
  const tools = toolchain(
    {
      'a.ts': `import { x } from 'x.h'; import { y } from './y'; if (CONFIG_A) y(x);`,
      'second/x.h.ts': 'export const x = CONFIG_B;',
      'y.ts': 'export function y() {}',
    },
    { flags: ['-Ifirst', '-Isecond'], config: { CONFIG_A: true, CONFIG_B: 1, CONFIG_C: true } },
  );
  const { reads } = await tools.compiler.compile(tools.job('a.ts'));
  const files = reads.files.map((path) => path.slice(tools.root.length + 1));
  expect(files).toEqual(expect.arrayContaining(['a.ts', 'first/x.h.ts', 'second/x.h.ts']));
  expect(files).not.toContain('y.ts');
  expect(reads.config).toEqual(expect.arrayContaining(['CONFIG_A', 'CONFIG_B']));
  expect(reads.config).not.toContain('CONFIG_C');
});

it('makes the same object in any directory, alone or with others', async () => {
  const files = {
    'a.ts': `import d, { f } from './a.h'; import { g } from './b'; export const a = [f(), g(), d];`,
    'a.h.ts': `export { f } from './b'; export default { k: 1 };`,
    'b.ts': `import { h } from './c'; export function f() { return h; } export function g() {}`,
  };
  const [alone] = await toolchain(files).objects(['a.ts']);
  const [, together] = await toolchain(files).objects(['b.ts', 'a.ts']);
  expect(together).toEqual(alone);
});

it.each(['a b', 'a#b?c', 'a*[b]{c}', "a'$(b)%20", 'é', 'a\\b', 'a\nb', 'a(1,2): x'])(
  'compiles in a directory called %s',
  async (name) => {
    const tools = toolchain({
      [`${name}/a.ts`]: `import { x } from './a.h'; __section('log', x());`,
      [`${name}/a.h.ts`]: 'export function x(): number { return 1; }',
    });
    const image = await tools.link([`${name}/a.ts`]);
    expect(image.run().log).toEqual([1]);
    expect([...new Set(JSON.parse(image.sourceMap).sections.flatMap(({ map }) => map.sources))]).toEqual([
      `${name}/a.h.ts`,
      `${name}/a.ts`,
    ]);
    expect(await tools.typeErrors(`${name}/a.ts`)).toBe('');
  },
);

it('takes only the value of a constant, unless its header does something when it runs', async () => {
  const { run, sourceMap } = await toolchain({
    'quiet.h.ts': 'export const A = -2, B = "b"; export interface T {}',
    'loud.h.ts': `export const C = 3; __section('log', 'ran');`,
    'outer.h.ts': `export * from './loud.h';`,
    'a.ts': `__section('log', [A ** 2, other, C]); import { A, B as other, type T } from './quiet.h'; import { C } from './outer.h';`,
  }).link(['a.ts']);
  expect(run().log).toEqual(['ran', [4, 'b', 3]]);
  expect(sourceMap).not.toContain('quiet.h');
});
