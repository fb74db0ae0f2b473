// What CONFIG_PREEMPT lets happen, and what it must not. The counters are atomics, so that only a real interleaving, and
// not the race detector, can tell of a fault.
import { beforeAll, expect, it } from 'vitest';
import { buildModules } from '../support/kernel.ts';

const SEEDS = Array.from({ length: Number(process.env.SEEDS ?? 40) }, (_, index) => index + 1);

/** Three threads each call `step` four times, which must add 1 to `n`. */
const threads = (
  top,
  step = 'add()',
  after = '',
) => `const n = static_alloc(atomic_t, 'n'), done = DECLARE_COMPLETION('done');
  const a = DEFINE_SPINLOCK('a'), b = DEFINE_SPINLOCK('b');
  function add() { atomic_set(n, atomic_read(n) + 1); }
  ${top}
  ${step.includes('await') ? 'async ' : ''}function thread(id: number) { for (let i = 0; i < 4; i++) { ${step}; } complete(done); return 0; }
  async function init() {
    for (let id = 0; id < 3; id++) kthread_run(thread, id, 't%d', id);
    ${after}
    for (let id = 0; id < 3; id++) await wait_for_completion(done);
    WARN_ON(atomic_read(n) !== 12);
    return 0;
  }`;
const locked = (code, lock = 'a') => `spin_lock(${lock}); ${code}; spin_unlock(${lock})`;

const LOSES = {
  plain: threads(''),
  method: threads(
    'class Counter { #add() { add(); } add() { this.#add(); } } const counter = new Counter();',
    'counter.add()',
  ),
  indirect: threads('const ops: { add?: () => void } = { add: add.bind(null) };', 'ops.add?.call(null)'),
  for_each: threads('', '[1].forEach(() => add())'),
  map_of_a_map: threads('const one = new Map([[1, [1]]]);', 'one.forEach((list) => list.map(add))'),
  with_super: threads(
    'class A { add() { add(); } } class B extends A { override add() { super.add(); } } const counter = new B();',
    'counter.add()',
  ),
  for_await: threads('', 'for await (const _ of [1]) add()'),
  after_await: threads('async function later() { await 0; add(); } const tail = () => later();', 'await tail()'),
  two_locks: threads('', locked('add()', 'id ? a : b')),
  irqs_off: threads('', 'local_irq_disable(); add(); local_irq_enable()'),
  rcu_reader: threads('', 'rcu_read_lock(); add(); rcu_read_unlock()'),
  two_sections: threads('', `${locked('const seen = atomic_read(n)')}; ${locked('atomic_set(n, seen + 1)')}`),
};

