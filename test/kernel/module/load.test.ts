import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readElf, writeElf } from '../../../src/formats/elf.ts';
import { readModinfo, writeModinfo } from '../../../src/formats/modinfo.ts';
import { scratch } from '../../support/files.ts';
import { bootShell, fixtureModule } from '../../support/shell.ts';

const bytesOf = (name) => readFileSync(fixtureModule(name));

/** A module with other modinfo (null drops a tag) or sections: what modpost would not have let through. */
function altered(name, tags, edit = () => {}) {
  const { sections, symbols } = readElf(Uint8Array.from(bytesOf(name)));
  const kept = readModinfo(sections.get('.modinfo')).filter(({ tag }) => !(tag in tags));
  const added = Object.entries(tags).flatMap(([tag, value]) => (value === null ? [] : [{ tag, value }]));
  edit(sections.set('.modinfo', writeModinfo([...kept, ...added])));
  return writeElf(sections, symbols());
}

function withWrongCrc(name, symbol) {
  return altered(name, {}, (sections) => {
    const versions = sections.get('__versions');
    versions[Buffer.from(versions).indexOf(`${symbol}\0`) - 8] ^= 1;
  });
}

const withFile = (bytes, options) => bootShell({ hostDirectory: scratch({ 'm.ko': bytes }), ...options });

describe('linking', () => {
  it('binds functions and live variables, and counts the user', async () => {
    const shell = await bootShell();
    const { log, stdout } = await shell.run(
      'modprobe base-user; cat /proc/modules; ls /sys/module/base/holders/base_user/',
    );
    expect(log).toContain('calls went from 0 to 1, spaced');
    expect(stdout).toMatch(/^base_user \d+ 0 - Live 0x0{16} \(O\)\nbase \d+ 1 base_user, Live 0x0{16} \(O\)\n/);
    expect((await shell.run('grep base_ /proc/kallsyms; grep -c " T printk$" /proc/kallsyms')).stdout).toMatch(
      /^0{16} D base_calls\t\[base\]\n0{16} T base_gpl\t\[base\]\n0{16} T base_spaced\t\[base\]\n1\n$/,
    );
    expect((await shell.run('rmmod -f base')).stderr).toContain('Module base is in use by: base_user');
    expect(await shell.machine.process('x').delete_module('base', 0o1000)).toBe(-11);
    expect(await shell.run('rmmod base-user base; cat /proc/modules')).toMatchObject({ status: 0, stdout: '' });
  });

  const user = (tags) => () => altered('base-user', tags);
  it.each([
    [
      'a missing provider',
      '',
      user({}),
      'Unknown symbol in module',
      /Unknown symbol base_gpl \(err -2\)\nbase_user: it depends on base: load that first/,
    ],
    [
      'a GPL-only symbol',
      'base',
      user({ license: 'Proprietary' }),
      'Unknown symbol in module',
      /base_gpl \(err -2\)\n.*base_gpl is only for modules with a GPL-compatible/,
    ],
    [
      'a namespace',
      'base',
      user({ import_ns: null }),
      'Invalid parameters',
      /uses symbol \(base_spaced\) from namespace BASE, but does not import it\.\n.*\(err -22\)\n.*MODULE_IMPORT_NS\('BASE'\)/,
    ],
    [
      'a CRC',
      'base',
      () => withWrongCrc('base-user', 'base_gpl'),
      'Invalid parameters',
      /disagrees about version of symbol base_gpl\n.*base_gpl \(err -22\)\n.*rebuild base_user against the base that is loaded/,
    ],
    [
      'module_layout',
      'base',
      () => withWrongCrc('base-user', 'module_layout'),
      'Invalid module format',
      /disagrees about version of symbol module_layout\n.*against this kernel/,
    ],
    [
      'the version magic',
      'base',
      user({ vermagic: '1.0 SMP ' }),
      'Invalid module format',
      /version magic '1.0 SMP ' should be '.* modversions '/,
    ],
    [
      'a second exporter',
      'base',
      () => altered('base', { name: 'twin' }),
      'Invalid module format',
      /twin: exports duplicate symbol base_\w+ \(owned by base\)/,
    ],
    ['a name that is taken', 'base', user({ name: 'base' }), 'File exists', /^$/],
  ])('refuses a module for %s before any of it runs', async (_, provider, image, reason, logged) => {
    const shell = await withFile(image());
    if (provider) await shell.run(`modprobe ${provider}`);
    const { status, stderr, log } = await shell.run('insmod m.ko');
    expect(stderr).toBe(`insmod: ERROR: could not insert module m.ko: ${reason}\n`);
    expect(log).toMatch(logged);
    expect(log).not.toContain('top level');
    expect([status, shell.reports()]).toEqual([1, []]);
    if (provider) expect((await shell.run('rmmod base; cat /proc/modules')).stdout).toBe('');
  });

  it('takes a module of another release whose CRCs agree', async () => {
    const magic = readModinfo(readElf(bytesOf('params')).sections.get('.modinfo')).find(
      ({ tag }) => tag === 'vermagic',
    );
    const shell = await withFile(altered('params', { vermagic: magic.value.replace(/^\S+/, '9.9.9') }));
    expect((await shell.run('insmod m.ko')).status).toBe(0);
  });

  it('takes a module whose CRC disagrees if it is forced', async () => {
    const shell = await withFile(withWrongCrc('base-user', 'base_gpl'));
    expect((await shell.run('modprobe base; insmod -f m.ko')).log).toContain('calls went from 0 to 1');
  });

  it('heeds module_blacklist', async () => {
    const { stderr, log } = await (await bootShell({ commandLine: 'module_blacklist=x,params' })).run(
      'modprobe params',
    );
    expect([stderr, log]).toEqual([
      "modprobe: ERROR: could not insert 'params': Operation not permitted\n",
      'Module params is blacklisted',
    ]);
  });

  it('makes a load wait for a provider whose init sleeps', async () => {
    const shell = await bootShell();
    const script = `modprobe base init_ms=5000 & sleep 1; cat /proc/modules; insmod ${fixtureModule('base-user')}; cat /proc/uptime`;
    expect((await shell.run(script)).stdout).toMatch(/^base \d+ 1 - Loading 0x0+ \(O\+\)\n5\.\d\d /);
  });

  it('gives up on one that takes too long, and sees one that fails go', async () => {
    const slow = await (await bootShell()).run('modprobe base init_ms=60000 & sleep 1; modprobe base-user');
    expect(slow.log).toContain('gave up waiting for init of module base.');
    const script = `modprobe base init_ms=5000 init_result=-5 & sleep 1; insmod ${fixtureModule('base-user')}`;
    expect((await (await bootShell()).run(script)).log).toContain('Unknown symbol base_gpl (err -2)');
  });
});

