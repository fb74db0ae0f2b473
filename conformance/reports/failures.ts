// Warnings, oopses, panics and lockups, and the checks of lists and reference counts.
import type { Twin } from './twins.ts';

export const failures: Twin[] = [
  {
    name: 'warn_on',
    title: /^WARNING: CPU: \d+ PID: \d+ at warn_on\.ts:2 init \[warn_on\]$/,
    says: [/cut here/, /Modules linked in: warn_on/],
    source: (bug) => `function init() {
        WARN_ON(${bug('true', 'false')}); // here
        return 0;
      }`,
  },
  {
    name: 'bug_on',
    title: /^kernel BUG at bug_on\.ts:2!$/,
    source: (bug) => `function init() {
        BUG_ON(${bug('true', 'false')}); // here
        return 0;
      }`,
  },
  {
    name: 'exception_after_await',
    title: /^BUG: unhandled exception: TypeError: Cannot read properties of undefined/,
    says: [/Oops: 0000 \[#1\]/],
    source: (bug) => `const names = [['zero']];
      async function measure(index: number) {
        await msleep(1);
        return names[index].length; // here
      }
      async function init() {
        await measure(${bug('1', '0')}); // here
        return 0;
      }`,
  },
  {
    name: 'exception_in_timer',
    title: /^BUG: unhandled exception: RangeError/,
    script: 'sleep 1',
    source: (bug) => `const lock = DEFINE_SPINLOCK('lock');
      const timer = DEFINE_TIMER('timer', () => {
        spin_lock(lock);
        'x'.repeat(${bug('-1', '1')}); // here
        spin_unlock(lock);
      });
      const init = () => mod_timer(timer, jiffies() + 1);
      function exit() { spin_lock_bh(lock); spin_unlock_bh(lock); }`,
  },
  {
    name: 'unhandled_rejection',
    title: /^BUG: unhandled exception: Error: lost$/,
    source: (bug) => `async function fails() {
        throw new Error('lost'); // here
      }
      function init() {
        fails()${bug('', '.catch(() => {})')};
        return 0;
      }`,
  },
  {
    name: 'stack_overflow',
    title: /^BUG: TASK stack guard page was hit$/,
    source: (bug) => `const depth = (n: number): number => (n === 0 ? 0 : 1 + depth(n - 2)); // here
      const init = () => depth(${bug('7', '8')}) - 4;`,
  },
  {
    name: 'panics',
    title: /^Kernel panic - not syncing: no way on: 7$/,
    source: (bug) => `function init() {
        ${bug('panic', 'pr_err')}('no way on: %d\\n', 7); // here
        return 0;
      }`,
  },
  {
    name: 'panic_on_warn',
    commandLine: 'panic_on_warn=1',
    title: /^too many$/,
    says: [/Kernel panic - not syncing: kernel: panic_on_warn set/],
    follows: /^Kernel panic/,
    source: (bug) => `function init() {
        WARN(${bug('true', 'false')}, 'too many\\n'); // here
        return 0;
      }`,
  },
  {
    name: 'hung_on_completion',
    title: /^INFO: task insmod:\d+ blocked for more than 120 seconds\.$/,
    says: [/in wait_for_completion\(\), waiting for the completion ready/],
    source: (bug) => `const ready = DECLARE_COMPLETION('ready');
      const work = DECLARE_WORK('work', () => { ${bug('', 'complete(ready);')} });
      async function init() {
        schedule_work(work);
        await wait_for_completion(ready); // here
        await flush_work(work);
        return 0;
      }`,
  },
  {
    name: 'hung_on_wrong_wake_up',
    title: /^INFO: task waiter:\d+ blocked for more than 120 seconds\.$/,
    says: [/waiting for the wait queue queue/],
    script: 'sleep 130',
    source: (bug) => `const queue = DECLARE_WAIT_QUEUE_HEAD('queue');
      let ready = false;
      let thread: task_struct;
      async function waiter() {
        await wait_event(queue, () => ready); // here
        return 0;
      }
      async function init() {
        thread = kthread_run(waiter, null, 'waiter');
        await msleep(10);
        ready = true;
        ${bug('wake_up_interruptible', 'wake_up')}(queue);
        return 0;
      }
      async function exit() { await kthread_stop(thread); }`,
  },
  {
    name: 'thread_never_stops',
    title: /^INFO: task rmmod:\d+ blocked for more than 2 seconds\.$/,
    says: [/waiting for the thread poller\/\d+, which is in msleep\(\)/],
    follows: /was unloaded with thread poller running/,
    commandLine: 'hung_task_timeout_secs=2',
    source: (bug) => `let thread: task_struct;
      async function poller() {
        while (${bug('true', '!kthread_should_stop()')}) await msleep(300); // here
        return 0;
      }
      function init() { thread = kthread_run(poller, null, 'poller'); return 0; }
      async function exit() {
        await kthread_stop(thread); // here
      }`,
  },
  {
    name: 'soft_lockup',
    title: /^watchdog: BUG: soft lockup - CPU#\d+ stuck for 2s! \[insmod:\d+\]$/,
    commandLine: 'watchdog_thresh=1',
    source: (bug) => `let done = false;
      const work = DECLARE_WORK('work', () => { done = true; });
      async function init() {
        ${bug('', 'schedule_work(work);')}
        while (!done) mdelay(1); // here
        await flush_work(work);
        return 0;
      }`,
  },
  {
    name: 'soft_lockup_in_timer',
    title: /^watchdog: BUG: soft lockup/,
    commandLine: 'watchdog_thresh=1',
    script: 'sleep 1',
    source: (bug) => `const timer = DEFINE_TIMER('timer', () => {
        for (let left = 5; left !== 0; left -= ${bug('2', '1')}) mdelay(1); // here
      });
      const init = () => mod_timer(timer, jiffies() + 1);`,
  },
  {
    name: 'list_double_add',
    title: /^list_add double add: new=[0-9a-f]{16}/,
    source: (bug) => `const head = LIST_HEAD('head');
      const entry = static_alloc(list_head, 'entry');
      function init() {
        list_add(entry, head);
        ${bug('list_add', 'list_move')}(entry, head); // here
        return 0;
      }`,
  },
  {
    name: 'list_double_del',
    title: /^list_del corruption, [0-9a-f]{16}->next is LIST_POISON1/,
    source: (bug) => `const head = LIST_HEAD('head');
      const entry = static_alloc(list_head, 'entry');
      function init() {
        list_add(entry, head);
        ${bug('list_del', 'list_del_init')}(entry);
        list_del(entry); // here
        return 0;
      }`,
  },
  {
    name: 'refcount_underflow',
    title: /^refcount_t: underflow; use-after-free\.$/,
    source: (bug) => `const ref = static_alloc(kref, 'ref');
      function init() {
        kref_init(ref);
        ${bug('', 'kref_get(ref);')}
        kref_put(ref, () => {});
        kref_put(ref, () => {}); // here
        return 0;
      }`,
  },
  {
    name: 'refcount_from_zero',
    title: /^refcount_t: addition on 0; use-after-free\.$/,
    source: (bug) => `const count = static_alloc(refcount_t, 'count');
      function init() {
        ${bug('refcount_inc', 'refcount_inc_not_zero')}(count); // here
        return 0;
      }`,
  },
  {
    name: 'timer_in_freed_memory',
    commandLine: 'no_debug_objects',
    title: /^BUG: KASAN: slab-use-after-free/,
    follows: /timer tick was freed/,
    script: 'sleep 1',
    source: (bug) => `function tick() {}
      function init() {
        const timer = kmalloc(sizeof(timer_list), GFP_KERNEL); // here
        timer_setup(timer, tick, 0);
        mod_timer(timer, jiffies() + 10);
        ${bug('', 'timer_delete_sync(timer);')}
        kfree(timer); // here
        return 0;
      }`,
  },
  {
    name: 'work_overwritten',
    commandLine: 'no_debug_objects',
    title: /^BUG: work job was freed, overwritten or initialised again while it was pending$/,
    source: (bug) => `const work = static_alloc(delayed_work, 'work');
      function job() {}
      async function init() {
        INIT_DELAYED_WORK(work, job); // here
        schedule_delayed_work(work, HZ);
        ${bug('', 'await flush_delayed_work(work);')}
        INIT_DELAYED_WORK(work, job);
        await msleep(2000);
        return 0;
      }`,
  },
  {
    name: 'irq_freed_twice',
    title: /^Trying to free already-free IRQ 5$/,
    source: (bug) => `const init = () => request_irq(5, () => IRQ_HANDLED, 0, 'demo', NULL);
      function exit() {
        free_irq(5, NULL);
        ${bug('free_irq(5, NULL);')} // here
      }`,
  },
];
