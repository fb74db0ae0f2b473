// Data races: for each kind of synchronisation, a module that leaves it out or puts it in the wrong place.
import type { Twin } from './twins.ts';

const RACE = /^BUG: KCSAN: data-race in \S+ \/ .+$/;

/** Runs the functions `one` and `two` in a thread each, and waits for both. */
const TWO_THREADS = `const ended = DECLARE_COMPLETION('ended');
  async function thread(body: () => unknown) { await body(); complete(ended); return 0; }
  async function init() {
    kthread_run(thread, one, 'one');
    kthread_run(thread, two, 'two');
    await wait_for_completion(ended);
    await wait_for_completion(ended);
    return 0;
  }`;

/** Runs the function `later` once insmod has returned, in a work item. */
const AFTER_INIT = `const starter = DECLARE_DELAYED_WORK('starter', later);
  function init() { schedule_delayed_work(starter, 5); return 0; }`;

function race(twin: Omit<Twin, 'title'>): Twin {
  return { title: RACE, follows: RACE, ...twin };
}

const locking: Twin[] = [
  race({
    name: 'race_no_spinlock',
    says: [/The race is on the variable counter/, /read-write to 0x\w+ of 4 bytes by task one\/\d+ on cpu \d/],
    source: (bug) => `const counter = static_alloc(u32, 'counter'), lock = DEFINE_SPINLOCK('lock');
      function one() {
        ${bug('', 'spin_lock(lock);')}
        u32.store(counter, u32.load(counter) + 1); // here
        ${bug('', 'spin_unlock(lock);')}
      }
      const two = one;
      ${TWO_THREADS}`,
  }),
  race({
    name: 'race_mutex_on_one_side',
    says: [
      /The race is on account\.balance/,
      /lock held: \(teller\)/,
      /no locks held/,
      /the mutex \(teller\) guards it at \S+:4/,
    ],
    source: (bug) => `const account = { balance: 0 }, teller = DEFINE_MUTEX('teller');
      async function one() {
        await mutex_lock(teller);
        account.balance += 5; // here
        mutex_unlock(teller);
      }
      async function two() {
        ${bug('', 'await mutex_lock(teller);')}
        account.balance -= 2; // here
        ${bug('', 'mutex_unlock(teller);')}
      }
      ${TWO_THREADS}`,
  }),
  race({
    name: 'race_two_spinlocks',
    leastCpus: 2,
    says: [/The race is on table/, /Hold the same lock around both/],
    source: (bug) => `const a = DEFINE_SPINLOCK('a'), b = DEFINE_SPINLOCK('b'), table = new Map<number, string>();
      function insert(lock: typeof a, key: number) {
        spin_lock(lock);
        table.set(key, 'value'); // here
        spin_unlock(lock);
      }
      const one = () => insert(a, 1), two = () => insert(${bug('b', 'a')}, 2);
      ${TWO_THREADS}`,
  }),
  race({
    name: 'race_under_read_lock',
    says: [/only for reading/],
    source: (bug) => `const sem = DECLARE_RWSEM('sem'), seen: number[] = [];
      async function one() {
        await ${bug('down_read', 'down_write')}(sem);
        seen.push(1); // here
        ${bug('up_read', 'up_write')}(sem);
      }
      async function two() {
        await down_read(sem);
        pr_info('%s\\n', seen.join()); // here
        up_read(sem);
      }
      ${TWO_THREADS}`,
  }),
  race({
    name: 'race_after_up',
    source: (bug) => `const sem = DEFINE_SEMAPHORE('sem', 1);
      function counter() {
        let captured = 0;
        return async () => {
          await down(sem);
          ${bug('up(sem);')}
          captured++; // here
          ${bug('', 'up(sem);')}
        };
      }
      const one = counter(), two = one;
      ${TWO_THREADS}`,
  }),
  race({
    name: 'race_list_walk',
    says: [/struct list_head\.next|the variable items/],
    source: (
      bug,
    ) => `const items = LIST_HEAD('items'), entry = static_alloc(list_head, 'entry'), lock = DEFINE_MUTEX('lock');
      async function one() {
        await mutex_lock(lock);
        list_add(entry, items); // here
        mutex_unlock(lock);
      }
      async function two() {
        ${bug('', 'await mutex_lock(lock);')}
        pr_info('%d\\n', list_count_nodes(items)); // here
        ${bug('', 'mutex_unlock(lock);')}
      }
      ${TWO_THREADS}`,
  }),
];