const KEEPS = {
  one_lock: threads('', locked('add()')),
  lock_in_callback: threads('', `if (id) { ${locked('add()')}; } else Array.from([1], () => { ${locked('add()')}; })`),
  lock_from_async: threads(
    'async function take() { await cond_resched(); spin_lock(a); atomic_read(n); }',
    'await take(); add(); spin_unlock(a)',
  ),
  await_under_lock: threads(
    'async function pure() { add(); await 0; atomic_read(n); }',
    locked('await pure(); await 1'),
  ),
  nested_locks: threads('', `if (id) spin_lock(b); ${locked('add()')}; if (id) spin_unlock(b)`),
  loop_under_lock: threads(
    '',
    `if (id) spin_lock(b); ${locked('for (let j = 0; j < 2000; j++); add()')}; if (id) spin_unlock(b)`,
  ),
  handler_spins: threads(
    `const handler = () => { while (!spin_trylock(a)) cpu_relax(); spin_unlock(a); return IRQ_HANDLED; };
     request_irq(5, handler, 0, 'h', null); const exit = () => free_irq(5, null);`,
    'if (i === id) irq_inject_interrupt(5); spin_lock_irq(a); add(); spin_unlock_irq(a)',
  ),
  handler_on_own_lock: threads(
    `const taken = static_alloc(atomic_t, 'taken');
     function under(action: () => void) { while (atomic_cmpxchg(taken, 0, 1) !== 0) cpu_relax(); action(); atomic_xchg(taken, 0); }
     request_irq(5, () => (under(() => {}), IRQ_HANDLED), 0, 'h', null); const exit = () => free_irq(5, null);`,
    'local_irq_disable(); under(() => { if (i === id) irq_inject_interrupt(5); add(); }); local_irq_enable()',
  ),
  atomic_in_a_header: threads(
    `const bits = DECLARE_BITMAP('bits', 8); let on = false;
     function handler() { WARN_ON(test_and_change_bit(7, bits) !== on); on = !on; return IRQ_HANDLED; }
     request_irq(5, handler, 0, 'h', null); const exit = () => free_irq(5, null);`,
    'irq_inject_interrupt(5); for (let j = 0; j < 4; j++) change_bit(id, bits); atomic_inc(n)',
  ),
  handler_on_timer: threads(
    `const taken = static_alloc(atomic_t, 'taken');
     function under(action: () => void) { while (atomic_cmpxchg(taken, 0, 1) !== 0) cpu_relax(); action(); atomic_xchg(taken, 0); }
     const t = DEFINE_TIMER('t', () => { local_irq_disable(); under(() => { irq_inject_interrupt(5); udelay(5); }); local_irq_enable(); });
     request_irq(5, () => (under(() => {}), IRQ_HANDLED), 0, 'h', null);
     function exit() { timer_delete_sync(t); return free_irq(5, null); }`,
    'atomic_inc(n); if (i === 0) { mod_timer(t, jiffies() + 1); mdelay(id * 3); await msleep(5); }',
  ),
  timer_stops_timer: threads(
    `const one = DEFINE_TIMER('one', () => udelay(5)), two = DEFINE_TIMER('two', () => { timer_delete_sync(one); });
     function exit() { timer_delete_sync(two); timer_delete_sync(one); }`,
    'atomic_inc(n); mod_timer(id ? one : two, jiffies() + 1); await msleep(1)',
  ),
  timer_in_a_delay: threads(
    `const fired = static_alloc(atomic_t, 'fired'), t = DEFINE_TIMER('t', () => { for (let i = 0; i < 9; i++) atomic_inc(fired); });`,
    'atomic_inc(n)',
    'add_timer_on(t, num_online_cpus() - 1); mdelay(20); WARN_ON(atomic_read(fired) !== 9);',
  ),
  last_words: threads(
    `const gone = DECLARE_COMPLETION('gone'), work = DECLARE_WORK('work', () => complete(gone));
     async function exit() { kthread_run(() => (complete(gone), 0), null, 'last'); schedule_work(work);
       await wait_for_completion(gone); await wait_for_completion(gone); }`,
    'atomic_inc(n)',
  ),
  own_lock: threads(
    "const taken = static_alloc(atomic_t, 'taken');",
    'while (atomic_cmpxchg(taken, 0, 1) !== 0) cpu_relax(); add(); atomic_xchg(taken, 0)',
  ),
  interrupt: threads(
    `const handler = () => { ${locked('atomic_set(n, atomic_read(n))')}; return IRQ_HANDLED; };
     request_irq(5, handler, 0, 'h', null); const exit = () => free_irq(5, null);`,
    'irq_inject_interrupt(5); spin_lock_irq(a); add(); spin_unlock_irq(a)',
  ),
  cross_call: threads(
    `const masked = new Set<number>(); const check = () => { WARN_ON(data_race(masked.has(smp_processor_id()))); };`,
    `on_each_cpu(check, null, 1); spin_lock_irq(a); data_race(masked.add(smp_processor_id())); add();
     data_race(masked.clear()); spin_unlock_irq(a)`,
  ),
  own_cpu: threads(
    "const busy = Array.from({ length: 64 }, () => static_alloc(atomic_t, 'busy'));",
    'const mine = busy[get_cpu()]; WARN_ON(atomic_inc_return(mine) !== 1); atomic_inc(n); atomic_dec(mine); put_cpu()',
  ),
  grace_period: threads(
    "const era = static_alloc(atomic_t, 'era');",
    'rcu_read_lock(); const began = atomic_read(era); for (let j = 0; j < 9; j++) mdelay(2); WARN_ON(atomic_read(era) > began + 1); rcu_read_unlock(); atomic_inc(n)',
    'for (let i = 0; i < 9; i++) { atomic_inc(era); await synchronize_rcu(); }',
  ),
  about_to_sleep: threads(
    '',
    'set_current_state(TASK_UNINTERRUPTIBLE); atomic_inc(n); __set_current_state(TASK_RUNNING)',
  ),
  one_promise: threads(
    'let ready: Promise<number> | undefined, made = 0; async function setUp() { await msleep(5); made++; return 1; }',
    `${locked('const promise = (ready ??= setUp())')}; const one = await promise;
     WARN_ON(current.comm !== 't' + id || made !== 1); await msleep(1); atomic_add(one, n)`,
  ),
  promise_of_timer: threads(
    `let open: (one: number) => void, opened = 0; const gate = new Promise<number>((resolve) => { open = resolve; });
     const timer = DEFINE_TIMER('timer', () => { opened = 1; open(1); }); const exit = () => { timer_delete_sync(timer); };`,
    "await gate; WARN_ON(current.comm !== 't' + id || !in_task()); atomic_add(opened, n)",
    'mod_timer(timer, jiffies() + 2);',
  ),
};

