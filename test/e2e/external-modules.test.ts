import { cpSync, existsSync, readdirSync, readFileSync, rmSync, symlinkSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { build } from '../../src/kbuild/index.ts';
import { lacks, run, tkbuild } from '../support/commands.ts';
import { scratch, writeFiles } from '../support/files.ts';
import { contentsOf, moduleSource, sharedTinyKernel } from '../support/tiny-kernel.ts';

const kernel = sharedTinyKernel();

const PROVIDER = moduleSource('export function give(): number {\n  return LEVEL;\n}\nEXPORT_SYMBOL(give);');
const CONSUMER = moduleSource("import { give } from './provider.h';\nlog(give());");
const HEADER = 'export declare function give(): number;\n';
const ONE = { 'mod/Kbuild': 'obj-m := a.o\n', 'mod/a.ts': moduleSource('log(1);') };
const THREE = {
  'mod/Kbuild': 'obj-m := provider.o user.o sub/\n',
  'mod/provider.ts': PROVIDER,
  'mod/provider.h.ts': HEADER,
  'mod/user.ts': CONSUMER,
  'mod/sub/Kbuild': 'obj-m := both.o\nboth-objs := x.o y.o\n',
  'mod/sub/x.ts': moduleSource('log(2);'),
  'mod/sub/y.ts': 'export const y = 1;\n',
};

function make(cwd, targets = [], { variables, ...options } = {}) {
  return build({ cwd, directory: kernel(), targets, variables: { M: 'mod', ...variables }, ...options });
}

const lines = ({ stdout }) => stdout.split('\n').slice(0, -1);
const messages = ({ diagnostics }) => diagnostics.map(({ message, fix }) => `${message}; ${fix}`).join('\n');
const made = (cwd) => Object.keys(contentsOf(join(cwd, 'mod'))).filter((name) => /\.k?o$/.test(name));

describe('an external build', () => {
  it("prints Linux's short lines, then rebuilds only what is stale", async () => {
    const cwd = scratch(THREE);
    expect(lines(await make(cwd))).toEqual([
      '  CC [M]  mod/provider.o',
      '  CC [M]  mod/user.o',
      '  CC [M]  mod/sub/x.o',
      '  CC [M]  mod/sub/y.o',
      '  LD [M]  mod/sub/both.o',
      '  MODPOST mod/Module.symvers',
      '  LD [M]  mod/provider.ko',
      '  LD [M]  mod/user.ko',
      '  LD [M]  mod/sub/both.ko',
    ]);
    expect(readFileSync(join(cwd, 'mod/modules.order'), 'utf8')).toBe('provider.o\nuser.o\nsub/both.o\n');
    expect(lines(await make(cwd, [], { variables: { V: '2' } }))).toEqual([]);

    writeFiles(cwd, { 'mod/provider.ts': PROVIDER.replace('LEVEL;\n}', '2;\n}') });
    const before = contentsOf(cwd);
    expect(lines(await make(cwd, [], { dryRun: true }))).toContain('  LD [M]  mod/provider.ko');
    expect(contentsOf(cwd)).toEqual(before);
    const explained = lines(await make(cwd, [], { explain: true }));
    expect(explained).toContain('  CC [M]  mod/provider.o - due to: mod/provider.ts');
    expect(explained.filter((line) => line.includes('[M]'))).toHaveLength(2);
    expect(lines(await make(cwd, [], { alwaysMake: true }))).toHaveLength(9);
  });

  it('gives the same bytes from any directory, with MO= too, and then leaves the sources alone', async () => {
    const [here, there] = [scratch(THREE), scratch()];
    const awkward = join(there, `it's a "$dir" #1 (50%)`);
    writeFiles(awkward, THREE);
    const sources = contentsOf(awkward);
    await make(here);
    expect(await make(awkward, [], { variables: { MO: '../out put' } })).toMatchObject({ ok: true, diagnostics: [] });
    expect(contentsOf(awkward)).toEqual(sources);
    expect(readdirSync(join(awkward, 'mod'))).not.toContain('.tkbuild');
    expect(contentsOf(join(here, 'mod'))).toMatchObject(contentsOf(join(there, 'out put')));
  });

  it('links nothing after a type error, and fails again until it is mended', async () => {
    const cwd = scratch({ ...ONE, 'mod/a.ts': moduleSource("log('one');") });
    for (const _ of [1, 2]) {
      expect(await make(cwd)).toMatchObject({ ok: false, diagnostics: [{ location: { line: 4 } }] });
    }
    expect(made(cwd)).toEqual(['a.o']);
  });

  it.skipIf(lacks('pgrep', 'procps'))('goes on in a process whose esbuild has been killed', async () => {
    await make(scratch(ONE));
    const children = run('pgrep', ['-P', String(process.pid), 'esbuild']).stdout.match(/\d+/g);
    for (const pid of children) process.kill(Number(pid), 'SIGKILL');
    expect(await make(scratch(THREE))).toMatchObject({ ok: true, diagnostics: [] });
  });

  it('reports a syntax error once', async () => {
    const { diagnostics } = await make(scratch({ ...ONE, 'mod/a.ts': 'const = ;\n' }));
    expect(diagnostics).toHaveLength(1);
  });

  it('removes a module that is no longer selected', async () => {
    const cwd = scratch(THREE);
    await make(cwd);
    writeFiles(cwd, { 'mod/Kbuild': 'obj-m := provider.o\n' });
    expect(lines(await make(cwd))).toContain('  CLEAN   mod/user.ko');
    expect(made(cwd)).toEqual(['provider.ko', 'provider.o']);
  });

  it('notices a new match of a wildcard', async () => {
    const cwd = scratch({ ...ONE, 'mod/Kbuild': 'obj-m := $(notdir $(patsubst %.ts,%.o,$(wildcard $(src)/*.ts)))\n' });
    await make(cwd);
    writeFiles(cwd, { 'mod/b.ts': moduleSource() });
    expect(lines(await make(cwd))).toContain('  LD [M]  mod/b.ko');
  });

  it('knows a directory by any of its names', async () => {
    const cwd = scratch(ONE);
    symlinkSync('mod', join(cwd, 'link'));
    await make(cwd);
    expect(await make(cwd, [], { variables: { M: './link/' }, explain: true })).toMatchObject({ ok: true, stdout: '' });
  });

  it('refuses a huge source unread', async () => {
    const cwd = scratch(ONE);
    truncateSync(join(cwd, 'mod/a.ts'), 3 * 2 ** 30);
    expect(messages(await make(cwd))).toContain('larger than the limit');
  });

  it('does not trust the state that came with a copied directory', async () => {
    const cwd = scratch(ONE);
    await make(cwd);
    cpSync(join(cwd, 'mod'), join(cwd, 'copy'), { recursive: true });
    writeFiles(cwd, { 'copy/a.ts': moduleSource('log(5);') });
    expect(lines(await make(cwd, [], { variables: { M: 'copy' } }))).toContain('  LD [M]  copy/a.ko');
  });
});

describe('single targets', () => {
  it.each([
    ['sub/x.o', ['sub/x.o']],
    ['mod/sub/', ['sub/both.o', 'sub/x.o', 'sub/y.o']],
    ['provider.ko', ['provider.ko', 'provider.o']],
    ['user.ko', ['provider.o', 'sub/both.o', 'sub/x.o', 'sub/y.o', 'user.ko', 'user.o']],
  ])('%s makes no more than it needs', async (target, files) => {
    const cwd = scratch(THREE);
    expect(await make(cwd, [target])).toMatchObject({ ok: true, diagnostics: [] });
    expect(made(cwd)).toEqual(files);
  });

  it.each([
    ['module_install', 'modules_install'],
    ['menuconfg', 'menuconfig'],
    ['defconifg', 'defconfig'],
    ['distclean', 'mrproper'],
    ['test', 'kunit'],
  ])('takes %s for %s', async (typed, meant) => {
    expect(messages(await make(scratch(ONE), [typed]))).toBe(
      `No rule to make target '${typed}'; did you mean '${meant}'?`,
    );
  });

  it('list-modules and list-objects build nothing', async () => {
    const cwd = scratch(THREE);
    expect(lines(await make(cwd, ['list-modules']))).toEqual(['provider.ko', 'user.ko', 'sub/both.ko']);
    expect(lines(await make(cwd, ['list-objects']))).toEqual(['provider.o', 'user.o', 'sub/x.o', 'sub/y.o']);
    expect(Object.keys(contentsOf(cwd)).sort()).toEqual(Object.keys(THREE).sort());
  });
});

describe('common slips', () => {
  it('SUBDIRS= works, and names M=', async () => {
    const result = await build({ cwd: scratch(ONE), directory: kernel(), variables: { SUBDIRS: 'mod' } });
    expect([result.ok, messages(result)]).toEqual([true, expect.stringContaining('write M=mod')]);
  });

  it.each([
    [{ variables: { m: 'mod' }, targets: ['kernelrelease'] }, 'did you mean M=mod'],
    [{ variables: { M: '' }, targets: ['kernelrelease'] }, 'M= is empty'],
    [{ targets: ['mod'] }, 'named with M=mod'],
    [{ variables: { M: 'mod' }, targets: ['install'] }, "did you mean 'modules_install'"],
  ])('%j is told what to type', async (request, advice) => {
    expect(messages(await build({ cwd: scratch(ONE), directory: kernel(), ...request }))).toContain(advice);
  });

  it.each(['lib', 'lib/provider.ko'])('KBUILD_EXTRA_SYMBOLS=%s is led to the dump there', async (path) => {
    const cwd = scratch({ ...ONE, 'lib/Module.symvers': '', 'lib/provider.ko': '' });
    const result = await make(cwd, [], { variables: { KBUILD_EXTRA_SYMBOLS: join(cwd, path) } });
    expect(messages(result)).toMatch(/is no symbol dump.*name .*lib\/Module.symvers/s);
  });

  it('names a KBUILD_EXTRA_SYMBOLS that is not there yet as it was typed', async () => {
    const cwd = scratch(ONE);
    const result = await make(cwd, [], { variables: { KBUILD_EXTRA_SYMBOLS: 'lib/Module.symvers' } });
    expect(messages(result)).toContain(`names ${cwd}/lib/Module.symvers, which does not exist`);
  });

  it.each([
    ['INSTALL_MOD_PTH', 'did you mean INSTALL_MOD_PATH=x?'],
    ['KBUILD_EXTRA_SYMBOL', 'did you mean KBUILD_EXTRA_SYMBOLS=x?'],
    ['format', 'did you mean FORMAT=x?'],
    ['SPEED', ''],
    ['KDIR', ''],
    ['FORMATS', ''],
  ])('%s= is taken for a misspelling, unless it is far from ours or Kbuild reads it', async (name, advice) => {
    const cwd = scratch({ 'mod/Kbuild': 'ccflags-y := -DFORMATS=$(FORMATS)\n' });
    const { diagnostics } = await make(cwd, ['kernelrelease'], { variables: { [name]: 'x' } });
    expect(diagnostics.map(({ fix }) => fix).join()).toBe(advice);
  });

  it('finds where an unknown compiler flag was written', async () => {
    const cwd = scratch({
      ...THREE,
      'mod/Kbuild': '# not --frob here\nobj-m := sub/\nsubdir-ccflags-y := -g --frob\n',
    });
    const location = { file: join(cwd, 'mod/Kbuild'), line: 3, column: 24 };
    expect((await make(cwd)).diagnostics).toMatchObject([{ message: expect.stringContaining('--frob'), location }]);
    expect(messages(await make(scratch(ONE), [], { variables: { KCFLAGS: '--frob' } }))).toContain('from KCFLAGS=');
  });

  it('names TMPDIR when that is missing', () => {
    const cwd = scratch(ONE);
    const { stderr } = tkbuild(['-C', kernel(), 'M=mod'], { cwd, env: { TMPDIR: join(cwd, 'gone') } });
    expect(stderr).toMatch(/^tkbuild: error: cannot make a temporary directory in .*gone.*\n {2}fix: set TMPDIR.*\n$/);
  });

  it('says in every build that nothing was selected, and why', async () => {
    const cwd = scratch({ ...ONE, 'mod/Kbuild': 'obj-$(CONFIG_MINE) += a.o\n' });
    for (const _ of [1, 2, 3]) expect(JSON.stringify((await make(cwd)).diagnostics)).toContain('CONFIG_MINE');
    expect(lines(await make(cwd, [], { variables: { CONFIG_MINE: 'm' } }))).toContain('  LD [M]  mod/a.ko');
  });

  it("names KBUILD_EXTRA_SYMBOLS for another module's export, and takes it from where it was typed", async () => {
    const cwd = scratch({
      'lib/Kbuild': 'obj-m := provider.o\n',
      'lib/provider.ts': PROVIDER,
      'mod/Kbuild': 'obj-m := user.o\n',
      'mod/user.ts': CONSUMER,
      'mod/provider.h.ts': HEADER,
    });
    await make(cwd, [], { variables: { M: 'lib' } });
    expect(messages(await make(cwd))).toMatch(/"give" \[user.ko\] undefined!.*KBUILD_EXTRA_SYMBOLS/s);
    expect(await make(cwd, [], { variables: { KBUILD_EXTRA_SYMBOLS: 'lib/Module.symvers' } })).toMatchObject({
      ok: true,
    });
    expect(await make(cwd, ['modules_install'], { variables: { INSTALL_MOD_PATH: 'box' } })).toMatchObject({
      ok: true,
    });
  });

  it("gives one message when the kernel's Module.symvers is missing", async () => {
    const cwd = scratch(THREE);
    cpSync(kernel(), join(cwd, 'k'), { recursive: true });
    rmSync(join(cwd, 'k/Module.symvers'));
    const { diagnostics } = await make(cwd, [], { directory: 'k' });
    expect(diagnostics).toMatchObject([{ message: expect.stringContaining('Module.symvers') }]);
  });
});

describe('inside a module', () => {
  function beside(files = THREE) {
    const top = scratch(files);
    symlinkSync(kernel(), join(top, 'kernel'));
    return top;
  }

  it.each([
    ['mod', '.'],
    ['mod/sub', '..'],
  ])('in %s, M=%s uses the kernel beside the module', async (where, M) => {
    const cwd = join(beside(), where);
    expect(await build({ cwd, variables: { M } })).toMatchObject({ ok: true, diagnostics: [] });
    expect(existsSync(join(cwd, 'kernel'))).toBe(false);
  });

  it('M=. new uses it too', async () => {
    const cwd = join(beside({ 'mod/README': '' }), 'mod');
    expect(await build({ cwd, variables: { M: '.' }, targets: 'new' })).toMatchObject({ ok: true, diagnostics: [] });
    expect(existsSync(join(cwd, 'kernel'))).toBe(false);
  });

  it.each(['all', 'clean', 'mrproper'])('%s without M= leaves that kernel alone', async (target) => {
    const before = contentsOf(kernel());
    expect(messages(await build({ cwd: join(beside(), 'mod'), targets: [target] }))).toContain('there is no M=');
    expect(contentsOf(kernel())).toEqual(before);
  });
});

describe('modules_install', () => {
  it('builds if nothing is built, obeys its variables, and warns of a source edited since', async () => {
    const cwd = scratch(ONE);
    const variables = { INSTALL_MOD_PATH: 'my box', INSTALL_MOD_DIR: 'extra', INSTALL_MOD_STRIP: '1' };
    expect(await make(cwd, ['modules_install'], { variables })).toMatchObject({ ok: true, diagnostics: [] });
    const release = (await make(cwd, ['kernelrelease'])).stdout.trim();
    const installed = readFileSync(join(cwd, 'my box/lib/modules', release, 'extra/a.ko'));
    expect(installed.length).toBeLessThan(readFileSync(join(cwd, 'mod/a.ko')).length);

    writeFiles(cwd, { 'mod/a.ts': moduleSource('log(3);') });
    expect(messages(await make(cwd, ['modules_install'], { variables }))).toMatch(/^mod\/a.ts has changed since/);
  });
});

describe('clean', () => {
  it('removes all that was built, and nothing else', async () => {
    const cwd = scratch({ ...THREE, 'mod/native.o': 'not ours' });
    const before = Object.keys(contentsOf(cwd));
    await make(cwd);
    cpSync(join(cwd, 'mod/user.ko'), join(cwd, 'mod/kept.ko'));
    await make(cwd, ['clean']);
    expect(Object.keys(contentsOf(cwd))).toEqual([...before, 'mod/kept.ko'].sort());
  });
});

describe.skipIf(lacks('make', 'make'))('real make', () => {
  const wrapper = `ifneq ($(KERNELRELEASE),)
obj-m := a.o
ccflags-y := -DWORDS='"$(WORDS)"'
else
all:
	$(MAKE) -C "$(KDIR)" M="$$PWD" modules
clean:
	$(MAKE) -C "$(KDIR)" M="$$PWD" clean
endif
`;

  it('works through a wrapper Makefile, with its variables and flags', () => {
    const source = moduleSource('declare const WORDS: string;\nlog(WORDS.length);');
    const cwd = join(scratch({ 'my mod/Makefile': wrapper, 'my mod/a.ts': source }), 'my mod');
    const realMake = (...args) => run('make', [`KDIR=${kernel()}`, ...args], { cwd, env: { PWD: cwd } });
    expect(realMake('-n').stdout).toContain('CC [M]  a.o');
    expect(existsSync(join(cwd, 'a.o'))).toBe(false);
    expect(realMake('-s', '-j2', 'WORDS=two words')).toEqual({ status: 0, stdout: '', stderr: '' });
    expect(readFileSync(join(cwd, 'a.ko'), 'latin1')).toContain('two words');
    expect(realMake('clean').status).toBe(0);
    expect(readdirSync(cwd)).toEqual(['Makefile', 'a.ts']);
  });
});

it('needs no compiler, and not even the plan or the records, to find that there is nothing to do', () => {
  const cwd = scratch(ONE);
  const loaded = () => tkbuild(['-C', kernel(), 'M=mod'], { cwd, env: { NODE_DEBUG: 'esm,module' } }).stderr;
  const heavy = /node_modules\/(esbuild|oxc-parser|execa|commander)/;
  expect(loaded()).toMatch(heavy);
  rmSync(join(cwd, 'mod/.tkbuild/records'));
  expect(loaded()).not.toMatch(heavy);
  expect(existsSync(join(cwd, 'mod/.tkbuild/records'))).toBe(false);
});
