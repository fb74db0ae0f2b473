import { beforeAll, expect, it } from 'vitest';
import { buildModules } from '../support/kernel.ts';

let modules;
beforeAll(async () => {
  const idle = 'async function idle() { while (!kthread_should_stop()) await msleep(1); return 0; }';
  modules = await buildModules({
    thread: `${idle} async function init() { await kthread_stop(kthread_run(idle, null, 'idle')); return 0; }`,
    thread_checked: `${idle} async function init() {
        const thread = kthread_run(idle, null, 'idle');
        return IS_ERR(thread) ? PTR_ERR(thread) : (await kthread_stop(thread), 0);
      }`,
    queue: `async function init() { await destroy_workqueue(create_workqueue('q')); return 0; }`,
    files: `const count = static_alloc(atomic_t, 'count');
      const blob = { data: new Uint8Array([104, 105, 10, 10]), size: 3 };
      let dir: dentry;
      function init() {
        dir = debugfs_create_dir('files', NULL);
        pr_info('%d\\n', PTR_ERR_OR_ZERO(dir));
        debugfs_create_atomic_t('count', 0o644, dir, count);
        debugfs_create_blob('blob', 0o666, dir, blob);
        return 0;
      }
      const exit = () => debugfs_remove(dir);`,
    action: `const dev: device = { init_name: 'dev', release() {} };
      async function init() {
        if (await device_register(dev)) panic('not this call');
        pr_info('gave %d\\n', devm_add_action_or_reset(dev, async (what) => { await msleep(1); pr_info('%s\\n', what); }, 'undone'));
        await device_unregister(dev);
        return 0;
      }`,
    exits: `const done = DECLARE_COMPLETION('done');
      function leave(): void { kthread_complete_and_exit(done, 7); }
      async function init() {
        const thread = kthread_run(async () => { await msleep(1); leave(); panic('it went on'); }, null, 'exits');
        await wait_for_completion(done);
        pr_info('%d\\n', await kthread_stop(thread));
        return 0;
      }`,
    exits_locked: `const lock = DEFINE_MUTEX('lock');
      async function init() {
        kthread_run(async () => { await mutex_lock(lock); kthread_exit(0); }, null, 'exits');
        await msleep(5);
        return 0;
      }`,
    no_thread: 'function init(): number { kthread_exit(0); }',
    legacy: `const note = (name: string) => DECLARE_WORK(name, async () => { pr_info('%s in\\n', name); await msleep(5); pr_info('%s out\\n', name); });
      const [a, b] = [note('a'), note('b')];
      async function init() {
        const queue = create_workqueue('legacy');
        for (const work of [a, b]) queue_work_on(0, queue, work);
        await drain_workqueue(queue);
        schedule_work(a);
        await flush_scheduled_work();
        await destroy_workqueue(queue);
        return 0;
      }`,
  });
});

const run = async (commands, failing = 0) =>
  (await modules.boot({ commandLine: failing ? `fail_module_call=${failing}` : '' })).run(commands);
const titles = ({ reports }) => reports.map(({ title }) => title);

it.each([
  ['thread', /unable to handle page fault for address: f+4/],
  ['queue', /NULL pointer dereference/],
])('oopses where a %s that could not be made is used', async (name, title) => {
  expect(titles(await run(`insmod ${name}.ko`, 1))).toEqual([expect.stringMatching(title)]);
});

it('gives a thread that could not be made as an error pointer', async () => {
  expect(await run('insmod thread_checked.ko', 1)).toMatchObject({ status: 1, reports: [] });
});

it.each([1, 2, 3])('lets a module ignore the failure of debugfs call %d', async (failing) => {
  const { status, log } = await run('insmod files.ko; rmmod files', failing);
  expect([status, log]).toEqual([0, expect.arrayContaining([expect.stringContaining('debugfs_create_')])]);
  expect(log).toContain(failing === 1 ? '-12' : '0');
});

it.each([
  [0, ['gave 0', 'undone']],
  [2, ['undone', 'gave -12']],
])('runs a managed action once, and at once if adding it fails (call %d)', async (failing, expected) => {
  const { status, log } = await run('insmod action.ko', failing);
  expect([status, log.filter((line) => /^(gave|undone)/.test(line))]).toEqual([0, expected]);
});

it('serves a blob and an atomic from debugfs', async () => {
  const commands = 'echo -n H > D/blob; echo -3 > D/count; cat D/blob D/count'.replaceAll(
    'D',
    '/sys/kernel/debug/files',
  );
  expect(await run(`insmod files.ko; ${commands}`)).toMatchObject({ status: 0, stdout: 'Hi\n-3\n' });
});

it('ends a thread from any depth, with its result', async () => {
  expect(await run('insmod exits.ko; rmmod exits')).toMatchObject({ status: 0, log: expect.arrayContaining(['7']) });
});

it.each([
  ['exits_locked', /still has locks held/],
  ['no_thread', /kthread_exit\(\) outside a thread/],
])('reports the exit of %s', async (name, title) => {
  expect(titles(await run(`insmod ${name}.ko`))).toEqual([expect.stringMatching(title)]);
});

it("runs a legacy queue's items for one CPU in turn, and flushes the shared queue", async () => {
  const { status, log } = await run('insmod legacy.ko');
  const expected = ['a in', 'a out', 'b in', 'b out', 'a in', 'a out'];
  expect([status, log.filter((line) => /^[ab] /.test(line))]).toEqual([0, expected]);
});
