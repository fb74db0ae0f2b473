import { expect, it } from 'vitest';
import { buildModules } from '../support/kernel.ts';

// Correct code that uses everything at once: threads, a timer, an interrupt and work pass items along locked lists,
// and replace an object that RCU readers use, while CPUs come and go. No item may be lost, and nothing reported.
const torture = `
  const item = struct('item', { link: list_head, value: u32 });
  const lock = DEFINE_SPINLOCK('lock'), update = DEFINE_MUTEX('update'), items = LIST_HEAD('items');
  const drained = DECLARE_WAIT_QUEUE_HEAD('drained'), done = DECLARE_COMPLETION('done');
  const made = static_alloc(atomic_t, 'made');
  let used = 0;
  let shared = kzalloc(sizeof(item), GFP_KERNEL);

  function produce() {
    const p = kzalloc(sizeof(item), GFP_ATOMIC);
    rcu_read_lock();
    const seen = rcu_dereference(shared);
    atomic_inc(made);
    item.at(p).value = item.at(seen).value;
    rcu_read_unlock();
    const flags = spin_lock_irqsave(lock);
    list_add_tail(item.at(p).link, items);
    spin_unlock_irqrestore(lock, flags);
    queue_work(get_random_u32_below(2) ? system_wq : system_unbound_wq, work);
    return IRQ_HANDLED;
  }
  const work: number = DECLARE_WORK('work', async () => {
    await mutex_lock(update);
    spin_lock_irq(lock);
    for (const p of list_for_each_entry_safe(items, item, 'link')) { list_del(item.at(p).link); kfree(p); used++; }
    spin_unlock_irq(lock);
    const old = shared;
    shared = kzalloc(sizeof(item), GFP_KERNEL);
    kfree_rcu(old);
    mutex_unlock(update);
    wake_up(drained);
  });
  const timer: number = DEFINE_TIMER('timer', () => { produce(); mod_timer(timer, jiffies() + 1); });

  async function thread() {
    for (let i = 0; i < 12; i++) {
      irq_inject_interrupt(4);
      produce();
      const cpu = get_random_u32_below(nr_cpu_ids);
      await [cond_resched, () => msleep(1), () => flush_work(work), () => remove_cpu(cpu), () => add_cpu(cpu)][get_random_u32_below(5)]();
    }
    complete(done);
    return 0;
  }
  async function init() {
    request_irq(4, produce, 0, 'torture', NULL);
    mod_timer(timer, jiffies());
    for (let i = 0; i < 4; i++) kthread_run(thread, null, 'torture/%d', i);
    for (let i = 0; i < 4; i++) await wait_for_completion(done);
    free_irq(4, NULL);
    timer_shutdown_sync(timer);
    await wait_event(drained, () => used === atomic_read(made));
    await cancel_work_sync(work);
    kfree(shared);
    return used > 48 ? 0 : -EIO;
  }`;

it.for(['default', 'rt', 'fast'])('stays silent under torture, on the %s kernel', async (flavour) => {
  const modules = await buildModules({ torture }, flavour);
  for (let seed = 0; seed < Number(process.env.TORTURE_SEEDS ?? 3); seed++) {
    const machine = await modules.boot({ seed, cpus: [1, 4, 64][seed % 3] });
    const { status, reports } = await machine.run('insmod torture.ko; rmmod torture; sleep 1');
    expect({ seed, status, reports: reports.map(({ text }) => text) }).toEqual({ seed, status: 0, reports: [] });
  }
});
