import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { packageVersion } from '../../src/ground/package.ts';
import { withLock } from '../../src/kbuild/engine/lock.ts';
import { build } from '../../src/kbuild/index.ts';
import { LOCK } from '../../src/kbuild/steps/exclusively.ts';
import { run, tkbuild, tkbuildUnprivileged } from '../support/commands.ts';
import { repository, scratch, writeFiles } from '../support/files.ts';
import { contentsOf, moduleSource, TINY_KERNEL } from '../support/tiny-kernel.ts';

function tree() {
  const cwd = scratch();
  writeFiles(join(cwd, 'tree'), TINY_KERNEL);
  const make = (targets = [], { variables, ...options } = {}) =>
    build({ cwd, directory: 'tree', targets, variables: { O: 'out', ...variables }, ...options });
  const setConfig = (from, to) =>
    writeFiles(cwd, { 'out/.config': readFileSync(join(cwd, 'out/.config'), 'utf8').replace(from, to) });
  return { cwd, make, setConfig, outputs: () => Object.keys(contentsOf(join(cwd, 'out'))) };
}

const messages = ({ diagnostics }) => diagnostics.map(({ message, fix }) => `${message}; ${fix}`).join('\n');

describe('a kernel build', () => {
  it('recompiles only what mentions a changed symbol, and follows a driver from m to y', async () => {
    const { cwd, make, setConfig, outputs } = tree();
    await make(['defconfig', 'all']);
    setConfig('LIMIT=4', 'LIMIT=5');
    const before = contentsOf(join(cwd, 'out'));
    expect((await make([], { dryRun: true })).stdout).toContain('  CC      src/kernel/limit.o\n');
    expect(contentsOf(join(cwd, 'out'))).toEqual(before);
    expect((await make([], { explain: true })).stdout.match(/^ {2}CC .*/gm)).toEqual([
      '  CC      src/kernel/limit.o - due to: CONFIG_LIMIT (4 -> 5)',
    ]);
    setConfig('DEMO=m', 'DEMO=y');
    expect((await make(['list-modules'])).stdout).toBe('');
    expect((await make()).stdout).toContain('  CC      drivers/demo.o\n');
    expect(outputs()).not.toContain('drivers/demo.ko');
    expect(contentsOf(join(cwd, 'tree'))).toEqual(TINY_KERNEL);
  });

  it('warns in every build of a symbol that only the Kbuild files see changed', async () => {
    const { make } = tree();
    expect(messages(await make(['defconfig', 'all'], { variables: { CONFIG_DEMO: 'm', CONFIG_OWN: 'y' } }))).toBe('');
    for (const _ of [1, 2, 3]) {
      expect(messages(await make([], { variables: { CONFIG_DEMO: 'n' } }))).toContain('-C out set CONFIG_DEMO=n');
    }
  });

  it('installs the headers of sources that lie under node_modules', async () => {
    const cwd = scratch();
    writeFiles(join(cwd, 'node_modules/tree'), {
      ...TINY_KERNEL,
      'src/kernel/include/linux/a.ts': "export * from 'linux/b';\n",
      'src/kernel/include/linux/b.ts': "export { limit } from '../../limit';\n",
    });
    const targets = ['defconfig', 'modules_prepare'];
    expect(messages(await build({ cwd, directory: 'node_modules/tree', targets, variables: { O: 'out' } }))).toBe('');
    expect(existsSync(join(cwd, 'out/headers/src/kernel/limit.d.ts'))).toBe(true);
  });

  it('installs a new header, and withdraws it again', async () => {
    const { cwd, make, outputs } = tree();
    await make(['defconfig', 'modules_prepare']);
    expect(outputs().filter((name) => name.endsWith('.o'))).toEqual([]);
    const header = 'src/kernel/include/linux/late.ts';
    writeFiles(cwd, { [`tree/${header}`]: 'export const LATE = 1;\n' });
    await make(['modules_prepare']);
    expect(outputs()).toContain(`headers/${header}`);
    rmSync(join(cwd, 'tree', header));
    await make(['modules_prepare']);
    expect(outputs()).not.toContain(`headers/${header}`);
  });

  it('has vmlinux, clean and mrproper do as much as in Linux', async () => {
    const { cwd, make, outputs } = tree();
    await make(['defconfig', 'vmlinux']);
    expect(outputs()).toContain('System.map');
    expect(outputs()).not.toContain('drivers/demo.o');
    await make(['all', 'clean']);
    expect(outputs().filter((name) => /\.k?o$|^vmlinux/.test(name))).toEqual([]);
    writeFiles(cwd, { 'mod/Kbuild': 'obj-m := a.o\n', 'mod/a.ts': moduleSource('log(1);'), 'out/notes': 'mine' });
    const external = () => build({ cwd, directory: 'out', variables: { M: 'mod' } });
    expect(await external()).toMatchObject({ ok: true, diagnostics: [] });
    await make(['mrproper']);
    expect(outputs()).toEqual(['Makefile', 'notes']);
    expect(messages(await external())).toMatch(/the kernel in out is not built.*tkbuild -C out defconfig all/);
  });

  it('adds CONFIG_LOCALVERSION to the release, unless that could not name a directory', async () => {
    const { make, setConfig } = tree();
    await make(['defconfig']);
    setConfig('LOCALVERSION=""', 'LOCALVERSION="-mine"');
    expect((await make(['kernelrelease'])).stdout).toMatch(/^\d+\.\d+\.\d+-mine\n$/);
    setConfig('-mine', '/../x');
    expect(messages(await make())).toContain("cannot be the kernel's release");
  });
});

