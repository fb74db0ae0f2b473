// Source changes, and what each does to the CRC of `f`. A row is a title, the sources, the text to replace and its
// replacement; a row that must change the CRC ends with the explanation that the user gets.

const STEP = 'interface Step { amount: number; label?: string }\nexport function f(step: Step): number { return 1; }';
const PAIR = 'export function f(a: number, b: string): void {}';
const MODE = "type Mode = 'on' | 'off' | 3;\nexport function f(mode: Mode): void {}";
const ENUM = 'enum Level { Low, High = 1 << 2, Top }\nexport function f(level: Level): void {}';
const GENERIC =
  'interface Box<T extends object = object> { value: T }\nexport function f<A, B>(a: A, b: B, box: Box<Date>): A { return a; }';
const TREE = `interface Tree { kids: Forest; weight: number }
  interface Forest { first: Tree | null; rest: Forest | null }
  export function f(forest: Forest): void {}`;
const CLASS = `class Base { id: number = 0; }
  export class f extends Base {
    static limit: number = 3;
    count = 0;
    #secret = 1;
    private hidden = '';
    constructor(readonly name: string) { super(); }
    add(n: number): number { return n; }
    protected hook(): void {}
    get size(): number { return 1; }
  }`;
const LAYOUT = `import { array, char, type Ptr, type Scalar, ptr, sizeof, struct, u16, u32, union } from 'linux/types';
  const NAME_LEN = 4 * 4;
  const head = struct('head', { tag: u16 });
  const ring = (n: number) => array(u32, n);
  const item = struct('item', { id: u32, refs: u32, name: char(NAME_LEN), head, slots: ring(2), pad: char(sizeof(head)) });
  export function f(p: Ptr<typeof item>): void {}`;
const LINKED = `import { type Ptr, type Scalar, ptr, struct, u32, u8 } from 'linux/types';
  const leaf = struct('leaf', { id: u32 });
  const node = struct('node', { leaf: ptr as Scalar<Ptr<typeof leaf>> });
  export function f(p: Ptr<typeof node>): void {}`;
const TABLE = `type Mode = 'a' | 'b';
  const level: 1 | 2 = 1;
  const pick = (): 4 | 5 => 4;
  const TABLE = { mode: 'a' as Mode, levels: [level], picked: pick(), run(n: 1): void { log(n); } };
  export function f(table: typeof TABLE): void {}`;
const OVERLOADS = `export function f(a: number): number;
  export function f(a: string): string;
  export function f(a: unknown): unknown { return a; }`;
const COMPUTED = `type Unwrap<T> = T extends Promise<infer U> ? U : never;
  type Flags<T> = { readonly [K in keyof T]?: boolean };
  export function f(a: Unwrap<Promise<1>>, b: Flags<{ x: 1 }>, c: \`id-\${number}\`, d: [x: number, y?: string]): void {}`;
const PROPERTIES = `export function f(): void {}
  f.reset = (): number => 1;
  f.calls = 0;
  if (CONFIG_X) { f['on'] = true; }`;
const CALLS = 'type A = (a: 1) => 1; type B = (a: number) => 2;\nexport function f(x: A & B): void {}';
const AUGMENTED = {
  'main.ts':
    "import type { Step } from './step.h';\nexport function f(step: Step, e: Error, list: 1[], s: Shared): void {}",
  'step.h.ts': 'export interface Step { amount: number }\nexport interface Other {}',
  'more.h.ts': `declare module './step.h' { interface Step { extra: 1; next: Step } interface Other { idle: 1 } }
    declare global { interface Error { code: 1 } interface Array<T> { last(): T } }
    export {};`,
  'globals.d.ts': 'interface Shared { depth: 1 }',
};
const FILES = {
  'main.ts': "import type { Step } from './all.h';\nexport function f(step: Step): void {}",
  'all.h.ts': "export * from './step.h';",
  'step.h.ts': "import type * as units from './units.h';\nexport interface Step { unit: units.Unit }",
  'units.h.ts': 'export type Unit = number;\nexport interface Unused { a: 1 }',
  'moved/step.h.ts': 'export interface Step { unit: number }',
};
const PACKAGES = {
  'main.ts': `import Queue from 'queue';
    import legacy from 'legacy';
    export function f(q: Queue<1>, o: legacy.Options, v: import('queue').Version): void {}`,
  'queue.d.ts': 'export default class Queue<T> { push(item: T): void; private items; }\nexport type Version = 1;',
  'legacy.d.ts':
    'declare function legacy(): void;\ndeclare namespace legacy { interface Options { deep: boolean } }\nexport = legacy;',
};

