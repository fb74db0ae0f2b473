// What the allocators do with the checkers off.
import { beforeAll, describe, expect, it } from 'vitest';
import { buildProbes } from './probes.ts';

const SHARED = `
  const hoard: Ptr[] = [];
  /** Takes pages until it is refused, and returns how many are still free. */
  function exhaust(gfp: gfp_t) {
    for (let page = __get_free_page(gfp); page; page = __get_free_page(gfp)) hoard.push(page);
    return nr_free_pages();
  }
  const spare: Ptr[] = [];
  const masks = new Set<gfp_t>();
  function offer(pages: number) {
    while (spare.length < pages) spare.push(__get_free_page(GFP_KERNEL));
    const offered = shrinker_alloc(0, 'spare-%d', pages)!;
    offered.count_objects = () => spare.length;
    offered.scan_objects = (_, { nr_to_scan, gfp_mask }) => {
      masks.add(gfp_mask & (__GFP_FS | __GFP_IO));
      return spare.splice(-nr_to_scan).map(free_page).length;
    };
    shrinker_register(offered);
  }
  const many = (from: kmem_cache, count: number) => Array.from({ length: count }, () => kmem_cache_alloc(from, GFP_KERNEL));`;

let probe;
beforeAll(async () => {
  probe = await buildProbes(
    {
      reserves: `return [GFP_NOWAIT, GFP_KERNEL, GFP_ATOMIC, GFP_NOWAIT | __GFP_MEMALLOC].map(exhaust);`,
      nofail: `exhaust(GFP_NOWAIT | __GFP_HIGH); for (;;) pr_info('got %d\\n', __get_free_page(GFP_KERNEL | __GFP_NOFAIL) !== 0);`,
      zones: `const dma = (p: Ptr) => virt_to_phys(p) < 16 << 20;
        const dma_cache = kmem_cache_create('low', 100, 0, SLAB_CACHE_DMA, NULL);
        const before = [kmalloc(8, GFP_KERNEL), kmalloc(8, GFP_KERNEL | GFP_DMA), kmem_cache_alloc(dma_cache, GFP_KERNEL)].map(dma);
        exhaust(GFP_NOWAIT);
        return [before, hoard.some(dma), __get_free_page(GFP_NOWAIT | GFP_DMA) !== 0];`,
      reclaim: `offer(1000);
        exhaust(GFP_NOWAIT & ~__GFP_KSWAPD_RECLAIM);
        const untouched = spare.length;
        const page = __get_free_page(GFP_KERNEL);
        const after_one = spare.length;
        exhaust(GFP_KERNEL | __GFP_NOWARN);
        return [untouched, page !== 0, after_one > 900 && after_one < 1000, spare.length];`,
      retries: `offer(2000);
        exhaust(__GFP_MEMALLOC | __GFP_NOWARN);
        return [[__GFP_NORETRY, 0], [0, 8], [__GFP_RETRY_MAYFAIL, 8]].map(([flag, order]) =>
          [__get_free_pages(GFP_KERNEL | __GFP_NOWARN | flag, order) !== 0, spare.length > 1850]);`,
      kswapd: `offer(1000);
        const left = exhaust(GFP_NOWAIT);
        await msleep(10);
        return [nr_free_pages() > left, spare.length < 1000, spare.length > 500];`,
      scopes: `offer(2000);
        const seen = (gfp: gfp_t) => {
          exhaust(GFP_NOWAIT & ~__GFP_KSWAPD_RECLAIM);
          masks.clear();
          __get_free_page(gfp);
          return [...masks];
        };
        const plain = [GFP_KERNEL, GFP_NOFS, GFP_NOIO].map(seen);
        const outer = memalloc_nofs_save();
        memalloc_nofs_restore(memalloc_nofs_save());
        const nofs = seen(GFP_KERNEL);
        const inner = memalloc_noio_save();
        const noio = seen(GFP_KERNEL);
        memalloc_noio_restore(inner);
        memalloc_nofs_restore(outer);
        return [...plain, nofs, noio, seen(GFP_KERNEL)].flat();`,
      fragmented: `exhaust(__GFP_MEMALLOC | __GFP_NOWARN);
        for (const page of hoard) if (page & PAGE_SIZE) free_page(page);
        const p = kvmalloc(64 << 10, GFP_KERNEL);
        return [kmalloc(64 << 10, GFP_KERNEL | __GFP_NOWARN), is_vmalloc_addr(p), kvmalloc(64 << 10, GFP_NOWAIT), kmalloc(2048, GFP_KERNEL) !== 0];`,
      vmalloc: `const before = nr_free_pages();
        const refused = vmalloc(totalram_pages() * PAGE_SIZE);
        return [refused, before - nr_free_pages(), vzalloc(9000)];`,
      classes: `const sizes = [0, 1, 9, 33, 65, 97, 129, 193, 257, 4097, 8192, 8193, 100_000];
        return [kmalloc(0, GFP_KERNEL), sizes.map((size) => ksize(kmalloc(size, GFP_KERNEL))), sizes.map(kmalloc_size_roundup)];`,
      realloc: `const p = memset(kmalloc(40, GFP_KERNEL), 7, 64);
        const shrunk = krealloc(p, 10, GFP_KERNEL | __GFP_ZERO);
        const grown = krealloc(shrunk, 100, GFP_KERNEL | __GFP_ZERO);
        return [shrunk === p, grown === p, memchr_inv(grown, 7, 100) - grown, memchr_inv(grown + 10, 0, 90), krealloc(grown, 0, GFP_KERNEL)];`,
      memory: `const [a, b] = [kzalloc(32, GFP_KERNEL), kzalloc(32, GFP_KERNEL)];
        memset(a, 0xaa, 33);
        const neighbour = u8.load(b);
        kfree(b); kfree_sensitive(a);
        return [neighbour, ptr.load(a + 16) === b, u64.load(a), kmalloc(32, GFP_KERNEL) === a];`,
      merge: `const make = (name: string, size: number, flags = 0) => kmem_cache_create(name, size, 0, flags, NULL);
        const [first, second, gone] = [make('first', 60, SLAB_HWCACHE_ALIGN), make('second', 64), make('gone', 57)];
        kmem_cache_destroy(gone);
        const others = [make('apart', 64, SLAB_NO_MERGE), make('bigger', 65), kmem_cache_create('built', 56, 0, 0, () => {})];
        return [first === second, others.includes(first), many(first, 1)[0] !== 0];`,
      ctor: `let calls = 0;
        const from = kmem_cache_create('built', 1000, 0, 0, (object) => { calls++; memset(object, 5, 1000); });
        kmem_cache_free(from, kmem_cache_alloc(from, GFP_KERNEL));
        return [memchr_inv(kmem_cache_alloc(from, GFP_KERNEL), 5, 1000), calls];`,
      percpu: `const from = kmem_cache_create('spread', 256, 0, SLAB_NO_MERGE, NULL);
        const objects: Ptr[] = [];
        on_each_cpu(() => objects.push(kmem_cache_alloc(from, GFP_ATOMIC)), null, 1);
        kmem_cache_free_bulk(from, objects.length, objects);
        return new Set(objects.map(virt_to_page)).size;`,
      shrink: `const from = kmem_cache_create('tide', 256, 0, SLAB_NO_MERGE, NULL);
        const before = nr_free_pages();
        const [kept, ...rest] = many(from, 1600);
        const held = [before - nr_free_pages()];
        for (const object of rest) kfree(object);
        held.push(before - nr_free_pages(), kmem_cache_shrink(from), before - nr_free_pages());
        kfree(kept);
        return [...held, kmem_cache_shrink(from), before - nr_free_pages()];`,
      rcu: `const from = kmem_cache_create('typesafe', 64, 0, SLAB_TYPESAFE_BY_RCU, NULL);
        const before = nr_free_pages();
        const object = memset(kmem_cache_alloc(from, GFP_KERNEL), 9, 64);
        kmem_cache_free(from, object);
        kmem_cache_shrink(from);
        const during = [memchr_inv(object, 9, 64), before - nr_free_pages()];
        await rcu_barrier();
        return [...during, before - nr_free_pages()];`,
      bulk: `const from = kmem_cache_create('bulk', 4096, 0, SLAB_NO_MERGE, NULL);
        const table = kcalloc(20, sizeof(ptr), GFP_KERNEL);
        const filled = kmem_cache_alloc_bulk(from, GFP_KERNEL, 20, table);
        const distinct = new Set(Array.from({ length: 20 }, (_, i) => ptr.load(table + 8 * i))).size;
        kmem_cache_free_bulk(from, 20, table);
        return [filled, distinct, kmem_cache_alloc_bulk(from, GFP_NOWAIT, 100_000, []), kmem_cache_shrink(from)];`,
      account: `const plain = kmem_cache_create('plain', 40, 0, SLAB_NO_MERGE, NULL);
        const charged = [kmalloc(100, GFP_KERNEL_ACCOUNT), kmem_cache_alloc(plain, GFP_KERNEL_ACCOUNT), __vmalloc(1, GFP_KERNEL_ACCOUNT)];
        __get_free_page(GFP_KERNEL_ACCOUNT);
        kmalloc(100, GFP_KERNEL);
        charged.forEach(kvfree);`,
      refused: `return [kmem_cache_create('', 8, 0, 0), kmem_cache_create('empty', 0, 0, 0), kmem_cache_create('huge', 5 << 20, 0, SLAB_PANIC)];`,
      trace: `const from = kmem_cache_create('traced', 8, 0, SLAB_TRACE, NULL); kfree(many(from, 1)[0]);`,
      damage: `const from = kmem_cache_create('damaged', 8, 0, 0, NULL); u8.store(many(from, 1)[0] + 8, 0);`,
    },
    'fast',
    SHARED,
  );
});