/** Each runs `body` in an interrupt, and has a way to wait for its end. */
const INTERRUPTS = {
  timer: ["const t = DEFINE_TIMER('t', body);", 'mod_timer(t, jiffies() + 1)', 'timer_delete_sync(t)'],
  tasklet: [
    "const t = static_alloc(tasklet_struct, 't'); tasklet_setup(t, body);",
    'tasklet_schedule(t)',
    'await tasklet_kill(t)',
  ],
  handler: ['', "request_irq(5, body, 0, 'h', null); irq_inject_interrupt(5)", 'await free_irq(5, null)'],
  disabled_line: [
    'const exit = () => free_irq(5, null);',
    "request_irq(5, body, 0, 'h', null); irq_inject_interrupt(5)",
    'await disable_irq(5)',
  ],
  rcu_callback: ["const head = static_alloc(rcu_head, 'head');", 'call_rcu(head, body)', 'await rcu_barrier()'],
  grace_period: ["const t = DEFINE_TIMER('t', body);", 'mod_timer(t, jiffies() + 1)', 'await synchronize_rcu()'],
  spinlock: ["const t = DEFINE_TIMER('t', body);", 'mod_timer(t, jiffies() + 1)', 'spin_lock_bh(a); spin_unlock_bh(a)'],
};

/** A task is woken from the middle of an interrupt, and warns if that is still under way. */
const woken = ([top, start, wait], waits) => `const busy = static_alloc(atomic_t, 'busy'), a = DEFINE_SPINLOCK('a');
  const begun = DECLARE_COMPLETION('begun');
  function body() {
    spin_lock(a); atomic_set(busy, 1); complete(begun);
    for (let i = 0; i < 4; i++) atomic_read(busy);
    atomic_set(busy, 0); spin_unlock(a);
    return IRQ_HANDLED;
  }
  ${top}
  async function init() {
    ${start}; await wait_for_completion(begun);
    ${waits ? `${wait}; WARN_ON(atomic_read(busy))` : `WARN_ON(atomic_read(busy)); ${wait}`};
    return 0;
  }`;
const WOKEN = Object.fromEntries(
  Object.entries(INTERRUPTS).flatMap(([name, parts]) => [
    [`beside_${name}`, woken(parts, false)],
    [`after_${name}`, woken(parts, true)],
  ]),
);

const driver = (
  remove,
) => `const queue = alloc_workqueue('q', 0, 0), work = DECLARE_WORK('work', () => {}), alive = static_alloc(atomic_t, 'alive');
  function handler() { WARN_ON(!atomic_read(alive)); return IRQ_HANDLED; }
  function init() { atomic_set(alive, 1); return request_irq(17, handler, 0, 'd', null); }
  async function exit() {
    for (let i = 0; i < 30; i++) { queue_work(queue, work); await flush_work(work); }
    ${remove}
    await destroy_workqueue(queue);
  }`;