describe('taints', () => {
  const tainted = async (shell) => Number((await shell.run('cat /proc/sys/kernel/tainted')).stdout);

  it.each([
    ['an in-tree module', { intree: 'Y' }, 'insmod m.ko', 0, ''],
    ['an external module', {}, 'insmod m.ko', 4096, 'O'],
    ['a proprietary licence', { license: 'Proprietary' }, 'insmod m.ko', 4097, 'PO'],
    ['a forced load', { vermagic: '1.0 ' }, 'insmod -f m.ko', 4098, 'FO'],
    ['a test', { test: 'Y' }, 'insmod m.ko', 4096 + 2 ** 18, 'ON'],
  ])('of %s', async (_, tags, command, mask, letters) => {
    const shell = await withFile(altered('params', tags));
    expect((await shell.run(`${command}; cat /sys/module/params/taint`)).stdout).toBe(`${letters}\n`);
    expect(await tainted(shell)).toBe(mask);
  });

  it('keep a user of GPL-only symbols from a proprietary provider', async () => {
    const shell = await withFile(altered('base', { license: 'Proprietary' }));
    const { log } = await shell.run(`insmod m.ko; insmod ${fixtureModule('base-user')}`);
    expect(log).toContain('module using GPL-only symbols uses symbols base_calls from proprietary module base.');
  });

  it('can be added to, and never cleared', async () => {
    const shell = await bootShell();
    await shell.run('echo 64 > /proc/sys/kernel/tainted; echo 0 > /proc/sys/kernel/tainted');
    expect(await tainted(shell)).toBe(64);
  });
});

