// Lockdep, and the deadlocks that really happen.
import type { Twin } from './twins.ts';

const CIRCULAR = /^WARNING: possible circular locking dependency detected$/;
const RECURSIVE = /^WARNING: possible recursive locking detected$/;
const INCONSISTENT = /^WARNING: inconsistent lock state$/;

export const locks: Twin[] = [
  {
    name: 'abba_spinlocks',
    title: CIRCULAR,
    says: [/-> #1 \(b\), under \(a\)/, /-> #0 \(a\), under \(b\)/, /\*\*\* DEADLOCK \*\*\*/],
    source: (bug) => `const a = DEFINE_SPINLOCK('a'), b = DEFINE_SPINLOCK('b');
      function init() {
        spin_lock(a); // here
        spin_lock(b); // here
        spin_unlock(b); spin_unlock(a);
        return 0;
      }
      function exit() {
        spin_lock(${bug('b', 'a')}); // here
        spin_lock(${bug('a', 'b')}); // here
        spin_unlock(b); spin_unlock(a);
      }`,
  },
  {
    name: 'abba_threads',
    title: CIRCULAR,
    follows: /blocked for more than|was unloaded with thread/,
    source: (bug) => `const a = DEFINE_MUTEX('a'), b = DEFINE_MUTEX('b');
      async function both([first, second]: number[]) {
        await mutex_lock(first); // here
        await mutex_lock(second); // here
        mutex_unlock(second); mutex_unlock(first);
        return 0;
      }
      function init() {
        kthread_run(both, [a, b], 'one');
        kthread_run(both, ${bug('[b, a]', '[a, b]')}, 'two');
        return 0;
      }`,
  },
  {
    name: 'cycle_of_three_classes',
    title: CIRCULAR,
    says: [/-> #2 \(mutex@\w+\.ts:\d+\)/],
    source: (bug) => `const device = struct('device', { a: mutex, b: mutex, c: mutex });
      function make() {
        const d = device.at(static_alloc(device, 'device'));
        mutex_init(d.a); // here
        mutex_init(d.b); // here
        mutex_init(d.c); // here
        return d;
      }
      async function both(first: number, second: number) {
        await mutex_lock(first); await mutex_lock(second);
        mutex_unlock(first); mutex_unlock(second);
      }
      async function init() {
        await both(make().a, make().b); // here
        await both(make().b, make().c); // here
        await both(${bug('make().c, make().a', 'make().a, make().c')}); // here
        return 0;
      }`,
  },
  {
    name: 'cancel_work_under_its_lock',
    title: CIRCULAR,
    says: [/\(work_completion\)\(job\)/],
    source: (bug) => `const lock = DEFINE_MUTEX('lock');
      async function job() {
        await mutex_lock(lock); // here
        mutex_unlock(lock);
      }
      const work = DECLARE_WORK('work', job);
      function init() { schedule_work(work); return 0; }
      async function exit() {
        await mutex_lock(lock);
        ${bug('', 'mutex_unlock(lock);')}
        await cancel_work_sync(work); // here
        ${bug('mutex_unlock(lock);')}
      }`,
  },
  {
    name: 'del_timer_under_its_lock',
    title: CIRCULAR,
    script: 'sleep 0.1',
    source: (bug) => `const lock = DEFINE_SPINLOCK('lock');
      const timer = DEFINE_TIMER('timer', function tick() {
        spin_lock(lock); // here
        spin_unlock(lock);
      });
      const init = () => mod_timer(timer, jiffies() + 1);
      function exit() {
        spin_lock_bh(lock);
        ${bug('del_timer_sync', 'del_timer')}(timer); // here
        spin_unlock_bh(lock);
      }`,
  },
  {
    name: 'spinlock_twice',
    title: RECURSIVE,
    says: [/BUG: spinlock recursion on CPU#\d+, insmod/],
    follows: /spinlock recursion/,
    source: (bug) => `const lock = DEFINE_SPINLOCK('lock');
      function init() {
        spin_lock(lock); // here
        ${bug('', 'spin_unlock(lock);')}
        spin_lock(lock); // here
        spin_unlock(lock);
        return 0;
      }`,
  },
  {
    name: 'mutex_twice',
    title: RECURSIVE,
    says: [/waiting for the mutex \(lock\), held by insmod\/\d+/],
    follows: /blocked for more than 120 seconds/,
    source: (bug) => `const lock = DEFINE_MUTEX('lock');
      async function init() {
        await mutex_lock(lock); // here
        ${bug('', 'mutex_unlock(lock);')}
        await mutex_lock(lock); // here
        mutex_unlock(lock);
        return 0;
      }`,
  },
  {
    name: 'two_of_one_class',
    title: RECURSIVE,
    says: [/_nested/],
    source: (bug) => `const [parent, child] = ['parent', 'child'].map((name) => static_alloc(spinlock_t, name));
      function init() {
        for (const lock of [parent, child]) spin_lock_init(lock);
        spin_lock(parent); // here
        ${bug('spin_lock(child)', 'spin_lock_nested(child, SINGLE_DEPTH_NESTING)')}; // here
        spin_unlock(child); spin_unlock(parent);
        return 0;
      }`,
  },
  {
    name: 'hardirq_unsafe',
    title: INCONSISTENT,
    says: [/inconsistent \{HARDIRQ-ON-W\} -> \{IN-HARDIRQ-W\} usage/],
    script: 'irq 5',
    source: (bug) => `const lock = DEFINE_SPINLOCK('lock');
      function handler() {
        spin_lock(lock); // here
        spin_unlock(lock);
        return IRQ_HANDLED;
      }
      function init() {
        spin_lock${bug('_bh', '_irq')}(lock); // here
        spin_unlock${bug('_bh', '_irq')}(lock);
        return request_irq(5, handler, 0, 'demo', NULL);
      }
      function exit() { free_irq(5, NULL); }`,
  },
  {
    name: 'softirq_unsafe',
    title: INCONSISTENT,
    says: [/inconsistent \{IN-SOFTIRQ-W\} -> \{SOFTIRQ-ON-W\} usage/],
    script: 'sleep 0.1',
    source: (bug) => `const lock = DEFINE_SPINLOCK('lock');
      const timer = DEFINE_TIMER('timer', () => {
        spin_lock(lock); // here
        spin_unlock(lock);
      });
      const init = () => mod_timer(timer, jiffies() + 1);
      function exit() {
        spin_lock${bug('', '_bh')}(lock); // here
        spin_unlock${bug('', '_bh')}(lock);
      }`,
  },
  {
    name: 'safe_then_unsafe_lock',
    title: /^WARNING: HARDIRQ-safe -> HARDIRQ-unsafe lock order detected$/,
    script: 'irq 5',
    source: (bug) => `const safe = DEFINE_SPINLOCK('safe'), other = DEFINE_SPINLOCK('other');
      function handler() {
        spin_lock(safe); // here
        spin_unlock(safe);
        return IRQ_HANDLED;
      }
      function init() {
        spin_lock${bug('', '_irq')}(other); // here
        spin_unlock${bug('', '_irq')}(other);
        return request_irq(5, handler, 0, 'demo', NULL);
      }
      function exit() {
        spin_lock_irq(safe);
        spin_lock(other); // here
        spin_unlock(other); spin_unlock_irq(safe);
        free_irq(5, NULL);
      }`,
  },
  {
    name: 'irq_lock_inversion',
    title: /^WARNING: possible irq lock inversion dependency detected$/,
    script: 'irq 5',
    source: (bug) => `const safe = DEFINE_SPINLOCK('safe'), other = DEFINE_SPINLOCK('other');
      function handler() {
        spin_lock(safe); // here
        spin_unlock(safe);
        return IRQ_HANDLED;
      }
      function init() {
        spin_lock_irq(safe);
        spin_lock(other); // here
        spin_unlock(other); spin_unlock_irq(safe);
        return request_irq(5, handler, 0, 'demo', NULL);
      }
      function exit() {
        spin_lock${bug('', '_irq')}(other); // here
        spin_unlock${bug('', '_irq')}(other);
        free_irq(5, NULL);
      }`,
  },
  {
    name: 'bad_unlock',
    title: /^WARNING: bad unlock balance detected!$/,
    source: (bug) => `const lock = DEFINE_SPINLOCK('lock');
      function init() {
        ${bug('', 'spin_lock(lock);')}
        spin_unlock(lock); // here
        return 0;
      }`,
  },
  {
    name: 'unlock_by_another_task',
    title: /^WARNING: bad unlock balance detected!$/,
    source: (bug) => `const lock = DEFINE_MUTEX('lock');
      const work = DECLARE_WORK('work', () => {
        ${bug('mutex_unlock', 'mutex_is_locked')}(lock); // here
      });
      async function init() {
        await mutex_lock(lock);
        schedule_work(work);
        await flush_work(work);
        mutex_unlock(lock);
        return 0;
      }`,
  },
  {
    name: 'returns_with_mutex',
    title: /^WARNING: lock held when returning to user space!$/,
    source: (bug) => `const lock = DEFINE_MUTEX('lock');
      async function init() {
        await mutex_lock(lock); // here
        ${bug('', 'mutex_unlock(lock);')}
        return 0;
      }
      async function exit() { await mutex_lock(lock); mutex_unlock(lock); }`,
  },
  {
    name: 'work_keeps_spinlock',
    title: /^BUG: workqueue leaked atomic, lock or RCU: kworker\/\d+:\d+\/\d+$/,
    source: (bug) => `const lock = DEFINE_SPINLOCK('lock');
      const work = DECLARE_WORK('work', () => {
        spin_lock(lock); // here
        ${bug('', 'spin_unlock(lock);')}
      });
      function init() { schedule_work(work); return 0; }`,
  },
  {
    name: 'timer_keeps_spinlock',
    title: /^WARNING: .* still has locks held!$/,
    says: [/timer tick returned with locks still held/],
    script: 'sleep 0.1',
    source: (bug) => `const lock = DEFINE_SPINLOCK('lock');
      const timer = DEFINE_TIMER('timer', function tick() {
        spin_lock(lock); // here
        ${bug('', 'spin_unlock(lock);')}
      });
      const init = () => mod_timer(timer, jiffies() + 1);`,
  },
  {
    name: 'lock_not_initialised',
    title: /^BUG: spinlock bad magic: the spinlock at [0-9a-f]{16} is not initialised$/,
    source: (bug) => `function init() {
        const lock = kzalloc(sizeof(spinlock_t), GFP_KERNEL);
        ${bug('', 'spin_lock_init(lock);')}
        spin_lock(lock); // here
        spin_unlock(lock);
        kfree(lock);
        return 0;
      }`,
  },
  {
    name: 'lock_not_held',
    title: /^lockdep_assert_held\(\): the lock is not held$/,
    source: (bug) => `const lock = DECLARE_RWSEM('lock');
      async function init() {
        ${bug('', 'await down_read(lock);')}
        lockdep_assert_held(lock); // here
        ${bug('', 'up_read(lock);')}
        return 0;
      }`,
  },
];
