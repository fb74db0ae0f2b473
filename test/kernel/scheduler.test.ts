import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { beforeAll, describe, expect, it } from 'vitest';
import { loadKernel, Machine } from '../../src/emulator/machine/machine.ts';
import { buildModules, kernel } from '../support/kernel.ts';

const counter = (lock) => `const lock = DEFINE_MUTEX('lock'), unrelated = DEFINE_SEMAPHORE('unrelated', 9);
  const done = DECLARE_COMPLETION('done');
  let total = 0;
  async function add(id: number) {
    for (let i = 0; i < 20; i++) {
      ${lock ? 'await mutex_lock(lock);' : ''}
      const seen = READ_ONCE(total);
      await down(unrelated);
      up(unrelated);
      WRITE_ONCE(total, seen + 1);
      ${lock ? 'mutex_unlock(lock);' : ''}
      WARN_ON(current.comm !== 'adder/' + id);
    }
    pr_info('%d ends on %d, %u %d %d\\n', id, raw_smp_processor_id(), get_random_u32(), Math.random() * 1e9, Date.now());
    complete(done);
    return 0;
  }
  async function init() {
    for (let id = 0; id < 5; id++) kthread_run(add, id, 'adder/%d', id);
    for (let id = 0; id < 5; id++) await wait_for_completion(done);
    pr_info('total %d\\n', total);
    return 0;
  }`;

const BODIES = {
  busy: `const lock = DEFINE_MUTEX('lock'), touches = module_param('touches', 'bool', false, 0), calls = module_param('calls', 'int', 260_000, 0);
    async function init() {
      for (let i = 0; i < calls.value; i++) {
        await mutex_lock(lock);
        mutex_unlock(lock);
        if (touches.value) touch_softlockup_watchdog();
      }
      return 0;
    }`,
  async_condition: `const queue = DECLARE_WAIT_QUEUE_HEAD('queue');
    const init = async () => await wait_event_timeout(queue, async () => false, HZ);`,
  recurses: 'const deeper = (depth: number): number => deeper(depth + 1) + 1; const init = () => deeper(0);',
  breeds: "function init(): number { for (;;) kthread_create(() => 0, null, 'child'); }",
  racy: counter(false),
  locked: counter(true),
  globals: `const init = () => {
    const names = ['process', 'require', 'setTimeout', 'performance', 'crypto', 'WebAssembly'];
    pr_info('seen: %s; %s\\n', names.filter((name) => name in globalThis).join(), new Date().toISOString());
    return 0;
  };`,
  timeouts: `const queue = DECLARE_WAIT_QUEUE_HEAD('queue'), done = DECLARE_COMPLETION('done');
    let ready = false;
    const timer = DEFINE_TIMER('timer', () => { ready = true; wake_up(queue); });
    async function init() {
      let start = jiffies();
      await msleep(100);
      pr_info('msleep %d\\n', jiffies() - start);
      pr_info('timed out %d\\n', await wait_for_completion_timeout(done, 5));
      mod_timer(timer, jiffies() + 4);
      pr_info('left %d\\n', await wait_event_timeout(queue, () => ready, 10));
      pr_info('at once %d\\n', await wait_event_timeout(queue, () => ready, 0));
      complete(done);
      pr_info('tokens %d %d\\n', try_wait_for_completion(done), try_wait_for_completion(done));
      start = jiffies();
      pr_info('schedule_timeout %d %d\\n', await schedule_timeout_interruptible(7), jiffies() - start);
      return 0;
    }`,
  stops: `const never = DECLARE_WAIT_QUEUE_HEAD('never');
    async function init() {
      const waiter = kthread_run(() => wait_event_interruptible(never, () => false), null, 'waiter');
      const unstarted = kthread_create(() => 1, null, 'unstarted');
      const bound = kthread_create(smp_processor_id, null, 'bound');
      kthread_bind(bound, 3);
      wake_up_process(bound);
      await msleep(1);
      pr_info('%d %d %d\\n', await kthread_stop(waiter), await kthread_stop(unstarted), await kthread_stop(bound));
      return 0;
    }`,
  readers: `const sem = DECLARE_RWSEM('sem');
    const readers = static_alloc(atomic_t, 'readers');
    let most = 0;
    async function use(writes: boolean) {
      await (writes ? down_write(sem) : down_read(sem));
      if (writes) WARN_ON(atomic_read(readers) !== 0);
      else if (atomic_inc_return(readers) === 3) WRITE_ONCE(most, 3);
      await msleep(1);
      if (writes) { WARN_ON(atomic_read(readers) !== 0); up_write(sem); } else { atomic_dec(readers); up_read(sem); }
      return 0;
    }
    async function init() {
      await down_write(sem);
      for (const writes of [false, false, false]) kthread_run(use, writes, 'reader');
      await msleep(1);
      kthread_run(use, true, 'writer');
      up_write(sem);
      await msleep(100);
      pr_info('most %d\\n', READ_ONCE(most));
      return 0;
    }`,
  blocks: `const never = DECLARE_WAIT_QUEUE_HEAD('never');
    const init = () => wait_event_interruptible(never, () => false);`,
  polls: 'async function init(): Promise<number> { for (;;) await msleep(1); }',
  strands: 'const init = () => new Promise<number>(() => {});',
  spins: 'function init(): number { for (;;); }',
  survives: 'function init(): number { for (;;) { try { for (;;) mdelay(1); } catch {} } }',
  hotplug: `let state = 0;
    const say = (what: string) => (cpu: number) => {
      pr_info('%s %d on %d\\n', what, cpu, smp_processor_id());
      return what === 'down' && cpu === 3 ? -EBUSY : 0;
    };
    const timer = DEFINE_TIMER('timer', () => pr_info('timer on %d\\n', smp_processor_id()));
    async function init() {
      state = await cpuhp_setup_state(CPUHP_AP_ONLINE_DYN, 'demo', say('up'), say('down'));
      timer_list.at(timer).expires = jiffies() + HZ;
      add_timer_on(timer, 2);
      return 0;
    }
    function exit() {
      cpuhp_remove_state_nocalls(state);
      const seen: number[] = [];
      on_each_cpu(() => { seen[smp_processor_id()] = irqs_disabled() ? smp_processor_id() : -1; }, null, 1);
      pr_info('%s %*pbl %*pb\\n', seen.flat().join(), ...cpumask_pr_args(cpu_online_mask), ...cpumask_pr_args(cpu_online_mask));
    }`,
};

