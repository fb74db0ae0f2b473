// Small modules, built and loaded. A row is a title, the files, and what is logged or what the build says.
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { boot } from '../../../src/emulator/index.ts';
import { formatDiagnostic } from '../../../src/ground/format-diagnostic.ts';
import { build } from '../../../src/kbuild/index.ts';
import { run } from '../../support/commands.ts';
import { repository, scratch, writeFiles } from '../../support/files.ts';
import { kernel } from '../../support/kernel.ts';

const HEAD = `import { EXPORT_SYMBOL_GPL, MODULE_LICENSE, module_exit, module_init, symbol_get } from 'linux/module'; import { pr_info } from 'linux/printk'; MODULE_LICENSE('GPL');\n`;
const main = (top, result) =>
  `${HEAD}${top}\nmodule_init(() => { pr_info('= %s\\n', String(${result})); return 0; });\n`;
const objects = (list, more = '') => `obj-m := m.o\nm-y := ${list}\n${more}\n`;
const pack = (code, types = 'export function f(): string;') => ({
  'node_modules/pk/package.json': '{ "name": "pk", "main": "index.js" }',
  'node_modules/pk/index.js': code,
  'node_modules/pk/index.d.ts': types,
});

async function make(cwd, variables = {}) {
  const { ok, diagnostics } = await build({
    directory: await kernel('fast'),
    cwd,
    variables: { M: '.', ...variables },
  });
  return { ok, said: diagnostics.map((one) => formatDiagnostic(one, 'tkbuild').replaceAll(`${cwd}/`, '')).join('') };
}

async function logged(cwd, commands) {
  const machine = await boot({ directory: await kernel('fast'), cwd });
  const { log } = await machine.run(commands);
  machine.dispose();
  return log.filter((line) => !line.includes('taint')).join('\n');
}

const project = (files) => scratch({ Kbuild: objects('main.o'), ...files });
const TWO = {
  'main.ts': main("import { name, ID } from './slow';", '[name(1), ID]'),
  Kbuild: objects('main.o fast.o', 'm-$(CONFIG_SLOW) += slow.o'),
};

