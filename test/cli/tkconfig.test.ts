import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { withLock } from '../../src/kbuild/engine/lock.ts';
import { tkconfig } from '../support/commands.ts';
import { repository, scratch, writeFiles } from '../support/files.ts';

const Kconfig = `config NET\n\tbool "Networking"
config WIFI\n\tbool "Wireless"\n\tdepends on NET\n\tdefault y
config NAME\n\tstring "Name"\n`;
const start = '# CONFIG_NET is not set\nCONFIG_NAME=""\n';

function tree(files = {}) {
  const cwd = scratch({ Kconfig, '.config': start, ...files });
  return { run: (...args) => tkconfig(args, { cwd }), config: () => readFileSync(join(cwd, '.config'), 'utf8') };
}

it('sets options, prints the side effects, and gets and compares them', () => {
  const { run } = tree();
  const changes = ' NAME "" -> "a \\"b\\"=c"\n NET n -> y\n+WIFI y\n';
  expect(run('set', 'CONFIG_NET=y', 'NAME=a "b"=c')).toEqual({ status: 0, stdout: changes, stderr: '' });
  expect(run('get', 'wifi', 'NAME')).toMatchObject({ status: 0, stdout: 'y\na "b"=c\n' });
  expect(run('diff')).toMatchObject({ status: 0, stdout: changes });
});

it('merges what it can, names each line that did not hold, and exits 1', () => {
  const { run, config } = tree({ a: 'CONFIG_NAME="a"\nCONFIG_WIFI=y\nCONFIG_WIFY=y\n', b: 'CONFIG_NAME="b"\n' });
  const { status, stderr } = run('merge', 'a', 'b');
  expect(status).toBe(1);
  expect(stderr).toContain('a:1: warning: CONFIG_NAME="a" is redefined as "b"');
  expect(stderr).toContain(
    'a:2: warning: CONFIG_WIFI=y did not take effect: it is n\n  Kconfig:5: note: WIFI depends on NET [=n]',
  );
  expect(stderr).toContain('a:3: warning: unknown symbol: CONFIG_WIFY\n  fix: did you mean CONFIG_WIFI?');
  expect(config()).toContain('CONFIG_NAME="b"');
});

it('writes nothing on an error or a dry run', () => {
  const { run, config } = tree({ a: 'CONFIG_NET=y\n', broken: 'confg A\n' });
  expect(run('merge', 'a', 'missing')).toMatchObject({ status: 2, stderr: 'missing: error: no such file\n' });
  expect(run('KBUILD_KCONFIG=broken', 'set', 'NET=y')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^broken:1:1: error/),
  });
  expect(run('merge', '--dry-run', 'a')).toMatchObject({ status: 0, stdout: ' NET n -> y\n+WIFI y\n' });
  expect(config()).toBe(start);
});

it('searches names, then prompts', () => {
  const { run } = tree();
  expect(run('search', '^w').stdout).toContain('Symbol: WIFI [=n]\nType  : bool\nDefined at Kconfig:3\n');
  expect(JSON.parse(run('search', '--json', 'wireless').stdout)).toMatchObject([{ name: 'WIFI', changeable: false }]);
  expect(run('search', 'zzz').status).toBe(1);
});

it('waits for whoever holds the directory, and keeps what that one wrote', async () => {
  const cwd = scratch({ Kconfig, '.config': start });
  let exited;
  await withLock(join(cwd, '.tkbuild-lock'), { waiting() {} }, async () => {
    const child = spawn(process.execPath, [join(repository, 'bin/tkconfig.js'), 'set', 'NET=y'], { cwd });
    exited = once(child, 'exit');
    expect(String(await once(child.stderr, 'data'))).toContain(`waiting for process ${process.pid}`);
    writeFiles(cwd, { '.config': 'CONFIG_NAME="other"\n' });
  });
  expect(await exited).toEqual([0, null]);
  expect(readFileSync(join(cwd, '.config'), 'utf8')).toMatch(/CONFIG_NET=y\n.*\nCONFIG_NAME="other"/);
});

it('says what was meant by a variable after the command, by disable, and by two directories', () => {
  const { run } = tree({ 'other/.config': 'CONFIG_NET=y\nCONFIG_NAME=""\n' });
  expect(run('why', 'NET', 'O=other')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('tkconfig O=other'),
  });
  expect(run('disable', 'NET')).toMatchObject({ status: 2, stderr: expect.stringContaining('enable NAME=n') });
  expect(run('diff', '.', 'other')).toMatchObject({ status: 0, stdout: ' NET n -> y\n' });
});
