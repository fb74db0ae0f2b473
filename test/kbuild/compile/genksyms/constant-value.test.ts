import { expect, it } from 'vitest';
import { constantValue } from '../../../../src/kbuild/compile/genksyms/constant-value.ts';
import { sourcesOf } from '../../../support/describe.ts';

const HEADER = `
  export const VENDOR = 0x8086;
  export enum Class { Storage = 1, Network, Both = Storage | Class.Network, Name = 'net' }
  export function DEVICE(vendor: number, device: number = -1) { return { vendor, device }; }
  export const BIT = (n: number): number => 1 << n;
  export const forever = (n: number): number => forever(n + 1);
  export const fib = (n: number): number => (n < 2 ? n : fib(n - 1) + fib(n - 2));
  export function effectful(): number { counter++; return 1; }
  export let counter = 0;
  export declare const elsewhere: number;`;

function fold(expression) {
  const main = `import * as ids from './ids.h';
    import { BIT, Class, DEVICE, VENDOR as INTEL } from './ids.h';
    declare const VERSION: string;
    declare const UNSET: string | undefined;
    const a = b, b = a;
    use(${expression});`;
  const constants = { VERSION: '1.2', CONFIG_X: 'm', CONFIG_N: 4, MODULE: false, elsewhere: 1 };
  const { file, files } = sourcesOf({ 'main.ts': main, 'ids.h.ts': HEADER }, constants);
  return constantValue(file.program.body.at(-1).expression.arguments[0], file, files);
}

it.each([
  ["'a' + 1", 'a1'],
  ['`v${VERSION}-${CONFIG_N * 2}`', 'v1.2-8'],
  ["UNSET ?? 'none'", 'none'],
  ['-(1n << 63n)', -(2n ** 63n)],
  ['INTEL + ids.VENDOR', 0x1010c],
  ['[Class.Network, Class.Both, Class.Name]', [2, 3, 'net']],
  ['BIT(3) | Math.max(1, 2)', 10],
  ['ids.fib(10)', 55],
  [
    '[{ ...DEVICE(INTEL), data: BIT }, DEVICE(1, 2)]',
    [
      { vendor: 0x8086, device: -1, data: undefined },
      { vendor: 1, device: 2 },
    ],
  ],
  [
    '[IS_ENABLED(CONFIG_X), IS_BUILTIN(CONFIG_X), IS_MODULE(CONFIG_X), IS_REACHABLE(CONFIG_X)]',
    [true, false, true, false],
  ],
  ["CONFIG_N > 2 ? 'many' : ids.counter", 'many'],
  ["([1, ...[2, 3]] as const)[2] + 'abc'.length", 6],
])('folds %s', (expression, value) => {
  expect(fold(expression)).toEqual(value);
});

it.each([
  'ids.counter',
  'ids.elsewhere',
  'ids.effectful()',
  'Math.random()',
  'ids.forever(0)',
  'ids.fib(90)',
  'a',
  '1n / 0n',
  '/x/',
  'new Date()',
])('does not guess at %s', (expression) => {
  expect(fold(expression)).toBeUndefined();
});