// biome-ignore format: a table, one row a line
export const MUST_CHANGE = [
  ['a member that is marked @added, outside the kernel', STEP, 'label?: string', 'label?: string; /** @added */ more?: 1', /field 'more\?: 1' added/],
  ['a parameter type', PAIR, 'a: number', 'a: bigint', "f: parameter 'a' changed from 'number' to 'bigint'"],
  ['a parameter added', PAIR, 'b: string', 'b: string, c: 1', "f: parameter 'c: 1' added"],
  ['a parameter removed', PAIR, ', b: string', '', "f: parameter 'b: string' removed"],
  ['parameters swapped', PAIR, 'a: number, b: string', 'b: string, a: number', "f: parameter 'b' changed from 'number' to 'string'"],
  ['a parameter made optional', PAIR, 'b: string', 'b?: string', "f: parameter 'b: string' became 'b?: string'"],
  ['a parameter given a default', PAIR, 'b: string', "b = ''", "f: parameter 'b: string' became 'b?: string'"],
  ['a rest parameter', 'export function f(a: number[]): void {}', 'a:', '...a:', "f: parameter 'a: number[]' became '...a: number[]'"],
  ['a this parameter', 'export function f(a: Date): void {}', 'a:', 'this:', "f: parameter 'a: Date' became 'this: Date'"],
  ['the return type', PAIR, 'void', 'never', "f: return type changed from 'void' to 'never'"],
  ['async-ness', 'export function f(): void {}', 'function f(): void', 'async function f(): Promise<void>', "f: return type changed from 'void' to 'Promise<void>'"],
  ['what a promise holds', 'export declare function f(): Promise<1>;', '1', '2', "f: return type changed from '1' to '2'"],
  ['a callback', 'export function f(done: (n: number) => void): void {}', 'n: number', 'n: string', "f: parameter 'done', parameter 'n' changed from 'number' to 'string'"],
  ['which parameter a predicate narrows', 'export declare function f(a: unknown, b: unknown): a is 1;', 'a is', 'b is', "f: return type changed from 'a' to 'b'"],
  ['an overload', OVERLOADS, '(a: string): string', '(a: string): number', "f: overload '2', return type changed from 'string' to 'number'"],
  ['an overload added', OVERLOADS, 'string;', 'string; export function f(): 1;', "f: overload '3: () => 1' added"],
  ['a field added', STEP, 'amount: number;', 'amount: number; limit: number;', "f > Step: field 'limit: number' added"],
  ['a field removed', STEP, '; label?: string', '', "f > Step: field 'label?: string' removed"],
  ['a field renamed', STEP, 'amount', 'size', "f > Step: field 'size: number' added"],
  ['a field type', STEP, 'amount: number', 'amount: string', "f > Step: field 'amount' changed from 'number' to 'string'"],
  ['a field made required', STEP, 'label?', 'label', "f > Step: field 'label?: string' became 'label: string'"],
  ['a field made readonly', STEP, 'amount', 'readonly amount', "f > Step: field 'amount: number' became 'readonly amount: number'"],
  ['an index signature', STEP, 'amount: number;', 'amount: number; [key: string]: unknown;', "f > Step: field '[string]: unknown' added"],
  ['a merged interface', STEP, 'export', 'interface Step { more: 1 } export', "f > Step: field 'more: 1' added"],
  ['a base interface', 'interface A { a: 1 } interface B extends A { b: 1 } export function f(b: B): void {}', 'a: 1', 'a: 2', "f > B > A: field 'a' changed from '1' to '2'"],
  ['a union member added', MODE, '3', "3 | 'auto'", 'f > Mode: union member \'"auto"\' added'],
  ['a union member removed', MODE, " | 'off'", '', 'f > Mode: union member \'"off"\' removed'],
  ['a number for a string', MODE, '3', "'3'", 'f > Mode: changed from \'3\' to \'"3"\''],
  ['a union for an intersection', 'export function f(a: Date | Error): void {}', '|', '&', "f: parameter 'a' changed from 'Date | Error' to 'Date & Error'"],
  ['a type inside a union member', "type A = { a: 1 }; type B = { b: 1 }; export function f(x: A | B): void {}", 'b: 1', 'b: 2', "f > B: field 'b' changed from '1' to '2'"],
  ['an array made readonly', 'export function f(a: number[]): void {}', 'number', 'readonly number', "f: parameter 'a' changed from 'number[]' to 'readonly number[]'"],
  ['an enum value', ENUM, '<< 2', '<< 3', "f > Level: enumerator 'High' changed from '4' to '8'"],
  ['an enum member added', ENUM, 'Top', 'Top, Max', "f > Level: enumerator 'Max: 6' added"],
  ['enum members reordered, so renumbered', 'enum E { A, B } export function f(e: E): void {}', 'A, B', 'B, A', "f > E: enumerator 'B' changed from '1' to '0'"],
  ['which enum member', 'enum E { A, B } export function f(e: E.A): void {}', 'E.A', 'E.B', 'f: parameter \'e\' changed from \'"A"\' to \'"B"\''],
  ['a type argument', GENERIC, 'Box<Date>', 'Box<Error>', "f: parameter 'box' changed from 'Date' to 'Error'"],
  ['a generic definition', GENERIC, 'value: T', 'value: T[]', "f > Box: field 'value' changed from 'T' to 'T[]'"],
  ['a constraint', GENERIC, 'extends object', 'extends unknown', "f > Box: changed from 'object' to 'unknown'"],
  ['which type parameter', GENERIC, '): A', '): B', "f: return type changed from 'A' to 'B'"],
  ['a conditional type', COMPUTED, 'U : never', 'U : T', "f > Unwrap: changed from 'never' to 'T'"],
  ['a mapped type', COMPUTED, ']?:', ']-?:', /^f > Flags: changed from .*\]\?: boolean.* to .*\]-\?: boolean/],
  ['a template literal type', COMPUTED, 'id-', 'no-', 'f: parameter \'c\' changed from \'"id-"\' to \'"no-"\''],
  ['a tuple', COMPUTED, 'y?', 'y', "f: parameter 'd' changed from 'string?' to 'string'"],
  ['a field in a cycle of types', TREE, 'weight: number', 'weight: bigint', "f > Forest > Tree: field 'weight' changed from 'number' to 'bigint'"],
  ['where a cycle leads', TREE, 'rest: Forest', 'rest: Tree', /^f > Forest/],
  ['a method', CLASS, 'n: number', 'n: 1', "f: field 'add', parameter 'n' changed from 'number' to '1'"],
  ['a protected method', CLASS, 'hook(): void', 'hook(): 1', /field 'hook', return type changed from 'void' to '1'/],
  ['a field made private', CLASS, 'count', 'private count', /field 'count: number' removed/],
  ['the type of an initializer', CLASS, 'count = 0', 'count = 0n', /field 'count' changed from 'number' to 'bigint'/],
  ['a static member', CLASS, 'limit: number', 'limit: 3', "f: class member 'limit' changed from 'number' to '3'"],
  ['a constructor', CLASS, 'name: string', 'name: string, n: 1', "f: class member 'constructor', parameter 'n: 1' added"],
  ['a parameter property', CLASS, 'readonly name', 'name', /field 'readonly name: string' removed/],
  ['a setter added', CLASS, 'get size', 'set size(n: number) {} get size', /field 'readonly size: number' became 'size: number'/],
  ['a base class', CLASS, 'id: number', 'id: 0', /^f > Base: .*field 'id' changed from 'number' to '0'/],
  ['a method made a field', CLASS, 'add(n: number): number { return n; }', 'add = (n: number): number => n;', /to a subclass.*member 'add: field' added/],
  ['a field made an accessor', CLASS, 'count = 0;', 'get count(): number { return 0; } set count(n: number) {}', /member 'count' changed from 'field' to 'accessor'/],
  ['a private name', CLASS, 'private hidden', 'private other', /member 'other: private' added/],
  ['a private parameter of the constructor', CLASS, 'name: string)', 'name: string, private n = 1)', /'n\?: number' added/],
  ["a base class's private method", CLASS, 'id: number = 0;', 'id: number = 0; private tidy(): void {}', /^f > Base: .*'tidy: private' added/],
  ["a function's property", PROPERTIES, 'f.reset', 'f.clear', "f: field 'clear: () => number' added"],
  ["the type of a function's property", PROPERTIES, '= 0', "= ''", "f: field 'calls' changed from 'number' to 'string'"],
  ["a property set under a condition", PROPERTIES, "f['on'] = true", "f['on'] = 1", "f: field 'on' changed from 'boolean' to 'number'"],
  ["an arrow's property", 'export const f = (): void => {};\nf.limit = 1 as 1 | 2;', '| 2', '| 3', /field 'limit' changed/],
  ['a property whose type is not spelled out', PROPERTIES, '(): number => 1', "() => 'one'", /field 'reset'/],
  ['the order of overloads', OVERLOADS, /(.*number;)\n(.*string;)/, '$2\n$1', /overload '1'/],
  ['the order of functions in an intersection', CALLS, 'A & B', 'B & A', /./],
  ['the order of bases with one method', 'interface A { m(a: 1): 1 } interface B { m(a: 1): 2 } export function f(x: A & B): void {}', 'A & B', 'B & A', /./],
  ['an overload moved to a later declaration', 'interface I { m(a: 1): 1; m(a: number): 2 } export function f(i: I): void {}', '1; m', '1 } interface I { m', /overload '1'/],
  ['a module augmentation', AUGMENTED, 'extra: 1', 'extra: 2', "f > Step: field 'extra' changed from '1' to '2'"],
  ['an augmentation of a type of the language', AUGMENTED, 'code: 1', 'code: 2', "f > Error: field 'code' changed from '1' to '2'"],
  ['an augmentation of arrays', AUGMENTED, 'last(): T', 'last(): T[]', /^f > Array: field 'last'/],
  ['a global type', AUGMENTED, 'depth: 1', 'depth: 2', "f > Shared: field 'depth' changed from '1' to '2'"],
  ['the body of a plain generic', 'type Maybe<T> = T | null; export function f(a: Maybe<1>): void {}', 'null', 'undefined', /^f > Maybe: /],
  ['the argument of generics that name each other', 'type A<T> = { b: B<T[]> }; type B<T> = { a: A<T>; t: T }; export function f(a: A<1>): void {}', 'A<1>', 'A<2>', /changed from '1' to '2'/],
  ['a class made abstract', CLASS, 'export class', 'export abstract class', /abstract/],
  ['the size of a struct field', LAYOUT, 'id: u32', 'id: u16', "f > item: field 'id' changed from 'u32' to 'u16'"],
  ['the order of struct fields', LAYOUT, 'id: u32, refs: u32', 'refs: u32, id: u32', "f > item: field 'refs' moved before 'id'"],
  ['a struct field added', LAYOUT, 'id: u32', 'id: u32, extra: char(3)', "f > item: field 'extra: char(3)' added"],
  ['a constant that sizes an array', LAYOUT, '4 * 4', '4 * 8', "f > item: field 'name' changed from '16' to '32'"],
  ['an embedded struct', LAYOUT, 'tag: u16', 'tag: u32', "f > item > head: field 'tag' changed from 'u16' to 'u32'"],
  ['a function that makes a layout', LAYOUT, 'array(u32, n)', 'array(u32, n + 1)', "f > item: field 'slots' changed from '2' to '3'"],
  ['a struct made a union', LAYOUT, "struct('head'", "union('head'", /^f > item > head: changed from 'struct .* to 'union /],
  ['a struct packed', LAYOUT, 'tag: u16 }', 'tag: u16 }, { packed: true }', "f > item > head: attribute 'packed: true' added"],
  ['a struct that a field points to', LINKED, 'id: u32', 'id: u8', "f > node > leaf: field 'id' changed from 'u32' to 'u8'"],
  ['a constant named by typeof', 'const MAX = 2 ** 3; export function f(n: typeof MAX): void {}', '3', '4', "f > MAX: changed from '8' to '16'"],
  ['a table named by typeof', 'const T = { a: 1 } as const; export function f(k: keyof typeof T): void {}', 'a: 1', 'a: 1, b: 2', "f > T: field 'readonly b: 2' added"],
  ['a type that a part of a constant is cast to', TABLE, "'a' | 'b'", "'a'", /^f > TABLE > Mode: changed/],
  ['the type of a constant within a constant', TABLE, '1 | 2', '1 | 3', /^f > TABLE > level: changed from '2' to '3'/],
  ['the result type of a call within a constant', TABLE, '(): 4 | 5', '(): 4', /^f > TABLE > pick: return type changed/],
  ['a method of a constant', TABLE, 'run(n: 1)', 'run(n: 2)', /^f > TABLE: field 'run', parameter 'n' changed/],
  ['a function named by typeof', 'function g(): 1 { return 1; } export function f(n: ReturnType<typeof g>): void {}', '): 1', '): number', "f > g: return type changed from '1' to 'number'"],
  ['the value of an exported constant', 'export const f = 5;', '5', '6', "f: changed from '5' to '6'"],
  ['the type of a live variable', 'export let f: number = 0;', 'number', '0 | 1', "f: changed from 'number' to '0 | 1'"],
  ['a constant made a variable', 'export const f: number = 0;', 'const', 'let', "f: changed from 'number' to 'let number'"],
  ['a type three files away', FILES, 'Unit = number', 'Unit = string', "f > Step > Unit: changed from 'number' to 'string'"],
  ["an npm package's class", PACKAGES, 'item: T', 'item: T[]', "f > Queue: field 'push', parameter 'item' changed from 'T' to 'T[]'"],
  ["a CommonJS package's namespace", PACKAGES, 'deep: boolean', 'deep: number', "f > Options: field 'deep' changed from 'boolean' to 'number'"],
  ['an import() type', PACKAGES, 'Version = 1', 'Version = 2', "f > Version: changed from '1' to '2'"],
];

