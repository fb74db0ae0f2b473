import { AnyMap, originalPositionFor } from '@jridgewell/trace-mapping';
import { expect, it } from 'vitest';
import { linkImage, mergeObjects } from '../../../src/kbuild/link/link.ts';
import { toolchain } from '../../support/toolchain.ts';

const link = (files, libraries = []) =>
  toolchain(files).link(
    Object.keys(files).filter((name) => !libraries.includes(name) && !name.endsWith('.h.ts')),
    libraries,
  );

it('binds every form of import and export', async () => {
  const image = await link({
    'a.ts': `import anonymous, { f as g, Box, Colour, passedOn } from './b'; import * as c from './dir';
      __section('log', [anonymous(), { g }.g(), new Box().size, Colour.Red, passedOn, c.deep]);`,
    'b.ts': `export default () => 1; export function f() { return 2; } export class Box { size = 3; }
      export enum Colour { Red = 4 } export { deep as passedOn, unused } from './dir';`,
    'dir/index.ts': 'export const deep = 5;',
  });
  expect(image.run().log).toEqual([[1, 2, 3, 4, 5, 5]]);
  expect(image.undefinedNames).toEqual([]);
});

it('keeps variables live, inside an image and across images', async () => {
  const provider = await link({
    'a.ts': `import { ticks, tick } from './b'; tick(); __section('log', ticks);`,
    'b.ts': `import { EXPORT_SYMBOL } from 'linux/export';
      export let ticks: number = 0; export function tick(): void { ticks++; }
      EXPORT_SYMBOL(ticks); EXPORT_SYMBOL(tick);`,
  });
  const consumer = await link({ 'c.ts': `import { ticks, tick } from './b'; tick(); __section('log', ticks);` });
  const { exports, log } = provider.run();
  expect([log, consumer.run(exports).log]).toEqual([[1], [2]]);
  expect(provider.run().log).toEqual([1]);
});

it('lets two files use the same name, and finds a name in any file when the named one is not linked', async () => {
  const image = await link({
    'a.ts': `import { id } from './b'; import { id as other } from './c'; import { impl } from './absent';
      declare function declared(): string;
      __section('log', [id(), other(), impl(), declared(), id.name]);`,
    'b.ts': `export function id() { return 'b'; } export function declared() { return 'd'; }`,
    'c.ts': `export function id() { return 'c'; } export function impl() { return 'i'; }`,
  });
  expect(image.run().log).toEqual([['b', 'c', 'i', 'd', 'id']]);
});

it('refuses to guess between two definitions', async () => {
  const files = {
    'a.ts': `import { f } from './absent'; f();`,
    'b.ts': 'export function f() {}',
    'c.ts': 'export function f() {}',
  };
  await expect(link(files)).rejects.toThrow("a.ts:1: multiple definition of 'f'");
});

it('runs a file after those that it uses, but fills tables in link order', async () => {
  const image = await link({
    'a.ts': `import { order } from './b'; order.push('a'); __section('log', order);`,
    'b.ts': `export const order = ['b']; __section('log', 'second');`,
  });
  expect(image.run().log).toEqual([['b', 'a'], 'second']);
});

it.each([
  ['a.ts', 'b.ts'],
  ['b.ts', 'a.ts'],
])('lets files use each other, linked as %s %s', async (...order) => {
  const tools = toolchain({
    'a.ts': `import { read, size } from './b'; export const fops = { read, size }; __section('log', read());`,
    'b.ts': `import { fops } from './a'; export const size = 7; export function read() { return fops.size; }`,
  });
  expect((await tools.link(order)).run().log).toEqual([7]);
});

it('lets a top level call through a ring of files that have not run yet', async () => {
  const file = (own, next) => `import { ${next} } from './${next}';
    export function ${own}(hops: number): number { return hops ? ${next}(hops - 1) + 1 : 0; }
    __section('log', ${own}(3));`;
  const image = await link({ 'a.ts': file('a', 'b'), 'b.ts': file('b', 'c'), 'c.ts': file('c', 'a') });
  expect(image.run().log).toEqual([3, 3, 3]);
});

it("refuses top levels that need each other's constants", async () => {
  const files = {
    'a.ts': `import { b } from './b'; export const a = [b];`,
    'b.ts': `import { a } from './a'; export const b = [a];`,
  };
  await expect(link(files)).rejects.toThrow(/the top level uses '.' before .\.ts can have run/);
});

it('links a library member only if it is needed', async () => {
  const image = await link(
    {
      'a.ts': `import { f } from './used'; __section('log', f());`,
      'idle.ts': `import { missing } from './absent'; export const idle = missing();`,
      'used.ts': `import { g } from './indirect'; export function f() { return g(); }`,
      'indirect.ts': 'export function g() { return 9; }',
    },
    ['idle.ts', 'used.ts', 'indirect.ts'],
  );
  expect([image.run().log, image.undefinedNames]).toEqual([[9], []]);
});

it('says where an undefined symbol was imported, and from where', async () => {
  const { facts } = await link({
    'sub/a.ts': `\nimport {\n  f,\n} from './a.h';\nf();`,
    'sub/a.h.ts': `export { f } from '../b';`,
  });
  expect(facts.undefinedSymbols).toEqual([{ name: 'f', at: { file: 'sub/a.ts', line: 3 }, source: 'b.ts' }]);
});

it("binds built-in code's loops to the watchdog beside them", async () => {
  const files = { 'a.ts': 'export function f() { for (;;); }', 'b.ts': 'export function __loop_watchdog() {}' };
  const image = await toolchain(files, { isModule: false }).link(['a.ts', 'b.ts']);
  expect(image.undefinedNames).toEqual([]);
});

it('links a merged object as it would its parts', async () => {
  const tools = toolchain({ 'a.ts': `import { b } from './b'; b();`, 'b.ts': 'export function b() {}' });
  const objects = await tools.objects(['a.ts', 'b.ts']);
  expect(linkImage({ objects: [mergeObjects(objects)] })).toEqual(linkImage({ objects }));
});

it('maps each frame of a stack to its line', async () => {
  const image = await link({
    'a.ts': `import { one } from './b';
      import { viaHeader } from './a.h';
      export function outer() {
        for (;;) return one + one + one + one + one + one + one + one +
          viaHeader() +
          one;
      }
      __section('log', outer);`,
    'a.h.ts': `import { inner } from './b';\n\nexport const viaHeader = () => inner();`,
    'b.ts': `export const one = 1;\nexport function inner() {\n  if (!MODULE) {\n    one;\n  }\n  return new Error().stack;\n}`,
  });
  const map = new AnyMap(image.sourceMap);
  const frames = [
    ...image
      .run()
      .log[0]()
      .matchAll(/at (\S+) \(image:(\d+):(\d+)/g),
  ].map(([, name, line, column]) => {
    const position = originalPositionFor(map, { line: Number(line), column: column - 1 });
    return `${name.replace('Array.', '')} ${position.source}:${position.line}`;
  });
  expect(frames).toEqual(['inner b.ts:6', 'viaHeader a.h.ts:3', 'outer a.ts:5']);
});
