// Misuse of the everyday library: its locks, waits, timers and containers.
import type { Twin } from './twins.ts';

const CIRCULAR = /^WARNING: possible circular locking dependency detected$/;
const INCONSISTENT = /^WARNING: inconsistent lock state$/;
const RACE = /^BUG: KCSAN: data-race/;

/** An init that runs two functions in threads of their own, and an exit that stops those. */
const inThreads = (first: string, second: string): string => `const threads: task_struct[] = [];
      function init() {
        for (const run of [${first}, ${second}])
          threads.push(kthread_run(async () => { await run(); while (!kthread_should_stop()) await msleep(9); return 0; }, null, 'user'));
        return 0;
      }
      async function exit() { await msleep(20); for (const thread of threads) await kthread_stop(thread); tidy(); }`;

const locking: Twin[] = [
  {
    name: 'write_under_rwlock_reader',
    leastCpus: 4,
    title: RACE,
    source: (bug) => `const lock = DEFINE_RWLOCK('lock'), tidy = () => {};
      let count = 0;
      function add() { ${bug('read', 'write')}_lock(lock); count++; ${bug('read', 'write')}_unlock(lock); } // here
      ${inThreads('add', 'add')}`,
  },
  {
    name: 'rwlock_upgrade',
    title: /^WARNING: possible recursive locking detected$/,
    follows: /rwlock recursion/,
    says: [/BUG: rwlock recursion on CPU/],
    source: (bug) => `const lock = DEFINE_RWLOCK('lock');
      function init() {
        read_lock(lock); // here
        ${bug('', 'read_unlock(lock);')} write_lock(lock); // here
        write_unlock(lock);
        return 0;
      }`,
  },
  {
    name: 'rwlock_read_twice',
    title: /^WARNING: possible recursive locking detected$/,
    says: [/A writer that comes between the two/],
    harmlessOn: 'rt',
    source: (bug) => `const lock = DEFINE_RWLOCK('lock');
      function init() {
        read_lock${bug('', '_bh')}(lock); // here
        read_lock(lock); // here
        read_unlock(lock); read_unlock${bug('', '_bh')}(lock);
        return 0;
      }`,
  },
  {
    name: 'rwlock_writer_unmasked',
    title: INCONSISTENT,
    says: [/\{IN-SOFTIRQ-R\} -> \{SOFTIRQ-ON-W\}/, /take it with write_lock_bh\(\)/],
    script: 'sleep 1',
    source: (bug) => `const lock = DEFINE_RWLOCK('lock');
      const timer = DEFINE_TIMER('timer', () => { read_lock(lock); read_unlock(lock); }); // here
      function init() { read_lock(lock); read_unlock(lock); return mod_timer(timer, jiffies() + 1); }
      function exit() { write_lock${bug('', '_bh')}(lock); write_unlock${bug('', '_bh')}(lock); } // here`,
  },
  {
    name: 'rwlock_reader_unmasked',
    title: INCONSISTENT,
    says: [/\{IN-SOFTIRQ-W\} -> \{SOFTIRQ-ON-R\}/],
    script: 'sleep 1',
    source: (bug) => `const lock = DEFINE_RWLOCK('lock');
      const timer = DEFINE_TIMER('timer', () => { write_lock(lock); write_unlock(lock); }); // here
      const init = () => mod_timer(timer, jiffies() + 1);
      function exit() { read_lock${bug('', '_bh')}(lock); read_unlock${bug('', '_bh')}(lock); } // here`,
  },
  {
    name: 'abba_rwlock',
    title: CIRCULAR,
    source: (bug) => `const a = DEFINE_RWLOCK('a'), b = DEFINE_SPINLOCK('b');
      function init() {
        spin_lock_bh(b); read_lock(a); read_unlock(a); spin_unlock_bh(b); // here
        read_lock_bh(a); spin_lock(b); spin_unlock(b); read_unlock_bh(a);
        write_lock_bh(a); ${bug('spin_lock(b); spin_unlock(b);')} write_unlock_bh(a); // here
        return 0;
      }`,
  },
  {
    name: 'rwlock_wrong_unlock',
    title: /^write_unlock\(\) of a lock that was taken with read_lock\(\)$/,
    source: (bug) => `const lock = DEFINE_RWLOCK('lock');
      function init() { read_lock(lock); ${bug('write', 'read')}_unlock(lock); return 0; } // here`,
  },
  {
    name: 'sleep_under_rwlock',
    title: /^BUG: sleeping function called from invalid context/,
    source: (bug) => `const lock = DEFINE_RWLOCK('lock');
      function init() { read_lock(lock); kfree(kmalloc(8, ${bug('GFP_KERNEL', 'GFP_ATOMIC')})); read_unlock(lock); return 0; } // here`,
  },
  {
    name: 'seqlock_writer_unmasked',
    title: INCONSISTENT,
    says: [/take it with write_seqlock_bh\(\)/],
    script: 'sleep 1',
    source: (bug) => `const lock = DEFINE_SEQLOCK('lock');
      const timer = DEFINE_TIMER('timer', () => { while (read_seqretry(lock, read_seqbegin(lock))); }); // here
      const init = () => mod_timer(timer, jiffies() + 1);
      function exit() { write_seqlock${bug('', '_bh')}(lock); write_sequnlock${bug('', '_bh')}(lock); } // here`,
  },
  {
    name: 'read_outside_seqlock',
    title: RACE,
    source: (bug) => `const lock = DEFINE_SEQLOCK('lock'), tidy = () => {};
      let range = { from: 0, to: 1 };
      async function write() { await msleep(5); write_seqlock(lock); range.to += 2; write_sequnlock(lock); } // here
      function read() {
        let start, to;
        do { start = read_seqbegin(lock); to = range.to; } while (read_seqretry(lock, start));
        WARN_ON(${bug('range.to', 'to')} > 9); // here
      }
      ${inThreads('write', 'read')}`,
  },
  {
    name: 'seqcount_writers_unlocked',
    title: RACE,
    leastCpus: 4,
    follows: /KCSAN/,
    source: (bug) => `const count = static_alloc(seqcount_t, 'count'), lock = DEFINE_SPINLOCK('lock'), tidy = () => {};
      seqcount_init(count);
      function write() {
        ${bug('preempt_disable()', 'spin_lock(lock)')};
        write_seqcount_begin(count); write_seqcount_end(count); // here
        ${bug('preempt_enable()', 'spin_unlock(lock)')};
      }
      ${inThreads('write', 'write')}`,
  },
  {
    name: 'bit_lock_without_release',
    title: RACE,
    source: (bug) => `const busy = DECLARE_BITMAP('busy', 1), tidy = () => {};
      let count = 0;
      async function add() {
        while (test_and_set_bit_lock(0, busy)) await msleep(1);
        count++; // here
        ${bug('clear_bit', 'clear_bit_unlock')}(0, busy);
      }
      ${inThreads('add', 'add')}`,
  },
  {
    name: 'plain_bitop_shared',
    title: RACE,
    source: (bug) => `const flags = DECLARE_BITMAP('flags', 64), tidy = () => {};
      const first = () => ${bug('__')}set_bit(0, flags); // here
      const second = () => set_bit(1, flags); // here
      ${inThreads('first', 'second')}`,
  },
  {
    name: 'bit_past_bitmap',
    title: /^BUG: KASAN: global-out-of-bounds/,
    source: (bug) => `const flags = DECLARE_BITMAP('flags', 64);
      function init() { set_bit(${bug('64', '63')}, flags); return 0; } // here`,
  },
  {
    name: 'static_key_in_atomic',
    title: /^BUG: sleeping function called from invalid context/,
    source: (bug) => `const key = DEFINE_STATIC_KEY_FALSE('key');
      function init() { ${bug('preempt_disable();')} static_branch_enable(key); ${bug('preempt_enable();')} return 0; } // here`,
  },
];