describe('./kernel', () => {
  const driver = (cwd) => existsSync(join(cwd, 'kernel/rootfs/lib/modules')) && existsSync(join(cwd, 'kernel/vmlinux'));

  it('is made once, announced in one line, even by two commands at a time', async () => {
    const { cwd } = tree();
    const start = async () => {
      const child = spawn(process.execPath, [join(repository, 'bin/tkbuild.js'), '-C', 'tree', 'list-modules'], {
        cwd,
      });
      const output = { stdout: '', stderr: '' };
      for (const name in output) child[name].on('data', (chunk) => (output[name] += chunk));
      return { status: (await once(child, 'close'))[0], ...output };
    };
    const results = await Promise.all([start(), start()]);
    expect(results).toMatchObject(Array(2).fill({ status: 0, stdout: 'drivers/demo.ko\n' }));
    expect(results.map(({ stderr }) => stderr).join('')).toMatch(/^tkbuild: note: .*\.\/kernel.*\n$/);
    expect(driver(cwd)).toBe(true);
  });

  it('is finished by the next command if making it failed', async () => {
    const { cwd } = tree();
    writeFiles(cwd, { 'tree/src/kernel/limit.ts': 'const = ;' });
    expect(await build({ cwd, directory: 'tree' })).toMatchObject({ ok: false });
    writeFiles(join(cwd, 'tree'), TINY_KERNEL);
    expect(await build({ cwd, targets: ['kernelrelease'] })).toMatchObject({ ok: true });
    expect(driver(cwd)).toBe(true);
  });

  it('is not made for help, clean or a dry run', async () => {
    const cwd = scratch();
    expect((await build({ cwd, targets: ['help', 'clean', 'mrproper'] })).stdout).toMatch(
      /modules_install.*menuconfig/s,
    );
    expect(await build({ cwd, dryRun: true })).toMatchObject({ ok: true });
    expect(readdirSync(cwd)).toEqual([]);
  });
});

describe('new', () => {
  it('makes a name that Kbuild can use, and never overwrites', async () => {
    const { cwd, make } = tree();
    writeFiles(cwd, { '2nd mod/tsconfig.json': 'mine' });
    const start = () => make(['new'], { variables: { M: '2nd mod' } });
    await start();
    const files = contentsOf(join(cwd, '2nd mod'));
    expect(files).toMatchObject({ Kbuild: expect.stringContaining('obj-m := 2nd_mod.o\n'), 'tsconfig.json': 'mine' });
    expect(files['2nd_mod.ts']).toContain('module_init(_2nd_mod_init);');
    expect(messages(await start())).toContain('never overwrites');
    expect(contentsOf(join(cwd, '2nd mod'))).toEqual(files);
  });
});