const OTHERS = {
  abba: threads('', `if (id) { ${locked(locked('add()', 'b'))}; } else { ${locked(locked('add()'), 'b')}; }`),
  late_free_irq: driver('atomic_set(alive, 0); await free_irq(17, null);'),
  early_free_irq: driver('await free_irq(17, null); atomic_set(alive, 0);'),
  window: `const busy = static_alloc(atomic_t, 'busy');
    const dev: miscdevice = { minor: MISC_DYNAMIC_MINOR, name: 'd', fops: {
      open(_inode, file) { if (file.f_mode & FMODE_WRITE) { atomic_set(busy, 1); atomic_set(busy, 0); } return 0; },
      read: () => 0,
      release() { WARN_ON(atomic_read(busy)); return 0; } } };
    const init = () => misc_register(dev); const exit = () => misc_deregister(dev);`,
  early_irq: `const ready = static_alloc(atomic_t, 'ready');
    function init() { const error = request_irq(17, () => (WARN_ON(!atomic_read(ready)), IRQ_HANDLED), 0, 'd', null); atomic_set(ready, 1); return error; }`,
  answered: `const done = DECLARE_COMPLETION('done');
    async function init() { const error = request_irq(17, () => (complete(done), IRQ_HANDLED), 0, 'd', null);
      WARN_ON(!(await wait_for_completion_timeout(done, HZ / 10))); return error; }`,
  drained_cpu: `const counts = Array(64).fill(0); let total = 0, thread: task_struct, state = 0;
    const drain = (cpu: number) => { total += counts[cpu]; counts[cpu] = 0; return 0; };
    async function count() { while (!kthread_should_stop()) { counts[get_cpu()]++; put_cpu(); await usleep_range(50, 50); } return 0; }
    async function init() { state = await cpuhp_setup_state(CPUHP_BP_PREPARE_DYN, 'drain', null, drain); thread = kthread_run(count, null, 't'); return 0; }
    async function exit() { await kthread_stop(thread); await cpuhp_remove_state(state); pr_info('%d\\n', total); }`,
  removal: `const p = kzalloc(8, GFP_KERNEL), lock = DEFINE_MUTEX('lock');
    const plain = (m: seq_file) => { for (let i = 0; i < 3; i++) seq_printf(m, '%u', u32.load(p)); return 0; };
    async function sleepy(m: seq_file) { await mutex_lock(lock); await msleep(1); plain(m); mutex_unlock(lock); return 0; }
    const dev: miscdevice = { minor: MISC_DYNAMIC_MINOR, name: 'd', fops: { write(_file, _buffer, count) {
      remove_proc_subtree('dir', null); kfree(p); return count; } } };
    function init() {
      const dir = proc_mkdir('dir', null);
      for (const show of [plain, sleepy]) proc_create_single(show.name, 0o444, dir, show);
      return misc_register(dev);
    }
    const exit = () => misc_deregister(dev);`,
  traced: `async function inner() { await msleep(1);
      [1].forEach(() => plain()); }
    function plain() { WARN_ON(true); }
    async function outer() {
      await inner(); }
    async function init() {
      await outer(); return 0; }`,
};

let modules;
beforeAll(async () => {
  modules = await buildModules({ ...LOSES, ...KEEPS, ...WOKEN, ...OTHERS });
});

async function run(commands, options = {}) {
  const machine = await modules.boot({ commandLine: 'nmi_watchdog=0', memory: 32 << 20, ...options });
  const result = await machine.run(commands);
  machine.dispose();
  return result;
}

async function titles(commands, options = {}) {
  const found: string[] = [];
  for (const seed of SEEDS)
    for (const { title } of (await run(commands, { seed, ...options })).reports) found.push(`seed ${seed}: ${title}`);
  return found;
}

it.each(Object.keys(LOSES))('loses an update: %s', async (name) => {
  expect(await titles(`insmod ${name}.ko`)).toContainEqual(expect.stringMatching(/WARNING: CPU.* init /));
});

