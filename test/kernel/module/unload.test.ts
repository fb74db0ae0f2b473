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

// conformance/cycles.ts does ten thousand, and watches the host's heap too.
it('gives back every page over many cycles', async () => {
  const shell = await bootShell();
  const script = `for i in $(seq 50); do insmod ${fixtureModule('files')}; rmmod files; done
    echo 3 > /proc/sys/vm/drop_caches; grep MemFree /proc/meminfo`;
  const [first, second] = [await shell.run(script), await shell.run(script)];
  expect([first.status, second.stdout, shell.reports()]).toEqual([0, first.stdout, []]);
});
