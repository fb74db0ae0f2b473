import { spawnSync } from 'node:child_process';
import { copyFileSync, readFileSync } from 'node:fs';
import { totalmem } from 'node:os';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { boot } from '../../src/emulator/index.ts';
import { scratch } from '../support/files.ts';
import { buildModules, kernel } from '../support/kernel.ts';

let modules;
beforeAll(async () => {
  modules = await buildModules({ warns: 'function init() {\n  WARN_ON(1);\n  return 0;\n}' });
});

it('gives each run its own output, log and reports', async () => {
  const machine = await modules.boot();
  const [first, second] = await Promise.all([machine.run('insmod warns.ko'), machine.run('lsmod; rmmod absent')]);
  expect(first).toMatchObject({ status: 0, stdout: '', reports: [{ kind: 'warning' }] });
  expect(first.reports[0].site).toEqual({ function: 'init', file: 'warns.ts', line: 2, column: 3, module: 'warns' });
  expect(first.log.join('\n')).toContain(first.reports[0].text);
  expect(second).toMatchObject({ status: 1, stdout: expect.stringContaining('warns'), log: [], reports: [] });
  expect(second.stderr).toContain('absent');
  expect(machine.reports).toEqual(first.reports);
});

it('shares nothing between machines', async () => {
  const [one, two] = await Promise.all([modules.boot(), modules.boot()]);
  await one.run('insmod warns.ko');
  expect((await two.run('lsmod')).stdout).not.toContain('warns');
  expect(two.reports).toEqual([]);
});

it('boots a recycled kernel exactly as a new one', async () => {
  const directory = await kernel();
  const samples = readFileSync(join(directory, 'modules.order'), 'utf8').match(/[\w-]+(?=\.o)/g);
  const commands = `insmod warns.ko; modprobe -a ${samples.join(' ')}; sleep 2
    cat /proc/slabinfo /proc/meminfo /proc/modules /proc/interrupts /proc/uptime /sys/kernel/debug/debug_objects/stats; ps`;
  const session = async (directory, options) => {
    const machine = await modules.boot({ directory, root: join(await kernel(), 'rootfs'), ...options });
    const result = await machine.run(commands);
    machine.dispose();
    return { ...result, log: machine.log };
  };
  await session(directory, {
    seed: 7,
    cpus: 2,
    memory: 32 << 20,
    commandLine: 'slub_debug=- hung_task_timeout_secs=1',
  });
  const recycled = await session(directory, { seed: 4 });
  expect(recycled).toMatchObject({ status: 0, reports: [{ kind: 'warning' }] });
  expect(recycled).toEqual(await session(scratch({ vmlinux: readFileSync(join(directory, 'vmlinux')) }), { seed: 4 }));
});

it('goes on after bad syntax, and refuses to run once disposed of', async () => {
  const machine = await modules.boot();
  await expect(machine.run('echo "open')).rejects.toThrow(/quot/);
  expect((await machine.run('uname')).stdout).toBe('Linux\n');
  machine.dispose();
  await expect(machine.run('uname')).rejects.toThrow('disposed');
  expect(machine.log[0].text).toMatch(/^Linux version/);
});

it('refuses a machine that cannot exist', async () => {
  await expect(modules.boot({ cpus: 0 })).rejects.toThrow('cpus must be a whole number from 1 to 1024, not 0');
  await expect(boot('fast')).rejects.toThrow("boot({ directory: 'fast' })");
  await expect(modules.boot({ seed: 1.5 })).rejects.toThrow('seed must be');
});

it('says why a file cannot be booted', async () => {
  const whole = readFileSync(join(await kernel(), 'vmlinux'));
  const cwd = scratch({ 'cut/vmlinux': whole.subarray(0, 5000), 'module/vmlinux': '' });
  copyFileSync(join(modules.directory, 'warns.ko'), join(cwd, 'module/vmlinux'));
  await expect(boot({ cwd })).rejects.toThrow(/kernel\/vmlinux: cannot boot: no such file/i);
  await expect(boot({ cwd, directory: 'cut' })).rejects.toThrow(/cut\/vmlinux: cannot boot: /);
  await expect(boot({ cwd, directory: 'module' })).rejects.toThrow('it is a module, not a kernel');
});

it('can still start a program after booting more memory than the host has', async () => {
  const memory = 1 << 30;
  for (let booted = 0; booted < 2 * totalmem(); booted += memory)
    (await boot({ directory: await kernel(), memory })).dispose();
  expect(spawnSync('true').status).toBe(0);
});