it.each(Object.keys(KEEPS))('keeps correct code correct: %s', async (name) => {
  for (const cpus of [1, 2, 4]) expect(await titles(`insmod ${name}.ko; rmmod ${name}`, { cpus })).toEqual([]);
});

it.each(Object.keys(INTERRUPTS))('runs a task in the middle of an interrupt, until it waits: %s', async (name) => {
  const run = (form, cpus) => titles(`insmod ${form}_${name}.ko; rmmod ${form}_${name}`, { cpus });
  expect(await run('beside', 4)).toContainEqual(expect.stringMatching(/WARNING: CPU.* init /));
  expect([...(await run('beside', 1)), ...(await run('after', 2)), ...(await run('after', 4))]).toEqual([]);
});

it('lets no task into an atomic section on the only CPU, but does into an RCU reader', async () => {
  expect(await titles('insmod irqs_off.ko; insmod two_locks.ko', { cpus: 1 })).toEqual([]);
  expect(await titles('insmod rcu_reader.ko', { cpus: 1 })).not.toEqual([]);
});

it('takes a CPU offline only when no task is atomic on it', async () => {
  const offline = 'echo 0 > /sys/devices/system/cpu/cpu1/online';
  expect(await titles(`insmod own_cpu.ko & ${offline}; wait`, { cpus: 2 })).toEqual([]);
});

it("orders a CPU's own data with its going and coming", async () => {
  const cycle = [0, 1].map((online) => `sleep 2ms; echo ${online} > /sys/devices/system/cpu/cpu1/online`).join('; ');
  expect(await titles(`insmod drained_cpu.ko; ${cycle}; sleep 2ms; rmmod drained_cpu`, { cpus: 2 })).toEqual([]);
});

it('lets two spinlocks really deadlock', async () => {
  expect(await titles('insmod abba.ko')).toContainEqual(expect.stringMatching(/spinlock lockup suspected/));
});

it('aims one interrupt at the end of a long teardown', async () => {
  const script = (name) => `insmod ${name}.ko; irq 17 & rmmod ${name}; wait`;
  expect((await titles(script('late_free_irq'))).length).toBeGreaterThan(SEEDS.length / 20);
  expect(await titles(script('early_free_irq'))).toEqual([]);
});

it('has an interrupt wait for its handler, and keeps it from no task that waits for it', async () => {
  expect(await titles('irq 17 & insmod early_irq.ko; wait')).not.toEqual([]);
  for (const irq of ['sleep 20ms; irq 17', 'irq 17 &'])
    expect(await titles(`insmod answered.ko & ${irq}\nwait`)).toEqual([]);
});

it("brings one process's last call into another's first", async () => {
  const script = 'insmod window.ko; for i in 1 2 3; do cat /dev/d & : > /dev/d; wait; done';
  expect(await titles(script)).not.toEqual([]);
});

it('lets the calls in a file end before its removal returns', async () => {
  const script = 'insmod removal.ko; cat /proc/dir/plain & cat /proc/dir/sleepy & echo > /dev/d; wait; rmmod removal';
  expect(await titles(script)).toEqual([]);
});

it('replays a seed exactly', async () => {
  const logs = [];
  for (const seed of [1, 2, 1, 2])
    logs.push((await run('insmod two_locks.ko; insmod abba.ko; dmesg', { seed })).stdout);
  expect(logs.slice(2)).toEqual(logs.slice(0, 2));
  expect(logs[0]).not.toBe(logs[1]);
});

it('keeps the lines of a trace through awaits and callbacks, and shows none of its own frames', async () => {
  const [{ trace }] = (await run('insmod traced.ko')).reports;
  const frames = trace.slice(1, 7).map(({ function: name, file, line }) => `${name} ${file}:${line}`);
  expect(frames).toEqual([
    'plain traced.ts:3',
    '<anonymous> traced.ts:2',
    'inner traced.ts:2',
    'outer traced.ts:5',
    'init traced.ts:7',
    expect.stringMatching(/^call_module /),
  ]);
});