// biome-ignore format: a table, one row a line
it.each([
  ['Kbuild chooses an implementation', { ...TWO, 'slow.ts': "export function name(a: number): string { return 's'; } export const ID = 1;", 'fast.ts': "export function name(b: number): string { return 'f'; } export const ID = 2;" }, 'f,2'],
  ['it chooses between two with inferred types', { ...TWO, 'slow.ts': "export const name = (a: number) => 's', ID = { n: 1 }.n;", 'fast.ts': "export function name(b: number) { return 'f'; } export let ID = 2;" }, 'f,2'],
  ['it chooses by a variable', { 'main.ts': main("import { f } from './io_a';", 'f()'), Kbuild: objects('main.o io_$(WHICH).o', '').replace(/^/, 'WHICH := b\n'), 'io_a.ts': 'export const f = () => 1;', 'io_b.ts': 'export const f = () => 2;' }, '2'],
  ['the one that it chooses re-exports from a header', { ...TWO, 'slow.ts': "export function name(a: number): string { return 's'; } export const ID = 1;", 'fast.ts': "export { name, ID } from './fast.h';", 'fast.h.ts': "export function name(b: number): string { return 'f'; } export const ID = 2;" }, 'f,2'],
  ["a header's constants are exported under each other's names", { 'main.ts': main("import { a, b, class as c } from './k.h';", '[a, b, c]'), 'k.h.ts': 'const a = 1, b = 2, c = 3, d = 4; export { a as b, c as a, d as class };' }, '3,1,4'],
  ["a header's unused constant reads a getter", { 'main.ts': main("import './p.h'; import { seen } from './seen.h';", 'seen.n'), 'seen.h.ts': 'export const seen = { n: 0, get next() { return ++this.n; } };', 'p.h.ts': "import { seen } from './seen.h'; export const unused = seen.next;" }, '1'],
  ["a header's default is a function in parentheses", { 'main.ts': main("import f from './f.h';", 'f.name'), 'f.h.ts': 'export default (function () {});' }, 'default'],
  ['a file only declares, or only re-exports', { 'main.ts': main("import { f } from './api'; import { g } from './all';", 'f() + g()'), Kbuild: objects('main.o b.o'), 'api.d.ts': 'export function f(): number;', 'all.ts': "export * from './b';", 'b.ts': 'export const f = () => 1, g = () => 2;' }, '3'],
  ['a header that is listed too has one instance', { 'main.ts': main("import { next } from 'ids'; import { next as same } from './lib/ids';", '[next(), same(), next()]'), Kbuild: objects('main.o lib/ids.o', 'ccflags-y += -I$(src)/lib'), 'lib/ids.ts': 'let n = 0; export const next = () => ++n;' }, '1,2,3'],
  ['JSON has one instance', { 'main.ts': main("import data from './d.json'; import { other } from './b';", 'data === other'), Kbuild: objects('main.o b.o'), 'd.json': '[1]', 'b.ts': "export { default as other } from './d.json';" }, 'true'],
  ['a CommonJS package is re-exported whole', { ...pack('let n = 0; exports.f = () => String(++n);'), 'main.ts': main("import { f } from './b.h'; import pk from 'pk';", '[f(), pk.f()]'), 'b.h.ts': "export * from 'pk';" }, '1,2'],
  ['a package reads NODE_ENV', { ...pack("const mode = process.env.NODE_ENV; exports.f = () => mode + (typeof window === 'object' ? window.x : '');"), 'main.ts': main("import { f } from 'pk';", 'f()') }, 'development'],
  ['const enums need no symbol', { ...pack('', 'export const enum P { A = 4 }'), 'main.ts': main("import { P } from 'pk'; import { D } from './d'; import { H } from './h.h'; import { U } from './u'; declare const enum L { A = 5 }", '[P.A, D.A, H.A, U.A, L.A]'), 'd.d.ts': "export declare const enum D { A = 'd' }", 'h.h.ts': 'export declare const enum H { A = 1 << 2 }', 'u.ts': 'export const enum U { Z, A }' }, '4,d,4,1,5'],
  ['using, at the top level too', { 'main.ts': main("const log: string[] = []; const held = (name: string): Disposable => ({ [Symbol.dispose]() { log.push(name); } }); using top = held('top'); { using a = held('a'), b = held('b'); }", 'log') }, 'b,a,top'],
  ["tsconfig.json's paths", { 'main.ts': main("import { f } from '@lib/f'; import { n } from '@state';", '[f(), n]'), Kbuild: objects('main.o lib/f.o'), 'tsconfig.json': '{ "extends": "./conf/base", /* a comment */ }', 'conf/base.json': '{ "compilerOptions": { "paths": { "@lib/*": ["../none/*", "../lib/*"], "@state": ["../lib/state.h.ts"], } } }', 'lib/f.ts': "import { bump } from './state.h'; export const f = () => bump();", 'lib/state.h.ts': 'export let n = 0; export const bump = () => ++n;' }, '1,1'],
  ["package.json's imports", { ...pack("exports.f = () => 'pk';"), 'main.ts': main("import { g } from '#lib/g'; import { g as same } from './lib/g'; import { f } from '#dep';", '[g === same, f()]'), Kbuild: objects('main.o lib/g.o'), 'package.json': '{ "imports": { "#lib/*": "./lib/*.js", "#dep": "pk" } }', 'lib/g.ts': 'export function g() {}' }, 'true,pk'],
  ['every global of the types is there', { 'main.ts': main('const o = {}; new FinalizationRegistry(() => {}).register(o, 1);', '[new WeakRef(o).deref() === o, Atomics.add(new Int32Array(1), 0, 1), new Intl.DateTimeFormat().format()]') }, 'true,0,1/1/1970'],
  ['a global that the module sets', { 'main.ts': main("import './set';", 'shared'), Kbuild: objects('main.o set.o'), 'set.ts': 'declare global { var shared: number; } globalThis.shared = 4;' }, '4'],
  ['a file of types is imported for its effect', { 'main.ts': main("import './types'; const t: T = 1;", 't'), 'types.ts': 'declare global { type T = 1; } export {};' }, '1'],
  ["a header's unused constant has an effect", { 'main.ts': main("import './p.h'; import { seen } from './seen.h';", 'seen'), 'seen.h.ts': 'export const seen: number[] = [];', 'p.h.ts': "import { seen } from './seen.h'; export const unused = seen.push(7);" }, '7'],
  ['import() in a type uses the include path', { 'main.ts': main("const k: keyof import('t.h').T = 'a';", 'k'), Kbuild: objects('main.o', 'ccflags-y := -I$(src)/inc'), 'inc/t.h.ts': 'export interface T { a: 1 }' }, 'a'],
  ["a member of a live variable is constructed", { 'main.ts': main("import { box } from './b';", 'new box.Thing().n'), Kbuild: objects('main.o b.o'), 'b.ts': 'export let box = { Thing: class { n = 2; } }; box = { ...box };' }, '2'],
  ['enums count on from constants, and map only numbers back', { 'main.ts': main("import { BASE, Text } from './b'; import { Low } from './l.h'; const OWN = 16; enum A { X = OWN, Y, 'z z', W = BASE, V } const enum B { X = Low.Last + 1, Y } enum C { X = Text.A, a = 'b' }", "[A.Y, A['z z'], A.V, A[257], B.Y, Object.values(C).join('')]"), Kbuild: objects('main.o b.o'), 'b.ts': "export const BASE = 256; export enum Text { A = 'a' }", 'l.h.ts': 'export enum Low { First, Last }' }, '17,18,257,V,3,ab'],
  ['a file has no import or export', { 'main.ts': main("import './b';", '(globalThis as any).seen'), Kbuild: objects('main.o b.o'), 'b.ts': '(globalThis as any).seen = typeof this;' }, 'undefined'],
  ['a header has decorators, dotted namespaces and a nested var', { 'main.ts': main("import D, { A, Regs, x } from './h.h';", '[A.name, D.name, Regs.Ctrl.ON, x]'), 'h.h.ts': 'const same = <T>(value: T, _: unknown): T => value;\n@same export class A {}\n@same\nexport default class Named {}\nexport namespace Regs.Ctrl { export const ON = 1; }\n{ var x = 3; }\nexport { x };' }, 'A,Named,1,3'],
  ['a polyfill runs between two packages', { ...pack("const made = new globalThis.Thing(); exports.f = () => made.name;"), 'node_modules/first/index.js': 'exports.n = 1; globalThis.order = [1];', 'node_modules/first/index.d.ts': 'export const n: number;', 'main.ts': main("import { n } from 'first'; import { early } from './poly'; import { f } from 'pk';", '[n, early, f()]'), Kbuild: objects('main.o poly.o'), 'poly.ts': "import { n } from 'first'; export const early = n + (globalThis as any).order[0];\nObject.assign(globalThis, { Thing: class { name = 'thing'; } });" }, '1,2,thing'],
  ['a const enum is all that is taken from elsewhere', { 'main.ts': main("import { D } from './d'; const top = D.A;", 'top'), 'd.d.ts': 'export declare const enum D { A = 3 }' }, '3'],
  ['a function is declared in another case', { 'main.ts': main('function f(n: number) { switch (n) { case 0: return 0; function z() { return 7; } function y() { return z.name; } default: return z() + y(); } }', 'f(1)') }, '7z'],
])('works in silence: %s', async (_, files, result) => {
  const cwd = project(files);
  expect(await make(cwd)).toEqual({ ok: true, said: '' });
  expect(await logged(cwd, 'insmod m.ko')).toBe(`= ${result}`);
});