let modules;
beforeAll(async () => {
  modules = await buildModules(BODIES);
});

/** The module's own lines, after checking that the kernel had nothing to report. */
async function load(name, options = {}) {
  const { log, reports } = await (await modules.boot(options)).run(`insmod ${name}.ko`);
  expect(reports).toEqual([]);
  return log.filter((line) => !line.includes('taints kernel'));
}

describe('the schedule', () => {
  it('is the same, byte for byte, for the same seed, even with machines running side by side', async () => {
    const machines = await Promise.all([7, 8, 7].map((seed) => modules.boot({ seed })));
    await Promise.all(machines.map((machine) => machine.run('insmod racy.ko')));
    expect(machines[0].log).toEqual(machines[2].log);
    expect(machines[0].log).not.toEqual(machines[1].log);
  });

  it.for([1, 4, 1024])('loses updates without a mutex and none with one, on %i CPUs', async (cpus) => {
    expect((await load('locked', { cpus })).at(-1)).toBe('total 100');
    expect((await load('racy', { cpus })).at(-1)).not.toBe('total 100');
  });

  it("shows module code nothing of the host's", async () => {
    expect(await load('globals')).toEqual(['seen: ; 1970-01-01T00:00:00.000Z']);
  });
});

describe('waiting', () => {
  it("gives Linux's results for timeouts", async () => {
    const expected = ['msleep 26', 'timed out 0', 'left 6', 'at once 1', 'tokens 1 0', 'schedule_timeout 0 7'];
    expect(await load('timeouts')).toEqual(expected);
  });

  it('stops a thread that waits, one that never started, and one that has returned', async () => {
    expect(await load('stops')).toEqual(['-512 -4 3']);
  });

  it('lets readers in together, and a writer alone', async () => {
    expect(await load('readers')).toEqual(['most 3']);
  });

  it('passes an hour of sleep in virtual time', async () => {
    const { stdout } = await (await modules.boot()).run('sleep 3600; cat /proc/uptime');
    expect(stdout).toMatch(/^3600\.00 /);
  });
});

