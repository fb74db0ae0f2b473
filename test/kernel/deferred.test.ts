import { beforeAll, expect, it } from 'vitest';
import { buildModules } from '../support/kernel.ts';

/** Each module logs what it sees. The lines must be these under every schedule. */
const CASES = {
  timers_fire_in_order_in_a_softirq: [
    `async function init() {
      const start = jiffies();
      const delays = Array.from({ length: 200 }, () => 1 + get_random_u32_below(50));
      const fired = static_alloc(atomic_t, 'fired');
      const timers = delays.map((delay) => DEFINE_TIMER('timer', () => {
        WARN_ON(jiffies() !== start + delay + 10 || !in_serving_softirq() || irqs_disabled());
        atomic_inc(fired);
      }));
      timers.forEach((timer, i) => { mod_timer(timer, start + 100 - i % 7); });
      const moved = timers.filter((timer, i) => mod_timer(timer, start + delays[i] + 10)).length;
      const deleted = timers.filter((timer, i) => i % 4 === 0 && del_timer(timer)).length;
      await msleep(1000);
      pr_info('%d %d %d %d\\n', moved, deleted, atomic_read(fired), timers.some(timer_pending));
      timer_shutdown_sync(timers[0]);
      mod_timer(timers[0], jiffies() + 1);
      pr_info('after shutdown %d\\n', timer_pending(timers[0]));
      return 0;
    }`,
    ['200 50 150 0', 'after shutdown 0'],
  ],
  masked_timers_wait_until_unmasked: [
    `let fired = 0;
    const timer = DEFINE_TIMER('timer', () => { fired++; });
    function init() {
      for (const [mask, unmask] of [[local_bh_disable, local_bh_enable], [local_irq_disable, local_irq_enable]]) {
        mask();
        mod_timer(timer, jiffies() + 1);
        mdelay(20);
        const before = fired;
        unmask();
        pr_info('%d then %d\\n', before, fired);
      }
      mod_timer(timer, jiffies() + 1);
      while (READ_ONCE(fired) < 3);
      return 0;
    }`,
    ['0 then 1', '1 then 2'],
  ],
  an_ordered_queue_runs_one_item_at_a_time: [
    `const lock = DEFINE_SPINLOCK('lock');
    async function init() {
      for (const queue of [alloc_ordered_workqueue('ordered', 0), alloc_workqueue('wide', 0, 0)]) {
        let events = '';
        const log = (event: string) => { spin_lock(lock); events += event; spin_unlock(lock); };
        for (const name of 'abc') {
          queue_work(queue, DECLARE_WORK(name, async () => { log(name); await msleep(1); log('.'); }));
        }
        await destroy_workqueue(queue);
        pr_info('%s\\n', events);
      }
      return 0;
    }`,
    ['a.b.c.', 'abc...'],
  ],
  work_never_runs_twice_at_once: [
    `let inside = 0, runs = 0;
    const work = DECLARE_WORK('work', async () => { WARN_ON(inside++); await msleep(10); inside--; runs++; });
    async function init() {
      pr_info('%d %d\\n', schedule_work(work), schedule_work(work));
      await msleep(1);
      pr_info('%d %d\\n', work_pending(work), queue_work(system_unbound_wq, work));
      pr_info('%d %d %d\\n', await flush_work(work), runs, await flush_work(work));
      schedule_work(work);
      pr_info('%d %d\\n', await cancel_work_sync(work), runs);
      return 0;
    }`,
    ['1 0', '0 1', '1 2 0', '1 2'],
  ],
  delayed_work_can_be_moved_flushed_and_frees_itself: [
    `async function init() {
      const start = jiffies();
      const work = kmalloc(sizeof(delayed_work), GFP_KERNEL);
      let last = false;
      INIT_DELAYED_WORK(work, (self) => {
        pr_info('at %d on %d\\n', jiffies() - start, smp_processor_id());
        if (last) kfree(to_delayed_work(self));
      });
      schedule_delayed_work(work, 100);
      pr_info('%d\\n', mod_delayed_work_on(2, system_wq, work, 5));
      await schedule_timeout_uninterruptible(10);
      last = true;
      queue_delayed_work_on(1, system_wq, work, 100);
      await flush_delayed_work(work);
      return 0;
    }`,
    ['1', 'at 5 on 2', 'at 10 on 1'],
  ],
  rcu_callbacks_wait_for_readers: [
    `let called = 0;
    async function init() {
      rcu_read_lock();
      for (let i = 0; i < 3; i++) call_rcu(static_alloc(rcu_head, 'head'), () => { WARN_ON(called++ !== i); });
      mdelay(100);
      pr_info('%d\\n', called);
      rcu_read_unlock();
      await rcu_barrier();
      pr_info('%d\\n', called);
      return 0;
    }`,
    ['0', '3'],
  ],
  interrupts_are_shared_latched_and_threaded: [
    `const seen: string[] = [], lock = DEFINE_SPINLOCK('lock');
    const note = (what: string) => { const flags = spin_lock_irqsave(lock); seen.push(what); spin_unlock_irqrestore(lock, flags); };
    const top = (irq: number, name: string) => { note(name + in_hardirq()); return IRQ_WAKE_THREAD; };
    const bottom = async (irq: number, name: string) => { await msleep(1); note(name + in_task()); return IRQ_HANDLED; };
    async function init() {
      const request = (irq: number, flags: number, name: string) => request_threaded_irq(irq, top, bottom, flags, name, name);
      pr_info('%d %d %d\\n', request(7, IRQF_SHARED, 'a'), request(7, IRQF_SHARED, 'b'), request(NR_IRQS, 0, 'c'));
      await disable_irq(7);
      pr_info('early %s\\n', seen.splice(0).join());
      irq_inject_interrupt(7);
      await msleep(10);
      pr_info('disabled %d\\n', seen.length);
      enable_irq(7);
      await synchronize_irq(7);
      pr_info('%s\\n', seen.sort().join());
      await free_irq(7, 'a');
      await free_irq(7, 'b');
      return 0;
    }`,
    ['0 0 -22', 'early atrue,btrue', 'disabled 0', 'atrue,atrue,btrue,btrue'],
  ],
  lists_keep_their_order: [
    `const item = struct('item', { value: u32, link: list_head });
    const a = LIST_HEAD('a'), b = LIST_HEAD('b');
    const show = (head: number) => [...list_for_each_entry(head, item, 'link')].map((p) => item.at(p).value).join('');
    function init() {
      for (let value = 1; value <= 6; value++) {
        const p = kzalloc(sizeof(item), GFP_KERNEL);
        item.at(p).value = value;
        (value % 2 ? list_add : list_add_tail)(item.at(p).link, value <= 4 ? a : b);
      }
      pr_info('%s %s\\n', show(a), show(b));
      list_move_tail(item.at(list_first_entry(a, item, 'link')).link, b);
      list_splice_tail_init(b, a);
      pr_info('%s %d %d\\n', show(a), list_empty(b), list_count_nodes(a));
      for (const p of list_for_each_entry_safe(a, item, 'link')) { list_del(item.at(p).link); kfree(p); }
      pr_info('%d\\n', list_first_entry_or_null(a, item, 'link'));
      return 0;
    }`,
    ['3124 56', '124563 1 6', '0'],
  ],
  atomics_wrap_and_krefs_release_once: [
    `const v = static_alloc(atomic_t, 'v'), ref = static_alloc(kref, 'ref');
    function init() {
      atomic_set(v, 2 ** 31 - 1);
      pr_info('%d %d %d\\n', atomic_inc_return(v), atomic_cmpxchg(v, 0, 5), atomic_xchg(v, 1));
      pr_info('%d %d %d\\n', atomic_dec_and_test(v), atomic_inc_not_zero(v), atomic_read(v));
      kref_init(ref);
      kref_get(ref);
      const put = () => kref_put(ref, () => pr_info('released\\n'));
      pr_info('%d %d %d\\n', put(), put(), kref_get_unless_zero(ref));
      return 0;
    }`,
    ['-2147483648 -2147483648 -2147483648', '1 0 0', 'released', '0 1 0'],
  ],
  layouts_have_their_x86_64_sizes: [
    `function init() {
      const layouts = [spinlock_t, mutex, rw_semaphore, semaphore, wait_queue_head_t, completion, timer_list,
        work_struct, delayed_work, tasklet_struct, list_head, rcu_head, kref];
      pr_info('%s\\n', layouts.map((layout) => sizeof(layout)).join(' '));
      return 0;
    }`,
    ['4 32 40 24 24 32 40 32 88 40 16 16 4'],
  ],
};