// biome-ignore format: a table, one row a line
export const MUST_NOT_CHANGE = [
  ['a comment', STEP, 'amount', '/** How much. */ amount'],
  ['formatting', STEP, '; label', ',\n\n\t label'],
  ['parentheses', MODE, "'on' | 'off'", "(('on') | 'off')"],
  ['quotes', MODE, "'on'", '"\\x6fn"'],
  ['the base of a number', MODE, '3', '0x3'],
  ['a quoted key', STEP, 'amount', "'amount'"],
  ['a body', STEP, 'return 1', 'return step.amount * 2'],
  ['a parameter name', PAIR, 'a: number', 'first: number'],
  ['a parameter destructured', STEP, 'step: Step', '{ amount }: Step'],
  ['a default value', 'export function f(a = 1): void {}', '1', '2'],
  ['a default for a question mark', 'export function f(a?: number): void {}', 'a?: number', 'a = 1'],
  ['undefined spelled out where it is optional', STEP, 'label?: string', 'label?: string | undefined'],
  ["a callback's parameter name", 'export function f(done: (n: number) => void): void {}', 'n:', 'count:'],
  ["a predicate's parameter name", 'export declare function f(a: unknown): a is 1;', '(a: unknown): a', '(b: unknown): b'],
  ['the async keyword on what already returns a promise', 'export function f(): Promise<1> { return g(); }', 'function', 'async function'],
  ['a function made an arrow', 'export function f(a: 1): 2 { return 2; }', 'function f(a: 1): 2', 'const f = (a: 1): 2 =>'],
  ['a definition made a declare', PAIR, PAIR, 'export declare function f(x: number, y: string): void;'],
  ['the signature behind the overloads', OVERLOADS, '(a: unknown): unknown', '(a: any, b?: 1): any'],
  ['the order of properties', STEP, 'amount: number; label?: string', 'label?: string; amount: number'],
  ['the order of union members', MODE, "'on' | 'off' | 3", "3 | 'off' | 'on'"],
  ['a union member repeated', MODE, '3', '3 | 3'],
  ['the order of an intersection', 'export function f(a: Date & Error): void {}', 'Date & Error', 'Error & Date'],
  ['the order of a union in a cycle', TREE, 'Tree | null', 'null | Tree'],
  ['a cycle unrolled once', TREE, 'kids: Forest', 'kids: { first: Tree | null; rest: Forest | null }'],
  ['an interface made an alias', STEP, 'interface Step', 'type Step ='],
  ['a type renamed', STEP, /Step/g, 'Stride'],
  ['an alias put in between', PAIR, 'export function f(a: number', 'type Id = number; export function f(a: Id'],
  ['Array<T> for T[]', 'export function f(a: 1[], b: readonly 2[]): void {}', '1[], b: readonly 2[]', 'Array<1>, b: ReadonlyArray<2>'],
  ['a method for a function field', 'export function f(ops: { run(a: 1): void }): void {}', 'run(a: 1): void', 'run: (a: 1) => void'],
  ['a name for part of a union', MODE, "type Mode = 'on' | 'off'", "type Two = 'on' | 'off'; type Mode = Two"],
  ['a name for parts that overlap', MODE, "type Mode = 'on' | 'off'", "type A = 'on' | 3; type B = 'off' | A; type Mode = A | B"],
  ['a name for part of an intersection', 'export function f(a: Date & Error & RegExp): void {}', 'export function f(a: Date & Error', 'type Two = Date & Error; export function f(a: Two'],
  ['a name for an optional type', STEP, 'label?: string }', 'label?: Text } type Text = string | undefined;'],
  ['a name for the type of a key', 'export function f(a: { [key: string]: 1 }): void {}', 'export function f(a: { [key: string', 'type Key = string; export function f(a: { [key: Key'],
  ['a name for a generic callback', 'export function f<T>(a: T, b: <T>(x: T) => T): void {}', 'b: <T>(x: T) => T): void {}', 'b: Same): void {} type Same = <U>(x: U) => U;'],
  ['a name for a predicate', 'export function f(a: 1, b: (x: unknown) => x is 1): void {}', 'b: (x: unknown) => x is 1): void {}', 'b: Is): void {} type Is = (x: unknown) => x is 1;'],
  ['a name for two of three overloads', CALLS.replace('A & B', 'A & B & (() => 3)'), 'A & B & (() => 3)): void {}', 'Both & (() => 3)): void {} type Both = A & B;'],
  ["the value of a function's property", PROPERTIES, '= 0', '= 7'],
  ['an augmentation that it does not reach', AUGMENTED, 'idle: 1', 'idle: 2'],
  ['a generic name for a union', 'export function f(a: 1 | null | 2): void {}', 'export function f(a: 1 | null', 'type Maybe<T> = T | null; export function f(a: Maybe<1>'],
  ['a generic name for an object', 'export function f<T>(a: { v: T; map<U>(u: U): T }): void {}', 'a: { v: T; map<U>(u: U): T }): void {}', 'a: Box<T>): void {} interface Box<V> { v: V; map<W>(w: W): V }'],
  ['the value that a field of a constant starts with', 'export const f = { hits: 0, list: [1, 2] };', /0(.*)2/, '1$13, 4'],
  ['a table declared as tsc declares it', "export const f = { hits: 0, names: ['a'] };", /const f = .*/, 'declare const f: { hits: number; names: string[] };'],
  ['a type parameter renamed', GENERIC, /\bT\b/g, 'Item'],
  ['an inferred name', COMPUTED, /\bU\b/g, 'Inner'],
  ["a tuple's labels", COMPUTED, 'x: number, y?: string', 'number, string?'],
  ['an enum value spelled another way', ENUM, 'Low, High = 1 << 2, Top', 'Top = 5, Low = 0, High = Top - 1'],
  ['the type of a private field', CLASS, "hidden = ''", 'hidden = new Map()'],
  ['a #private field', CLASS, '#secret = 1;', '#other(): void {}'],
  ['the value that a field starts with', CLASS, 'count = 0', 'count = 7'],
  ['the value that a variable starts with', 'export let f = 0;', '0', '9'],
  ['the value of a constant with a wider type', 'export const f: number = 5;', '5', '6'],
  ['the body of a method of a constant', TABLE, 'log(n);', ''],
  ['a size spelled another way', LAYOUT, '4 * 4', '0x10'],
  ['a layout renamed, but not its tag', LAYOUT, /(const|typeof) item/g, '$1 entry'],
  ['a layout function written out', LAYOUT, 'ring(2)', 'array(u32, 2)'],
  ['a scalar imported under another name', LINKED, /u32(, u8.*id: )u32/s, 'u32 as word$1word'],
  ['an import renamed', FILES, /{ Step }(.*)step: Step/s, '{ Step as S }$1step: S'],
  ['a file moved', FILES, "'./all.h'", "'./moved/step.h'"],
  ['a type that it does not reach', FILES, 'a: 1', 'a: 2'],
  ['another export', PAIR, 'export', 'export function g(x: 1): void {} export'],
  ["an npm package's private member", PACKAGES, 'private items;', 'private list; private size;'],
];
