import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fastGlob from 'fast-glob';
import { describe, expect, it } from 'vitest';
import { build } from '../../src/kbuild/index.ts';
import { repository, scratch } from '../support/files.ts';
import { bootShell } from '../support/shell.ts';

/** The commands that a sample's opening comment says to try. */
function suggestedBy(name) {
  const source = readFileSync(join(repository, 'modules', name, `${name}.ts`), 'utf8');
  return source.match(/(?<=^\/\/ {3}).*/gm).join('\n');
}

describe.each([
  ['hello', /^$/, /^(Hello, Linux\n){2}Goodbye, kernel$/],
  ['scratchpad', /^one\ntwo\n8\n$/, /^$/],
  ['guestbook', /^ {2}1 first\n {2}2 second\n$/, /^$/],
  ['heartbeat', /^[34]\n$/, /^heartbeat: beat 1\nheartbeat: beat 2\n/],
  ['edu', /^3628800\n120\n$/, /slot_reset: driver reports 'recovered'\n.*device recovery successful$/],
  [
    'consumer',
    /producer +\d+ {2}1 consumer\n[\s\S]*\[producer\][\s\S]*\n(9|10)\n$/,
    /^consumer: stopped after item (9|10)$/,
  ],
])('%s', (name, stdout, log) => {
  it('does what its comment says, and leaves nothing behind, whatever the schedule', async () => {
    for (let seed = 1; seed <= 6; seed++) {
      const shell = await bootShell({ seed, cpus: [1, 4, 64][seed % 3] });
      const result = await shell.run(`${suggestedBy(name)}\nmodprobe -r ${name}; cat /proc/modules`);
      expect(result).toEqual({
        status: 0,
        stderr: '',
        stdout: expect.stringMatching(stdout),
        log: expect.stringMatching(log),
      });
      expect(shell.reports()).toEqual([]);
    }
  });
});

it('has no race when several processes use the scratchpad and the guestbook at once', async () => {
  const shell = await bootShell();
  const users = ['/dev/scratchpad', '/proc/guestbook'];
  const jobs = users.map((file) => `echo a > ${file} & echo b > ${file} & cat ${file} &`).join(' ');
  const { status } = await shell.run(
    `modprobe -a scratchpad guestbook; ioctl /dev/scratchpad '_IOR(s,1,4)' & ${jobs} wait`,
  );
  expect([status, shell.reports()]).toEqual([0, []]);
});

it('refuses to overfill the scratchpad and the guestbook', async () => {
  const shell = await bootShell();
  const script = `modprobe scratchpad; ! cat /dev/zero > /dev/scratchpad; wc -c < /dev/scratchpad
    modprobe guestbook max_entries=1; echo a > /proc/guestbook; ! echo b > /proc/guestbook; modprobe -r scratchpad guestbook`;
  const { status, stdout, stderr } = await shell.run(script);
  expect([status, stdout, shell.reports()]).toEqual([0, '4096\n', []]);
  expect(stderr.match(/No space left on device/g)).toHaveLength(2);
});

it('frees what the producer still holds', async () => {
  const shell = await bootShell();
  expect((await shell.run('modprobe producer; sleep 600; rmmod producer')).status).toBe(0);
  expect(shell.reports()).toEqual([]);
});

describe('in other configurations', () => {
  async function kernelWith(lines) {
    const kernel = scratch();
    await build({ cwd: kernel, targets: ['defconfig'], variables: { O: kernel } });
    appendFileSync(join(kernel, '.config'), `${lines.join('\n')}\n`);
    const { ok, diagnostics } = await build({ directory: kernel, targets: ['olddefconfig', 'all', 'modules_install'] });
    expect(ok, JSON.stringify(diagnostics)).toBe(true);
    return { kernel, root: join(kernel, 'rootfs') };
  }

  it('the same sources work built in, beside a loader that forces nothing and checks no CRCs', async () => {
    const builtIn = ['HELLO', 'SCRATCHPAD', 'GUESTBOOK', 'PRODUCER'].map((name) => `CONFIG_SAMPLE_${name}=y`);
    const off = ['MODVERSIONS', 'MODULE_FORCE_LOAD', 'MODULE_FORCE_UNLOAD'].map((name) => `CONFIG_${name}=n`);
    const place = await kernelWith([...builtIn, ...off, 'CONFIG_MODULE_COMPRESS=y']);
    const shell = await bootShell({ ...place, commandLine: 'hello.who="the kernel" hello.times=x' });
    expect(shell.machine.log.map(({ text }) => text)).toEqual(
      expect.arrayContaining(["hello: `x' invalid for parameter `times'", 'Hello, the kernel']),
    );
    const { stdout } = await shell.run(`
      echo in > /dev/scratchpad; cat /dev/scratchpad /sys/module/hello/parameters/who /proc/modules
      modprobe hello; modprobe -D hello; modinfo -F filename hello; modinfo -F license hello
      modprobe consumer; sleep 1; grep -c '[1-9]' /sys/kernel/debug/consumer/last_serial; rmmod consumer`);
    expect(stdout).toBe('in\nthe kernel\nbuiltin hello\n(builtin)\nGPL\n1\n');
    expect(fastGlob.sync('**/consumer.ko.gz', { cwd: place.root, followSymbolicLinks: false })).toHaveLength(1);

    expect((await shell.run('rmmod hello')).stderr).toBe('rmmod: ERROR: Module hello is builtin.\n');
    expect((await shell.run('modprobe -r hello')).stderr).toBe('modprobe: FATAL: Module hello is builtin.\n');
    expect((await shell.run('modprobe -f heartbeat')).log).toContain('this kernel has no CONFIG_MODULE_FORCE_LOAD');
    const forced = await shell.run('modprobe heartbeat; rmmod -f heartbeat < /sys/kernel/heartbeat/beats');
    expect(forced).toMatchObject({ status: 1, log: expect.stringContaining('has no CONFIG_MODULE_FORCE_UNLOAD') });
    expect(shell.reports()).toEqual([]);
  });
});
