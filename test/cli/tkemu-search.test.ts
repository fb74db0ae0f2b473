import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join, relative } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { runTrials } from '../../src/emulator/search/pool.ts';
import { tkemu } from '../support/commands.ts';
import { scratch } from '../support/files.ts';
import { buildModules, kernel } from '../support/kernel.ts';
import { tkemuHere } from '../support/tkemu.ts';

const MODULES = {
  // The thread must take the lock 40 times before init takes it once.
  deep: `const lock = DEFINE_MUTEX('lock');
    let turns = 0;
    async function spin() {
      for (; turns < 40; WRITE_ONCE(turns, turns + 1)) { await mutex_lock(lock); mutex_unlock(lock); }
      return 0;
    }
    async function init() {
      const thread = kthread_run(spin, null, 'spin');
      await mutex_lock(lock);
      WARN_ON(READ_ONCE(turns) === 40);
      mutex_unlock(lock);
      await kthread_stop(thread);
      return 0;
    }`,
  polls: `async function poll() { while (!kthread_should_stop()) await cond_resched(); return 0; }
    async function init() {
      const thread = kthread_run(poll, null, 'poll');
      const start = ktime_get();
      await usleep_range(1, 1);
      WARN_ON(ktime_get() - start > 10_000_000n);
      await kthread_stop(thread);
      return 0;
    }`,
  moody: 'const init = () => (get_random_u32_below(4) === 0 ? -EBUSY : 0);',
  // Its init succeeds whatever fails, so its leak shows only at an unload.
  pairs: `const kept: Ptr[] = [];
    function init() {
      for (let i = 0; i < 3; i++) {
        const first = kmalloc(8, GFP_KERNEL);
        const second = kmalloc(8, GFP_KERNEL);
        if (second) kept.push(first, second);
      }
      return 0;
    }
    function exit() { for (const p of kept) kfree(p); }`,
  // A failed write leaves a dangling pointer for the next one.
  dangles: `let text: Ptr = NULL;
    function proc_write(_file: file, _from: UserPtr, count: number) {
      kfree(text);
      const fresh = kmalloc(count, GFP_KERNEL);
      if (!fresh) return -ENOMEM;
      text = fresh;
      return count;
    }
    const init = () => (proc_create('dangles', 0o200, null, { proc_write }) ? 0 : -ENOMEM);
    function exit() { remove_proc_entry('dangles', null); kfree(text); }`,
  // Each of its calls that can fail does so once, and is survived.
  careful: `const [lock, never] = [DEFINE_MUTEX('lock'), DECLARE_WAIT_QUEUE_HEAD('never')];
    async function write(_file: file, from: UserPtr, count: number) {
      if (await mutex_lock_interruptible(lock)) return -ERESTARTSYS;
      mutex_unlock(lock);
      if (await wait_event_interruptible(never, () => true)) panic('it need not sleep');
      if ((await wait_event_interruptible_timeout(never, () => false, 1)) < 0) return -ERESTARTSYS;
      return get_user(u8, from) === null ? -EFAULT : count;
    }
    const misc: miscdevice = { minor: MISC_DYNAMIC_MINOR, name: 'careful', fops: { write } };
    const bus: bus_type = { name: 'careful', match: () => true };
    const drv: device_driver = { name: 'careful', bus };
    const dev: device = { init_name: 'careful', bus, release() {} };
    const attribute = __ATTR_RO('value', () => 0);
    async function init() {
      if (!bus_register(bus)) {
        if (!(await driver_register(drv))) await driver_unregister(drv);
        if (await device_register(dev)) put_device(dev);
        else await device_unregister(dev);
        bus_unregister(bus);
      }
      const kobj = kobject_create_and_add('careful', kernel_kobj);
      if (kobj && sysfs_create_file(kobj, attribute)) pr_info('doing without');
      kobject_put(kobj);
      const state = await cpuhp_setup_state(CPUHP_AP_ONLINE_DYN, 'careful', () => 0, () => 0);
      if (state >= 0) await cpuhp_remove_state(state);
      return misc_register(misc);
    }
    const exit = () => misc_deregister(misc);`,
  forgets: `function attach() {
      const error = request_irq(5, () => IRQ_HANDLED, 0, 'demo', NULL);
      return error;
    }
    function init() {
      const buffer = kmalloc(8, GFP_KERNEL);
      if (!buffer) return -ENOMEM;
      if (attach()) return -EIO;
      kfree(buffer);
      return 0;
    }
    const exit = () => free_irq(5, NULL);`,
  panics: `function init() { kfree(kmalloc(8, GFP_KERNEL) || panic('no memory')); return 0; }`,
  leaks: 'const init = () => (kmalloc(8, GFP_KERNEL) ? 0 : -ENOMEM);',
};

let directory = '';
beforeAll(async () => {
  ({ directory } = await buildModules(MODULES));
});