const waiting: Twin[] = [
  race({
    name: 'race_completed_early',
    source: (bug) => `const ready = DECLARE_COMPLETION('ready');
      let answer = 0;
      function one() {
        ${bug('complete(ready);')}
        answer = 42; // here
        ${bug('', 'complete(ready);')}
      }
      async function two() {
        await wait_for_completion(ready);
        pr_info('%d\\n', answer); // here
      }
      ${TWO_THREADS}`,
  }),
  race({
    name: 'race_woken_early',
    source: (bug) => `const queue = DECLARE_WAIT_QUEUE_HEAD('queue');
      let ready = false, answer = 0;
      function one() {
        ${bug('ready = true; wake_up(queue);')}
        answer = 42; // here
        ${bug('', 'ready = true; wake_up(queue);')}
      }
      async function two() {
        await wait_event(queue, () => ready);
        pr_info('%d\\n', answer); // here
      }
      ${TWO_THREADS}`,
  }),
  race({
    name: 'race_thread_started_early',
    says: [/Fix: move the store at \S+:10 before the call at \S+:9\./],
    source: (bug) => `const ended = DECLARE_COMPLETION('ended'), settings = { period: 0 };
      function run() {
        pr_info('%d\\n', settings.period); // here
        complete(ended);
        return 0;
      }
      async function init() {
        const thread = kthread_create(run, null, 'run');
        ${bug('wake_up_process(thread);')}
        settings.period = 10; // here
        ${bug('', 'wake_up_process(thread);')}
        await wait_for_completion(ended);
        return 0;
      }`,
  }),
  race({
    name: 'race_thread_stopped_late',
    says: [/Nothing makes the free wait for the use/, /Allocated by kmalloc\(\)/],
    source: (bug) => `async function run(buffer: number) {
        u32.store(buffer, 1); // here
        while (!kthread_should_stop()) await msleep(10);
        return 0;
      }
      async function init() {
        const buffer = kmalloc(32, GFP_KERNEL), thread = kthread_run(run, buffer, 'run');
        await msleep(100);
        ${bug('', 'await kthread_stop(thread);')}
        kfree(buffer); // here
        ${bug('await kthread_stop(thread);')}
        return 0;
      }`,
  }),
];

const deferring: Twin[] = [
  race({
    name: 'race_work_queued_early',
    says: [/context: task, work run/],
    source: (bug) => `let request = 0;
      function run() { pr_info('%d\\n', request); } // here
      const work = DECLARE_WORK('work', run);
      async function init() {
        ${bug('schedule_work(work);')}
        request = 7; // here
        ${bug('', 'schedule_work(work);')}
        await flush_work(work);
        return 0;
      }`,
  }),
  race({
    name: 'race_work_not_flushed',
    source: (bug) => `let result = 0;
      const work = DECLARE_WORK('work', () => { result = 7; }); // here
      async function init() {
        schedule_work(work);
        await ${bug('msleep(100)', 'flush_workqueue(system_wq)')};
        pr_info('%d\\n', result); // here
        return 0;
      }`,
  }),
  race({
    name: 'race_work_not_waited_for',
    says: [/stop work run and wait for it/],
    source: (bug) => `const job = struct('job', { work: work_struct, result: u32 });
      function run(work: Ptr<typeof work_struct>) {
        job.at(container_of(work, job, 'work')).result = 1; // here
      }
      async function init() {
        const p = kzalloc(sizeof(job), GFP_KERNEL);
        INIT_WORK(job.at(p).work, run);
        schedule_work(job.at(p).work);
        await msleep(100);
        ${bug('cancel_work', 'await cancel_work_sync')}(job.at(p).work);
        kfree(p); // here
        return 0;
      }`,
  }),
  race({
    name: 'race_two_work_items',
    source: (bug) => `let total = 0;
      function add() { total++; } // here
      const a = DECLARE_WORK('a', add), b = DECLARE_WORK('b', add);
      async function init() {
        const queue = ${bug("alloc_workqueue('q', 0, 0)", "alloc_ordered_workqueue('q', 0)")};
        queue_work(queue, a);
        queue_work(queue, b);
        await destroy_workqueue(queue);
        pr_info('%d\\n', total);
        return 0;
      }`,
  }),
  race({
    name: 'race_timer_armed_early',
    says: [/by interrupt on cpu/, /context: softirq, timer tick/, /spin_lock_bh/],
    source: (bug) => `let period = 0;
      function tick() { pr_info('%d\\n', period); } // here
      const timer = DEFINE_TIMER('timer', tick);
      async function init() {
        ${bug('mod_timer(timer, jiffies() + 1);')}
        period = 5; // here
        ${bug('', 'mod_timer(timer, jiffies() + 1);')}
        await msleep(100);
        return 0;
      }`,
  }),
  race({
    name: 'race_exit_against_timer',
    script: 'sleep 1',
    source: (bug) => `const samples: number[] = [];
      const timer = DEFINE_TIMER('timer', () => { samples.push(1); }); // here
      function init() { mod_timer(timer, jiffies() + 10); return 0; }
      function exit() {
        ${bug('timer_delete', 'timer_delete_sync')}(timer);
        samples.pop(); // here
      }`,
  }),
  race({
    name: 'race_tasklet_not_killed',
    source: (bug) => `const tasklet = static_alloc(tasklet_struct, 'tasklet');
      let last = 0;
      async function init() {
        tasklet_setup(tasklet, () => { last = 3; }); // here
        tasklet_schedule(tasklet);
        await ${bug('msleep(100)', 'tasklet_kill(tasklet)')};
        pr_info('%d\\n', last); // here
        return 0;
      }`,
  }),
];

