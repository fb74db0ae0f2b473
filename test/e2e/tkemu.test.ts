import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { describe, expect, it, onTestFinished } from 'vitest';
import { shellQuote } from '../../src/ground/shell-quote.ts';
import { lacks, run, tkemu } from '../support/commands.ts';
import { repository, scratch } from '../support/files.ts';
import { defaultKernel, sandbox } from '../support/shell.ts';

const machine = ['-C', defaultKernel, '--root', sandbox];
const emulate = (args, options) => tkemu([...machine, ...args], options);

describe('streams and exit status', () => {
  it('puts results on stdout, and the console, less debug lines, on stderr', () => {
    const { status, stdout, stderr } = emulate(['-c', "modprobe hello; echo '<7>quiet' > /dev/kmsg; dmesg | tail -2"]);
    expect(stdout).toMatch(/^\[ +0\.\d{6}\] Hello, world\n\[ +0\.\d{6}\] quiet\n$/);
    expect(stderr).toMatch(/\] Hello, world\n$/);
    expect(status).toBe(0);
  });

  it('shows on the console what /proc/sys/kernel/printk lets through, and every report', () => {
    const levels = '/proc/sys/kernel/printk';
    const say = (word) => `echo '<7>${word}' > /dev/kmsg; echo '<4>${word}!' > /dev/kmsg`;
    const commands = `${say('a')}; echo 8 > ${levels}; ${say('b')}; dmesg -n 1; cat ${levels}; modprobe faulty fault=throw`;
    const { stdout, stderr } = emulate(['--append', 'quiet', '-c', commands]);
    expect(stdout).toBe('1\t4\t1\t7\n');
    expect(stderr.match(/(?<=\] )[ab]!?$/gm)).toEqual(['b', 'b!']);
    expect(stderr).toContain('Call Trace');
  });

  it.each([
    ['a refused module', 'modprobe params byte=999; echo after', 1, ''],
    ['an oops', 'modprobe faulty fault=throw; echo after', 2, ''],
    [
      'a report from a command that succeeds',
      'modprobe refs; echo put > /sys/module/refs/parameters/do; echo after',
      2,
      'after\n',
    ],
    ['a failure that is dealt with', 'rmmod x || exit 0; echo after', 0, ''],
    ['a bare exit, which has the last status', 'rmmod x || exit; echo after', 1, ''],
    ['bad syntax', 'echo before; echo "', 1, ''],
  ])('after %s', (_, commands, status, stdout) => {
    expect(emulate(['-c', commands])).toMatchObject({ status, stdout });
  });

  it('carries on through piped lines after an oops and bad syntax', () => {
    const input = '\ufeffmodprobe faulty fault=throw\r\n)\r\nfor x in a b\r\ndo echo $x; done\r\nfalse; echo alive';
    const { status, stdout, stderr } = emulate([], { input });
    expect([status, stdout]).toEqual([2, 'a\nb\nalive\n']);
    expect(stderr).toMatch(/faulty_init \(faulty\.ts:\d+\) \[faulty\][\s\S]*unexpected '\)'/);
  });

  it('ends at a panic', () => {
    const { status, stdout } = emulate(['--append', 'oops=panic'], {
      input: 'modprobe faulty fault=throw; echo a\necho b\n',
    });
    expect([status, stdout]).toEqual([2, '']);
  });

  it('runs a script with its own stdin, and says where it stopped', () => {
    const cwd = scratch({ 'my test': '#!/usr/bin/env tkemu\ncat\ngrep -q x /proc/modules\necho after\n' });
    const { status, stdout, stderr } = emulate(['my test'], { cwd, input: 'piped\n' });
    expect([status, stdout]).toEqual([1, 'piped\n']);
    expect(stderr).toMatch(/\nmy test:3: this command failed, so the script stops\n$/);
  });

  it('builds the machine that the options describe', () => {
    const options = ['--smp', '64', '--mem', '32M', '--append', 'a=1', '--append', 'b'];
    const { stdout } = emulate([
      ...options,
      '-c',
      'cat /sys/devices/system/cpu/online /proc/cmdline; grep MemTotal /proc/meminfo',
    ]);
    expect(stdout).toMatch(/^0-63\na=1 b\nMemTotal: +3\d{4} kB\n$/);
  });

  it.each([
    [['--mem', '2G'], 'from 16M to 1G'],
    [['--root', 'nowhere'], 'no such directory'],
    [['modprobe', 'hello'], "tkemu -c 'modprobe hello'"],
    [['M=mymod'], 'tkemu --watch M=mymod'],
    [['missing.sh'], 'there is no such script'],
    [[join(defaultKernel, 'modules/hello/hello.ko')], "tkemu -c 'insmod "],
    [['-c', 'ls', 'script'], 'either -c or a script'],
  ])('refuses %j', (args, message) => {
    expect(emulate(args, { cwd: scratch() })).toEqual({
      status: 1,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });
});