const deferred: Twin[] = [
  {
    name: 'wait_entry_left_behind',
    title: /^BUG: .* returned with its wait entry wait still on a queue$/,
    says: [/Call finish_wait\(\) on every way out/],
    source: (bug) => `const queue = DECLARE_WAIT_QUEUE_HEAD('queue');
      async function init() {
        const wait = DEFINE_WAIT('wait');
        prepare_to_wait(queue, wait, TASK_INTERRUPTIBLE); // here
        await schedule_timeout(1);
        ${bug('', 'finish_wait(queue, wait);')}
        return 0;
      }`,
  },
  {
    name: 'wait_entry_added_twice',
    title: /^the wait entry wait is on a queue already/,
    source: (bug) => `const queue = DECLARE_WAIT_QUEUE_HEAD('queue');
      function init() {
        const wait = DECLARE_WAITQUEUE('wait', current);
        add_wait_queue(queue, wait);
        ${bug('', 'remove_wait_queue(queue, wait);')} add_wait_queue(queue, wait); // here
        remove_wait_queue(queue, wait);
        return 0;
      }`,
  },
  {
    name: 'wait_entry_at_top_level',
    title: /^the wait entry wait is another task's/,
    source: (bug) => `const queue = DECLARE_WAIT_QUEUE_HEAD('queue'); ${bug("const wait = DEFINE_WAIT('wait');")}
      const init = () => 0;
      function exit() {
        ${bug('', "const wait = DEFINE_WAIT('wait');")}
        prepare_to_wait(queue, wait, TASK_UNINTERRUPTIBLE); // here
        finish_wait(queue, wait);
      }`,
  },
  {
    name: 'mutex_inside_wait',
    title: /^do not call blocking ops when !TASK_RUNNING; state=1 in mutex_lock\(\)/,
    source: (bug) => `const queue = DECLARE_WAIT_QUEUE_HEAD('queue'), lock = DEFINE_MUTEX('lock');
      async function init() {
        const wait = DEFINE_WAIT('wait');
        prepare_to_wait(queue, wait, TASK_INTERRUPTIBLE);
        ${bug('await mutex_lock(lock);')} // here
        await schedule_timeout(1);
        finish_wait(queue, wait);
        ${bug('', 'await mutex_lock(lock);')} mutex_unlock(lock);
        return 0;
      }`,
  },
  {
    name: 'kill_disabled_tasklet',
    title: /blocked for more than 120 seconds/,
    says: [/scheduled but disabled: call tasklet_enable\(\) first/],
    follows: /was unloaded with tasklet/,
    source: (bug) => `const tasklet = DECLARE_TASKLET_DISABLED('tasklet', () => {});
      function init() { tasklet_schedule(tasklet); return 0; }
      async function exit() { ${bug('', 'tasklet_enable(tasklet);')} await tasklet_kill(tasklet); } // here`,
  },
  {
    name: 'hrtimer_left_behind',
    title: /was unloaded with hrtimer tick pending$/,
    says: [/Call hrtimer_cancel\(\)/],
    source: (bug) => `const timer = static_alloc(hrtimer, 'timer'), tick = () => HRTIMER_NORESTART;
      function init() {
        hrtimer_init(timer, CLOCK_MONOTONIC, HRTIMER_MODE_REL); // here
        hrtimer.at(timer).function = tick;
        hrtimer_start(timer, ktime_set(9, 0), HRTIMER_MODE_REL);
        return 0;
      }
      function exit() { ${bug('', 'hrtimer_cancel(timer);')} }`,
  },
  {
    name: 'hrtimer_freed_active',
    title: /^ODEBUG: free active .*hrtimer/,
    source: (bug) => `function init() {
        const timer = kmalloc(sizeof(hrtimer), GFP_KERNEL);
        if (!timer) return -ENOMEM;
        hrtimer_init(timer, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
        hrtimer.at(timer).function = () => HRTIMER_NORESTART;
        hrtimer_start(timer, ms_to_ktime(500), HRTIMER_MODE_REL);
        ${bug('', 'hrtimer_cancel(timer);')} kfree(timer); // here
        return 0;
      }`,
  },
  {
    name: 'hrtimer_not_forwarded',
    title: /^hrtimer tick restarts for a time that has passed/,
    script: 'sleep 0.1',
    source: (bug) => `const timer = static_alloc(hrtimer, 'timer');
      function tick() { ${bug('', 'hrtimer_forward_now(timer, ms_to_ktime(9));')} return HRTIMER_RESTART; }
      function init() {
        hrtimer_init(timer, CLOCK_MONOTONIC, HRTIMER_MODE_REL); // here
        hrtimer.at(timer).function = tick;
        hrtimer_start(timer, 1000n, HRTIMER_MODE_REL);
        return 0;
      }
      function exit() { hrtimer_cancel(timer); }`,
  },
  {
    name: 'hrtimer_cancelled_under_its_lock',
    title: CIRCULAR,
    script: 'sleep 0.1',
    source: (bug) => `const timer = static_alloc(hrtimer, 'timer'), lock = DEFINE_SPINLOCK('lock');
      let ticks = 0;
      function tick() { spin_lock(lock); spin_unlock(lock); ticks++; return HRTIMER_NORESTART; } // here
      function init() {
        hrtimer_init(timer, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
        hrtimer.at(timer).function = tick;
        ticks = 1;
        hrtimer_start(timer, 1000n, HRTIMER_MODE_REL);
        return 0;
      }
      function exit() {
        ${bug('spin_lock_irq(lock);')} hrtimer_cancel(timer); ${bug('spin_unlock_irq(lock);')} // here
        ${bug('', 'ticks++;')}
      }`,
  },
  {
    name: 'hrtimer_is_a_hardirq',
    title: INCONSISTENT,
    says: [/IN-HARDIRQ-W/],
    script: 'sleep 0.1',
    harmlessOn: 'rt',
    source: (bug) => `const timer = static_alloc(hrtimer, 'timer'), lock = DEFINE_SPINLOCK('lock');
      function init() {
        hrtimer_init(timer, CLOCK_MONOTONIC, HRTIMER_MODE_REL${bug('', '_SOFT')});
        hrtimer.at(timer).function = () => { spin_lock(lock); spin_unlock(lock); return HRTIMER_NORESTART; }; // here
        hrtimer_start(timer, 1000n, HRTIMER_MODE_REL${bug('', '_SOFT')});
        return 0;
      }
      function exit() { spin_lock_bh(lock); spin_unlock_bh(lock); hrtimer_cancel(timer); } // here`,
  },
  {
    name: 'notifier_sleeps_on_atomic_chain',
    title: /^BUG: sleeping function called from invalid context/,
    source: (bug) => `const chain = ${bug('ATOMIC', 'BLOCKING')}_NOTIFIER_HEAD('chain');
      const block: notifier_block = { notifier_call() { kfree(kmalloc(8, GFP_KERNEL)); return NOTIFY_OK; } }; // here
      async function init() {
        await ${bug('atomic', 'blocking')}_notifier_chain_register(chain, block);
        return notifier_to_errno(await ${bug('atomic', 'blocking')}_notifier_call_chain(chain, 0, null)); // here
      }`,
  },
  {
    name: 'notifier_call_not_awaited',
    title: /^BUG: blocking call not awaited/,
    source: (bug) => `const chain = BLOCKING_NOTIFIER_HEAD('chain');
      async function init() {
        await blocking_notifier_chain_register(chain, { async notifier_call() { await msleep(1); return NOTIFY_OK; } });
        ${bug('void', 'await')} blocking_notifier_call_chain(chain, 0, null); // here
        return 0;
      }`,
  },
  {
    name: 'notifier_under_its_lock',
    title: CIRCULAR,
    source: (bug) => `const chain = BLOCKING_NOTIFIER_HEAD('chain'), lock = DEFINE_MUTEX('lock');
      const block: notifier_block = { async notifier_call() { await mutex_lock(lock); mutex_unlock(lock); return NOTIFY_OK; } }; // here
      async function init() {
        await blocking_notifier_chain_register(chain, block);
        return notifier_to_errno(await blocking_notifier_call_chain(chain, 0, null));
      }
      async function exit() {
        ${bug('await mutex_lock(lock);')} await blocking_notifier_chain_unregister(chain, block); ${bug('mutex_unlock(lock);')} // here
      }`,
  },
];