describe('a foreign tree', () => {
  it('can be configured and listed, but not built', async () => {
    const cwd = scratch({ Kconfig: 'config A\n\tbool "A"\n\tdefault y\n', Kbuild: 'obj-$(CONFIG_A) += a.o\n' });
    await build({ cwd, variables: { O: 'out' }, targets: ['alldefconfig'] });
    expect((await build({ cwd, directory: 'out', targets: ['list-objects'] })).stdout).toBe('a.o\n');
    expect(messages(await build({ cwd }))).toMatch(/is not a tkbuild kernel; if it holds a module.* M=\./);
    expect(messages(await build({ cwd, targets: ['oldconfg'] }))).toContain("did you mean 'oldconfig'?");
  });
});

describe('a directory that cannot be used', () => {
  it.each([
    ['O=out M=locked', 'write in locked', 'MO'],
    ['O=out M=tree/drivers MO=locked/a/b', 'create locked/a/b', 'MO'],
    ['O=out M=tree/drivers MO=locked/Kbuild/a', 'create locked/Kbuild/a', 'MO'],
    ['O=locked/out defconfig', 'create locked/out', 'O'],
    ['O=out M=locked/mod new', 'create locked/mod', 'M'],
  ])('%s cannot %s, and names %s=', (words, what, variable) => {
    const { cwd } = tree();
    writeFiles(cwd, { 'locked/Kbuild': '' });
    chmodSync(join(cwd, 'locked'), 0o555);
    onTestFinished(() => chmodSync(join(cwd, 'locked'), 0o755));
    const { status, stderr } = tkbuildUnprivileged(['-C', 'tree', ...words.split(' ')], { cwd });
    expect([status, stderr]).toEqual([2, expect.stringMatching(`cannot ${what}: .*\n  fix: .* ${variable}=DIR\n$`)]);
  });

  it.each(['tkbuild', 'tkconfig get KASAN', 'tkemu'])('%s says that the working directory is gone', (line) => {
    const [name, ...args] = line.split(' ');
    const command = [process.execPath, join(repository, `bin/${name}.js`), ...args];
    const { stderr } = run('sh', ['-c', 'rmdir "$PWD" && exec "$@"', 'sh', ...command], { cwd: scratch() });
    expect(stderr).toMatch(new RegExp(`^${name}: error: the working directory has been deleted\n  fix: cd `));
  });
});