const insmod = (name) => `insmod ${join(directory, name)}.ko`;
const run = async (flags, commands) => tkemuHere(`tkemu ${flags} -c '${commands}'`, '-C', await kernel());
const replayOf = ({ stdout }) => tkemuHere(/replay: (.*)/.exec(stdout)[1]);

describe('--explore', () => {
  it('finds a deep race by priority, and its seed replays with the options that were given', async () => {
    const found = await run('--explore 200 -j1 --smp 2 --mem 32M --append dyndbg', insmod('deep'));
    expect(found.stdout).toMatch(/\(PCT\) made a report: WARNING: .* deep\.ts:10/);
    expect(found.stdout).toMatch(/--smp 2 --mem 32M --append dyndbg --seed \d*[02468] -c/);
    const again = await replayOf(found);
    expect([found.status, again.status]).toEqual([2, 2]);
    expect(again.stderr.replace(/^\[.*?\] /gm, '')).toContain(found.stderr.slice(found.stderr.indexOf('---')));
  });

  it('fails a command whose output has no end', async () => {
    const failed = { status: 1, stderr: expect.stringContaining('cat: write error: the output seems to have no end') };
    expect(await run('--explore 1', 'cat /dev/zero')).toMatchObject(failed);
  });

  it('lets no polling task starve another', async () => {
    expect(await run('--explore 40 -j1', insmod('polls'))).toMatchObject({ status: 0 });
  });

  it('splits the seeds between shards, with none left out', async () => {
    const said = [];
    for (const shard of [1, 2, 3]) said.push((await run(`--explore 7 --seed 10 --shard ${shard}/3`, 'true')).stdout);
    expect(said.join('').match(/\d+ to \d+/g)).toEqual(['10 to 12', '13 to 14', '15 to 16']);
    expect((await run('--explore 1 --shard 2/2', 'false')).stdout).toBe('explore: no report in 0 schedules\n');
  });

  it('says what a kernel without checkers cannot have found', async () => {
    const { status, stderr } = await tkemuHere('tkemu --explore 1 -c true', '-C', await kernel('fast'));
    expect([status, stderr]).toEqual([0, expect.stringContaining('does not check for leaks (CONFIG_DEBUG_KMEMLEAK)')]);
    expect((await run('--explore 1', 'true')).stderr).toBe('');
  });

  it('goes on after a command fails, and replays the first that did', async () => {
    const found = await run('--explore 20 -j1', insmod('moody'));
    expect(found.stdout).toMatch(/a command failed in \d of 20 schedules/);
    expect([found.status, (await replayOf(found)).status]).toEqual([1, 1]);
  });

  it('gives up on commands that always fail', async () => {
    const { status, stdout, stderr } = await run('--explore 1000000 -j1', 'rmmod absent');
    expect([status, stdout, stderr]).toEqual([
      1,
      expect.stringContaining('50 of 50'),
      expect.stringContaining('absent'),
    ]);
  });

  it('gives the same results, in the same order, with helper processes', async () => {
    const scenario = {
      vmlinux: join(await kernel(), 'vmlinux'),
      machine: { root: directory },
      commands: insmod('moody'),
    };
    const results = async (jobs) => {
      const seen = [];
      const trial = vi.fn((seed) => ({ seed }));
      for await (const numbered of runTrials(scenario, { first: 1, last: 30, trial }, jobs)) {
        seen.push(numbered);
        // Work that lasts starts the helpers. While this loop waits, only they can take a trial.
        if (jobs > 1 && seen.length === 1) await setTimeout(150);
        if (jobs > 1 && seen.length === 2) await vi.waitUntil(() => trial.mock.calls.length === 30, 100_000);
      }
      return seen;
    };
    expect(await results(3)).toEqual(await results(1));
  });

  it('runs the trials of a helper that its sentry has killed again, in another', async () => {
    // Opening a FIFO stops a process until the other end is opened. Only trial 30 comes to it.
    const fifo = join(scratch(), 'fifo');
    spawnSync('mkfifo', [fifo]);
    const commands = `! grep -q fail_module_alloc=30 /proc/cmdline || cat ${relative('.', fifo)}`;
    const scenario = { vmlinux: join(await kernel(), 'vmlinux'), machine: { root: directory }, commands };
    const trial = vi.fn((failNth) => ({ failNth }));
    const seen = [];
    for await (const [number, { hasFailed }] of runTrials(scenario, { first: 1, last: 40, trial }, 2)) {
      seen.push([number, hasFailed]);
      if (number === 1) await setTimeout(150);
      if (number !== 2) continue;
      await vi.waitUntil(() => trial.mock.calls.filter(([nth]) => nth === 30).length === 2, 30_000);
      await writeFile(fifo, '');
    }
    expect(seen).toEqual(Array.from({ length: 40 }, (_, index) => [index + 1, false]));
  });

  it('runs a script from the installed command', async () => {
    const cwd = scratch();
    writeFileSync(join(cwd, 'my script'), `${insmod('leaks')}\nrmmod leaks\n`);
    const { status, stdout } = tkemu(['-C', await kernel(), '--explore', '5', 'my script'], { cwd });
    expect([status, stdout]).toEqual([2, expect.stringMatching(/--seed 1 'my script'\n$/)]);
  });
});

