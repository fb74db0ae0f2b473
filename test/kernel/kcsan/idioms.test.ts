// The line between a race that is reported and one that is let pass, by default and with CONFIG_KCSAN_STRICT.
import { beforeAll, describe, expect, it } from 'vitest';
import { buildModules } from '../../support/kernel.ts';

/** What two threads run side by side, with the declarations that they share. */
const SILENT = {
  marked_on_both_sides: ['let x = 0;', 'WRITE_ONCE(x, 1)', 'show(READ_ONCE(x))'],
  excused: ['let x = 0;', 'x = 1', 'show(data_race(x))'],
  different_bytes: ["const p = static_alloc(u64, 'p');", 'u8.store(p, u8.load(p) + 1)', 'memset(p + 1, 1, 7)'],
  different_elements: ['const a = [0, 0];', 'a[0]++', 'a[1]++'],
  atomics: ["const n = static_alloc(atomic_t, 'n');", 'atomic_inc(n)', 'atomic_set(n, 3); show(atomic_read(n))'],
  empty_list_without_its_lock: [
    "const head = LIST_HEAD('head'), entry = static_alloc(list_head, 'entry');",
    'list_add(entry, head); list_del(entry)',
    'show(list_empty(head))',
  ],
  this_cpu_operations: ["const n = DEFINE_PER_CPU(u32, 'n');", 'this_cpu_inc(u32, n)', 'this_cpu_add(u32, n, 2)'],
  per_cpu_by_index: [
    'const counts = Array(64).fill(0); function count() { counts[get_cpu()]++; put_cpu(); }',
    'count()',
    'count()',
  ],
  percpu_counter_and_user_copies: [
    "const c = static_alloc(percpu_counter, 'c'); percpu_counter_init(c, 0, GFP_KERNEL); function exit() { percpu_counter_destroy(c); }",
    'percpu_counter_add(c, 1000)',
    'percpu_counter_add(c, 1000); show(percpu_counter_sum(c))',
  ],
  one_timer_armed_twice: [
    "const t = DEFINE_TIMER('t', () => {}); function exit() { timer_delete_sync(t); }",
    'mod_timer(t, jiffies() + 9)',
    'mod_timer(t, jiffies() + 5)',
  ],
  reused_memory: ['function use() { kfree(memset(kmalloc(1 << 20, GFP_KERNEL), 1, 1 << 20)); }', 'use()', 'use()'],
  pointer_followed_after_read_once: [
    'let shared: { n: number } | null = null;',
    'smp_store_release(shared, { n: 1 })',
    'await msleep(50); const seen = READ_ONCE(shared); show(seen?.n)',
  ],
  index_followed_after_read_once: [
    'const slots = [0, 0]; let active = 0;',
    'slots[1] = 5; smp_store_release(active, 1)',
    'await msleep(50); const at = READ_ONCE(active); if (at) show(slots[at])',
  ],
  ring_buffer: [
    'const ring = [0, 0]; let head = 0, tail = 0;',
    'for (let h = 0; h < 9; ) if (h - READ_ONCE(tail) < 2) { ring[h % 2] = h; smp_store_release(head, ++h); } else await msleep(1)',
    'for (let t = 0; t < 9; ) if (smp_load_acquire(head) > t) { show(ring[t % 2]); smp_store_release(tail, ++t); } else await msleep(1)',
  ],
  lock_made_of_atomics: [
    `const busy = static_alloc(atomic_t, 'busy'); let n = 0;
    async function add() { while (atomic_cmpxchg_acquire(busy, 0, 1)) await msleep(1); n++; atomic_set_release(busy, 0); }`,
    'await add()',
    'await add()',
  ],
  more_contexts_than_slots: [
    `const done = Array(540).fill(0);
    async function spread(from: number) {
      const works = Array.from({ length: 270 }, (_, i) => DECLARE_WORK('w', async () => { done[from + i]++; await msleep(9); done[from + i]++; }));
      for (const work of works) schedule_work(work);
      for (const [i, work] of works.entries()) { await flush_work(work); done[from + i]++; }
    }`,
    'await spread(0)',
    'await spread(270)',
  ],
  barriers_around_atomics: [
    "const n = static_alloc(atomic_t, 'n'); let x = 0;",
    'x = 1; smp_mb__before_atomic(); atomic_inc(n)',
    'while (!atomic_read(n)) await msleep(1); smp_rmb(); show(x)',
  ],
};