const ITEM = (fields, rest = "export { f } from './p';") =>
  `import { type Ptr, struct, u32 as id, u32 as len } from 'linux/types';\nexport const item = struct('item', { ${fields} });\n${rest}`;
const SHARED = (header, use) => ({
  Kbuild: 'obj-m := a.o b.o\n',
  's.h.ts': `import { DEFINE_SPINLOCK } from 'linux/spinlock'; import { struct, u8 } from 'linux/types';\n${header}`,
  'a.ts': main("import { x } from './s.h';", use),
  'b.ts': main("import { x } from './s.h';", 'x'),
});

// biome-ignore format: a table, one row a line
it.each([
  ['another implementation has another type', { ...TWO, 'slow.ts': "export function name(a: number): string { return 's'; }\nexport const ID = 1;", 'fast.ts': "export const ID = 2;\nexport function name(b: string) { return b; }" }, false, /^main.ts:2: error: 'name' is imported from slow.ts.*\n +slow.ts:1: note: declared as \(a: number\) => string\n +fast.ts:2: note: defined as \(b: string\) => string/],
  ["another implementation re-exports another type from a header", { ...TWO, 'slow.ts': "export function name(a: number): string { return 's'; }\nexport const ID = 1;", 'fast.ts': "export { name, ID } from './fast.h';", 'fast.h.ts': "export const ID = 2;\nexport function name(b: string): string { return b; }" }, false, /'name' is imported from slow.ts.*\n.*\n +fast.h.ts:2: note: defined as \(b: string\) => string/],
  ["a cycle reads a header's literal before the header has run", { 'main.ts': main("import { K } from './k.h';", 'K'), Kbuild: objects('main.o b.o'), 'k.h.ts': "import './b'; export const K = 1;", 'b.ts': "import { K } from './k.h'; export let seen = 0; if (K) seen++;" }, true, /^b.ts: warning: the top level needs 'K' of k.h.ts/],
  ["a declare differs from the module's own definition", { 'main.ts': main('declare function f(): number;', 'f()'), Kbuild: objects('main.o b.o'), 'b.ts': "export function f() { return 'x'; }" }, false, /declared as \(\) => number\n.*b.ts:1: note: defined as \(\) => string/],
  ['a forgotten file leaves a function of the same type', { 'main.ts': main("import { f } from './h';", 'f()'), Kbuild: objects('main.o b.o', '# h.o'), 'h.ts': 'export const f = () => 1;', 'b.ts': 'export const f = () => 2;' }, true, /warning: 'f' is imported from h.ts, which is not linked, and is bound to that of b.ts/],
  ["a forgotten file leaves a symbol of the kernel's", { 'main.ts': main("import { get_random_u32 } from './h';", 'get_random_u32()'), 'h.ts': 'export function get_random_u32(): number { return 4; }' }, false, /"get_random_u32" \[m.ko\] is imported from h.ts, which is not linked, so it would be that of vmlinux/],
  ['a forgotten barrel renames', { 'main.ts': main("import { g } from './all';", 'g()'), Kbuild: objects('main.o b.o'), 'all.ts': "export { f as g } from './b';", 'b.ts': 'export const f = () => 1, g = () => 2;' }, false, /'g' is imported from all.ts, which is not linked, and where it stands for 'f' of b.ts/],
  ['a file that is imported for its effect is not listed', { 'main.ts': main("import './p';", '1'), 'p.ts': 'new Date();' }, false, /^main.ts:2: error: p.ts is imported for its effect, but Kbuild does not list it/],
  ['all of a file that is not linked is wanted', { 'main.ts': main("import * as p from './p';", 'Object.keys(p)'), 'p.ts': 'export const a = 1;' }, false, /^main.ts:2: error: p.ts is not linked/],
  ['a global is only declared', { 'main.ts': main('declare global { function fetch(): void; }', '\nfetch()') }, false, /^main.ts:4: error: 'fetch' does not exist in a kernel/],
  ["a browser's types are pulled in", { 'main.ts': `/// <reference lib="dom" />\n${main('', 'setTimeout(() => {})')}` }, false, /'setTimeout' does not exist in a kernel/],
  ['a package needs a global as it loads', { ...pack("\nconst debug = process.env.DEBUG; exports.f = () => debug;"), 'main.ts': main("import { f } from 'pk';", 'f()') }, false, /index.js:2: error: pk needs 'process' as it loads/],
  ['a package needs one later', { ...pack("exports.f = () => { try { if (typeof URL === 'function') return URL.x; return new URL(''); } catch { return Buffer; } };"), 'main.ts': main("import { f } from 'pk';", 'f') }, true, /warning: parts of pk need what does not exist in a kernel: URL, Buffer/],
  ['a package lacks what its types promise', { ...pack('export const g = 1;'), 'main.ts': main("import { f } from 'pk';", 'f') }, false, /^main.ts:2:10: error: No matching export/],
  ['a cycle needs another order', { 'main.ts': main("import { early } from './b'; export const base = 1; export function get() { return base; }", 'early'), Kbuild: objects('main.o b.o'), 'b.ts': "import { get } from './main'; export const early: number = get();" }, true, /^b.ts: warning: the top level needs 'base' of main.ts/],
  ["a header's unused class extends what a cycle has not made yet", { 'main.ts': main("import './a.h';", '1'), 'a.h.ts': "import './b.h'; export class Base {}", 'b.h.ts': "import { Base } from './a.h'; export class Idle extends Base {}" }, true, /^b.h.ts: warning: the top level needs 'Base' of a.h.ts/],
  ['init_module is beside module_init', { 'main.ts': main('function init_module() { return 0; }', '1') }, true, /^main.ts:2: warning: 'init_module' will not run/],
  ["a header's variable is in two modules", SHARED('let n = 0;\nexport const x = () => ++n;', 'x()'), true, /'n' is not shared: each of a.ko, b.ko has a copy of its own\n +s.h.ts:2: note: defined here/],
  ["a header's table is changed", SHARED('export const x = [1];', 'x.push(2)'), true, /'x' is not shared/],
  ["a header's lock is in two modules", SHARED("export const x = DEFINE_SPINLOCK('x');", 'x'), true, /'x' is not shared/],
  ["a header's class is asked about", SHARED('export class x {}', '{} instanceof x'), true, /'x' is not shared/],
  ["a header's table and layout are only read", SHARED("const n = (): number => 1; export const x = { a: [n()], s: struct('s', { u8 }), m: new Map([[1, 2]]) };", 'x.a[0]'), true, /^$/],
  ['a header is seen with two sets of flags', { 'main.ts': main("import { next } from './s.h'; import { b } from './b';", 'next() + b'), Kbuild: objects('main.o b.o', 'CFLAGS_b.o := -DSTEP=2'), 's.h.ts': 'declare const STEP: number | undefined; let n = 0; export const next = () => (n += STEP ?? 1);', 'b.ts': "import { next } from './s.h'; export const b = next();" }, true, /'n' is not shared: each set of flags in m.ko/],
  ['two modules give a layout different sizes', { Kbuild: 'obj-m := p.o c.o\nCFLAGS_p.o := -DN=4\nCFLAGS_c.o := -DN=8\n', 'p.h.ts': "import { char, struct } from 'linux/types'; declare const N: number; export const s = struct('s', { a: char(N) }); export { f } from './p';", 'p.ts': `${HEAD}import type { Ptr } from 'linux/types'; import type { s } from './p.h';\nexport function f(p: Ptr<typeof s>): void {}\nEXPORT_SYMBOL_GPL(f);`, 'c.ts': main("import { f } from './p.h';", 'f(0)') }, false, /p.ts:3: note: declared as .*\n +p.ts:4: note: exported as .*\n.*field 'a' changed from '8' to '4'/],
  ["a stale copy of a header leads to the provider's own source", { Kbuild: 'obj-m := p.o c.o\n', 'p.h.ts': ITEM('id, len'), 'copy.h.ts': ITEM('len, id'), 'p.ts': `${HEAD}import type { Ptr } from 'linux/types'; import type { item } from './p.h';\nexport function f(p: Ptr<typeof item>): void {}\nEXPORT_SYMBOL_GPL(f);`, 'c.ts': main("import { f, item } from './copy.h';", 'f(item.size)') }, false, /^copy.h.ts:2: error: this 'item' is not the 'item' that 'f' takes or gives\n.*field 'id' moved before 'len'/],
  ['two implementations lay a struct out differently', { ...TWO, 'slow.ts': `${ITEM('id, len', '')} export function name(p: Ptr<typeof item>): void {} export const ID = 1;`, 'fast.ts': `${ITEM('len, id', '')} export function name(p: Ptr<typeof item>): void {} export const ID = 1;` }, false, /field 'len' moved before 'id'/],
  ['a mistake follows wide characters', { 'main.ts': "export const t = '日本😀', mode = 0644;" }, false, /1:33: error: an octal.*\n.*\n {6}\| {35}\^~~~\n +fix: write 0o644/],
  ['two exports share a line', { Kbuild: 'obj-m := p.o c.o\n', 'p.h.ts': "export { n } from './p';", 'p.ts': `${HEAD}export let n = 1, m = 6; EXPORT_SYMBOL_GPL(m); EXPORT_SYMBOL_GPL(n);`, 'c.ts': main("import { n } from './p.h';", 'n') }, true, /^$/],
  ["another module's file has a function of an exported name", { Kbuild: 'obj-m := p.o c.o\np-y := one.o two.o\n', 'one.ts': `${HEAD}export function f(): number { return 1; }\nEXPORT_SYMBOL_GPL(f);`, 'two.ts': 'export function f(): number { return 2; }', 'c.ts': main("import { f } from './two';", 'f()') }, false, /"f" \[c.ko\] is imported from two.ts/],
  ['a layout is made from a table that is filled in later', { 'main.ts': `${HEAD}import { type Fields, type Ptr, struct, u32 } from 'linux/types';\nconst regs: Record<string, typeof u32> = {};\nfor (const name of ['id', 'len']) regs[name] = u32;\nconst item = struct('item', regs);\nexport function f(p: Ptr<typeof item>): void {}\nEXPORT_SYMBOL_GPL(f);` }, false, /^main.ts:4:\d+: error: cannot version 'f': the layout 'item' depends on this/],
  ['a package makes something of a missing global as it loads', { ...pack('const made = new globalThis.TextEncoder(); exports.f = () => made;'), 'main.ts': main("import { f } from 'pk';", 'f') }, false, /pk needs 'TextEncoder' as it loads/],
  ["a declare const has an export's name", { 'main.ts': main('declare const nr_cpu_ids: number;', 'nr_cpu_ids') }, true, /"nr_cpu_ids" \[m.ko\] is undefined, and is not the export of vmlinux/],
])('says so when %s', async (_, files, ok, said) => {
  expect(await make(project(files))).toEqual({ ok, said: expect.stringMatching(said) });
});

