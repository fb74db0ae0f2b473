import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { buildProbes } from '../mm/probes.ts';

const SNIPPETS = {
  // Every copy of every area is stamped, and must be found as it was left: so none overlap, and all start zeroed.
  churn: `const live: { area: Ptr; size: number; stamp: number }[] = [];
    let faults = 0;
    let refused = 0;
    const holds = (area: Ptr, size: number, stamp: (cpu: number) => number) =>
      for_each_possible_cpu().every((cpu) => !memchr_inv(per_cpu_ptr(area, cpu), stamp(cpu), size));
    const free_one = () => {
      const [{ area, size, stamp }] = live.splice(get_random_u32_below(live.length), 1);
      if (!holds(area, size, (cpu) => (stamp + cpu) & 255)) faults++;
      free_percpu(area);
    };
    for (let i = 0; i < 1200; i++) {
      if (i % 16 === 0) await cond_resched();
      if (live.length > 0 && get_random_u32_below(100) < (i % 400 < 250 ? 25 : 80)) { free_one(); continue; }
      const size = 1 + get_random_u32_below(1 << get_random_u32_below(16));
      const align = 1 << get_random_u32_below(i % 8 ? 5 : 13);
      const area = __alloc_percpu_gfp(size, align, (i % 4 ? GFP_KERNEL : GFP_ATOMIC) | __GFP_NOWARN);
      if (!area) { refused += i % 4 ? 1 : 0; continue; }
      if (per_cpu_ptr(area, nr_cpu_ids - 1) % align || !holds(area, size, () => 0)) faults++;
      for (const cpu of for_each_possible_cpu()) memset(per_cpu_ptr(area, cpu), (i + cpu) & 255, size);
      live.push({ area, size, stamp: i });
    }
    while (live.length > 0) free_one();
    return { faults, refused };`,
  exhaust: `const live: Ptr[] = [];
    for (let area; (area = __alloc_percpu(30000, 8)); ) live.push(area);
    await msleep(10);
    for (const area of live) free_percpu(area);
    return live.length;`,
  atomic: `const take = () => { let n = 0; while (__alloc_percpu_gfp(4000, 4096, GFP_ATOMIC)) n++; return n; };
    const counts = [];
    for (let round = 0; round < 8; round++) { counts.push(take()); await msleep(1); }
    return counts;`,
  scattered: `const pages = Array.from({ length: 24 }, () => __alloc_percpu(4096, 4096));
    await msleep(1);
    const kept = [0, 1, 2, 3].map(() => __alloc_percpu(4096, 4096));
    for (const page of [0, 2, 4, 6]) free_percpu(pages[page]);
    await msleep(1);
    const first = __alloc_percpu_gfp(16384, 8, GFP_ATOMIC);
    await msleep(1);
    return [kept.length, first, __alloc_percpu_gfp(16384, 8, GFP_ATOMIC) !== 0];`,
  idle: `const pages = Array.from({ length: 40 }, () => __alloc_percpu(4096, 4096));
    await msleep(1);
    for (const [i, page] of pages.entries()) if (i !== 20) free_percpu(page);`,
  fullest: `const pages = Array.from({ length: 40 }, () => __alloc_percpu(4096, 4096));
    for (const i of [1, 2, 3, 12, 30, 31]) free_percpu(pages[i]);
    return pages.indexOf(__alloc_percpu(100, 4));`,
  picture: `const [a, b] = [1024, 600, 2500].map((size) => __alloc_percpu(size, 4));
    free_percpu(b);
    DEFINE_PER_CPU(u32, 'hits');
    return a;`,
  operations: `const p = alloc_percpu(u8);
    const q = alloc_percpu(u64);
    const cpu = get_cpu();
    this_cpu_write(u8, p, 254);
    this_cpu_inc(u8, p);
    const seen: unknown[] = [this_cpu_inc_return(u8, p), this_cpu_sub_return(u8, p, 2), this_cpu_xchg(u8, p, 12)];
    this_cpu_and(u8, p, 6);
    this_cpu_or(u8, p, 1);
    seen.push(this_cpu_cmpxchg(u8, p, 0, 9), this_cpu_cmpxchg(u8, p, 5, 9), __this_cpu_read(u8, p));
    __this_cpu_dec(u64, q);
    seen.push(per_cpu(u64, q, cpu), per_cpu(u64, q, (cpu + 1) % 4), this_cpu_ptr(q) === per_cpu_ptr(q, cpu));
    put_cpu();
    on_each_cpu(() => this_cpu_add(u64, q, 2n + BigInt(smp_processor_id())), null);
    return [...seen, for_each_possible_cpu().reduce((sum, each) => sum + per_cpu(u64, q, each), 0n)];`,
  counter: `const c = static_alloc(percpu_counter, 'c');
    percpu_counter_init(c, 100, GFP_KERNEL);
    const look = () => [percpu_counter_read(c), percpu_counter_sum(c)].join();
    on_each_cpu(() => percpu_counter_add(c, 31), null);
    const seen: unknown[] = [look(), [223, 224, 225, -1000].map((n) => percpu_counter_compare(c, n))];
    smp_call_function_single(2, () => percpu_counter_inc(c), null);
    await remove_cpu(3);
    seen.push(look());
    percpu_counter_set(c, -5);
    seen.push(look(), percpu_counter_sum_positive(c));
    percpu_counter_add(c, 2n ** 60n + 6n);
    seen.push(percpu_counter_sum(c) - 2n ** 60n);
    percpu_counter_destroy(c);
    return [...seen, percpu_counter_initialized(c)];`,
  pool: `const pool = DEFINE_PERCPU_POOL('pool', 4, 4, 3, 6);
    const levels: unknown[] = [];
    const take = async (count: number) => {
      preempt_disable();
      const areas = Array.from({ length: count }, () => percpu_pool_alloc(pool));
      preempt_enable();
      const good = areas.filter((area) => area && per_cpu(u32, area, 0) === 0).length;
      for (const area of areas) free_percpu(area);
      await msleep(1);
      levels.push(good + ' then ' + percpu_pool.at(pool).nr);
    };
    for (const count of [0, 1, 3, 1, 8]) await take(count);
    percpu_pool_empty(pool);
    percpu_pool_fill(pool, 2);
    for (const count of [1, 1]) await take(count);
    for (let i = 0; i < 4; i++) free_percpu(percpu_pool_alloc(pool));
    percpu_pool_empty(pool);
    await take(0);
    return levels;`,
};

