// Input that is too big or has no end is refused, with its limit named.
import { cpSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { boot } from '../../src/emulator/index.ts';
import { parseScript } from '../../src/emulator/shell/parser.ts';
import { run, tkemu } from '../support/commands.ts';
import { repository, scratch } from '../support/files.ts';
import { bootShell, defaultKernel, fixtureModule, sandbox } from '../support/shell.ts';

const many = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join('');

it.each([
  'source self',
  'source self || true; source self || true',
  'source self | source self',
  'echo $(source self) $(source self)',
])('stops a script that runs itself by: %s', async (self) => {
  const shell = await bootShell({ hostDirectory: scratch({ self }) });
  const { status, stdout, stderr } = await shell.run('source self; echo after', { keepGoing: true });
  expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
  expect(stderr).toMatch(/^\w+: commands are nested more than 64 deep\n {2}fix: .*\n$/);
  expect([shell.hasFailed, (await shell.run('echo again')).stdout]).toEqual([true, 'again\n']);
});

it.each([
  ['for i in $(seq 5000); do sleep 1 & done', 'more than 4096 jobs would be running'],
  ['x=a; for i in $(seq 40); do x=$x$x; done', 'Argument list too long'],
  ['x="a "; for i in $(seq 21); do x=$x$x; done; echo $x', 'Argument list too long'],
  ['echo */../*/../*', 'leads through more than 65536 files'],
  [`echo ${'a'.repeat(60)} | grep -E '(a*)*b'`, 'takes too long to match a line'],
  [`insmod ${fixtureModule('params')} charp=${'x'.repeat(70_000)}`, 'Argument list too long'],
  ['insmod huge.ko', 'larger than the limit of 256 MiB'],
  ['f() { f; }; f', 'functions are nested more than 1000 deep'],
  ['source binary', 'this is a binary file'],
])('refuses what runs away (%#)', async (script, message) => {
  const wide = Object.fromEntries(Array.from({ length: 300 }, (_, index) => [`${index}/f`, '']));
  const hostDirectory = scratch({ 'huge.ko': '', binary: 'a\0b', ...(script.includes('*/') && wide) });
  truncateSync(join(hostDirectory, 'huge.ko'), 2 ** 32);
  const { status, stderr } = await (await bootShell({ hostDirectory })).run(script);
  expect([status, stderr]).toEqual([1, expect.stringContaining(message)]);
});

it('parses long runs of blanks and escapes, and refuses a long pipeline', () => {
  expect(parseScript(`true${' '.repeat(1e7)}${'\n'.repeat(1e7)}echo "${'\\$'.repeat(2e5)}"`, 's')).toHaveLength(2);
  expect(() => parseScript(`true${' | cat'.repeat(256)}`, 's')).toThrow('at most 256 commands');
});

it.each([
  ['bad\n'.repeat(1000), 'a.conf:21: warning: ignoring the rest of this file: it has more than 20 bad lines'],
  [`options base ${'a'.repeat(2e7)}`, 'a.conf:1: warning: ignoring the rest of this file: a line is longer'],
  [
    `softdep base pre: m0\n${many(99, (n) => `alias m${n} n${n}\nsoftdep n${n} pre: m${n + 1}\n`)}`,
    'the soft dependencies of base are nested more than 64 deep',
  ],
])('bounds modprobe.d (%#)', async (text, message) => {
  const root = scratch({ 'etc/modprobe.d/a.conf': text });
  cpSync(sandbox, root, { recursive: true, verbatimSymlinks: true });
  expect((await (await bootShell({ root })).run('modprobe base')).stderr).toContain(message);
});

it.each([
  [`echo "\n${'false\n'.repeat(3000)}`, 'a command is still unfinished after 2000 lines'],
  ['\x7fELF\0\0\n', 'the input is binary data'],
  ['a'.repeat((64 << 20) + 1), 'a line of the input is longer than 64 MiB'],
])('stops reading a pipe that holds no commands (%#)', (input, message) => {
  const { status, stderr } = tkemu(['-C', defaultKernel], { input });
  expect([status, stderr]).toEqual([1, expect.stringContaining(message)]);
});

it('keeps no endless output for a caller of the library, and boots no huge file', async () => {
  const { status, stderr } = await (await boot({ directory: defaultKernel })).run('cat /dev/zero');
  expect([status, stderr]).toEqual([1, 'cat: cannot hold more than 64 MiB at once\n']);
  const directory = scratch({ vmlinux: '' });
  truncateSync(join(directory, 'vmlinux'), 2 ** 32);
  await expect(boot({ directory })).rejects.toThrow('larger than the limit of 256 MiB');
});

it.runIf(process.platform === 'linux')('says so when the host refuses the memory', () => {
  const script = 'ulimit -v 2000000 && exec "$@" --mem 1G -c true';
  const { status, stderr } = run('sh', [
    '-c',
    script,
    'sh',
    process.execPath,
    join(repository, 'bin/tkemu.js'),
    '-C',
    defaultKernel,
  ]);
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/^tkemu: error: cannot boot: .* 1024M\n {2}fix: .*--mem.*\n$/),
  ]);
});
