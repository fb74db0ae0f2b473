// What the default kernel adds: fault injection, freelist hardening, ownership, and the shell's view of it all. The
// reports themselves are in conformance/reports.
import { beforeAll, describe, expect, it } from 'vitest';
import { buildModules } from '../../support/kernel.ts';
import { buildProbes } from './probes.ts';

const FAILSLAB = 'cd /sys/kernel/debug/failslab; echo 100 > probability';

let probe;
beforeAll(async () => {
  probe = await buildProbes(
    {
      attempts: `return [GFP_KERNEL, GFP_ATOMIC].map((gfp) => [1, 2, 3, 4, 5, 6].map(() => Number(kmalloc(100, gfp) !== 0)).join(''));`,
      sizes: `return [8, 100, 8].map((size) => kmalloc(size, GFP_ATOMIC) !== 0).concat(kmalloc(100, GFP_KERNEL | __GFP_NOFAIL) !== 0);`,
      orders: `return [0, 1, 1].map((order) => alloc_pages(GFP_ATOMIC, order) !== 0);`,
      families: `const made = [kstrdup('a', GFP_KERNEL), vmalloc(1), alloc_page(GFP_KERNEL), kmem_cache_create('c', 8, 0, 0)];
        made.push(kvmalloc(1 << 16, GFP_KERNEL));
        return made.map((p) => Number(p !== 0)).join('');`,
      order: `const from = kmem_cache_create('shuffled', 64, 0, 0, NULL);
        const objects = Array.from({ length: 12 }, () => kmem_cache_alloc(from, GFP_KERNEL));
        return objects.map(offset_in_page);`,
      hardened: `const from = kmem_cache_create('hard', 64, 0, SLAB_TYPESAFE_BY_RCU, NULL);
        const [a, b] = [1, 2].map(() => kmem_cache_alloc(from, GFP_KERNEL));
        kfree(a); kfree(b);
        return [a, b];`,
      repeats: `const p = kmalloc(8, GFP_KERNEL); for (let i = 0; i < 3; i++) u8.load(p + 8);`,
      scene: `const pair = struct('pair', { id: u32, label: char(12) });
        const from = KMEM_CACHE(pair, 0);
        const [used, freed] = [1, 2, 3].map(() => kmem_cache_zalloc(from, GFP_KERNEL));
        strscpy(pair.at(used).label, 'hello', 12);
        kmem_cache_free(from, freed);
        return [used, freed, vmalloc(100), static_alloc(pair, 'lonely'), from].map((p) => p.toString(16));`,
    },
    'default',
  );
});

describe('fault injection', () => {
  it("spares sleeping allocations and fails once, as Linux's defaults say", async () => {
    const { value, log, titles } = await probe('attempts', { before: `${FAILSLAB}; cd` });
    expect(value).toEqual(['111111', '011111']);
    expect(log).toContain(
      'FAULT_INJECTION: forcing a failure.\nname failslab, interval 1, probability 100, space 0, times 1',
    );
    expect(titles).toEqual([]);
  });

  it('follows interval, times and space', async () => {
    const before = 'echo N > /sys/kernel/debug/failslab/ignore-gfp-wait';
    expect((await probe('attempts', { before, commandLine: 'failslab=3,100,0,3' })).value).toEqual([
      '110110',
      '110111',
    ]);
    expect((await probe('attempts', { before, commandLine: 'failslab=1,100,300,-1' })).value).toEqual([
      '110000',
      '000000',
    ]);
  });

  it('fails only marked caches, and never __GFP_NOFAIL', async () => {
    const before = `${FAILSLAB}; echo -1 > times; echo N > ignore-gfp-wait; echo Y > cache-filter
      echo 1 > /sys/kernel/slab/kmalloc-128/failslab; cd`;
    expect((await probe('sizes', { before })).value).toEqual([true, false, true, true]);
  });

  it('fails pages from min-order up', async () => {
    expect((await probe('orders', { commandLine: 'fail_page_alloc=1,100,0,1' })).value).toEqual([true, false, true]);
  });

  it('fails exactly the Nth call of a module, of any family, and names its line', async () => {
    const outcomes = [];
    for (let nth = 0; nth <= 5; nth++) {
      const { value, output } = await probe('families', { commandLine: `fail_module_alloc=${nth}` });
      outcomes.push(value);
      expect(await output('cd /sys/kernel/debug/fail_module_alloc; cat count site')).toMatch(
        nth ? /^5\n.*probe\.ts:\d+/ : /^5\n\n$/,
      );
    }
    expect(outcomes).toEqual(['11111', '01111', '10111', '11011', '11101', '11110']);
  });
});

it('shuffles a new slab by the seed', async () => {
  const [first, again, other] = await Promise.all(
    [1, 1, 2].map(async (seed) => (await probe('order', { seed })).value),
  );
  expect(again).toEqual(first);
  expect(other).not.toEqual(first);
  expect(first).not.toEqual(first.toSorted((a, b) => a - b));
});