describe('code that never returns', () => {
  it('is signalled if it sleeps interruptibly, which is no report', async () => {
    const { status, log, reports } = await (await modules.boot()).run('insmod blocks.ko');
    expect({ status, reports }).toEqual({ status: 1, reports: [] });
    expect(log.at(-1)).toMatch(/nothing woke it from wait_event_interruptible\(\) at init \(blocks\.ts:2\)/);
  });

  it('is killed if it spins, and the shell goes on', async () => {
    const machine = await modules.boot({ commandLine: 'watchdog_thresh=1' });
    const { reports } = await machine.run('insmod spins.ko');
    expect(reports).toMatchObject([{ kind: 'lockup', site: { file: 'spins.ts', line: 1, module: 'spins' } }]);
    expect((await machine.run('insmod locked.ko')).status).toBe(0);
  });

  it('is named, and left to finish, if it makes many blocking calls and never sleeps', async () => {
    const machine = await modules.boot({ commandLine: 'watchdog_thresh=1' });
    expect(await machine.run('insmod busy.ko calls=30000')).toMatchObject({ status: 0, reports: [] });
    expect((await machine.run('dmesg')).stdout).toMatch(/looping over mutex_lock\(\) at .*busy.ts:4/);
  });

  it('is killed if it goes on for ten times as long, unless it says that it makes progress', async () => {
    const machine = await (await buildModules({ busy: BODIES.busy }, 'fast')).boot({
      commandLine: 'watchdog_thresh=1',
    });
    expect(await machine.run('insmod busy.ko')).toMatchObject({
      status: 1,
      reports: [{ title: expect.stringContaining('250000 blocking calls without sleeping') }],
    });
    expect(await machine.run('insmod busy.ko touches')).toMatchObject({ status: 0, reports: [] });
  });

  it.for([
    ['async_condition', 'BUG: the condition of wait_event_timeout() returned a promise'],
    ['recurses', 'BUG: TASK stack guard page was hit'],
    ['breeds', 'Kernel panic - not syncing: kthread_create(): there are 16384 tasks already, which is the limit'],
  ])('is stopped in %s', async ([name, title]) => {
    const { reports } = await (await modules.boot()).run(`insmod ${name}.ko`);
    expect(reports).toMatchObject([{ title, site: { module: name } }]);
  });

  it('is unloaded if it awaits a promise of its own', async () => {
    const { stdout, reports } = await (await modules.boot()).run('insmod strands.ko || cat /proc/modules');
    expect({ stdout, reports }).toMatchObject({ stdout: '', reports: [{ kind: 'lockup' }] });
  });

  it('panics the kernel if it catches that and spins on', async () => {
    const { reports } = await (await modules.boot({ commandLine: 'watchdog_thresh=1' })).run('insmod survives.ko');
    expect(reports.map(({ kind }) => kind)).toEqual(['lockup', 'lockup', 'panic']);
  });

  it('is killed by Ctrl-C', async () => {
    const machine = await Machine.boot(loadKernel(join(await kernel(), 'vmlinux')));
    const image = readFileSync(join(modules.directory, 'polls.ko'));
    const loading = machine.process('insmod').init_module(image, '', 0);
    await setImmediate();
    await setImmediate();
    machine.interrupt();
    await expect(loading).rejects.toMatchObject({ reason: 'interrupt' });
    expect(machine.reports).toEqual([]);
  });
});

describe('CPU hotplug', () => {
  const CPU = '/sys/devices/system/cpu';

  it('calls back on the CPU, moves its timers, and rolls back when a callback refuses', async () => {
    const machine = await modules.boot();
    expect((await machine.run('insmod hotplug.ko')).log.slice(1)).toEqual([0, 1, 2, 3].map((n) => `up ${n} on ${n}`));
    expect(await machine.run(`echo 0 > ${CPU}/cpu2/online; sleep 2; cat ${CPU}/online ${CPU}/offline`)).toMatchObject({
      log: ['down 2 on 2', 'smpboot: CPU 2 is now offline', 'timer on 0'],
      stdout: '0-1,3\n2\n',
    });
    expect((await machine.run(`echo 0 > ${CPU}/cpu3/online`)).stderr).toMatch(/busy/);
    expect((await machine.run('rmmod hotplug')).log).toEqual(['0,1,3 0-1,3 b']);
    expect((await machine.run(`echo 1 > ${CPU}/cpu2/online; cat ${CPU}/online`)).stdout).toBe('0-3\n');
    expect(machine.reports).toEqual([]);
  });

  it('shows the topology of the online CPUs', async () => {
    const machine = await modules.boot({ cpus: 40 });
    const files = ['physical_package_id', 'core_id', 'thread_siblings', 'core_siblings', 'core_siblings_list'];
    const read = `cat ${files.map((file) => `${CPU}/cpu19/topology/${file}`).join(' ')}`;
    const { stdout } = await machine.run(`echo 0 > ${CPU}/cpu20/online; ${read}`);
    expect(stdout).toBe('1\n1\n00,000c0000\n00,ffef0000\n16-19,21-31\n');
  });
});