const STRICT_ONLY = {
  store_against_read_once: ['let x = 0;', 'x = 1', 'show(READ_ONCE(x))'],
  value_for_display: ['let x = 0;', 'x = 1', "show(sprintf('%d', x))"],
  two_stores: ['let x = 0;', 'x = 1', 'x = 2'],
  stop_flag: ['let stop = false;', 'stop = true', 'while (!stop) await msleep(1)'],
  stop_flag_in_a_constant: [
    'let stop = false;',
    'stop = true',
    'for (;;) { const is_over = stop; if (is_over) break; await msleep(1); }',
  ],
  words_for_display: [
    "let n = 0, state = 0, since = 0; const NAMES = ['off', 'on'];",
    'n++; since = 5; state = 1',
    "const count = n; show(sprintf('%s %d %d', NAMES[state], Math.max(9 - since, 0), count ? 9 / count : 0)); pr_info('%s\\n', n === 1 ? '' : 's')",
  ],
  all_counters_for_display: [
    'const hits = [0, 0], stats = { rx: 0 };',
    'hits[1]++; stats.rx++',
    'show(hits.reduce((a, b) => a + b)); show(JSON.stringify(stats))',
  ],
  double_checked_flag: [
    "const lock = DEFINE_MUTEX('lock'); let id = 0; async function use() { if (id) return; await mutex_lock(lock); id ||= 7; mutex_unlock(lock); }",
    'await msleep(50); await use()',
    'await mutex_lock(lock); id ||= 8; mutex_unlock(lock)',
  ],
  counter_for_display: ['const stats = { hits: 0 };', 'stats.hits++', 'show(stats.hits)'],
  length_for_display: ['const queue: number[] = [];', 'queue.push(1)', 'show(queue.length)'],
  per_cpu_sum: [
    "const n = DEFINE_PER_CPU(u32, 'n');",
    'this_cpu_inc(u32, n)',
    'for (const cpu of for_each_possible_cpu()) show(per_cpu(u32, n, cpu))',
  ],
  condition_of_a_wait: [
    "const q = DECLARE_WAIT_QUEUE_HEAD('q'), jobs: number[] = [];",
    'jobs.push(1); wake_up(q)',
    'await wait_event(q, () => jobs.length > 0); show(jobs.pop())',
  ],
  open_coded_wait: [
    'let n = 0, x = 0;',
    'x = 1; n = 5',
    'for (;;) { set_current_state(TASK_UNINTERRUPTIBLE); if (n > 2) break; await schedule_timeout(1); } __set_current_state(TASK_RUNNING); show(x)',
  ],
  rcu_pointer_in_a_variable: [
    'let config = { n: 0 };',
    'config = { n: 1 }',
    'await msleep(50); rcu_read_lock(); show(rcu_dereference(config).n); rcu_read_unlock()',
  ],
};