async function value(name, options) {
  const result = await probe(name, options);
  expect(result.titles).toEqual([]);
  return result.value;
}

describe('pages', () => {
  it('lets each kind of caller reach its own watermark, and warns once without a report', async () => {
    const { value, log, titles, output } = await probe('reserves', { memory: 16 << 20 });
    const min = Number(await output('cat /proc/sys/vm/min_free_kbytes')) / 4;
    expect(value).toEqual([min, min, (min * 3) / 8, 0]);
    expect(log.match(/.*page allocation failure.*/g)).toEqual([
      'insmod: page allocation failure: order:0, mode:0xcc0(GFP_KERNEL), nodemask=(null)',
    ]);
    expect(titles).toEqual([]);
  });

  it('never gives __GFP_NOFAIL a NULL', async () => {
    const { log, titles } = await probe('nofail');
    expect(log).toContain('got 1');
    expect(log).not.toContain('got 0');
    expect(titles).toEqual([expect.stringMatching(/^Kernel panic - not syncing: System is deadlocked on memory/)]);
  });

  it('falls back to the DMA zone, and keeps some of it for GFP_DMA', async () => {
    expect(await value('zones')).toEqual([[false, true, true], true, true]);
  });

  it('reclaims as much as it needs, and only for a caller that may sleep', async () => {
    expect(await value('reclaim')).toEqual([1000, true, true, 0]);
  });

  it('gives up early for __GFP_NORETRY and for a costly order, unless told to retry', async () => {
    expect(await value('retries')).toEqual([
      [false, true],
      [false, true],
      [true, false],
    ]);
  });

  it('wakes kswapd for a caller that cannot reclaim', async () => {
    expect(await value('kswapd')).toEqual([true, true, true]);
  });

  it('shows shrinkers the flags that the scopes leave', async () => {
    expect(await value('scopes')).toEqual([0xc0, 0x40, 0, 0x40, 0, 0xc0]);
  });

  it('falls back to vmalloc and to small slabs when memory is fragmented', async () => {
    expect(await value('fragmented')).toEqual([0, true, 0, true]);
  });

  it('undoes a vmalloc that runs out, and lists one that does not', async () => {
    const { value, log, output } = await probe('vmalloc');
    expect(value.slice(0, 2)).toEqual([0, 0]);
    expect(log).toContain('vmalloc error: size 33554432, failed to allocate pages');
    expect(await output('cat /proc/vmallocinfo')).toMatch(
      /^0x\w{16}-0x\w{16} {3}16384 .*probe\.ts:\d+.* pages=3 vmalloc\n$/,
    );
    expect(await output('cat /proc/meminfo')).toContain('VmallocUsed:          12 kB');
  });

  it('charges the module for what it accounts', async () => {
    const { output } = await probe('account');
    expect(await output('cat /sys/kernel/debug/kmem_account')).toMatch(
      new RegExp(`^probe +4096 +${128 + 40 + 8192}$`, 'm'),
    );
  });
});