const LOST_UPDATE = `let total = 0;
  const lock = DEFINE_SPINLOCK('lock');
  const handler = () => { total += 100; return IRQ_HANDLED; };
  async function init() {
    request_irq(3, handler, 0, 'demo', NULL);
    irq_inject_interrupt(3);
    const seen = total;
    kfree(kmalloc(8, GFP_KERNEL));
    jiffies();
    total = seen + 1;
    await synchronize_irq(3);
    pr_info('%d\\n', total);
    return 0;
  }`;

let modules;
beforeAll(async () => {
  const bodies = Object.entries(CASES).map(([name, [body]]) => [name, body]);
  modules = await buildModules({ ...Object.fromEntries(bodies), lost_update: LOST_UPDATE });
});

it.for(Object.keys(CASES))('%s', async (name) => {
  for (const seed of [1, 2, 3]) {
    const { log, reports } = await (await modules.boot({ seed })).run(`insmod ${name}.ko; rmmod ${name}`);
    expect({ log: log.slice(1), reports }).toEqual({ log: CASES[name][1], reports: [] });
  }
});

it('delivers an interrupt in the middle of a function under some seeds, and after it under others', async () => {
  const totals = new Set();
  for (let seed = 0; seed < 12; seed++)
    totals.add((await (await modules.boot({ seed })).run('insmod lost_update.ko')).log.at(-1));
  // It is 100 if the handler is the one that stands still between its read and its write.
  totals.delete('100');
  expect(totals).toEqual(new Set(['1', '101']));
});

it('counts interrupts in /proc/interrupts', async () => {
  const { stdout } = await (await modules.boot({ cpus: 1 })).run('insmod lost_update.ko; irq 3; cat /proc/interrupts');
  expect(stdout).toMatch(/^ +CPU0 +\n {2}3: +2 +tkemu {2}demo\n$/);
});