it('runs init_module and cleanup_module, exported or not', async () => {
  const code =
    "async function init_module() { pr_info('in\\n'); return 0; }\nconst stop = () => pr_info('out\\n'); export { stop as cleanup_module };";
  const cwd = project({ 'main.ts': HEAD + code });
  expect(await make(cwd)).toEqual({ ok: true, said: '' });
  expect(await logged(cwd, 'insmod m.ko; rmmod m')).toBe('in\nout');
});

it("keeps the names of functions in a trace, where the kernel's headers have the same", async () => {
  const top =
    "import { sizeof as size, u8 } from 'linux/types';\nfunction sizeof(): number { const size = (): number => (null as any).x; return size(); }";
  const cwd = project({ 'main.ts': main(top, 'size(u8) + sizeof()') });
  await make(cwd);
  expect(await logged(cwd, 'insmod m.ko')).toMatch(/Call Trace:\n size \(main.ts:3\) \[m\]\n sizeof \(main.ts:3\)/);
});

describe('a provider and a consumer that are built apart', () => {
  const provider = (extra) => ({
    'p/Kbuild': 'obj-m := p.o\np-y := core.o more.o\n',
    'p/p.h.ts': "export interface Options { a: number }\nexport { f } from './core';",
    'p/core.ts': `${HEAD}import type { Options } from './p.h';\nexport function f(options?: Options): number { return 1; }\nEXPORT_SYMBOL_GPL(f);`,
    'p/more.ts': `declare module './p.h' { interface Options { extra?: ${extra} } }\nexport {};`,
  });
  const variables = { M: 'c', KBUILD_EXTRA_SYMBOLS: '$(src)/../p/Module.symvers' };

  it("disagree once another file of the provider adds something else to a type, but not over the consumer's own", async () => {
    const own = "import { f } from '../p/p.h'; declare module '../p/p.h' { interface Options { mine?: 1 } }";
    const cwd = scratch({ ...provider('1'), 'c/Kbuild': 'obj-m := c.o\n', 'c/c.ts': main(own, 'f()') });
    expect([await make(cwd, { M: 'p' }), await make(cwd, variables)]).toEqual(Array(2).fill({ ok: true, said: '' }));
    expect(await logged(cwd, 'insmod p/p.ko; insmod c/c.ko')).toBe('= 1');
    writeFiles(cwd, provider('2'));
    await make(cwd, { M: 'p' });
    expect(await logged(cwd, 'insmod p/p.ko; insmod c/c.ko')).toContain(
      "f > Options: field 'extra' changed from '1' to '2'",
    );
  });

  it("are refused by a kernel's build directory whose headers are newer than its symbols", async () => {
    const cwd = scratch(provider('1'));
    cpSync(await kernel('fast'), join(cwd, 'kernel'), { recursive: true, verbatimSymlinks: true });
    writeFiles(cwd, { 'kernel/headers/digest': 'another\n' });
    const { diagnostics } = await build({ cwd, variables: { M: 'p' } });
    expect(diagnostics[0].message).toMatch(/^the kernel's headers are newer than/);
    expect(existsSync(join(cwd, 'p/p.ko'))).toBe(false);
  });
});

it("gives an editor all of the kernel's headers to import from, and no error in them", async () => {
  const cwd = scratch();
  await build({ directory: await kernel('fast'), cwd, variables: { M: '.' }, targets: ['new'] });
  const tsc = run(process.execPath, [join(repository, 'node_modules/typescript/bin/tsc'), '--listFiles'], { cwd });
  expect(tsc).toMatchObject({ status: 0, stdout: expect.stringContaining('linux/slab.ts') });
  expect(readFileSync(join(cwd, 'tsconfig.json'), 'utf8')).not.toContain(cwd);
});