const REPORTED = {
  read_against_store: ['let x = 0;', 'x = 5', 'show(x)'],
  update_against_store: ['let x = 0;', 'x++', 'x = 0'],
  update_against_marked_store: ['let x = 0;', 'x += 2', 'WRITE_ONCE(x, 0)'],
  check_then_set: ['let busy = false;', 'if (!busy) busy = true', 'busy = false'],
  counter_that_decides: ['let n = 0;', 'n++', 'if (n > 3) show(0)'],
  counter_kept_as_an_index: ['let n = 0; const slots = [0, 0];', 'n++', 'const seen = n, at = seen % 2; slots[at] = 1'],
  field_taken_as_an_offset: [
    "const ring = { head: 0 }, p = static_alloc(u64, 'p');",
    'ring.head++',
    'const { head } = ring; u8.store(p + head, 1)',
  ],
  counter_kept_for_a_test: ['let n = 0;', 'n++', 'const used = n; if (used > 3) show(0)'],
  all_counters_searched: ['const hits = [0, 0];', 'hits[1]++', 'if (hits.includes(1)) show(0)'],
  flag_kept_with_no_read_barrier: [
    'const data = { x: 0 }; let ready = false;',
    'data.x = 1; smp_wmb(); WRITE_ONCE(ready, true)',
    'await msleep(50); const seen = READ_ONCE(ready); if (seen) show(data.x)',
  ],
  test_and_later_set: [
    "const lock = DEFINE_MUTEX('lock'); let made = false; async function make() { if (made) return; await mutex_lock(lock); mutex_unlock(lock); await msleep(9); made = true; }",
    'await make()',
    'await make()',
  ],
  counter_as_a_flag: ['let n = 0;', 'n++', 'if (n) show(0)'],
  count_read_as_a_result: ['let n = 0, done = false;', 'n++; done = true', 'while (!done) await msleep(1); show(n)'],
  shown_after_relaxed_publication: [
    'let x = 0, ready = false;',
    'x = 1; WRITE_ONCE(ready, true)',
    "await msleep(50); const is_ready = READ_ONCE(ready); if (is_ready) show(sprintf('%d', x))",
  ],
  user_copy_of_an_array: ['const bytes = new Uint8Array(4);', 'void copy_from_user(bytes, 0, 4)', 'show(bytes[0])'],
  read_outside_the_lock_of_its_update: [
    "const lock = DEFINE_MUTEX('lock'); let n = 0;",
    'await mutex_lock(lock); n++; mutex_unlock(lock)',
    'const old = n; await msleep(50); await mutex_lock(lock); n = old + 1; mutex_unlock(lock)',
  ],
  range_against_marked_word: [
    "const p = static_alloc(array(u8, 9000), 'p');",
    'memset(p, 0, 9000)',
    'show(READ_ONCE(u32.load(p + 5000)))',
  ],
  word_across_granules: ["const p = static_alloc(array(u8, 16), 'p');", 'memset(p + 6, 1, 4)', 'show(u8.load(p + 9))'],
  vmalloc_across_pages: [
    'const p = vzalloc(3 * PAGE_SIZE); function exit() { vfree(p); }',
    'memset(p + 100, 0, 2 * PAGE_SIZE)',
    'show(u8.load(p + 2 * PAGE_SIZE + 99))',
  ],
  late_in_a_long_loop: [
    "const p = static_alloc(array(u8, 9000), 'p');",
    'for (let i = 0; i < 9000; i++) u8.store(p + i, 1)',
    'show(u8.load(p + 8999))',
  ],
  element_against_collection: ['const a = [0, 0];', 'a.reverse()', 'show(READ_ONCE(a[1]))'],
  initialised_after_publishing: [
    'let config = { n: 0 };',
    'const fresh = { n: 0 }; config = fresh; fresh.n = 1',
    'await msleep(50); rcu_read_lock(); show(rcu_dereference(config).n); rcu_read_unlock()',
  ],
  not_ordered_by_a_reference: [
    `const r = static_alloc(refcount_t, 'r'), seen = new Set<number>(); refcount_set(r, 1);
    function use() { refcount_inc(r); seen.add(1); refcount_dec(r); }`,
    'use()',
    'use()',
  ],
  not_ordered_by_logging_or_allocating: [
    "let n = 0; function use() { pr_info('x\\n'); kfree(kmalloc(8, GFP_KERNEL)); n++; kfree(kmalloc(8, GFP_KERNEL)); pr_info('y\\n'); }",
    'use()',
    'use()',
  ],
};

const source = ([shared, one, two]) => `${shared}
  function show(value: unknown) { pr_info('%s\\n', String(value)); }
  const ended = DECLARE_COMPLETION('ended');
  async function one() { ${one}; complete(ended); return 0; }
  async function two() { ${two}; complete(ended); return 0; }
  async function init() {
    kthread_run(one, null, 'one');
    kthread_run(two, null, 'two');
    await wait_for_completion(ended);
    await wait_for_completion(ended);
    return 0;
  }`;

