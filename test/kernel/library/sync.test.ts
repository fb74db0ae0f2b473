import { expect, it } from 'vitest';
import { itLogs } from './cases.ts';

const modules = itLogs(
  {
    atomics: [
      `const a = ATOMIC_INIT(12), big = ATOMIC64_INIT(S64_MAX), slot = static_alloc(ptr, 'slot');
      function init() {
        atomic_or(3, a); atomic_and(~4, a); atomic_xor(16, a); atomic_andnot(1, a);
        const guess = { value: 0 };
        pr_info('%d %d %d %d\\n', atomic_try_cmpxchg(a, guess, 1), guess.value, atomic_try_cmpxchg(a, guess, 1), atomic_read(a));
        pr_info('%d %d %d\\n', atomic_dec_if_positive(a), atomic_dec_if_positive(a), atomic_read(a));
        pr_info('%lld %lld\\n', atomic64_inc_return(big), atomic64_xchg(big, 1));
        pr_info('%d %d %lld\\n', atomic64_dec_and_test(big), atomic64_inc_not_zero(big), atomic64_cmpxchg(big, 0, 1n << 40n));
        pr_info('%lld %d %d %d\\n', atomic64_read(big), cmpxchg(ptr, slot, 1, 2), xchg(ptr, slot, 3), ptr.load(slot));
        pr_info('%d %d\\n', kref_read(KREF_INIT(1)), refcount_read(REFCOUNT_INIT(1)));
        return 0;
      }`,
      ['0 26 1 1', '0 -1 0', '-9223372036854775808 -9223372036854775808', '1 0 0', '1099511627776 0 0 3', '1 1'],
    ],
    readers_share_and_writers_exclude: [
      `const lock = DEFINE_RWLOCK('lock'), done = DECLARE_COMPLETION('done');
      let a = 0, b = 0;
      async function run(writes: boolean) {
        for (let i = 0; i < 30; i++) {
          if (writes) { write_lock(lock); a++; b++; write_unlock(lock); }
          else { read_lock(lock); lockdep_assert_held(lock); WARN_ON(a !== b); read_unlock(lock); }
        }
        complete(done);
        while (!kthread_should_stop()) await msleep(1);
        return 0;
      }
      async function init() {
        read_lock(lock);
        pr_info('%d %d\\n', write_trylock(lock), read_trylock(lock));
        read_unlock(lock); read_unlock(lock);
        const flags = write_lock_irqsave(lock);
        pr_info('%d %d\\n', read_trylock(lock), irqs_disabled());
        write_unlock_irqrestore(lock, flags);
        const threads = [true, false, true, false].map((writes) => kthread_run(run, writes, 'user'));
        for (const _ of threads) await wait_for_completion(done);
        for (const thread of threads) await kthread_stop(thread);
        pr_info('%d\\n', a);
        return 0;
      }`,
      ['0 1', '0 1', '60'],
    ],
    exclusive_waiters_wake_one_at_a_time: [
      `const queue = DECLARE_WAIT_QUEUE_HEAD('queue'), woken = ATOMIC_INIT(0);
      async function wait_once(prepare: typeof prepare_to_wait) {
        const wait = DEFINE_WAIT('wait');
        prepare(queue, wait, TASK_UNINTERRUPTIBLE);
        await schedule();
        finish_wait(queue, wait);
        atomic_inc(woken);
        return 0;
      }
      async function init() {
        for (let i = 0; i < 8; i++) kthread_run(wait_once, i % 4 ? prepare_to_wait_exclusive : prepare_to_wait, 'waiter');
        await msleep(10);
        for (const wake of [wake_up_interruptible, wake_up, (q: number) => wake_up_nr(q, 2), wake_up_all]) {
          wake(queue);
          await msleep(10);
          pr_info('%d %d\\n', atomic_read(woken), waitqueue_active(queue));
        }
        return 0;
      }`,
      ['0 1', '3 1', '5 1', '8 0'],
    ],
    a_wait_by_hand_orders_what_it_waited_for: [
      `const queue = DECLARE_WAIT_QUEUE_HEAD('queue');
      let ready = false, answer = 0;
      const timer = DEFINE_TIMER('timer', () => { answer = 42; WRITE_ONCE(ready, true); wake_up_interruptible_sync(queue); });
      async function init() {
        const wait = DECLARE_WAITQUEUE('wait', current);
        add_wait_queue(queue, wait);
        mod_timer(timer, jiffies() + 1);
        for (;;) {
          set_current_state(TASK_INTERRUPTIBLE);
          if (READ_ONCE(ready)) break;
          await schedule();
        }
        __set_current_state(TASK_RUNNING);
        remove_wait_queue(queue, wait);
        pr_info('%d\\n', answer);
        timer_delete_sync(timer);
        return 0;
      }`,
      ['42'],
    ],
    a_seqlock_reader_never_keeps_half_a_write: [
      `const lock = DEFINE_SEQLOCK('lock'), pair = [0, 0];
      async function write() {
        for (let i = 0; i < 40; i++) { write_seqlock(lock); pair[0]++; pair[1]++; write_sequnlock(lock); }
        while (!kthread_should_stop()) await msleep(1);
        return 0;
      }
      async function init() {
        const start = read_seqbegin(lock);
        write_seqlock_bh(lock); write_sequnlock_bh(lock);
        pr_info('%d %d\\n', read_seqretry(lock, start), read_seqretry(lock, read_seqbegin(lock)));
        const writer = kthread_run(write, null, 'writer');
        for (let a = 0, b = 0, seen; a < 40; await cond_resched()) {
          do { seen = read_seqbegin(lock); a = pair[0]; b = pair[1]; } while (read_seqretry(lock, seen));
          WARN_ON(a !== b);
        }
        return kthread_stop(writer);
      }`,
      ['1 0'],
    ],
    hrtimers: [
      `const timer = static_alloc(hrtimer, 'timer'), times: bigint[] = [];
      function tick(self: Ptr<typeof hrtimer>) {
        times.push(ktime_get());
        WARN_ON(!in_hardirq() || hrtimer_try_to_cancel(self) !== -1 || !hrtimer_active(self));
        if (times.length === 2) udelay(600);
        return hrtimer_forward_now(self, 250_000n) && times.length < 4 ? HRTIMER_RESTART : HRTIMER_NORESTART;
      }
      async function init() {
        hrtimer_init(timer, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
        hrtimer.at(timer).function = tick;
        const start = ktime_get();
        hrtimer_start(timer, 250_000n, HRTIMER_MODE_REL);
        await msleep(10);
        pr_info('%d %s\\n', hrtimer_cancel(timer), times.map((time) => (time - start) / 50_000n * 50n).join());
        hrtimer_init(timer, CLOCK_REALTIME, HRTIMER_MODE_ABS_SOFT);
        hrtimer.at(timer).function = () => { pr_info('soft %d\\n', in_serving_softirq()); return HRTIMER_NORESTART; };
        hrtimer_start(timer, ktime_add_ms(ktime_get_real(), 1000), HRTIMER_MODE_ABS_SOFT);
        await msleep(500);
        pr_info('%lld %d %d\\n', hrtimer_get_remaining(timer) / 100_000_000n, hrtimer_try_to_cancel(timer), hrtimer_is_queued(timer));
        hrtimer_start_expires(timer, HRTIMER_MODE_ABS_SOFT);
        await msleep(600);
        return hrtimer_cancel(timer);
      }`,
      ['0 250,500,1250,1500', '4 1 0', 'soft 1'],
    ],
    static_keys: [
      `const key = DEFINE_STATIC_KEY_FALSE('key'), on = DEFINE_STATIC_KEY_TRUE('on');
      function init() {
        const steps = [static_branch_enable, static_branch_enable, static_branch_disable, static_branch_inc, static_branch_inc, static_branch_dec, static_branch_dec];
        pr_info('%d %s\\n', static_branch_likely(on), steps.map((step) => { step(key); return Number(static_branch_unlikely(key)); }).join(''));
        return 0;
      }`,
      ['1 1101110'],
    ],
    notifier_chains: [
      `const sleepy = BLOCKING_NOTIFIER_HEAD('sleepy'), quick = ATOMIC_NOTIFIER_HEAD('quick');
      const block = (name: string, priority: number): notifier_block<string> => ({
        priority,
        notifier_call(_block, action, data) {
          pr_info('%s %s\\n', name, data);
          return notifier_from_errno(action === priority ? -EBUSY : 0);
        },
      });
      const slow: notifier_block = { async notifier_call() { await msleep(1); return NOTIFY_DONE; }, priority: 9 };
      async function init() {
        const [a, b, c] = [block('a', 0), block('b', 5), block('c', 0)];
        for (const one of [a, b, c, slow]) await blocking_notifier_chain_register(sleepy, one);
        pr_info('%d\\n', await blocking_notifier_call_chain(sleepy, 1, 'all'));
        pr_info('%d\\n', notifier_to_errno(await blocking_notifier_call_chain(sleepy, 5, 'first')));
        pr_info('%d %d\\n', await blocking_notifier_chain_unregister(sleepy, a), await blocking_notifier_chain_unregister(sleepy, a));
        atomic_notifier_chain_register(quick, a);
        atomic_notifier_call_chain(quick, 1, 'atomic');
        await atomic_notifier_chain_unregister(quick, a);
        return atomic_notifier_call_chain(quick, 1, 'nobody');
      }`,
      ['b all', 'a all', 'c all', '1', 'b first', '-16', '0 -2', 'a atomic'],
    ],
    a_mempool_waits_for_an_element: [
      `let dry = false;
      const allocate = (gfp: gfp_t, size: number) => (dry ? NULL : kmalloc(size, gfp));
      async function init() {
        const pool = mempool_create(2, allocate, mempool_kfree, 20);
        if (!pool) return -ENOMEM;
        const fresh = await mempool_alloc(pool, GFP_KERNEL);
        dry = true;
        const [a, b, none] = [0, 1, 2].map(() => mempool_alloc(pool, GFP_ATOMIC));
        const timer = DEFINE_TIMER('timer', () => { memset(a, 1, 20); mempool_free(a, pool); });
        mod_timer(timer, jiffies() + 5);
        const again = await mempool_alloc(pool, GFP_KERNEL);
        memset(again, 2, 20);
        pr_info('%d %d %d\\n', b !== NULL, none, again === a);
        timer_delete_sync(timer);
        for (const element of [again, b, fresh, NULL]) mempool_free(element, pool);
        mempool_destroy(pool);
        return 0;
      }`,
      ['1 0 1'],
    ],
    tasklets: [
      `const device = struct('device', { id: u32, tasklet: tasklet_struct });
      const dev = static_alloc(device, 'dev'), low = static_alloc(tasklet_struct, 'low');
      const high = DECLARE_TASKLET_OLD('high', (data) => pr_info('high %d\\n', data));
      const held = DECLARE_TASKLET_DISABLED('held', () => pr_info('held\\n'));
      async function init() {
        tasklet_init(low, (text) => pr_info('%s\\n', text), 'low');
        local_bh_disable(); tasklet_schedule(low); tasklet_hi_schedule(high); local_bh_enable();
        tasklet_schedule(held); tasklet_schedule(held);
        await tasklet_disable(held);
        tasklet_enable(held);
        await msleep(10);
        pr_info('enabling\\n');
        tasklet_enable(held);
        await tasklet_kill(held);
        device.at(dev).id = 7;
        tasklet_setup(device.at(dev).tasklet, (t) => pr_info('%d\\n', device.at(from_tasklet(device, t, 'tasklet')).id));
        tasklet_schedule(device.at(dev).tasklet);
        await tasklet_kill(device.at(dev).tasklet);
        return 0;
      }`,
      ['high 0', 'low', 'enabling', 'held', '7'],
    ],
  },
  {
    params: `const speed = { value: 1 }, loud = { value: false };
      module_param_named('verbose', loud, 'bool', S_IRUSR | S_IWUSR | S_IRGRP | S_IROTH);
      function set(text: string | undefined, kp: kernel_param) {
        const error = param_set_int(text, kp);
        pr_info('%s %d %d %d\\n', kp.name, error, speed.value, loud.value);
        return error;
      }
      module_param_cb('speed', { set, get: param_get_int }, speed, 0o644);
      const init = () => 0;`,
  },
);

it('keeps parameters in variables of the module', async () => {
  const at = '/sys/module/params/parameters';
  const { stdout, log } = await (await modules().boot()).run(
    `modinfo -p params.ko; insmod params.ko verbose speed=0x10; cat ${at}/speed ${at}/verbose; echo x > ${at}/speed`,
  );
  expect(stdout).toMatch(/^verbose: ?\(?bool\)?\n16\nY\n$/);
  expect(log.slice(1)).toEqual(['speed 0 16 1', 'speed -22 16 1']);
});
