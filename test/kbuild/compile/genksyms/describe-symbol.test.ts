import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { formatCrc } from '../../../../src/formats/type-description.ts';
import { explainDifference } from '../../../../src/formats/type-difference.ts';
import { describeSymbol, findSymbol } from '../../../../src/kbuild/compile/genksyms/describe-symbol.ts';
import { run } from '../../../support/commands.ts';
import { described, sourcesOf } from '../../../support/describe.ts';
import { repository, scratch } from '../../../support/files.ts';

const LAYOUTS = "import { char, type Ptr, type Struct, struct, u32 } from 'linux/types';";
const repeat = (count, line) => Array.from({ length: count }, (_, i) => line(i)).join('\n');

function refusal(sources) {
  try {
    described(sources);
  } catch (thrown) {
    const [{ message, location, fix }] = thrown.diagnostics;
    return { message, fix, at: location.lineText?.substr(location.column - 1, location.length) };
  }
}

describe('what cannot be versioned is an error that points at it', () => {
  // biome-ignore format: a table, one row a line
  it.each([
    ['export function f() {}', 'the return type is not spelled out', 'function f() {}'],
    ['export function f(a): void {}', "the type of 'a' is not spelled out", 'a'],
    ['enum E { A }; export function f(a = E.A): void {}', "the type of 'a' is not spelled out", 'a = E.A'],
    ['export let f = [];', "the type of 'f' is not spelled out", 'f = []'],
    ['export const f = new Map();', "the type of 'f' is not spelled out", 'new Map()'],
    ['export class f { items = new Set(); }', "the type of 'items' is not spelled out", 'items = new Set();'],
    ['export class f extends mixin(Date) {}', 'only running the code would tell this type', 'mixin(Date)'],
    ['export function f(a: Buffer): void {}', "'Buffer' is neither declared nor imported here", 'Buffer'],
    ["import type { T } from 'gone'; export function f(a: T): void {}", "cannot find the declaration of 'T' in 'gone'", 'T'],
    ['enum E { A = Date.now() } export function f(a: E): void {}', "a value of the enum 'E' is not a constant", 'Date.now()'],
    [`${LAYOUTS} let n = 1; export const f = struct('f', { a: char(n) });`, "the layout 'f' depends on this", 'n'],
    [`${LAYOUTS} function make() { let s; return s; } export const f: Struct = make();`, "the layout 'f' depends on this", 'make()'],
    [`export function f(a: 1${'[]'.repeat(60)}): void {}`, 'this type is nested more than 50 deep', `1${'[]'.repeat(10)}`],
  ])('%s', (source, message, at) => {
    expect(refusal(source)).toEqual({ message: expect.stringContaining(`cannot version 'f': ${message}`), at, fix: expect.any(String) });
  });

  it('a name that is no value', () => {
    expect(refusal('interface f {}').message).toContain('it is not a function, variable or class of this file');
  });

  it('re-exports that go round in a circle', () => {
    const sources = {
      'main.ts': "import type { T } from './a'; export function f(t: T): void {}",
      'a.ts': "export * from './b';",
      'b.ts': "export * from './a'; export type { T } from './a';",
    };
    expect(refusal(sources).message).toContain("cannot find the declaration of 'T'");
  });

  it('a layout that doubles forty times', () => {
    const doubles = repeat(40, (i) => `const c${i + 1} = struct('c', { a: c${i}, b: c${i} });`);
    expect(refusal(`${LAYOUTS} const c0 = u32; ${doubles} export const f = c40;`).message).toContain('cannot work out');
  });

  it('a chain of types that are told apart only by its far end', () => {
    const chain = repeat(600, (i) => `interface T${i} { next: T${i + 1} }`);
    expect(refusal(`${chain}\ntype T600 = 1; export let f: T0;`).message).toContain('more than 1000 deep');
  });

  it('and leaves the next symbol unharmed', () => {
    const source = 'interface A { a: 1 } interface B { a: A; b: Buffer } export let bad: B; export let f: A;';
    const { file, files } = sourcesOf(source);
    expect(() => describeSymbol('bad', findSymbol('bad', file, files), files)).toThrow('Buffer');
    expect(describeSymbol('f', findSymbol('f', file, files), files)).toEqual(described(source));
  });
});