const interrupting: Twin[] = [
  race({
    name: 'race_irq_requested_early',
    says: [/context: hardirq, the handler of IRQ 5/, /spin_lock_irqsave/],
    source: (bug) => `let limit = 0;
      function handler() { return limit > 2 ? IRQ_HANDLED : IRQ_NONE; } // here
      const device = DEFINE_TIMER('device', () => { irq_inject_interrupt(5); });
      async function init() {
        mod_timer(device, jiffies() + 10);
        ${bug("request_irq(5, handler, 0, 'card', null);")}
        limit = 3; // here
        ${bug('', "request_irq(5, handler, 0, 'card', null);")}
        await msleep(500);
        return 0;
      }
      function exit() { free_irq(5, null); }`,
  }),
  race({
    name: 'race_irq_freed_late',
    script: 'irq 5 & sleep 1',
    source: (bug) => `const status = kzalloc(8, GFP_KERNEL);
      function handler() { u32.store(status, 1); return IRQ_HANDLED; } // here
      function init() { return request_irq(5, handler, 0, 'card', null); }
      function exit() {
        ${bug('', 'free_irq(5, null);')}
        kfree(status); // here
        ${bug('free_irq(5, null);')}
      }`,
  }),
  race({
    name: 'race_irq_not_disabled',
    script: 'irq 5 & sleep 1',
    source: (bug) => `const events: number[] = [];
      function handler() { events.push(1); return IRQ_HANDLED; } // here
      function init() { return request_irq(5, handler, 0, 'card', null); }
      async function exit() {
        ${bug('disable_irq_nosync', 'await disable_irq')}(5);
        events.pop(); // here
        enable_irq(5);
        free_irq(5, null);
      }`,
  }),
  race({
    name: 'race_irq_against_its_thread',
    script: 'irq 5; irq 5',
    source: (bug) => `const events: number[] = [];
      function handler() { events.push(1); return IRQ_WAKE_THREAD; } // here
      function thread() { events.pop(); return IRQ_HANDLED; } // here
      function init() { return request_threaded_irq(5, handler, thread, ${bug('0', 'IRQF_ONESHOT')}, 'card', null); }
      async function exit() { await free_irq(5, null); }`,
  }),
  race({
    name: 'race_softirqs_not_masked',
    says: [/with preemption off/],
    source: (bug) => `const events = DEFINE_PER_CPU(u32, 'events');
      function count() {
        const mine = this_cpu_ptr(events);
        u32.store(mine, u32.load(mine) + 1); // here
      }
      const timer = DEFINE_TIMER('timer', count);
      async function init() {
        ${bug('preempt_disable', 'local_bh_disable')}();
        mod_timer(timer, jiffies() + 1);
        count();
        ${bug('preempt_enable', 'local_bh_enable')}();
        await msleep(100);
        return 0;
      }
      function exit() { timer_delete_sync(timer); }`,
  }),
  race({
    name: 'race_masked_on_one_cpu_of_many',
    leastCpus: 2,
    source: (bug) => `const lock = DEFINE_SPINLOCK('lock');
      let events = 0;
      function count() {
        const flags = ${bug('local_irq_save()', 'spin_lock_irqsave(lock)')};
        events++; // here
        ${bug('local_irq_restore(flags)', 'spin_unlock_irqrestore(lock, flags)')};
        return IRQ_HANDLED;
      }
      async function init() {
        request_irq(5, count, 0, 'card', null);
        irq_inject_interrupt(5);
        count();
        await msleep(10);
        return 0;
      }
      function exit() { free_irq(5, null); }`,
  }),
  race({
    name: 'race_on_each_cpu',
    leastCpus: 2,
    source: (bug) => `const sums = [0, ...for_each_possible_cpu()].fill(0);
      function add() { sums[${bug('0', 'smp_processor_id()')}]++; } // here
      function init() {
        on_each_cpu(add, null, 1);
        pr_info('%s\\n', sums.join());
        return 0;
      }`,
  }),
  {
    name: 'shared_irq_before_ready',
    title: /NULL pointer dereference/,
    source: (bug) => `const card = { status: NULL as Ptr };
      function handler() { return u32.load(card.status) ? IRQ_HANDLED : IRQ_NONE; } // here
      function init() {
        ${bug('', 'card.status = kzalloc(4, GFP_KERNEL);')}
        const error = request_irq(5, handler, IRQF_SHARED, 'card', card);
        ${bug('card.status = kzalloc(4, GFP_KERNEL);')}
        return error;
      }
      function exit() { free_irq(5, card); kfree(card.status); }`,
  },
  {
    name: 'shared_irq_after_free',
    title: /^BUG: KASAN: slab-use-after-free/,
    source: (bug) => `const status = kzalloc(4, GFP_KERNEL);
      function handler() { return u32.load(status) ? IRQ_HANDLED : IRQ_NONE; } // here
      function init() { return request_irq(5, handler, IRQF_SHARED, 'card', status); }
      function exit() { ${bug('kfree(status); free_irq(5, status);', 'free_irq(5, status); kfree(status);')} }`,
  },
];

