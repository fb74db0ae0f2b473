import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { shellQuote } from '../../src/ground/shell-quote.ts';
import { build } from '../../src/kbuild/index.ts';
import { lacks, run } from '../support/commands.ts';
import { repository, scratch, writeFiles } from '../support/files.ts';
import { contentsOf, moduleSource, sharedTinyKernel } from '../support/tiny-kernel.ts';

const kernel = sharedTinyKernel();

function project(files) {
  const cwd = scratch(files);
  const make = (targets = [], { variables, ...options } = {}) =>
    build({ cwd, directory: kernel(), targets, variables: { M: '.', ...variables }, ...options });
  return { cwd, make, read: (name) => readFileSync(join(cwd, name), 'utf8') };
}

it('generates a header with a host program, and stops the ripple where an output is unchanged', async () => {
  const generator = (value, note = '') => `console.log('export const SIZE = ${value};');${note}\n`;
  const { cwd, make } = project({
    Kbuild: `obj-m := a.o
hostprogs := gen
targets += table.h.ts
quiet_cmd_table = GEN     $@
      cmd_table = $(obj)/gen > $@
$(obj)/table.h.ts: $(obj)/gen FORCE
	$(call if_changed,table)
$(obj)/a.o: $(obj)/table.h.ts
`,
    'gen.ts': generator(1),
    'a.ts': moduleSource("import { SIZE } from './table.h';\nlog(SIZE);"),
  });
  const sources = Object.keys(contentsOf(cwd));
  expect((await make()).stdout).toMatch(/^ {2}HOSTCC {2}gen\n {2}GEN {5}table.h.ts\n {2}CC \[M\] {2}a.o\n/);
  expect((await make([], { variables: { V: '1' } })).stdout).toBe('');
  writeFiles(cwd, { 'gen.ts': generator(1, 'process.exitCode = 0;') });
  expect((await make()).stdout).toBe('  HOSTCC  gen\n  GEN     table.h.ts\n');
  writeFiles(cwd, { 'gen.ts': generator(2) });
  expect((await make()).stdout).toContain('LD [M]  a.ko');
  await make(['clean']);
  expect(Object.keys(contentsOf(cwd))).toEqual(sources);
});

const generating = (header) => ({
  Kbuild: `obj-m := a.o\n$(obj)/${header}: $(src)/value\n\t@cp $< $@\n$(obj)/a.o: $(obj)/${header}\n`,
  value: 'export const SIZE = 1;',
  'a.ts': moduleSource("import { SIZE } from './size.h';\nlog(SIZE);"),
});

it('refuses to build elsewhere with an older generated header in the source directory', async () => {
  const { cwd, make } = project(generating('size.h.ts'));
  const elsewhere = () => make([], { variables: { MO: scratch() } });
  await make();
  expect((await elsewhere()).ok).toBe(true);
  writeFiles(cwd, { value: 'export const SIZE = 2;' });
  expect((await elsewhere()).diagnostics).toMatchObject([
    { message: expect.stringContaining('is not clean: size.h.ts') },
  ]);
});

it('warns for as long as a header is used whose rule has gone', async () => {
  const { cwd, make } = project(generating('size.h.ts'));
  await make();
  writeFiles(cwd, { Kbuild: generating('renamed.h.ts').Kbuild });
  const warned = { ok: true, diagnostics: [{ message: expect.stringMatching(/^size.h.ts is used, but the rule/) }] };
  expect(await make()).toMatchObject(warned);
  expect(await make()).toMatchObject(warned);
  writeFiles(cwd, { 'size.h.ts': 'export const SIZE = 3;' });
  expect((await make()).diagnostics).toEqual([]);
});

it('runs a filechk every time, and updates its file only if it differs', async () => {
  const { make, read } = project({
    Kbuild: 'always-y := stamp\nfilechk_stamp = echo $(WORD)\n$(obj)/stamp: FORCE\n\t$(call filechk,stamp)\n',
  });
  const update = async (WORD) => (await make([], { variables: { WORD } })).stdout.includes('  UPD     stamp');
  expect([await update('a'), await update('a'), await update('b')]).toEqual([true, false, true]);
  expect(read('stamp')).toBe('b\n');
});

it("names a recipe's files in its short line as the other lines do", async () => {
  const rule = 'quiet_cmd_gen = GEN     $@ from $<\ncmd_gen = cp $< $@\n$(obj)/t.ts: $(src)/t.in\n\t$(call cmd,gen)\n';
  const { make } = project({ 'mod/Kbuild': `obj-m := t.o\n${rule}`, 'mod/t.in': moduleSource() });
  const { stdout } = await make([], { variables: { M: 'mod' } });
  expect(stdout).toContain('  GEN     mod/t.ts from mod/t.in\n  CC [M]  mod/t.o\n');
});

it('links a shipped object', async () => {
  const { cwd, make } = project({ Kbuild: 'obj-m := blob.o\n', 'blob.ts': moduleSource('log(7);') });
  await make();
  const shipped = project({ Kbuild: 'obj-m := blob.o\n', 'blob.o_shipped': readFileSync(join(cwd, 'blob.o')) });
  expect((await shipped.make()).stdout).toContain('  COPY    blob.o');
  expect(shipped.read('blob.ko')).toBe(readFileSync(join(cwd, 'blob.ko'), 'utf8'));
});

it('runs a rule that wants a module after the link', async () => {
  const { make, read } = project({
    Kbuild: 'obj-m := a.o\nalways-y := size\n$(obj)/size: $(obj)/a.ko\n\twc -c < $< > $@\n',
    'a.ts': moduleSource(),
  });
  expect(await make(['size'])).toMatchObject({ ok: true, diagnostics: [] });
  expect(Number(read('size'))).toBeGreaterThan(500);
});