it('follows ten thousand aliases', () => {
  const source = `${repeat(10_000, (i) => `type T${i} = T${i + 1};`)}\ntype T10000 = 1; export let f: T0;`;
  expect(described(source).crc).toBe(described('export let f: 1;').crc);
});

it('keeps two types of one name apart', () => {
  const sources = (type) => ({
    'main.ts': "import type { T as U } from './other'; type T = 1; export function f(t: T, u: U): void {}",
    'other.ts': `export type T = ${type};`,
  });
  expect(explainDifference('f', described(sources(1)), described(sources(2)))).toEqual([
    "f > T: changed from '1' to '2'",
  ]);
});

const EVERY_KIND = `
  export enum Level { Low, High = 1 << 2 }
  export interface Step<T = number> { amount: T; level?: Level }
  export function plain(step: Step, scale = 1, ...rest: string[]): boolean { return true; }
  export function early(a: number = 1, b: string): void {}
  export async function waits({ amount }: Step<bigint>): Promise<void> {}
  export function either(a: 1): 1;
  export function either(a: 2): 2;
  export function either(a: number): number { return a; }
  export const arrow = <T,>(a: T, b = 'x'): T[] => [a];
  export const LIMIT = -5;
  export const NAMES = { a: 'x', b: [1, 2] } as const;
  export const wide: number = 5;
  export const KEY = Symbol('key');
  export let live = 0;
  export abstract class Shape<T> {
    static count = 0;
    readonly kind = 'shape';
    [KEY]?: T;
    #id = 1;
    private cache = new Map();
    protected constructor(public size: number, private owner?: string, readonly tag?: T) {}
    abstract area(): number;
    get width(): number { return 1; }
    set width(value: number) {}
    scale(by: number): this;
    scale(by: string): this;
    scale(by: unknown): this { return this; }
  }`;
const KINDS = ['plain', 'early', 'waits', 'either', 'arrow', 'LIMIT', 'NAMES', 'wide', 'KEY', 'live', 'Shape'];

it("describes a symbol alike from its source and from TypeScript's declaration file", () => {
  const directory = scratch({ 'main.ts': EVERY_KIND });
  const options = ['--declaration', '--emitDeclarationOnly', '--strict', '--target', 'es2023', 'main.ts'];
  expect(run(join(repository, 'node_modules/.bin/tsc'), options, { cwd: directory }).status).toBe(0);
  const declarations = { 'main.d.ts': readFileSync(join(directory, 'main.d.ts'), 'utf8') };
  const differences = KINDS.flatMap((name) =>
    explainDifference(name, described(EVERY_KIND, name), described(declarations, name)),
  );
  expect(differences).toEqual([]);
});

it('keeps its CRCs from one release to the next, since built modules hold them', () => {
  const layout = described(`${LAYOUTS} export const f = struct('s', { id: u32, name: char(8) });`);
  const crcs = [...KINDS.map((name) => described(EVERY_KIND, name)), layout];
  const listed = (key) => crcs.map((one) => formatCrc(one[key])).join(' ');
  expect(listed('crc')).toBe(listed('firstCrc').replace('0xabc4f690', '0x30de23a8'));
  expect(listed('firstCrc')).toMatchInlineSnapshot(
    `"0xf5932117 0x14ff1388 0xd14dc116 0x7d4f815d 0xcd4722e2 0x067b7119 0x68007c76 0x0744e039 0xb6844d72 0x59f8016c 0xabc4f690 0x9336c8fd"`,
  );
});
