import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bootShell } from '../../support/shell.ts';

const numbers = (last) => Array.from({ length: last }, (_, i) => (i === 1 ? '' : `número ${i + 1}\n`)).join('');

async function withFiles(parameters = '') {
  const shell = await bootShell();
  await shell.run(`modprobe files ${parameters}`);
  return shell;
}

it('serves every kind of file, and has none left after the unload', async () => {
  const shell = await withFiles();
  const { stdout } = await shell.run(`
    cat /proc/files/single /proc/files/link /sys/kernel/debug/files/shown
    cd /sys/kernel/files; echo 12 > level; cat child/up/level child/group/name; ls -l . child
    cd /sys/kernel/debug/files; echo 0x10 > small; echo 255 > wide; echo y > flag; cat small wide flag
    cd /; rmmod files; ls -R /proc /sys | grep -c '^files$' || true`);
  expect(stdout).toBe(
    'data is single\ndata is single\ndata is debugfs\n12\nname of child\n' +
      '.:\ndrwxr-xr-x child\n-rw-r--r-- level\n\nchild:\ndrwxr-xr-x group\nlrwxrwxrwx up -> ../../files\n' +
      '16\n0x00000000000000ff\nY\n0\n',
  );
  expect(shell.reports()).toEqual([]);
});

it.each([
  ['cat /proc/files/loop', 'Too many levels of symbolic links'],
  ['echo x > /proc/files/single', 'write error: Input/output error'],
  ['echo x > /sys/kernel/files/level', 'write error: Invalid argument'],
  ['echo x > /sys/kernel/files/child/group/name', 'Permission denied'],
  ['echo 256 > /sys/kernel/debug/files/small', 'write error: Numerical result out of range'],
  ['ioctl /proc/files/single 1', 'Inappropriate ioctl for device'],
  ['rmmod files < /sys/kernel/files/level', 'release what holds it: /sys/kernel/files/level is open'],
  ['exec 3< /proc/files/single; echo single > /sys/module/files/parameters/remove; cat <&3', 'Input/output error'],
  ['exec 3< /proc/files/single; rmmod files; cat <&3', 'Input/output error'],
])('refuses %s', async (script, reason) => {
  const shell = await withFiles();
  expect((await shell.run(script)).stderr).toContain(reason);
  expect(shell.reports()).toEqual([]);
});

it.each([
  ['proc twice', "proc_dir_entry '/proc/files' already registered"],
  ['proc nowhere', "name 'nowhere/files': its directory does not exist"],
  ['proc not empty', "remove_proc_entry: removing non-empty directory '/proc/files', leaking at least 'single'"],
  ['sysfs twice', "sysfs: cannot create duplicate filename '/kernel/files/level'"],
  ['put twice', "kobject: 'child': has been released, yet kobject_put() is being called."],
  ['proc left', 'BUG: module files was unloaded with /proc/files still in place'],
  ['debugfs left', 'BUG: module files was unloaded with /sys/kernel/debug/files still in place'],
  ['kobject left', 'BUG: module files was unloaded with /sys/kernel/files still in place'],
])("reports '%s' at the module's line, and recovers", async (mistake, title) => {
  const shell = await withFiles(`mistake='${mistake}'`);
  expect((await shell.run('ls /sys/kernel/files; rmmod files; modprobe files; rmmod files')).stdout).toBe(
    'child\nlevel\n',
  );
  expect(shell.reports()).toEqual([title]);
  expect(shell.machine.reports[0].site).toMatchObject({ file: 'files.ts', module: 'files' });
});

it('only logs a failure in debugfs', async () => {
  const shell = await bootShell();
  const { log, stdout } = await shell.run(
    "modprobe files mistake='debugfs twice'; ls -R /sys/kernel/debug | grep -c inner",
  );
  expect(log).toContain("debugfs: Directory 'files' with parent '/' already present!");
  expect([stdout, shell.reports()]).toEqual(['0\n', []]);
});

it("has the kernel's configuration in /proc/config.gz", async () => {
  const shell = await bootShell();
  expect((await shell.run('zcat /proc/config.gz')).stdout).toBe(readFileSync(join(shell.kernel, '.config'), 'utf8'));
});

it('draws /dev/urandom from the seed', async () => {
  const draws = [];
  for (const seed of [1, 1, 2]) draws.push((await (await bootShell({ seed })).run('head -c 64 /dev/urandom')).stdout);
  expect([draws[0] === draws[1], draws[0] === draws[2]]).toEqual([true, false]);
});

describe('a seq_file', () => {
  it('gives the same bytes however it is read and wherever it seeks', async () => {
    const shell = await withFiles('last=1000');
    const expected = Buffer.from(numbers(1000));
    const sys = shell.machine.process('reader');
    const step = fc.record({ seek: fc.option(fc.nat(expected.length + 10)), count: fc.integer({ min: 1, max: 6000 }) });
    await fc.assert(
      fc.asyncProperty(fc.array(step, { maxLength: 6 }), async (steps) => {
        const fd = await sys.open('/proc/files/numbers', 0);
        let position = 0;
        for (const { seek, count } of steps) {
          if (seek !== null) position = await sys.lseek(fd, seek, 0);
          const bytes = Buffer.from(await sys.read(fd, count));
          expect(bytes.length > 0).toBe(position < expected.length);
          expect(bytes.equals(expected.subarray(position, position + bytes.length))).toBe(true);
          position += bytes.length;
        }
        await sys.close(fd);
      }),
      { numRuns: 40 },
    );
    expect((await shell.run('cat /proc/files/numbers')).stdout).toBe(expected.toString());
    expect(shell.reports()).toEqual([]);
  });

  it('may be endless', async () => {
    const shell = await withFiles('last=9007199254740991');
    expect(await shell.run('cat /proc/files/numbers | head -3; rmmod files')).toMatchObject({
      status: 0,
      stdout: numbers(4),
    });
  });

  it('is a soft lockup if it never ends and never prints', async () => {
    const shell = await withFiles("last=9007199254740991 mistake='skips all'");
    expect((await shell.run('cat /proc/files/numbers || rmmod files')).status).toBe(0);
    expect(shell.reports()).toEqual([expect.stringContaining('soft lockup')]);
  });

  it('gives the records before one that fails, and then its error', async () => {
    const { stdout, stderr } = await (await withFiles('fails_at=4')).run('cat /proc/files/numbers');
    expect([stdout, stderr]).toEqual([numbers(3), 'cat: /proc/files/numbers: Input/output error\n']);
  });
});