it('removes the target of a recipe that fails, and with -k goes on to the others', async () => {
  const { cwd, make } = project({
    'a.ts': moduleSource(),
    Kbuild:
      'always-y := bad good\n$(obj)/bad:\n\t@echo half > $@; echo oops >&2; exit 3\n$(obj)/good:\n\t@touch $@\nobj-m := a.o\n',
  });
  const failure = { message: "recipe for 'bad' failed: Error 3", location: { line: 2 } };
  expect(await make([], { jobs: 1 })).toMatchObject({ ok: false, stderr: 'oops\n', diagnostics: [failure] });
  expect(Object.keys(contentsOf(cwd))).toEqual(['Kbuild', 'a.ts']);
  expect(await make([], { jobs: 1, keepGoing: true })).toMatchObject({ ok: false });
  expect(Object.keys(contentsOf(cwd))).toEqual(['Kbuild', 'a.o', 'a.ts', 'good']);
});

it('runs as many recipes at once as -j says', async () => {
  const meet =
    '@touch $@.here; for i in $$(seq $(TRIES)); do [ -e a.here -a -e b.here ] && break; sleep .02; done; ls *.here > $@';
  const files = { Kbuild: `always-y := a b\n$(obj)/a $(obj)/b:\n\t${meet}\n` };
  const [serial, parallel] = [project(files), project(files)];
  await serial.make([], { jobs: 1, variables: { TRIES: '5' } });
  await parallel.make([], { jobs: 2, variables: { TRIES: '1000' } });
  expect([serial.read('a'), parallel.read('a')]).toEqual(['a.here\n', 'a.here\nb.here\n']);
});

it('runs a recipe again if its prerequisite was edited while it ran', async () => {
  const { cwd, make, read } = project({
    Kbuild: 'always-y := out\n$(obj)/out: $(src)/in\n\t@[ -e once ] || echo edited > $<; touch once; cp $< $@\n',
    in: 'first\n',
  });
  await make();
  writeFiles(cwd, { in: 'first\n' });
  await make();
  expect(read('out')).toBe('first\n');
});

it("does not wait for a recipe's background child, which can go on printing", async () => {
  const child = 'for i in $$(seq 2000); do [ -e go ] && break; sleep .02; done; echo late; echo late >&2; echo > done';
  const { cwd, make } = project({ Kbuild: `start:\n\t@(${child}) & seq 30000\n` });
  const { ok, stdout } = await make(['start']);
  expect([ok, stdout.split('\n').length, existsSync(join(cwd, 'done'))]).toEqual([true, 30001, false]);
  writeFiles(cwd, { go: '' });
  await expect.poll(() => existsSync(join(cwd, 'done')), { timeout: 30_000 }).toBe(true);
});

it('knows a target whose name leaves the directory and comes back', async () => {
  const { make } = project({ 'mod/Kbuild': '../mod/out: ; @echo $@\n' });
  for (const goal of ['out', '../mod/out'])
    expect((await make([goal], { variables: { M: 'mod' } })).stdout).toBe('../mod/out\n');
});

it('runs a phony rule by name every time, and only prints it under -n', async () => {
  const { make } = project({ Kbuild: 'PHONY += greet\n.PHONY: greet\ngreet:\n\techo hello\n' });
  for (const _ of [1, 2]) expect((await make(['greet'])).stdout).toBe('echo hello\nhello\n');
  expect((await make(['greet'], { dryRun: true })).stdout).toBe('echo hello\n');
});

it.each([
  ['obj-m := m.o\nm-y := x.o\n$(obj)/x.ts $(obj)/a: $(obj)/m.o\n\ttouch $@\n', /circular.*x.o -> x.ts -> m.o/],
  ['$(obj)/a: $(obj)/gone\n\ttouch $@\n', /No rule to make target 'gone', needed by 'a'/],
  ['', /No rule to make target 'a'/],
])('refuses a graph that cannot be built: %j', async (rules, message) => {
  const { ok, diagnostics } = await project({ Kbuild: `always-y := a\n${rules}` }).make();
  expect([ok, diagnostics.at(-1).message]).toEqual([false, expect.stringMatching(message)]);
});

const commandLine = () =>
  [process.execPath, join(repository, 'bin/tkbuild.js'), '-C', kernel(), 'M=.'].map(shellQuote).join(' ');

it.skipIf(lacks('script', 'bsdutils'))('shows progress on a terminal while a long step runs, then erases it', () => {
  const { cwd } = project({ Kbuild: 'always-y := slow\n$(obj)/slow:\n\t@sleep 1; touch $@\n' });
  const { stdout } = run('script', ['-qec', commandLine(), '/dev/null'], { cwd, env: { TERM: 'xterm' } });
  const screen = stdout.split('\r\n').map((line) => line.split('\r\x1b[K').at(-1));
  expect(stdout).toMatch(/\[\d+\/\d+\] \d+\.\d s/);
  expect(screen).toEqual(['  MODPOST Module.symvers', '']);
});

it('ends quietly when its reader has gone', () => {
  const { cwd } = project({ Kbuild: 'always-y := loud\n$(obj)/loud:\n\t@seq 1000000\n' });
  const result = run('sh', ['-c', `{ ${commandLine()} -s; echo "status $?" >&2; } | head -1`], { cwd });
  expect(result).toMatchObject({ stdout: '1\n', stderr: 'status 141\n' });
});

it('refuses a recipe that runs tkbuild in the directory being built, which would wait for ever', async () => {
  const { make } = project({ Kbuild: `always-y := again\n$(obj)/again:\n\t@${commandLine()}\n` });
  expect(await make()).toMatchObject({ ok: false, stderr: expect.stringContaining('which is being built') });
});