describe('slabs', () => {
  it("has Linux's size classes", async () => {
    const classes = [0, 8, 16, 64, 96, 128, 192, 256, 512, 8192, 8192, 16384, 131072];
    expect(await value('classes')).toEqual([16, classes, classes]);
  });

  it('resizes in place when it can, and zeroes what is new', async () => {
    expect(await value('realloc')).toEqual([true, false, 10, 0, 16]);
  });

  it('lets a stray write reach its neighbour, and keeps the freelist in the objects', async () => {
    expect(await value('memory')).toEqual([0xaa, true, '0n', true]);
  });

  it('merges caches that are alike', async () => {
    const { value: merged, output } = await probe('merge');
    expect(merged).toEqual([true, false, true]);
    expect(await output('cd /sys/kernel/slab; cat second/aliases second/object_size second/objects')).toBe(
      '1\n64\n1\n',
    );
    expect(await output('cat /proc/slabinfo')).not.toMatch(/^(second|gone)/m);
    expect(await value('merge', { commandLine: 'slab_nomerge' })).toEqual([false, false, true]);
  });

  it('constructs each object once, and leaves a free one as it is', async () => {
    expect(await value('ctor', { cpus: 4 })).toEqual([0, 16]);
  });

  it('gives each CPU a slab, and takes it back when the CPU goes offline', async () => {
    const { value, output } = await probe('percpu', { cpus: 8 });
    expect(value).toBe(8);
    const counts = 'cat /sys/kernel/slab/spread/cpu_slabs /sys/kernel/slab/spread/partial';
    expect(await output(`${counts}; echo 0 > /sys/devices/system/cpu/cpu5/online; ${counts}`)).toBe('8\n0\n7\n1\n');
  });

  it('keeps a few empty slabs until it is shrunk', async () => {
    const [full, kept, ...rest] = await value('shrink', { cpus: 4 });
    expect([full, ...rest]).toEqual([100, 1, 1, 0, 0]);
    expect(kept).toBeGreaterThan(5);
    expect(kept).toBeLessThanOrEqual(1 + 7 + 6);
  });

  it('keeps a typesafe slab for a grace period', async () => {
    expect(await value('rcu')).toEqual([0, 1, 0]);
  });

  it('allocates in bulk all or nothing, also into memory', async () => {
    expect(await value('bulk')).toEqual([20, 20, 0, 0]);
  });

  it('says why it cannot make a cache', async () => {
    expect((await probe('refused')).titles).toEqual(
      [/no name/, /size 0 is not/, /^Kernel panic.*'huge'/].map((words) => expect.stringMatching(words)),
    );
  });

  it('traces', async () => {
    expect((await probe('trace')).log.match(/^TRACE \w+ \w+/gm)).toEqual(['TRACE traced alloc', 'TRACE traced free']);
  });

  it('takes debugging from the command line, cache by cache, and validates on request', async () => {
    const { machine, output, log } = await probe('damage', { commandLine: 'slab_debug=P;Z,dam*,other;-,kmalloc-8' });
    const flags = (cache) => output(`cat /sys/kernel/slab/${cache}/red_zone /sys/kernel/slab/${cache}/poison`);
    expect(await Promise.all(['damaged', 'kmalloc-8', 'kmalloc-16'].map(flags))).toEqual([
      '1\n0\n',
      '0\n0\n',
      '0\n1\n',
    ]);
    expect(log).not.toContain('BUG');
    const validate = async () => (await machine.run('echo 1 > /sys/kernel/slab/damaged/validate')).reports;
    expect(await validate()).toMatchObject([{ title: expect.stringContaining('Right Redzone overwritten') }]);
    expect(await validate()).toEqual([]);
  });
});