const sources = (cases) => Object.fromEntries(Object.entries(cases).map(([name, parts]) => [name, source(parts)]));

/** For each of a few schedules, whether the commands drew a report, which must be KCSAN's. */
async function verdicts(modules, commands) {
  const found = [];
  for (const seed of [1, 2, 3, 4]) {
    const machine = await modules.boot({ seed, cpus: 2, memory: 32 << 20, commandLine: 'nmi_watchdog=0' });
    const { status, reports } = await machine.run(commands);
    machine.dispose();
    expect([status, reports.filter(({ title }) => !title.startsWith('BUG: KCSAN: data-race in '))]).toEqual([0, []]);
    found.push(reports.length > 0);
  }
  return [...new Set(found)];
}

describe.for([
  ['default', { ...SILENT, ...STRICT_ONLY }, REPORTED],
  ['strict', SILENT, STRICT_ONLY],
])('a %s kernel', ([flavour, silent, reported]) => {
  let modules;
  beforeAll(async () => {
    modules = await buildModules(sources({ ...silent, ...reported }), flavour);
  });
  const run = (name) => verdicts(modules, `insmod ${name}.ko; rmmod ${name}`);
  it.for(Object.keys(silent))('lets %s pass', async (name) => expect(await run(name)).toEqual([false]));
  it.for(Object.keys(reported))('reports %s', async (name) => expect(await run(name)).toEqual([true]));
});

describe('what it cannot see', () => {
  let modules;
  beforeAll(async () => {
    modules = await buildModules({
      crowd: source(SILENT.more_contexts_than_slots),
      few: source(SILENT.atomics),
      plain: `export function poke(p: number): void { WRITE_ONCE(u32.load(p), 1); }
        export const ops: { poke(p: number): void } = { poke: (p) => poke(p) };
        EXPORT_SYMBOL(poke); EXPORT_SYMBOL(ops);`,
      caller: source([
        "import { ops, poke } from './plain'; const p = static_alloc(u32, 'p');",
        'poke(p); ops.poke(p)',
        'await msleep(50); if (u32.load(p) > 3) show(0)',
      ]),
      'Kbuild.extra': 'KCSAN_SANITIZE_plain.o := n\n',
    });
  });

  it('blames no caller for the accesses of a module that is not instrumented', async () => {
    expect(await verdicts(modules, 'insmod plain.ko; insmod caller.ko')).toEqual([false]);
  });

  it.for([
    ['crowd', 1],
    ['few', 0],
  ])('says when there are more contexts than it can tell apart: %s', async ([name, times]) => {
    const machine = await modules.boot();
    const { log } = await machine.run(`insmod ${name}.ko`);
    machine.dispose();
    expect(log.filter((line) => line.startsWith('kcsan: more than 512 contexts'))).toHaveLength(times);
  });
});

describe('user processes', () => {
  let modules;
  beforeAll(async () => {
    modules = await buildModules({
      log: `const lines: number[] = [];
        const device = { minor: MISC_DYNAMIC_MINOR, name: 'log', fops: { write: (_f: unknown, _b: number, n: number) => lines.push(n) && n } };
        function init() { lines.push(0); return misc_register(device); }
        function exit() { misc_deregister(device); lines.pop(); }`,
    });
  });
  it.for([
    ['A; A', false],
    ['A; A & wait; A', false],
    ['A && A & sleep 1', false],
    ['A & sleep 1; kill %1 || wait; A', false],
    ['A & A & wait', true],
    ['A & sleep 1; A', true],
    ['A & sleep 1; A & wait', true],
  ])('%s races: %s', async ([script, races]) => {
    const commands = `insmod log.ko; ${script.replaceAll('A', 'echo x > /dev/log')}; rmmod log`;
    expect(await verdicts(modules, commands)).toEqual([races]);
  });
});