it('stores no plain pointer in a hardened freelist', async () => {
  const { value, output } = await probe('hardened', { commandLine: 'slab_debug=-' });
  const [a, b] = value;
  const stored = (await output(`hexdump 0x${(b + 64).toString(16)} 4`)).slice(18, 29).replaceAll(' ', '');
  expect(stored).toMatch(/^(?!0+$)[\da-f]{8}$/);
  expect(Buffer.from(stored, 'hex').readUint32LE()).not.toBe(a);
});

it('reports a line once, or every time with kasan_multi_shot', async () => {
  expect((await probe('repeats')).titles).toHaveLength(1);
  expect((await probe('repeats', { commandLine: 'kasan_multi_shot' })).titles).toHaveLength(3);
});

it("gives memory to the module whose code allocated it, and takes back a module's statics", async () => {
  const modules = await buildModules({
    'lender.h.ts': `export { lend, keep } from './lender';`,
    lender: `let kept = 0;
      export function lend(): number { return kmalloc(24, GFP_KERNEL); }
      EXPORT_SYMBOL(lend);
      export function keep(address: number): void { kept = address; }
      EXPORT_SYMBOL(keep);
      function init() { return 0; }
      function exit() { u32.load(kept); }`,
    borrower: `import { keep, lend } from './lender.h';
      function init() { lend(); keep(static_alloc(u32, 'counter')); return 0; }`,
  });
  const machine = await modules.boot();
  expect(await machine.run('insmod lender.ko; insmod borrower.ko; rmmod borrower')).toMatchObject({
    status: 0,
    reports: [],
  });
  const { reports } = await machine.run('rmmod lender');
  expect(reports.map(({ text }) => text)).toEqual([
    expect.stringMatching(/KASAN: use-after-free.*counter \[borrower, unloaded\]/s),
    expect.stringMatching(/lender is gone, but never freed 1 object \(24 bytes\)/),
  ]);
  const file = '/sys/kernel/debug/kmemleak';
  expect((await machine.run(`echo scan > ${file}; cat ${file}`)).stdout).toMatch(/^unreferenced object.*lender\.ts:2/s);
  expect((await machine.run(`echo clear > ${file}; cat ${file}`)).stdout).toBe('');
});

describe('the shell', () => {
  let scene;
  beforeAll(async () => {
    scene = await probe('scene');
  });

  it('says what an address is', async () => {
    const [used, freed, area, variable, cache] = scene.value;
    const label = (Number.parseInt(used, 16) + 6).toString(16);
    expect(await scene.output(`whatis ${label}`)).toMatch(
      /6 bytes inside of a slab object\n {2}cache: +pair\n.*field: +struct pair\.label\[2\]\n {2}state: +allocated\n {2}owner: +probe\n/s,
    );
    expect(await scene.output(`whatis 0x${freed}`)).toMatch(/state: +freed\n.*freed: +in .*probe\.ts:\d+/s);
    expect(await scene.output(`whatis 0x${area}`)).toMatch(/a vmalloc area\n.*100 bytes/);
    expect(await scene.output(`whatis ${Number.parseInt(variable, 16)}`)).toMatch(
      /a static variable\n {2}name: +lonely/,
    );
    expect(await scene.output(`whatis 0x${cache} fffffffffffffff4`)).toMatch(/is a kmem_cache.*-ENOMEM/s);
    expect(await scene.machine.run('whatis banana')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('not an address'),
    });
  });

  it('dumps memory and files without disturbing KASAN', async () => {
    const [used, freed] = scene.value;
    expect(await scene.output(`hexdump ${used} 16`)).toContain(
      `${used.padStart(16, '0')}  00 00 00 00 68 65 6c 6c  6f 00 00 00 00 00 00 00  |....hello.......|\n`,
    );
    expect(await scene.machine.run(`hexdump ${freed} 16`)).toMatchObject({
      stdout: expect.stringContaining('6b a5'),
      reports: [],
    });
    expect(await scene.output('hexdump -n 48 /dev/zero')).toMatch(/^00000000 {2}00 .*\n\*\n00000030\n$/);
    expect(await scene.output('echo hi | hexdump -C')).toBe(`00000000  68 69 0a${' '.repeat(42)}|hi.|\n00000003\n`);
    expect(await scene.machine.run('hexdump 0x10')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('%px'),
      reports: [],
    });
  });

  it('draws a cache, and lists it', async () => {
    const map = await scene.output('slabmap pair');
    expect(map).toMatch(
      /^pair: 1 slab; 2 in use \(#\); \d+ free \(\.\); 1 freed, but held back by a checker \(q\)\n\w{16} cpu\d +2\/\d+ /,
    );
    expect(await scene.output('slabtop -s n')).toMatch(/CACHE SIZE NAME\n +\d+ +2 +\d+% +0\.\d\dK +1 +\d+ +4K pair\n$/);
    expect(await scene.output('cat /sys/kernel/debug/slab/pair/alloc_traces')).toMatch(/^ +2 .*probe\.ts:\d+.*\n$/);
    expect((await scene.machine.run('slabmap pairs')).stderr).toContain("did you mean 'pair'?");
  });

  it('adds up memory', async () => {
    expect(await scene.output('free')).toMatch(/^Mem: +32768 +8 +32760 +0 +0 +\d+$/m);
    expect(await scene.output('free -h')).toMatch(/^Mem: +32Mi +8\.0Ki +31Mi/m);
  });
});