const lockless: Twin[] = [
  race({
    name: 'race_no_grace_period',
    says: [/kfree_rcu\(\) or after await synchronize_rcu/],
    source: (bug) => `let config = kzalloc(8, GFP_KERNEL);
      function one() {
        rcu_read_lock();
        const seen = rcu_dereference(config);
        if (seen) pr_info('%d\\n', u32.load(seen)); // here
        rcu_read_unlock();
      }
      async function two() {
        await msleep(100);
        const old = config;
        config = NULL;
        ${bug('', 'await synchronize_rcu();')}
        kfree(old); // here
      }
      ${TWO_THREADS}`,
  }),
  race({
    name: 'race_past_rcu_reader',
    source: (bug) => `const slot = static_alloc(ptr, 'slot'), first = kzalloc(8, GFP_KERNEL);
      rcu_assign_pointer(slot, first);
      function one() {
        rcu_read_lock();
        const seen = rcu_dereference(ptr.load(slot));
        ${bug('rcu_read_unlock();')}
        if (seen) pr_info('%d\\n', u32.load(seen)); // here
        ${bug('', 'rcu_read_unlock();')}
      }
      async function two() {
        await msleep(100);
        rcu_assign_pointer(slot, NULL);
        kfree_rcu(first);
      }
      ${TWO_THREADS}`,
  }),
  race({
    name: 'race_list_add_for_rcu',
    says: [/publishing without a barrier/, /struct item\.key/],
    source: (bug) => `const item = struct('item', { link: list_head, key: u32 });
      const items = LIST_HEAD('items'), entry = item.at(static_alloc(item, 'entry'));
      function one() {
        entry.key = 7; // here
        ${bug('list_add', 'list_add_rcu')}(entry.link, items);
      }
      async function two() {
        await msleep(100);
        rcu_read_lock();
        for (const p of list_for_each_entry_rcu(items, item, 'link')) pr_info('%d\\n', item.at(p).key); // here
        rcu_read_unlock();
      }
      ${TWO_THREADS}`,
  }),
  race({
    name: 'race_after_last_put',
    source: (bug) => `const object = struct('object', { refs: refcount_t, result: u32 });
      const p = kzalloc(sizeof(object), GFP_KERNEL);
      refcount_set(object.at(p).refs, 2);
      function put() {
        if (refcount_dec_and_test(object.at(p).refs)) kfree(p); // here
      }
      function one() {
        ${bug('put();')}
        object.at(p).result = 1; // here
        ${bug('', 'put();')}
      }
      async function two() { await msleep(100); put(); }
      ${TWO_THREADS}`,
  }),
  race({
    name: 'race_relaxed_count',
    source: (bug) => `const left = static_alloc(atomic_t, 'left'), results = [0, 0];
      atomic_set(left, 2);
      function finish(index: number) {
        results[index] = 1; // here
        if (${bug('atomic_dec_return_relaxed', 'atomic_dec_return')}(left) === 0) pr_info('%s\\n', results.join()); // here
      }
      const one = () => finish(0), two = () => finish(1);
      ${TWO_THREADS}`,
  }),
  race({
    name: 'race_publish_by_flag',
    says: [/publishing without a barrier: ready is stored at \S+:4/, /smp_store_release\(\)/],
    source: (bug) => `let ready = false, answer = 0;
      function one() {
        answer = 42; // here
        ${bug('ready = true', 'smp_store_release(ready, true)')};
      }
      async function two() {
        while (!${bug('ready', 'smp_load_acquire(ready)')}) await msleep(1);
        pr_info('%d\\n', answer); // here
      }
      ${TWO_THREADS}`,
  }),
  race({
    name: 'race_unpaired_barrier',
    says: [/needs its pair/],
    source: (
      bug,
    ) => `const mailbox = struct('mailbox', { full: u8, letter: u32 }), box = mailbox.at(static_alloc(mailbox, 'box'));
      function one() {
        box.letter = 42; // here
        smp_wmb();
        WRITE_ONCE(box.full, 1);
      }
      async function two() {
        while (!READ_ONCE(box.full)) await msleep(1);
        ${bug('', 'smp_rmb();')}
        pr_info('%d\\n', box.letter); // here
      }
      ${TWO_THREADS}`,
  }),
];

