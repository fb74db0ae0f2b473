import { beforeAll, expect, it } from 'vitest';
import { buildProbes } from '../mm/probes.ts';

// What each operation does in each state: `!` is a report, `fix` a call of its fixup, and the word the state afterwards.
// biome-ignore format: a table
const EXPECTED = {
  //              untracked          static      init         inactive     active          destroyed
  init:          ['init',            'init',     'init',      'init',      '! fix active', '! destroyed'],
  init_on_stack: ['init',            'init',     'init',      'init',      '! fix active', '! destroyed'],
  activate:      ['! fix untracked', 'active',   'active',    'active',    '! fix active', '! destroyed'],
  deactivate:    ['! untracked',     '! untracked', 'inactive', 'inactive', 'inactive',    '! destroyed'],
  destroy:       ['untracked',       'untracked', 'destroyed', 'destroyed', '! fix active', '! destroyed'],
  free:          ['untracked',       'untracked', 'untracked', 'untracked', '! fix active', 'untracked'],
  assert_init:   ['! fix untracked', 'init',     'init',      'inactive',  'active',       'destroyed'],
  active_state:  ['! untracked',     '! untracked', '! init', '! inactive', 'active',      '! destroyed'],
  kfree:         ['untracked',       'untracked', 'untracked', 'untracked', '! fix untracked', 'untracked'],
};
const STATES = {
  untracked: [],
  static: [],
  init: ['init'],
  inactive: ['init', 'activate', 'deactivate'],
  active: ['init', 'activate'],
  destroyed: ['init', 'destroy'],
};
const PRINTED = { untracked: 'not available', static: 'not available', init: 'initialized' };
const PAIRS = Object.keys(EXPECTED).flatMap((operation) => Object.keys(STATES).map((state) => [operation, state]));

const call = (operation) =>
  ({ kfree: 'kfree(object);', active_state: 'debug_object_active_state(object, descr, 0, 0);' })[operation] ??
  `debug_object_${operation}(object, descr);`;

// A change of active state that cannot be right makes the checker say what state the object is in.
const pair = ([operation, state]) => `const object = kmalloc(8, GFP_KERNEL);
  const descr = describe('${operation} in ${state}', ${state === 'static'});
  ${STATES[state].map(call).join(' ')}
  ${call(operation)}
  debug_object_active_state(object, descr, 99, 0);`;

const SHARED = `function describe(name: string, is_static: boolean): debug_obj_descr {
    const fixup = (which: string) => (_: Ptr, state: number) => {
      pr_info('fixup %s %d of type: %s hint\\n', which, state, name);
      return false;
    };
    return { name, is_static_object: () => is_static, fixup_init: fixup('init'), fixup_activate: fixup('activate'),
      fixup_destroy: fixup('destroy'), fixup_free: fixup('free'), fixup_assert_init: fixup('assert_init') };
  }`;

let probe;
let log;
beforeAll(async () => {
  const snippets = {
    pairs: PAIRS.map((each) => `{ ${pair(each)} }`).join('\n'),
    repair: `let repairs = true;
      const descr: debug_obj_descr = { name: 'thing', fixup_activate: () => repairs };
      const results = [debug_object_activate(8, descr)];
      repairs = false;
      for (let i = 0; i < 3; i++) results.push(debug_object_activate(8, descr));
      return results;`,
    busy: `const descr = { name: 'thing' };
      debug_object_init(8, descr);
      debug_object_activate(8, descr);
      debug_object_active_state(8, descr, 0, 3);
      debug_object_deactivate(8, descr);
      debug_object_active_state(8, descr, 3, 0);
      debug_object_deactivate(8, descr);`,
    neighbours: `const cache = kmem_cache_create('things', 8, 0, 0, NULL);
      const [outer, inner] = [{ name: 'outer' }, { name: 'inner' }];
      const objects = Array.from({ length: 40 }, () => kmem_cache_alloc(cache, GFP_KERNEL));
      for (const object of objects) for (const descr of [outer, inner]) debug_object_init(object, descr);
      for (const object of objects.splice(0, 20)) kmem_cache_free(cache, object);
      return objects.map((object) => debug_object_activate(object, outer) + debug_object_activate(object, inner));`,
  };
  probe = await buildProbes(snippets, 'default', SHARED);
  ({ log } = await probe('pairs'));
});

it.for(PAIRS)('%s of an object that is %s', ([operation, state]) => {
  const lines = log.split('\n').filter((line) => line.includes(`type: ${operation} in ${state} hint`));
  const name = { init_on_stack: 'init', kfree: 'free' }[operation] ?? operation;
  const number = state === 'active' ? 3 : 5;
  const after = /^ODEBUG: active_state (.*?) \(/.exec(lines.pop())[1];
  const events = lines.map((line) => {
    if (line.startsWith(`ODEBUG: ${name} ${PRINTED[state] ?? state} (active state 0) object: `)) return '!';
    return line.startsWith(`fixup ${name} ${number} `) ? 'fix' : line;
  });
  const word = { 'not available': 'untracked', initialized: 'init' }[after] ?? after;
  expect([...events, word].join(' ')).toBe(EXPECTED[operation][Object.keys(STATES).indexOf(state)]);
});

it('passes its self-test at boot, which leaves no trace in the statistics', async () => {
  const { machine, output } = await probe('neighbours');
  expect(machine.log.map(({ text }) => text)).toContain('ODEBUG: selftest passed');
  expect(await output('cat /sys/kernel/debug/debug_objects/stats')).toContain('warnings      :0\nfixups        :0\n');
});

it('counts every mistake and repair, and prints each line once', async () => {
  const { value, titles, output } = await probe('repair');
  expect([value, titles.length]).toEqual([[0, -22, -22, -22], 2]);
  expect(await output('cat /sys/kernel/debug/debug_objects/stats')).toContain('warnings      :4\nfixups        :1\n');
});

it('refuses to deactivate an object until its active state is back at 0', async () => {
  expect((await probe('busy')).titles).toEqual([expect.stringContaining('deactivate active (active state 3)')]);
});

it('forgets only what lies in the freed range, and keeps types at one address apart', async () => {
  const { value, output } = await probe('neighbours', { commandLine: 'slab_debug=-' });
  expect(value).toEqual(new Array(20).fill(0));
  expect(await output('cat /sys/kernel/debug/debug_objects/stats')).toContain('pool_used     :40\n');
});

it('is off with no_debug_objects', async () => {
  const { value, titles } = await probe('repair', { commandLine: 'no_debug_objects' });
  expect([value, titles]).toEqual([[0, 0, 0, 0], []]);
});