const containers: Twin[] = [
  {
    name: 'kfifo_two_writers',
    title: RACE,
    follows: /KCSAN/,
    says: [/kfifo\.writer/],
    source: (bug) => `const fifo = DEFINE_KFIFO('fifo', u32, 4), tidy = () => {};
      async function write() { for (let i = 0; i < ${bug('2', '12')}; ) if (kfifo_put(fifo, i)) i++; else await cond_resched(); } // here
      async function read() {
        for (let i = 0, got = { value: 0 }; i < 12; ) if (kfifo_get(fifo, got)) WARN_ON(got.value !== i++); else await cond_resched();
      }
      ${inThreads('write', bug('write', 'read'))}`,
  },
  {
    name: 'kfifo_not_initialised',
    title: /^the kfifo has no buffer/,
    source: (bug) => `const fifo = DECLARE_KFIFO('fifo', u8, 4);
      function init() { ${bug('', 'INIT_KFIFO(fifo);')} kfifo_put(fifo, 1); return 0; } // here`,
  },
  {
    name: 'kfifo_not_freed',
    title: /^unreferenced object/,
    source: (bug) => `const fifo = static_alloc(kfifo, 'fifo');
      const init = () => kfifo_alloc(fifo, 64, GFP_KERNEL); // here
      function exit() { ${bug('', 'kfifo_free(fifo);')} }`,
  },
  {
    name: 'kfifo_record_too_long',
    title: /^a record of 256 bytes is too long/,
    source: (
      bug,
    ) => `const layout = STRUCT_KFIFO_REC_${bug('1', '2')}(512), fifo = layout.at(static_alloc(layout, 'fifo'));
      function init() { INIT_KFIFO(fifo); kfifo_in(fifo, 'x'.repeat(256), 256); return 0; } // here`,
  },
  {
    name: 'hash_walk_frees',
    title: /^BUG: KASAN: slab-use-after-free/,
    follows: /./,
    source: (bug) => `const item = struct('item', { node: hlist_node }), table = DEFINE_HASHTABLE('table', 2);
      function init() {
        const p = kmalloc(sizeof(item), GFP_KERNEL);
        if (p) hash_add(table, item.at(p).node, 1);
        for (const q of hash_for_each${bug('', '_safe')}(table, item, 'node')) { hash_del(item.at(q).node); kfree(q); } // here
        return 0;
      }`,
  },
  {
    name: 'hlist_deleted_twice',
    title: /^hlist_del corruption, \w+ is on no list$/,
    source: (bug) => `const head = HLIST_HEAD('head'), node = static_alloc(hlist_node, 'node');
      function init() { hlist_add_head(node, head); for (const _ of [1, 2]) hlist_del${bug('', '_init')}(node); return 0; } // here`,
  },
  {
    name: 'hash_published_without_rcu',
    title: RACE,
    source: (
      bug,
    ) => `const item = struct('item', { id: u32, node: hlist_node }), table = DEFINE_HASHTABLE('table', 2), tidy = () => {};
      const p = static_alloc(item, 'item');
      function add() { item.at(p).id = 7; hash_add${bug('', '_rcu')}(table, item.at(p).node, 7); } // here
      async function find() {
        await msleep(10);
        rcu_read_lock();
        for (const q of hash_for_each_possible_rcu(table, item, 'node', 7)) WARN_ON(item.at(q).id !== 7); // here
        rcu_read_unlock();
      }
      ${inThreads('add', 'find')}`,
  },
  {
    name: 'rb_erased_twice',
    title: /^rb_erase\(\): the node at \w+ is not in this tree$/,
    source: (bug) => `const root = RB_ROOT(), nodes = [1, 2, 3].map(() => static_alloc(rb_node, 'node'));
      function init() {
        for (const node of nodes) rb_add(node, root, (a, b) => a < b);
        for (const nth of [0, ${bug('0', '1')}]) rb_erase(nodes[nth], root); // here
        return 0;
      }`,
  },
  {
    name: 'rb_added_unlocked',
    title: RACE,
    follows: /KCSAN/,
    source: (bug) => `const root = RB_ROOT(), lock = DEFINE_SPINLOCK('lock'), tidy = () => {};
      function add() {
        ${bug('', 'spin_lock(lock);')} rb_add(static_alloc(rb_node, 'node'), root, (a, b) => a < b); ${bug('', 'spin_unlock(lock);')} // here
      }
      ${inThreads('add', 'add')}`,
  },
  {
    name: 'ida_freed_twice',
    title: /^ida_free called for id=0 which is not allocated\.$/,
    source: (bug) => `const ids = DEFINE_IDA('ids');
      function init() { const id = ida_alloc(ids, GFP_KERNEL); ida_free(ids, id); ${bug('ida_free(ids, id);')} return 0; } // here`,
  },
  {
    name: 'ida_alloc_under_spinlock',
    title: /^BUG: sleeping function called from invalid context/,
    source: (bug) => `const ids = DEFINE_IDA('ids'), lock = DEFINE_SPINLOCK('lock');
      function init() { spin_lock(lock); ida_free(ids, ida_alloc(ids, ${bug('GFP_KERNEL', 'GFP_ATOMIC')})); spin_unlock(lock); return 0; } // here`,
  },
  {
    name: 'idr_unlocked',
    title: RACE,
    source: (bug) => `const map = DEFINE_IDR('map'), lock = DEFINE_SPINLOCK('lock'), tidy = () => idr_destroy(map);
      function add() { ${bug('', 'spin_lock(lock);')} WARN_ON(idr_alloc(map, {}, 0, 0, GFP_NOWAIT) < 0); ${bug('', 'spin_unlock(lock);')} } // here
      ${inThreads('add', 'add')}`,
  },
  {
    name: 'xarray_changed_after_store',
    title: RACE,
    source: (bug) => `const xa = DEFINE_XARRAY('xa'), client = { id: 0 }, tidy = () => xa_destroy(xa);
      function add() { ${bug('', 'client.id = 7;')} xa_store(xa, 7, client, GFP_KERNEL); ${bug('client.id = 7;')} } // here
      async function find() { await msleep(10); const found = xa_load<typeof client>(xa, 7); WARN_ON(found && found.id > 7); } // here
      ${inThreads('add', 'find')}`,
  },
  {
    name: 'xarray_in_timer_unmasked',
    title: INCONSISTENT,
    says: [/\(xa\.xa_lock\)/],
    script: 'sleep 1',
    source: (bug) => `const xa = DEFINE_XARRAY('xa'), timer = DEFINE_TIMER('timer', () => { xa_erase(xa, 1); }); // here
      const init = () => mod_timer(timer, jiffies() + 1);
      function exit() { ${bug('xa_erase(xa, 1);', 'xa_lock_bh(xa); __xa_erase(xa, 1); xa_unlock_bh(xa);')} } // here`,
  },
  {
    name: 'xarray_left_behind',
    title: /was unloaded with 1 entry in the xarray xa$/,
    says: [/Call xa_destroy\(\)/],
    source: (bug) => `const xa = DEFINE_XARRAY('xa');
      const init = () => xa_insert(xa, 1, xa_mk_value(1), GFP_KERNEL); // here
      function exit() { ${bug('', 'xa_destroy(xa);')} }`,
  },
  {
    name: 'use_after_mempool_free',
    title: /^BUG: KASAN: slab-use-after-free/,
    source: (bug) => `let dry = false;
      function init() {
        const pool = mempool_create(1, (gfp, size) => (dry ? NULL : kmalloc(size, gfp)), mempool_kfree, 8);
        dry = true;
        const p = mempool_alloc(pool, GFP_ATOMIC);
        ${bug('mempool_free(p, pool); u32.store(p, 1);', 'u32.store(p, 1); mempool_free(p, pool);')} // here
        mempool_destroy(pool);
        return 0;
      }`,
  },
  {
    name: 'mempool_left_behind',
    title: /^unreferenced object/,
    source: (bug) => `let pool = NULL;
      function init() { pool = mempool_create_kmalloc_pool(2, 64); return pool ? 0 : -ENOMEM; } // here
      function exit() { ${bug('', 'mempool_destroy(pool);')} }`,
  },
  {
    name: 'sysctl_left_behind',
    title: /was unloaded with a sysctl table in \/proc\/sys\/demo$/,
    source: (
      bug,
    ) => `const table = [{ procname: 'level', data: { value: 0 }, mode: 0o644, proc_handler: proc_dointvec }];
      let header: ctl_table_header | null = null;
      function init() { header = register_sysctl('demo', table); return header ? 0 : -ENOMEM; } // here
      function exit() { ${bug('', 'unregister_sysctl_table(header);')} }`,
  },
  {
    name: 'sscanf_overruns',
    title: /^BUG: KASAN: global-out-of-bounds/,
    source: (bug) => `const name = static_alloc(char(8), 'name');
      const init = () => sscanf('a-long-name', '${bug('%s', '%7s')}', name) - 1; // here`,
  },
  {
    name: 'snprintf_past_the_end',
    title: /^snprintf: invalid size -4/,
    source: (bug) => `const text = static_alloc(char(8), 'text');
      function init() {
        let length = 0;
        for (const word of ['twelve bytes', 'more']) length += ${bug('snprintf', 'scnprintf')}(text + length, 8 - length, '%s', word); // here
        return 0;
      }`,
  },
];

export const library: Twin[] = [...locking, ...deferred, ...containers];
