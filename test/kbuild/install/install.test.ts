import { existsSync, mkdirSync, readdirSync, readFileSync, realpathSync, symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { depmod } from '../../../src/depmod/depmod.ts';
import { findModules, readInstalledModule } from '../../../src/depmod/installed-modules.ts';
import { installModules } from '../../../src/kbuild/install/modules-install.ts';
import { lacks, run } from '../../support/commands.ts';
import { scratch, writeFiles } from '../../support/files.ts';
import { against, functionOf, image, outputsOf, RELEASE, VMLINUX } from '../../support/images.ts';

const MODULES = [
  image('lib/base', { exports: ['base'], uses: ['printk'] }),
  image('lib/mid-layer', { exports: ['mid'], uses: ['base'], info: { softdep: 'pre: base post: top' } }),
  image('top', { uses: ['mid'], info: { alias: ['pci:v00008086d*', 'char-major-10-*'] } }),
];

/** A kernel with these modules, built and installed. */
function kernelWith(modules, overrides = {}) {
  const kernelBuild = scratch(outputsOf([VMLINUX, ...modules]));
  const sandbox = overrides.sandbox ?? join(kernelBuild, 'root fs');
  const directory = join(sandbox, 'lib/modules', RELEASE);
  const log = [];
  const index = () =>
    depmod({
      root: sandbox,
      release: RELEASE,
      directory,
      kernelCrcs: new Map(
        Array.from(readInstalledModule(join(kernelBuild, 'vmlinux')).exports, ([name, { crc }]) => [name, crc]),
      ),
      report: ({ message }) => log.push(message.replace(`${directory}/`, '')),
    });
  const install = (images, request) => {
    installModules({
      modules: images.map(({ name }) => `${name}.ko`),
      outputRoot: kernelBuild,
      kernelBuild,
      sandbox,
      release: RELEASE,
      config: {},
      announce: (action, path) => log.push(`${action} ${relative(directory, path)}`),
      ...request,
    });
    index();
  };
  install(modules, overrides);
  return {
    kernelBuild,
    sandbox,
    directory,
    log,
    install,
    index,
    read: (name) => readFileSync(join(directory, name), 'utf8'),
    installExternal(images, request) {
      const outputRoot = scratch(outputsOf(images, against([VMLINUX, ...modules])));
      install(images, { outputRoot, external: outputRoot, ...request });
    },
  };
}

it("writes Linux's layout", () => {
  const { directory, kernelBuild, log, read } = kernelWith(MODULES);
  expect(log).toEqual([
    'SYMLINK build',
    ...['order', 'builtin', 'builtin.modinfo'].map((name) => `INSTALL modules.${name}`),
    ...['lib/base', 'lib/mid-layer', 'top'].map((name) => `INSTALL kernel/${name}.ko`),
  ]);
  expect(realpathSync(join(directory, 'build'))).toBe(kernelBuild);
  expect(read('modules.order')).toBe('kernel/lib/base.ko\nkernel/lib/mid-layer.ko\nkernel/top.ko\n');
  expect(read('modules.dep')).toContain('kernel/top.ko: kernel/lib/mid-layer.ko kernel/lib/base.ko\n');
  expect(read('modules.alias')).toContain('alias pci:v00008086d* top\n');
  expect(read('modules.symbols')).toContain('alias symbol:mid mid_layer\n');
  expect(read('modules.softdep')).toContain('softdep mid_layer pre: base post: top\n');
});

it('prefers updates to kernel, and says which modules that leaves behind', () => {
  const kernel = kernelWith(MODULES);
  kernel.installExternal([image('base', { exports: [{ name: 'base', description: functionOf('a: 1') }] })]);
  expect(kernel.read('modules.dep')).toContain('kernel/lib/mid-layer.ko: updates/base.ko\n');
  expect(kernel.read('modules.dep')).not.toContain('kernel/lib/base.ko');
  expect(kernel.log.at(-1)).toBe('kernel/lib/mid-layer.ko disagrees about version of symbol base');
  kernel.installExternal([image('base')]);
  expect(kernel.log.at(-1)).toBe('kernel/lib/mid-layer.ko needs unknown symbol base');
});

it('takes INSTALL_MOD_DIR, strips and compresses, leaving one copy', () => {
  const kernel = kernelWith([]);
  const request = { directory: 'extra/mine', strip: true, config: { CONFIG_MODULE_COMPRESS_GZIP: true } };
  kernel.installExternal([image('m')], { directory: 'extra/mine' });
  kernel.installExternal([image('m')], request);
  expect(findModules(kernel.directory)).toEqual(['extra/mine/m.ko.gz']);
  expect(kernel.read('modules.dep')).toBe('extra/mine/m.ko.gz:\n');
  expect(readInstalledModule(join(kernel.directory, 'extra/mine/m.ko.gz')).sourceMap()).toBeUndefined();
});

it('removes the modules that the kernel has dropped, and no file of anyone else', () => {
  const kernel = kernelWith(MODULES);
  writeFiles(kernel.directory, { 'kernel/top.ko': 'notes', 'kernel/other.txt': 'notes' });
  kernel.install(MODULES.slice(0, 1));
  expect(findModules(kernel.directory)).toEqual(['kernel/lib/base.ko', 'kernel/top.ko']);
  expect(existsSync(join(kernel.directory, 'kernel/other.txt'))).toBe(true);
  expect(kernel.log.at(-1)).toBe('ignoring kernel/top.ko: Invalid module format: it is not an ELF file');
  expect(kernel.read('modules.dep')).toBe('kernel/lib/base.ko:\n');
});

describe('a module that its directory no longer builds', () => {
  it('is removed, unless someone has replaced it or it is of another directory', () => {
    const kernel = kernelWith([]);
    const external = scratch();
    kernel.installExternal([image('old'), image('taken'), image('edited'), image('sub/moved')], { external });
    kernel.installExternal([image('taken'), image('other')]);
    writeFiles(kernel.directory, {
      'updates/edited.ko': outputsOf([VMLINUX, image('edited', { exports: ['f'] })])['edited.ko'],
    });
    kernel.installExternal([image('new'), image('moved')], { external });
    expect(findModules(kernel.directory)).toEqual(
      ['edited', 'moved', 'new', 'other', 'taken'].map((name) => `updates/${name}.ko`),
    );
    expect(kernel.log).toContain('REMOVE updates/old.ko');
  });

  it('goes from every INSTALL_MOD_DIR, but not before', () => {
    const kernel = kernelWith([]);
    const external = scratch();
    for (const directory of ['updates', 'extra']) kernel.installExternal([image('old')], { external, directory });
    expect(findModules(kernel.directory)).toEqual(['extra/old.ko', 'updates/old.ko']);
    kernel.installExternal([image('new')], { external });
    expect(findModules(kernel.directory)).toEqual(['updates/new.ko']);
  });
});

it('refuses a cycle between modules that were built apart', () => {
  const kernel = kernelWith(MODULES);
  expect(() => kernel.installExternal([image('base', { exports: ['base'], uses: ['mid'] })])).toThrow(
    'Cycle detected: mid_layer -> base -> mid_layer',
  );
});

it('installs nothing if a module is missing', () => {
  const kernel = kernelWith([]);
  writeFiles(kernel.kernelBuild, outputsOf([VMLINUX, image('built')]));
  expect(() => kernel.install([image('built'), image('unbuilt')])).toThrow(
    'unbuilt.ko: this module has not been built',
  );
  expect(findModules(kernel.directory)).toEqual([]);
});

it("keeps a module's text from starting a line of an index", () => {
  const kernel = kernelWith([image('m', { info: { alias: 'a\nalias b other' } })]);
  expect(kernel.read('modules.alias').split('\n').slice(1)).toEqual(['alias a alias b other m', '']);
});

describe('nothing is written outside the sandbox', () => {
  it.each([
    [{ directory: '../../../../escape' }, 'INSTALL_MOD_DIR cannot be'],
    [{ directory: 'build' }, 'INSTALL_MOD_DIR cannot be'],
    [{ directory: 'my modules' }, 'INSTALL_MOD_DIR cannot be'],
    [{ release: '../../../escape' }, 'cannot be the name of a directory'],
    [{ release: '..' }, 'cannot be the name of a directory'],
  ])('for %j', (request, message) => {
    const outside = scratch();
    const kernel = kernelWith([], { sandbox: join(outside, 'sandbox') });
    expect(() => kernel.installExternal([image('m')], request)).toThrow(message);
    expect(readdirSync(outside)).toEqual(['sandbox']);
  });

  it('through a symbolic link', () => {
    const [outside, kernel] = [scratch(), kernelWith([])];
    symlinkSync(outside, join(kernel.directory, 'updates'));
    expect(() => kernel.installExternal([image('deep/m')])).toThrow('outside the sandbox');
    expect(readdirSync(outside)).toEqual([]);
  });

  it('for a module built above its Kbuild file', () => {
    const kernel = kernelWith([]);
    writeFiles(kernel.kernelBuild, outputsOf([VMLINUX, image('m')]));
    const outputRoot = join(kernel.kernelBuild, 'a/b');
    mkdirSync(outputRoot, { recursive: true });
    kernel.install([image('../../m')], { outputRoot, external: outputRoot });
    expect(findModules(kernel.sandbox)).toEqual([`lib/modules/${RELEASE}/updates/m.ko`]);
  });
});

describe.skipIf(lacks('depmod', 'kmod'))("Debian's depmod finds nothing to report, and writes what ours did", () => {
  function compare(kernel) {
    // kmod lists symbols in the order of its hash table.
    const indexes = () => [
      ...['dep', 'alias', 'softdep'].map((name) => kernel.read(`modules.${name}`)),
      kernel.read('modules.symbols').split('\n').sort(),
    ];
    const ours = indexes();
    const symvers = join(kernel.kernelBuild, 'Module.symvers');
    const result = run('depmod', [
      '-b',
      kernel.sandbox,
      '-C',
      join(kernel.sandbox, 'etc/depmod.d'),
      '-e',
      '-E',
      symvers,
      RELEASE,
    ]);
    expect(result).toEqual({ status: 0, stdout: '', stderr: '' });
    expect(indexes()).toEqual(ours);
  }

  it('with a module in updates', () => {
    const kernel = kernelWith(MODULES);
    kernel.installExternal([image('base', { exports: ['base', 'more'], uses: ['printk'] })]);
    compare(kernel);
  });

  it.each([
    'search extra updates built-in',
    'search kernel extra\nsearch updates',
    'search linked',
    'override base * extra',
    'override base 9.* extra',
    'exclude updates extra linked',
  ])('under the depmod.d line %j', (text) => {
    const kernel = kernelWith(MODULES);
    const base = image('base', { exports: ['base'], uses: ['printk'] });
    for (const directory of ['updates', 'extra']) kernel.installExternal([base], { directory });
    const elsewhere = scratch({ 'base.ko': readFileSync(join(kernel.directory, 'extra/base.ko')) });
    symlinkSync(elsewhere, join(kernel.directory, 'linked'));
    writeFiles(kernel.sandbox, { 'etc/depmod.d/a.conf': `${text}\n` });
    kernel.index();
    compare(kernel);
  });

  it('for any graph of dependencies', () => {
    const graphs = fc.array(fc.uniqueArray(fc.nat(11), { maxLength: 4 }), { minLength: 6, maxLength: 12 });
    const property = fc.property(graphs, fc.boolean(), (graph, reversed) => {
      const modules = graph.map((needs, i) =>
        image(`d${i % 3}/m-${i}`, {
          exports: [`f${i}`],
          uses: needs.filter((need) => need < i).map((need) => `f${need}`),
          info: { alias: `dev-${i % 2}*` },
        }),
      );
      compare(kernelWith(reversed ? modules.reverse() : modules));
    });
    fc.assert(property, { numRuns: 15 });
  });
});
