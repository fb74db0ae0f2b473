// Sleeping where it is not allowed, and not waiting where it is needed.
import type { Twin } from './twins.ts';

const INVALID_CONTEXT = /^BUG: sleeping function called from invalid context at \w+\.ts:\d+$/;

export const contexts: Twin[] = [
  {
    name: 'alloc_under_spinlock',
    title: INVALID_CONTEXT,
    says: [/in_atomic\(\): 1, irqs_disabled\(\): 0/, /#0: \(lock\)/],
    source: (bug) => `const lock = DEFINE_SPINLOCK('lock');
      function init() {
        spin_lock(lock); // here
        const p = kmalloc(8, ${bug('GFP_KERNEL', 'GFP_ATOMIC')}); // here
        spin_unlock(lock);
        kfree(p);
        return 0;
      }`,
  },
  {
    name: 'mutex_with_irqs_off',
    title: INVALID_CONTEXT,
    says: [/in_atomic\(\): 0, irqs_disabled\(\): 1/],
    source: (bug) => `const lock = DEFINE_MUTEX('lock');
      async function init() {
        ${bug('local_irq_disable();')}
        await mutex_lock(lock); // here
        mutex_unlock(lock);
        local_irq_enable();
        return 0;
      }`,
  },
  {
    name: 'mutex_in_timer',
    title: INVALID_CONTEXT,
    says: [/preempt_count: 100,/],
    script: 'sleep 1',
    source: (bug) => `const lock = DEFINE_MUTEX('lock');
      async function update() {
        await mutex_lock(lock); // here
        mutex_unlock(lock);
      }
      const work = DECLARE_WORK('work', update);
      const timer = DEFINE_TIMER('timer', ${bug('update', '() => schedule_work(work)')});
      const init = () => mod_timer(timer, jiffies() + 2);`,
  },
  {
    name: 'sleep_in_rcu_reader',
    title: INVALID_CONTEXT,
    says: [/RCU nest depth: 1, expected: 0/],
    follows: /Voluntary context switch within RCU read-side critical section/,
    source: (bug) => `async function init() {
        rcu_read_lock();
        ${bug('', 'rcu_read_unlock();')}
        await synchronize_rcu(); // here
        ${bug('rcu_read_unlock();')}
        return 0;
      }`,
  },
  {
    name: 'msleep_under_spinlock',
    title: /^BUG: scheduling while atomic: insmod\/\d+\/0x00000001$/,
    source: (bug) => `const lock = DEFINE_SPINLOCK('lock');
      async function init() {
        spin_lock(lock); // here
        ${bug('await msleep(1)', 'mdelay(1)')}; // here
        spin_unlock(lock);
        return 0;
      }`,
  },
  {
    name: 'msleep_in_irq_handler',
    title: /^BUG: scheduling while atomic: .*\/0x00010000$/,
    script: 'irq 5',
    source: (bug) => `function handler() {
        ${bug('msleep(1)', 'udelay(10)')}; // here
        return IRQ_HANDLED;
      }
      const init = () => request_irq(5, handler, 0, 'demo', NULL);
      function exit() { free_irq(5, NULL); }`,
  },
  {
    name: 'rt_spinlock_in_raw',
    flavour: 'rt',
    title: INVALID_CONTEXT,
    source: (bug) => `const outer = ${bug('DEFINE_RAW_SPINLOCK', 'DEFINE_SPINLOCK')}('outer');
      const inner = DEFINE_SPINLOCK('inner');
      function init() {
        const flags = ${bug('raw_')}spin_lock_irqsave(outer);
        spin_lock(inner); // here
        spin_unlock(inner);
        ${bug('raw_')}spin_unlock_irqrestore(outer, flags);
        return 0;
      }`,
  },
  {
    name: 'rt_spinlock_in_hardirq',
    flavour: 'rt',
    harmlessOn: 'default',
    title: INVALID_CONTEXT,
    script: 'irq 5',
    source: (bug) => `const lock = DEFINE_SPINLOCK('lock');
      function handler() {
        spin_lock(lock); // here
        spin_unlock(lock);
        return IRQ_HANDLED;
      }
      const init = () => request_irq(5, handler, ${bug('IRQF_NO_THREAD', '0')}, 'demo', NULL);
      function exit() { free_irq(5, NULL); }`,
  },
  {
    name: 'preemptible_cpu_id',
    title: /^BUG: using smp_processor_id\(\) in preemptible \[00000000\] code: insmod\/\d+$/,
    source: (bug) => `function init() {
        ${bug('', 'preempt_disable();')}
        pr_info('on %d\\n', smp_processor_id()); // here
        ${bug('', 'preempt_enable();')}
        return 0;
      }`,
  },
  {
    name: 'unbalanced_preempt',
    title: /^WARNING: insmod\/\d+ returned with the preempt count at 0x00000001$/,
    source: (bug) => `function init() {
        get_cpu();
        ${bug('', 'put_cpu();')}
        return 0;
      }`,
  },
  {
    name: 'unawaited_msleep',
    title: /^BUG: blocking call not awaited: msleep\(\)$/,
    source: (bug) => `async function init() {
        ${bug('', 'await')} msleep(10); // here
        return 0;
      }`,
  },
  {
    name: 'unawaited_mutex_lock',
    title: /^BUG: blocking call not awaited: mutex_lock\(\)$/,
    follows: /bad unlock balance/,
    source: (bug) => `const lock = DEFINE_MUTEX('lock');
      async function init() {
        ${bug('', 'await')} mutex_lock(lock); // here
        mutex_unlock(lock);
        return 0;
      }`,
  },
  {
    name: 'unawaited_helper',
    title: /^BUG: blocking call not awaited: msleep\(\)$/,
    source: (bug) => `async function settle() {
        await msleep(10); // here
      }
      async function init() {
        ${bug('', 'await')} settle(); // here
        return 0;
      }`,
  },
  {
    name: 'two_sleeps_at_once',
    title: /^BUG: blocking call not awaited: msleep\(\)$/,
    source: (bug) => `async function settle() {
        await msleep(10); // here
      }
      async function init() {
        ${bug('', 'await')} settle(); // here
        await msleep(50);
        return 0;
      }`,
  },
  {
    name: 'foreign_promise',
    title: /^BUG: insmod\/\d+ awaits a promise that the kernel did not make$/,
    says: [/somewhere in init/],
    follows: /was unloaded with timer/,
    source: (bug) => `const done = DECLARE_COMPLETION('done');
      const timer = DEFINE_TIMER('timer', () => complete(done));
      async function init() {
        mod_timer(timer, jiffies() + 1);
        await ${bug('new Promise(() => {})', 'wait_for_completion(done)')};
        return 0;
      }`,
  },
  {
    name: 'rcu_unprotected_read',
    title: /^WARNING: suspicious RCU usage$/,
    source: (bug) => `function init() {
        ${bug('', 'rcu_read_lock();')}
        rcu_dereference(NULL); // here
        ${bug('', 'rcu_read_unlock();')}
        return 0;
      }`,
  },
];