describe('--fail-sweep', () => {
  it('lists a site once, and unloads what the commands left loaded', async () => {
    const found = await run('--fail-sweep -j1', insmod('pairs'));
    expect(found.stdout).toContain('(pairs.ts:5) [pairs]: at fault when allocation 2 fails, and 2 more from this line');
    expect(found.stdout).toContain('failed 6 allocations at 2 sites: 1 site at fault');
    expect([found.status, (await replayOf(found)).status]).toEqual([2, 2]);
  });

  it('fails the calls that are no allocation, and passes a module that survives them', async () => {
    const { status, stdout } = await run('--fail-sweep -j1', `${insmod('careful')}; echo x > /dev/careful`);
    expect([status, stdout]).toEqual([
      0,
      'fail-sweep: failed 0 allocations and 10 other calls at 10 sites: none at fault\n',
    ]);
  });

  it('names the call that failed, and the returns that left something behind', async () => {
    const found = await run('--fail-sweep -j1', insmod('forgets'));
    expect(found.stdout).toContain('(forgets.ts:2) [forgets]: at fault when request_irq() fails');
    expect(found.stdout).toContain('returned from attach (forgets.ts:3) [forgets], then from init (forgets.ts:8)');
    expect(found.stdout).toContain('--fail-call 1 ');
    expect([found.status, (await replayOf(found)).status]).toEqual([2, 2]);
    expect((await run('--fail-call 2', insmod('forgets'))).stderr).toContain('made only 1 such call,');
  });

  it('splits the allocations between shards', async () => {
    expect(await run('--fail-sweep --shard 3/6', insmod('pairs'))).toMatchObject({ status: 0 });
    expect((await run('--fail-sweep --shard 4/6', insmod('pairs'))).stdout).toContain('--fail-nth 4 ');
  });

  it('goes on after the command that failed, and closes the files that pin a module', async () => {
    const write = 'echo x > /proc/dangles';
    const next = await run('--fail-sweep -j1', `${insmod('dangles')}; ${write}; ${write}; ${write}`);
    expect(next.stdout).toMatch(/allocation 2 fails.*\n.*double-free in proc_write/);
    const pinned = await run('--fail-sweep -j1', `${insmod('dangles')}; exec 3> /proc/dangles; ${write}; ${write}`);
    expect(pinned.stdout).toContain('double-free in exit');
  });

  it('says so if --fail-nth is past the last allocation', async () => {
    expect((await run('--fail-nth 7', insmod('pairs'))).stderr).toContain(
      'made only 6 allocations, so none was failed',
    );
    expect((await run('--fail-nth 5', insmod('pairs'))).stderr).not.toContain('made only');
  });

  it('names the site of a failure that panics', async () => {
    expect((await run('--fail-sweep', insmod('panics'))).stdout).toMatch(/panics\.ts:1.*\n {2}Kernel panic/);
  });

  it('blames no site for what goes wrong anyway', async () => {
    const leak = await run('--fail-sweep', insmod('leaks'));
    expect(leak.stdout).toContain('makes a report even when no allocation fails');
    expect([leak.status, (await replayOf(leak)).status]).toEqual([2, 2]);
    expect(await run('--fail-sweep', 'false')).toMatchObject({ status: 1 });
  });

  it('refuses a kernel that cannot fail allocations', async () => {
    const { status, stderr } = await tkemuHere('tkemu --fail-sweep -c true', '-C', await kernel('fast'));
    expect([status, stderr]).toEqual([1, expect.stringContaining('CONFIG_FAULT_INJECTION')]);
  });
});

it.for([
  ['--explore 0 -c true', 'from 1 to'],
  ['--explore 5', 'needs commands'],
  ['--explore 5 --fail-sweep -c true', 'cannot be used with'],
  ['--explore 5 --shard 0/2 -c true', 'I from 1 to N'],
  ['--explore 5 --seed 4294967295 -c true', 'would pass the last seed'],
  ['O=fast -c true', 'write: -C fast'],
  ['--shard 1/2 -c true', 'needs --explore or --fail-sweep'],
  ["--fail-sweep -c 'echo |'", '<command>:1'],
])('refuses %s', async ([flags, reason]) => {
  const { status, stderr } = await tkemuHere(`tkemu ${flags}`, '-C', await kernel());
  expect([status, stderr]).toEqual([1, expect.stringContaining(reason)]);
});