const probes = {};
beforeAll(async () => {
  for (const flavour of ['fast', 'default']) probes[flavour] = await buildProbes(SNIPPETS, flavour);
});

/** The first row of that name in percpu_stats, and the pages that each CPU has. */
async function state({ output }, cpus) {
  const stats = await output('sleep 0.1; cat /sys/kernel/debug/percpu_stats /proc/meminfo');
  const row = (name) => Number(new RegExp(`${name} *: +(\\d+)`).exec(stats)[1]);
  return {
    live: row('nr_cur_alloc'),
    chunks: row('nr_chunks'),
    spare: row('empty_pop_pages'),
    pages: row('Percpu') / 4 / cpus,
  };
}
const AT_REST = { live: 0, chunks: 1, spare: 4, pages: 4 };

describe('the allocator', () => {
  it('keeps areas apart, aligned and zeroed, and gets back every page but the four spare ones', async () => {
    const machines = fc.record({ seed: fc.nat(), cpus: fc.constantFrom(1, 2, 5) });
    await fc.assert(
      fc.asyncProperty(fc.constantFrom('fast', 'default'), machines, async (flavour, options) => {
        const run = await probes[flavour]('churn', options);
        expect([run.value, run.titles]).toEqual([{ faults: 0, refused: 0 }, []]);
        expect(await state(run, options.cpus)).toEqual(AT_REST);
      }),
      { numRuns: 8 },
    );
  });

  it('fails cleanly when memory runs out, and recovers', async () => {
    const run = await probes.fast('exhaust', { cpus: 64 });
    expect(run.value).toBeGreaterThan(10);
    expect(run.log).toContain('percpu: allocation failed, size=30000 align=8 atomic=0, failed to populate');
    expect(await state(run, 64)).toEqual(AT_REST);
  });

  it('serves atomic callers from four spare pages, and renews those across chunks', async () => {
    const { value, log } = await probes.fast('atomic');
    expect(value).toEqual([4, 4, 4, 4, 4, 4, 4, 4]);
    expect(log).toContain('atomic=1, atomic alloc failed, no space left');
  });

  it('puts the spare pages side by side after an atomic failure', async () => {
    expect((await probes.fast('scattered')).value).toEqual([4, 0, true]);
  });

  it('depopulates a chunk that is mostly idle', async () => {
    expect(await state(await probes.fast('idle', { cpus: 2 }), 2)).toEqual({ live: 1, chunks: 2, spare: 4, pages: 5 });
  });

  it('tries the fullest chunk first', async () => {
    expect((await probes.fast('fullest')).value).toBe(12);
  });

  it("shows its chunks, and takes back a module's variables", async () => {
    const { output } = await probes.fast('picture');
    expect((await output('percpumap')).split('\n').slice(1, 4)).toEqual([
      '01000000 static       0 ____ ____ ____ ____',
      '01004000 reserved     4 +... ____ ____ ____',
      '01008000 first     3524 #+## +... .... .... ____ ____ ____ ____',
    ]);
    const stats = await output('cat /sys/kernel/debug/percpu_stats');
    expect(stats).toMatch(/^Percpu Memory Statistics\nAllocation Info:\n-{40}\n {2}unit_size {11}: {8}65536\n/);
    expect(stats.split('Chunk: <- First Chunk\n')[1].match(/\d+/g).map(Number)).toEqual([
      2, 2500, 2, 256, 29244, 28644, 600, 600, 1024, 1024, 2500,
    ]);
    expect(await output('rmmod probe; percpumap')).toContain('reserved     0 ____ ____ ____ ____');
  });
});

it("works on this CPU's copy alone, and wraps as C does", async () => {
  const { value, titles } = await probes.default('operations', { cpus: 4 });
  expect([value, titles]).toEqual([[0, 254, 254, 5, 5, 9, '18446744073709551615n', '0n', true, '13n'], []]);
});

it('counts roughly at once and exactly on request', async () => {
  const { value, titles } = await probes.default('counter', { cpus: 4 });
  expect([value, titles]).toEqual([['100,224', [1, 0, -1, 1], '132,225', '-5,-5', '0n', '1n', false], []]);
});

it('refills a pool at its low mark, unless it was filled to less', async () => {
  const run = await probes.default('pool', { cpus: 2 });
  const refills = ['0 then 0', '0 then 6', '3 then 3', '1 then 6', '6 then 6'];
  expect([run.value, run.titles]).toEqual([[...refills, '1 then 1', '1 then 6', '0 then 0'], []]);
  expect(await state(run, 2)).toEqual(AT_REST);
});
