import { readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, it } from 'vitest';
import { bootShell, fixtureModule } from '../../support/shell.ts';

const DO = '/sys/module/refs/parameters/do';

it('keeps a module with no exit function, unless forced', async () => {
  const shell = await bootShell();
  const { stdout, stderr } = await shell.run(
    `insmod ${fixtureModule('permanent')}; cat /proc/modules; lsmod; rmmod permanent`,
  );
  expect(stdout).toMatch(/^permanent \d+ 0 \[permanent\], Live.*\nModule.*\npermanent +\d+ {2}0 \[permanent\]\n$/);
  expect(stderr).toContain('could not remove module permanent: Device or resource busy\n  fix: give it a module_exit');
  expect((await shell.run('rmmod -f permanent; cat /proc/modules /proc/sys/kernel/tainted')).stdout).toBe(
    `${4096 + 8}\n`,
  );
});

it('counts references, and names the line that took one', async () => {
  const shell = await bootShell();
  const { stdout, stderr } = await shell.run(
    `modprobe refs; echo get > ${DO}; echo get > ${DO}; cat /sys/module/refs/refcnt; rmmod refs`,
  );
  expect(stdout).toBe('2\n');
  expect(stderr).toMatch(/Module refs is in use\n {2}fix: .*a reference was taken at act \(refs\.ts:\d+\) \[refs\]\n$/);
  const { log } = await shell.run(`echo put > ${DO}; ! rmmod refs; echo put > ${DO}; rmmod refs`);
  expect([log, shell.reports()]).toEqual(['try_module_get in exit gave 0', []]);
});

it('warns of a module_put too many', async () => {
  const shell = await bootShell();
  expect((await shell.run(`modprobe refs; echo put > ${DO}; rmmod refs`)).status).toBe(0);
  expect(shell.reports()).toEqual(['module_put: no reference to refs is held']);
});

it('lends a GPL-only symbol, and holds its module meanwhile', async () => {
  const shell = await bootShell();
  expect((await shell.run(`modprobe refs; echo symbol_get base_gpl > ${DO}`)).log).toContain('base_gpl gave undefined');
  expect((await shell.run(`modprobe base; echo symbol_get base_spaced > ${DO}`)).log).toContain(
    'failing symbol_get of non-GPLONLY symbol base_spaced.',
  );
  expect(await shell.run(`echo symbol_get base_gpl > ${DO}; rmmod base`)).toMatchObject({
    status: 1,
    log: 'base_gpl gave 1',
  });
  expect((await shell.run(`echo symbol_put base_gpl > ${DO}; rmmod base`)).status).toBe(0);
});

it('loads a module on request, by its alias', async () => {
  const shell = await bootShell();
  const loaded = await shell.run('modprobe refs request=bus:v12d34; cat /sys/module/base/initstate');
  expect(loaded).toMatchObject({ stdout: 'live\n', log: expect.stringContaining('request_module gave 0') });
  expect(await shell.run(`echo request --help > ${DO}`)).toMatchObject({
    log: 'request_module gave 1',
    stdout: '',
    stderr: '',
  });
});

it('does not wait for ever for a module that requests itself', async () => {
  const { status, log } = await (await bootShell()).run('modprobe refs request=refs');
  expect([status, log]).toEqual([
    0,
    expect.stringContaining('gave up waiting for init of module refs.\nrequest_module gave 1'),
  ]);
});

it('unloads a module whose exit oopses', async () => {
  const shell = await bootShell();
  expect((await shell.run('modprobe faulty fault=exit; rmmod faulty')).stderr).toBe('rmmod: Killed\n');
  expect((await shell.run('rmmod base; cat /proc/modules /proc/sys/kernel/tainted')).stdout).toBe(`${4096 + 128}\n`);
});

it('leaks neither simulated nor host memory in ten thousand cycles', async () => {
  setFlagsFromString('--expose-gc');
  const collectGarbage = runInNewContext('gc');
  const shell = await bootShell({ memory: 16 << 20 });
  await shell.run('modprobe base');
  const sys = shell.machine.process('cycle');
  const image = readFileSync(fixtureModule('faulty'));
  const after = async (cycles) => {
    for (let i = 0; i < cycles; i++) {
      const result = (await sys.init_module(image, '', 0)) || (await sys.delete_module('faulty', 0));
      if (result) throw new Error(`cycle ${i} gave ${result}`);
    }
    const { stdout } = await shell.run('dmesg -C; echo 3 > /proc/sys/vm/drop_caches; grep MemFree /proc/meminfo');
    collectGarbage();
    return { freeKiB: Number(/\d+/.exec(stdout)[0]), heap: process.memoryUsage().heapUsed };
  };
  const warm = await after(2000);
  const end = await after(8000);
  expect(shell.reports()).toEqual([]);
  expect(end.freeKiB).toBe(warm.freeKiB);
  expect((end.heap - warm.heap) / 8000).toBeLessThan(64);
});