describe('a failed init', () => {
  it.each([
    ['errno', 'Input/output error', []],
    ['throw', 'modprobe: Killed', [/unhandled exception: Error: in init/]],
    ['nan', 'Invalid argument', [/'faulty'->init returned NaN/]],
    ['untidy', 'Input/output error', [/unloaded with \/proc\/faulty still in place/, /unreferenced object|kmemleak/]],
  ])('(%s) is rolled back wholly', async (fault, reason, reports) => {
    const shell = await bootShell();
    const { stderr, log } = await shell.run(`modprobe faulty fault=${fault}`);
    expect(stderr).toContain(reason);
    expect(log).not.toContain('faulty: exit');
    expect(shell.reports()).toEqual(reports.map((title) => expect.stringMatching(title)));
    const traces =
      'grep faulty /proc/modules /proc/kallsyms || ls /proc/faulty || ls /sys/module/faulty || cat /sys/module/base/refcnt';
    expect((await shell.run(traces)).stdout).toBe('0\n');
    expect((await shell.run('modprobe faulty; modprobe -r faulty')).status).toBe(0);
  });

  it('blames the line that threw', async () => {
    const shell = await bootShell();
    await shell.run('modprobe faulty fault=throw');
    expect(shell.machine.reports[0].site).toMatchObject({
      function: 'faulty_init',
      file: 'faulty.ts',
      module: 'faulty',
    });
  });

  it('is not what a positive result means', async () => {
    const { status, log } = await (await bootShell()).run('modprobe faulty fault=positive');
    expect([status, log]).toEqual([0, expect.stringContaining("'faulty'->init suspiciously returned 3")]);
  });
});

describe('a bad file', () => {
  const patched = (offset, value) => () => Buffer.from(bytesOf('base-user')).fill(value, offset, offset + 1);
  it.each([
    ['the file is empty', () => ''],
    ['it is not an ELF file', () => 'export {}'],
    ['it is truncated', () => bytesOf('base-user').subarray(0, 500)],
    ['its checksum does not match', patched(200, 0xff)],
    ['it has format version 2', patched(84, 2)],
    ['machine code, and was not made by tkbuild', () => readFileSync('/bin/true')],
    ['it has no name', () => altered('params', { name: null })],
    ['does not compile', () => altered('params', {}, (sections) => sections.set('.text', Buffer.from('(')))],
  ])('is refused because %s', async (reason, image) => {
    const shell = await withFile(image());
    const { stderr, log } = await shell.run('insmod m.ko');
    expect(stderr).toBe('insmod: ERROR: could not insert module m.ko: Invalid module format\n');
    expect(log).toMatch(new RegExp(`^Invalid module format: .*${reason}`, 'm'));
    expect([(await shell.run('modprobe base-user')).status, shell.reports()]).toEqual([0, []]);
  });

  it('is refused wherever it is damaged', async () => {
    const shell = await bootShell();
    const sys = shell.machine.process('insmod');
    const good = bytesOf('params');
    await fc.assert(
      fc.asyncProperty(fc.nat(good.length - 1), fc.integer({ min: 1, max: 255 }), async (at, flip) => {
        const image = Uint8Array.from(good);
        image[at] ^= flip;
        expect(await sys.init_module(image, '', 0)).toBe(-8);
      }),
    );
    expect(shell.reports()).toEqual([]);
  });

  it('may be vmlinux, a directory, a name, or broken gzip', async () => {
    const whole = gzipSync(bytesOf('params'));
    const hostDirectory = scratch({ 'whole.ko.gz': whole, 'cut.ko.gz': whole.subarray(0, 100) });
    const shell = await bootShell({ hostDirectory });
    expect((await shell.run(`insmod ${join(shell.kernel, 'vmlinux')}`)).log).toContain('it is a kernel, not a module');
    expect((await shell.run('insmod .')).stderr).toContain('could not load module .: Is a directory');
    expect((await shell.run('insmod params')).stderr).toContain('modprobe params');
    expect((await shell.run('insmod cut.ko.gz')).stderr).toContain('Invalid module format: cannot be decompressed');
    expect((await shell.run('insmod whole.ko.gz')).status).toBe(0);
  });
});
