import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { changedMode } from '../../../src/emulator/shell/commands/owners.ts';
import { scratch } from '../../support/files.ts';
import { buildModules } from '../../support/kernel.ts';

const modules = await buildModules({
  plain: `const fops: file_operations = {
      read: (file, to, count, ppos) => simple_read_from_buffer(to, count, ppos, sprintf('minor %d\\n', iminor(file_inode(file)))),
    };
    function init() { return register_chrdev(42, 'plain', fops); }
    function exit() { unregister_chrdev(42, 'plain'); }`,
  named: `const device: miscdevice<miscdevice> = { minor: 77, name: 'named', fops: {
      read: (file, to, count, ppos) => simple_read_from_buffer(to, count, ppos, \`\${file.private_data.name}\\n\`),
    } };
    function init() { return misc_register(device); }
    function exit() { misc_deregister(device); }`,
});

const run = async (script, options) => (await modules.boot(options)).run(script);

it('opens whatever has the number of a node, which outlives the module', async () => {
  const { stdout, stderr, reports } = await run(`mknod /dev/p c 42 3; cat /dev/p || insmod plain.ko; cat /dev/p
    ls -l /dev/p; rmmod plain < /dev/p || rmmod plain; ! cat /dev/p; rm /dev/p; ! cat /dev/p`);
  expect({ stdout, reports }).toEqual({ stdout: 'minor 3\ncrw-r--r--  42,   3 /dev/p\n', reports: [] });
  expect(stderr).toMatch(/No such device or address.*\/dev\/p is open.*No such device or address.*No such file/s);
});

it('reaches misc and memory devices by number, and leaves a name to whoever had it first', async () => {
  const result = await run(`mknod /dev/named c 1 5; insmod named.ko; head -c 3 /dev/named | wc -c
    mknod /dev/other c 10 77; cat /dev/other; rmmod named; ls /dev/named
    rm /dev/named; insmod named.ko; rm /dev/named; cat /dev/other; mknod /dev/named c 1 3; rmmod named; ls /dev/named`);
  expect(result).toMatchObject({ status: 0, stdout: '3\nnamed\n/dev/named\nnamed\n/dev/named\n', reports: [] });
});

it('runs what a load script does', async () => {
  const result = await run(`insmod plain.ko; rm -f /dev/p0 /dev/p; mkdir -p /dev/a/b; mknod -m 600 /dev/a/b/p0 c 42 0
    ln -s null /dev/p; ln -sf a/b/p0 /dev/p; chgrp staff /dev/p; chmod g+rw /dev/p; ls -l /dev/a/b; cat /dev/p
    rm /dev/p; ls /dev/a/b; rm -r /dev/a; ! ls /dev/a`);
  expect(result).toMatchObject({ status: 0, stdout: 'crw-rw---- root staff  42,   0 p0\nminor 0\np0\n' });
});

it.each([
  ['mknod /dev/null c 1 3', 'File exists'],
  ['mknod /dev/x b 1 3', 'there is no block layer'],
  ['mknod /dev/x c 4096 0', 'Invalid argument'],
  ['mknod /dev/x c one 0', "invalid major device number: 'one'"],
  ['mknod x c 1 3', 'make it in /dev, as /dev/x'],
  ['mknod /proc/x c 1 3', 'Operation not permitted'],
  ['mknod /dev/no/x c 1 3', 'No such file or directory'],
  ['rm /proc/version', 'Operation not permitted'],
  ['rm /dev/x', 'No such file or directory'],
  ['rm -r /dev', 'Operation not permitted'],
  ['rm plain.ko', "it is the host's file"],
  ['chmod 999 /dev/null', "invalid mode: '999'"],
  ['chown nemo /dev/null', "invalid user: 'nemo'"],
])('refuses %s', async (command, message) => {
  expect(await run(command)).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
});

it("removes a sandbox's file", async () => {
  const root = scratch({ 'tmp/a': '', 'tmp/b': '' });
  expect((await run('rm /tmp/a; rm -f /tmp/a; ! rm /tmp', { root })).status).toBe(0);
  expect(['a', 'b'].map((name) => existsSync(join(root, 'tmp', name)))).toEqual([false, true]);
});

it("changes a mode as the host's chmod does", () => {
  const file = join(scratch({ file: '' }), 'file');
  const modes = fc.stringMatching(/^[ugoa]{0,2}([-+=][rwx]{0,3}){1,2}(,[ugoa]{0,2}[-+=][rwx]{0,3})?$/);
  const agrees = (text, before) => {
    chmodSync(file, before);
    execFileSync('sh', ['-c', 'umask 022; chmod -- "$0" "$1" 2>/dev/null || true', text, file]);
    expect(changedMode(text, before)).toBe(statSync(file).mode & 0o777);
  };
  fc.assert(fc.property(modes, fc.nat(0o777), agrees), { seed: 1, numRuns: 60 });
});
