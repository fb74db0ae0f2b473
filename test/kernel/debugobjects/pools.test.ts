import fc from 'fast-check';
import { beforeAll, expect, it } from 'vitest';
import { readStats } from '../../../bench/refill/stats.ts';
import { buildProbes } from '../mm/probes.ts';

const SNIPPETS = {
  nothing: '',
  atomic: `const descr = { name: 'thing' };
    preempt_disable();
    for (let i = 0; i < 2000; i++) debug_object_init(i * 8, descr);
    preempt_enable();`,
  // The timer was tracked when the checker went off, and the work never is.
  survivor: `const ran = static_alloc(atomic_t, 'ran');
    const descr = { name: 'thing' };
    mod_timer(DEFINE_TIMER('timer', () => atomic_inc(ran)), jiffies() + 2);
    for (let i = 0; i < 2000; i++) debug_object_init(i * 8, descr);
    schedule_work(DECLARE_WORK('work', () => atomic_inc(ran)));
    await msleep(100);
    return [atomic_read(ran), debug_object_activate(1, descr)];`,
  // Timers on every CPU arm and free timers of their own, so that they arrive in the middle of refills.
  interrupted: `const timers: Ptr[] = [], lock = DEFINE_SPINLOCK('lock');
    const add = (): boolean => {
      const timer = kmalloc(sizeof(timer_list), GFP_ATOMIC);
      timer_setup(timer, add, 0);
      timer_list.at(timer).expires = jiffies();
      spin_lock_bh(lock);
      const has_room = timers.length < 3000;
      if (has_room) add_timer_on(timer, timers.push(timer) % nr_cpu_ids);
      spin_unlock_bh(lock);
      if (!has_room) kfree(timer);
      return has_room;
    };
    while (add()) udelay(100);
    for (const timer of timers) timer_delete_sync(timer);
    for (const timer of timers) kfree(timer);`,
};

let probe;
let realTime;
beforeAll(async () => {
  probe = await buildProbes(SNIPPETS, 'default');
  realTime = await buildProbes({ atomic: SNIPPETS.atomic, survivor: SNIPPETS.survivor }, 'rt');
});

it('loses no tracker under any policy, and gives the surplus back a little at a time', async () => {
  const runs = fc.record({
    seed: fc.nat(),
    cpus: fc.constantFrom(1, 3, 16),
    policy: fc.constantFrom(...'abcd'),
    nesting: fc.nat(100),
  });
  await fc.assert(
    fc.asyncProperty(runs, async ({ seed, cpus, policy, nesting }) => {
      const commandLine = `debug_objects_refill=${policy}`;
      const before = `modprobe test_debugobjects objects=4000 nesting=${nesting}`;
      const { machine } = await probe('nothing', { seed, cpus, commandLine, before });
      const size = 1024 + 16 * cpus;
      const busy = await readStats(machine);
      expect(busy).toMatchObject({ pool_used: 4000, exhaustions: 0, pool_free: size + busy.objs_allocated - 4000 });

      await machine.run('rmmod test_debugobjects');
      const freed = await readStats(machine);
      expect(freed.pool_free + freed.on_free_list).toBe(size + busy.objs_allocated);
      await machine.run('sleep 0.15');
      expect((await readStats(machine)).on_free_list).toBe(freed.on_free_list - 1024);
      await machine.run('sleep 1');
      const rested = await readStats(machine);
      expect([rested.on_free_list, rested.pool_free - rested.pool_pcp_free >= size - 16]).toEqual([0, true]);
      expect(rested.pool_pcp_free).toBeLessThanOrEqual(64 * cpus);
      expect(rested.objs_freed).toBeGreaterThan(0);
      expect(machine.reports).toEqual([]);
    }),
    { numRuns: 6 },
  );
});

it('reuses the to-free list before it allocates', async () => {
  const load = 'modprobe test_debugobjects objects=4000';
  const { machine } = await probe('nothing', { cpus: 1, before: load });
  const first = await readStats(machine);
  await machine.run(`rmmod test_debugobjects; ${load}`);
  expect(await readStats(machine)).toMatchObject({ pool_used: 4000, objs_allocated: first.objs_allocated });
});

it('refills less often, and lets the pool sink lower, when the policy allows skipping', async () => {
  const under = async (policy) => {
    const options = { cpus: 32, commandLine: policy, before: 'modprobe test_debugobjects objects=3000' };
    return readStats((await probe('atomic', options)).machine);
  };
  const [never, byDefault] = [await under('debug_objects_refill=a'), await under('')];
  expect(byDefault.refill_overlap).toBeLessThan(never.refill_overlap);
  expect(byDefault.pool_min_free).toBeLessThan(never.pool_min_free);
});

it('makes no false report when interrupts arrive during refills', async () => {
  const { titles, machine } = await probe('interrupted', { cpus: 4 });
  expect(titles).toEqual([]);
  expect((await readStats(machine)).refills).toBeGreaterThan(50);
});

it('turns itself off when it cannot refill, and harms nothing', async () => {
  const commandLine = 'failslab=1,100,0,-1';
  const { value, titles, log, machine } = await probe('survivor', { commandLine });
  expect([value, titles]).toEqual([[2, 0], []]);
  expect(log).toContain('ODEBUG: Out of memory. ODEBUG disabled');
  expect(await readStats(machine)).toMatchObject({ exhaustions: 1, pool_used: 0 });
});

it('allocates in atomic context, but not on a real-time kernel', async () => {
  expect(await readStats((await probe('atomic')).machine)).toMatchObject({ exhaustions: 0, pool_used: 2000 });
  expect(await readStats((await realTime('atomic')).machine)).toMatchObject({ exhaustions: 1, objs_allocated: 0 });
  expect(await readStats((await realTime('survivor')).machine)).toMatchObject({ exhaustions: 0 });
});
