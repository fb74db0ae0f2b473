// Generated programs run in a real kernel, which logs each step. A search of the graph of those steps says which variables
// are raced on, and KCSAN must name exactly those.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { buildModules } from '../../support/kernel.ts';

/** How each is written, and what a report calls it. The two fields share a granule. */
const VARIABLES = [
  ['plain', /on plain$/m],
  ['object.field', /on object\.field$/m],
  ['view.low', /on struct pair\.low,/],
  ['view.high', /on struct pair\.high,/],
];
const ACCESSES = {
  read: (name) => `if (${name} > 1000) pr_info('big\\n')`,
  update: (name) => `${name}++`,
  read_once: (name) => `READ_ONCE(${name})`,
  write_once: (name) => `WRITE_ONCE(${name}, 3)`,
};
const CONFLICTS = ['read update', 'read write_once', 'update update', 'update write_once'];
const LOCKS = {
  mutex: ['await mutex_lock(mutex_a)', 'mutex_unlock(mutex_a)'],
  spin_a: ['spin_lock(spin_a)', 'spin_unlock(spin_a)'],
  spin_b: ['spin_lock(spin_b)', 'spin_unlock(spin_b)'],
  reader: ['await down_read(sem)', 'up_read(sem)'],
  writer: ['await down_write(sem)', 'up_write(sem)'],
};

// Every access has a line of its own, since a pair of lines is reported once.
const INTERPRETER = `const text = module_param('program', 'charp', '', 0);
  const pair = struct('pair', { low: u8, high: u16 }), view = pair.at(static_alloc(pair, 'view')), object = { field: 0 };
  const mutex_a = DEFINE_MUTEX('m'), spin_a = DEFINE_SPINLOCK('a'), spin_b = DEFINE_SPINLOCK('b'), sem = DECLARE_RWSEM('s');
  const mailboxes = [0, 0];
  let plain = 0;
  type Step = { id: number; op: string; at: number; body: Step[] };
  function touch({ id, op, at }: Step) {
    pr_info('step %d 0\\n', id);
    ${VARIABLES.flatMap(([name], at) => Object.entries(ACCESSES).map(([op, code]) => `if (at === ${at} && op === '${op}') ${code(name)};`)).join('\n')}
  }
  async function run(steps: Step[]) {
    const joins: [number, () => Promise<unknown>][] = [];
    for (const step of steps) {
      const { id, op, at, body } = step;
      const log = (value = 0) => pr_info('step %d %d\\n', id, value);
      ${Object.entries(LOCKS)
        .map(
          ([op, [take, drop]]) =>
            `if (op === '${op}') { ${take}; log(); for (const inner of body) touch(inner); log(); ${drop}; } else`,
        )
        .join('\n')}
      if (op === 'sleep') await msleep(at * 5);
      else if (op === 'release') { log(); smp_store_release(mailboxes[at], id); }
      else if (op === 'acquire') log(smp_load_acquire(mailboxes[at]));
      else if (op === 'thread') {
        log();
        const thread = kthread_run(run, body, 't');
        joins.push([id, () => kthread_stop(thread)]);
      } else if (op === 'work') {
        log();
        const work = DECLARE_WORK('w', async () => { await run(body); });
        schedule_work(work);
        joins.push([id, () => flush_work(work)]);
      } else if (op === 'join') {
        const [child, wait] = joins.pop() ?? [0, null];
        if (wait) await wait();
        log(child);
      } else touch(step);
    }
    await msleep(50);
    for (const [, wait] of joins) await wait();
    return 0;
  }
  const unpack = ([id, op, at, body]: any): Step => ({ id, op, at, body: body.map(unpack) });
  function init() { return run(JSON.parse(text.value.replace(/[a-z_]+/g, '"$&"')).map(unpack)); }`;

const step = (op, at, body = fc.constant([])) => fc.record({ op, at: fc.nat(at), body });
const access = step(fc.constantFrom(...Object.keys(ACCESSES)), VARIABLES.length - 1);
const simple = fc.oneof(
  { weight: 2, arbitrary: access },
  {
    weight: 4,
    arbitrary: step(fc.constantFrom(...Object.keys(LOCKS)), 0, fc.array(access, { minLength: 1, maxLength: 2 })),
  },
  { weight: 3, arbitrary: step(fc.constantFrom('sleep', 'release', 'acquire'), 1) },
);
const child = step(fc.constantFrom('thread', 'work'), 0, fc.array(simple, { minLength: 1, maxLength: 6 }));
const programs = fc.array(fc.oneof(simple, child, child, step(fc.constant('join'), 0)), { minLength: 3, maxLength: 8 });

/** Gives each step a number, and its strand: the number of the step that started it, or 0. */
function numbered(program) {
  const steps = [null];
  const visit = (list, strand) =>
    list.map(({ op, at, body }) => {
      const id = steps.push({ op, at, strand }) - 1;
      return [id, op, at, visit(body, op === 'thread' || op === 'work' ? id : strand)];
    });
  return { packed: JSON.stringify(visit(program, 0)).replaceAll('"', ''), steps };
}

function racedOn(steps, log) {
  const events = log.flatMap((line) => {
    const [, id, value] = /^step (\d+) (\d+)$/.exec(line)?.map(Number) ?? [];
    return id ? [{ ...steps[id], id, value }] : [];
  });
  const lockOf = ({ op }) => (op === 'reader' || op === 'writer' ? 'sem' : op in LOCKS && op);
  const isEdge = (a, b) =>
    a.strand === b.strand ||
    a.id === b.strand ||
    (b.op === 'join' && b.value !== 0 && a.strand === b.value) ||
    (b.op === 'acquire' && b.value === a.id) ||
    (lockOf(a) && lockOf(a) === lockOf(b) && !(a.op === 'reader' && b.op === 'reader'));
  const pasts = [];
  for (const [index, event] of events.entries()) {
    const direct = [...events.keys()].filter((earlier) => earlier < index && isEdge(events[earlier], event));
    pasts.push(new Set(direct.flatMap((earlier) => [earlier, ...pasts[earlier]])));
  }
  const races = (a, b) =>
    events[a].at === events[b].at && CONFLICTS.includes([events[a].op, events[b].op].sort().join(' '));
  const raced = events.filter((_, b) => events.some((_, a) => a < b && races(a, b) && !pasts[b].has(a)));
  return [...new Set(raced.map(({ at }) => at))].sort();
}

it('reports exactly the variables that a search of the happens-before graph finds a race on', async () => {
  const modules = await buildModules({ interpreter: INTERPRETER });
  const verdicts = { racy: 0, clean: 0 };
  await fc.assert(
    fc.asyncProperty(programs, fc.nat(1000), async (program, seed) => {
      const { packed, steps } = numbered(program);
      const machine = await modules.boot({ seed, memory: 32 << 20, commandLine: 'nmi_watchdog=0' });
      const { status, log, reports } = await machine.run(`insmod interpreter.ko 'program=${packed}'`);
      machine.dispose();
      const named = reports.map(({ text }) => VARIABLES.findIndex(([, name]) => name.test(text)));
      const expected = racedOn(steps, log);
      expect([status, [...new Set(named)].sort()]).toEqual([0, expected]);
      verdicts[expected.length > 0 ? 'racy' : 'clean']++;
    }),
    { seed: 19, numRuns: 200 },
  );
  expect(Math.min(verdicts.racy, verdicts.clean)).toBeGreaterThan(40);
});