it('as a library, takes targets as a string, and warns of an option that it does not have', async () => {
  const { make } = tree();
  const result = await make('defconfig kernelrelease', { silent: true, target: 'all', M: 'mod' });
  expect(result.stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
  expect(messages(result)).toMatch(/'target'; did you mean 'targets'\?\n.*'M'; write variables: /);
});

describe('a command line that makes no sense', () => {
  it.each([
    [{ directory: 'nowhere' }, {}, /-C nowhere: no such directory/],
    [{ directory: 'mod' }, { 'mod/Kbuild': '' }, /named with M=mod/],
    [{ variables: { M: 'nowhere' } }, {}, /tkbuild M=nowhere new/],
    [{ variables: { M: 'a.ts' } }, { 'a.ts': '' }, /this is a file/],
    [{ variables: { M: '.' }, targets: ['clean'] }, { 'Module.symvers': '' }, /no Kbuild file/],
    [{ variables: { M: '.', MO: 'kernel' } }, {}, /a module cannot be built in it/],
    [{ variables: { MO: 'out' } }, {}, /there is no M=/],
    [{ variables: { O: 'out' } }, {}, /"out\/.config" not found; run 'tkbuild O=out defconfig'/],
    [{ variables: { O: 'mine' }, targets: ['defconfig'] }, { 'mine/Makefile': '' }, /a Makefile that tkbuild did not/],
    [{ variables: { M: '.' }, targets: ['defconfig'] }, {}, /without M=/],
    [{ targets: ['new'] }, {}, /needs M=DIR/],
    [{}, { 'kernel/sched.c': '' }, /tkbuild did not make it/],
    [{}, { Kbuild: 'obj-m := a.o\n' }, /tkbuild M=\./],
  ])('%j is refused, and nothing is written', async (request, files, message) => {
    const cwd = scratch(files);
    const result = await build({ cwd, ...request });
    expect([result.ok, messages(result)]).toEqual([false, expect.stringMatching(message)]);
    expect(contentsOf(cwd)).toEqual(files);
  });

  it.each([['--frobnicate'], ['-j', '0'], ['-C']])('%s exits with 2 and points to --help', (...args) => {
    expect(tkbuild(args, { cwd: scratch() })).toEqual({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining('--help'),
    });
  });
});

it('configures only once nobody else works in the directory', async () => {
  const { cwd, make } = tree();
  await make(['defconfig']);
  rmSync(join(cwd, 'out/.config'));
  let ended;
  await withLock(join(cwd, 'out', LOCK), { waiting() {} }, async () => {
    const child = spawn(process.execPath, [join(repository, 'bin/tkbuild.js'), '-C', 'out', 'defconfig'], { cwd });
    ended = once(child, 'close');
    expect(String(await once(child.stderr, 'data'))).toContain(`waiting for process ${process.pid}`);
    expect(existsSync(join(cwd, 'out/.config'))).toBe(false);
  });
  expect([(await ended)[0], existsSync(join(cwd, 'out/.config'))]).toEqual([0, true]);
});

describe("Linux's variables and targets", () => {
  it('answers kernelversion and image_name, and makes no kernel for them', () => {
    const cwd = scratch();
    const { stdout } = tkbuild(['kernelversion', 'image_name', 'LOCALVERSION=-x'], { cwd });
    expect([stdout, readdirSync(cwd)]).toEqual([`${packageVersion()}\nvmlinux\n`, []]);
  });

  it('names those that it ignores, from where Linux takes them', () => {
    const args = ['image_name', 'ARCH=x86_64', 'LLVM=', 'LD=lld', 'KBUILD_SIGN_PIN=1234', 'W=12'];
    const { status, stderr } = tkbuild(args, {
      cwd: scratch(),
      env: { CROSS_COMPILE: 'arm-', LLVM: '1', CC: 'gcc', MODLIB: '/x' },
    });
    expect([status, stderr.match(/(?<=warning: (tkbuild ignores )?)[A-Z][\w=]*/g)]).toEqual([
      0,
      ['CROSS_COMPILE', 'LD', 'KBUILD_SIGN_PIN', 'MODLIB', 'W=2'],
    ]);
    expect(stderr).not.toContain('1234');
  });

  it('takes KBUILD_OUTPUT and KBUILD_VERBOSE from the command line too', async () => {
    const { cwd, make } = tree();
    const { stdout } = await make('defconfig all', {
      variables: { O: undefined, KBUILD_OUTPUT: 'there', KBUILD_VERBOSE: '1' },
    });
    expect([stdout, existsSync(join(cwd, 'there/vmlinux'))]).toEqual([expect.stringContaining(' cc '), true]);
  });

  it('obeys W=c and W=e', async () => {
    const { make, setConfig } = tree();
    await make(['defconfig']);
    const { stdout } = await make([], { variables: { W: 'e', V: '1', KCPPFLAGS: '-DA' } });
    expect(stdout).toContain('-DA -Werror');
    setConfig(/$/, 'CONFIG_GONE=y\n');
    expect(await make(['olddefconfig'], { variables: { W: 'ce' } })).toMatchObject({ ok: false });
    expect(await make(['olddefconfig'], { variables: { W: 'c' } })).toMatchObject({
      ok: true,
      diagnostics: [{ severity: 'warning' }],
    });
  });
});