it('ends a search at the first endless loop', () => {
  const { status, stdout, stderr } = emulate(['--explore', '100', '-c', 'while :; do :; done']);
  expect([status, stdout]).toEqual([1, expect.stringContaining('failed in 1 of 1 schedule')]);
  expect(stderr).toContain('a loop seems to have no end: the limit is 10000 rounds');
});

it('loads none of the build code to boot a kernel that exists', async () => {
  const { metafile } = await build({
    absWorkingDir: repository,
    entryPoints: ['src/cli/tkemu.ts'],
    bundle: true,
    platform: 'node',
    format: 'esm',
    packages: 'external',
    metafile: true,
    write: false,
  });
  const loaded = new Set(['src/cli/tkemu.ts']);
  for (const file of loaded) {
    for (const { path, kind, external } of metafile.inputs[file].imports) {
      if (kind === 'import-statement' && !external) loaded.add(path);
    }
  }
  expect(loaded).toContain('src/emulator/shell/shell.ts');
  expect(
    [...loaded].filter((file) =>
      /kbuild\/(make|plan|compile(?!\/kernel-paths)|link|modpost|steps|targets)\//.test(file),
    ),
  ).toEqual([]);
});

it.skipIf(lacks('tmux', 'tmux'))('is a REPL on a terminal', async () => {
  const directory = scratch();
  const root = join(directory, 'root');
  cpSync(sandbox, root, { recursive: true, verbatimSymlinks: true });
  const tmux = (...args) => run('tmux', ['-S', join(directory, 'socket'), '-f', '/dev/null', ...args]).stdout;
  const press = (...keys) => tmux('send-keys', ...keys);
  const see = (pattern) =>
    expect.poll(() => tmux('capture-pane', '-pJ').trimEnd(), { timeout: 30_000 }).toMatch(pattern);
  const command = [process.execPath, join(repository, 'bin/tkemu.js'), '-C', defaultKernel, '--root', root]
    .map(shellQuote)
    .join(' ');
  tmux('new-session', '-d', '-x', '120', '-y', '200', `for i in 1 2; do ${command}; echo "status $?"; done; read line`);
  onTestFinished(() => void tmux('kill-server'));

  await see(/tkemu#$/);
  press('modpr', 'Tab');
  await see(/tkemu# modprobe$/);
  press('hel', 'Tab');
  await see(/tkemu# modprobe hello$/);
  press('wh', 'Tab');
  await see(/hello who=$/);
  press('you', 'Enter');
  await see(/Hello, you\ntkemu#$/);

  press('echo -n "two', 'Enter');
  await see(/\n>$/);
  press('lines"', 'Enter');
  await see(/\ntwo\nlines\ntkemu#$/);

  press('echo started; cat /dev/zero > /dev/null; echo never', 'Enter');
  await see(/\nstarted$/);
  press('C-c');
  await see(/\nstarted\n\^C\n(cat: .*\n)?tkemu#$/);
  press('half a line', 'C-c');
  await see(/tkemu# half a line\^C\ntkemu#$/);

  press('cat > /typed; read -p "name? " name; echo "$name:"; cat /typed', 'Enter', 'a', 'Tab', 'b', 'Enter', 'C-d');
  await see(/\nname\?$/);
  press('me', 'Enter');
  await see(/\nname\? me\nme:\na\s+b\ntkemu#$/);
  press('C-r', 'hello w');
  await see(/\(reverse-i-search\)`hello w': modprobe hello who=you$/);
  press('C-g', 'C-r', 'echo', 'C-r', 'C-e');
  await see(/\ntkemu# echo started.*never$/);
  press('C-u', 'set -o realtime; (sleep 1; echo later > /dev/kmsg) &', 'Enter', 'half');
  await see(/\] later\ntkemu# half$/);
  press('C-u', 'set +o realtime; while :; do :; done', 'Enter');
  await see(/done$/);
  press('C-c');
  await see(/\^C\ntkemu#$/);

  press('modprobe faulty fault=throw', 'Enter');
  await see(/modprobe: Killed\ntkemu#$/);
  press('help', 'Enter');
  await see(/\n {2}insmod +load a \.ko file\n[\s\S]*tkemu#$/);
  press('C-d');
  await see(/exit\nstatus 2\n[\s\S]*tkemu#$/);

  press('Up', 'Up');
  await see(/tkemu# modprobe faulty fault=throw$/);
  press('C-u', 'exit', 'Enter');
  await see(/status 0$/);
});