const registering: Twin[] = [
  race({
    name: 'race_device_registered_early',
    script: 'sleep 1; cat /dev/early',
    source: (bug) => `let greeting = '';
      function read() { return greeting.length * 0; } // here
      const device = { minor: MISC_DYNAMIC_MINOR, name: 'early', fops: { read } };
      function later() {
        ${bug('misc_register(device);')}
        greeting = 'hello'; // here
        ${bug('', 'misc_register(device);')}
      }
      ${AFTER_INIT}
      async function exit() { await cancel_delayed_work_sync(starter); misc_deregister(device); }`,
  }),
  race({
    name: 'race_file_removed_late',
    script: 'cat /proc/late; sleep 2',
    source: (bug) => `const buffer = kzalloc(8, GFP_KERNEL);
      const entry = proc_create_single('late', 0, null, () => u32.load(buffer)); // here
      async function later() {
        await msleep(1000);
        ${bug('', 'proc_remove(entry);')}
        kfree(buffer); // here
        ${bug('proc_remove(entry);')}
      }
      ${AFTER_INIT}
      async function exit() { await cancel_delayed_work_sync(starter); }`,
  }),
  race({
    name: 'race_driver_registered_early',
    script: 'sleep 1; pci add 1af4:7777',
    source: (bug) => `let quirks = 0;
      function probe() { return quirks > 7 ? -ENODEV : 0; } // here
      const driver = { name: 'early', id_table: [PCI_DEVICE(0x1af4, 0x7777)], probe };
      async function later() {
        ${bug('await pci_register_driver(driver);')}
        quirks = 3; // here
        ${bug('', 'await pci_register_driver(driver);')}
      }
      ${AFTER_INIT}
      async function exit() { await cancel_delayed_work_sync(starter); await pci_unregister_driver(driver); }`,
  }),
  race({
    name: 'race_two_processes',
    script: 'echo a > /dev/log & echo b > /dev/log & wait',
    says: [/by task echo\/\d+ on cpu[\s\S]*by task echo\/\d+ on cpu/],
    source: (bug) => `const lines: number[] = [], lock = DEFINE_MUTEX('lock');
      async function write(_file: unknown, _from: number, count: number) {
        ${bug('', 'await mutex_lock(lock);')}
        lines.push(count); // here
        ${bug('', 'mutex_unlock(lock);')}
        return count;
      }
      const device = { minor: MISC_DYNAMIC_MINOR, name: 'log', fops: { write } };
      function init() { return misc_register(device); }
      function exit() { misc_deregister(device); lines.pop(); }`,
  }),
];

export const races: Twin[] = [...locking, ...waiting, ...deferring, ...interrupting, ...lockless, ...registering];
