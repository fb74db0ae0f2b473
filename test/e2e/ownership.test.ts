// Nothing that tkbuild did not make is overwritten or removed.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readFileSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { build } from '../../src/kbuild/index.ts';
import { repository, scratch, writeFiles } from '../support/files.ts';
import { contentsOf, moduleSource, sharedTinyKernel, TINY_KERNEL } from '../support/tiny-kernel.ts';

const kernel = sharedTinyKernel();

const MODULE = { Kbuild: 'obj-m := a.o\n', 'a.ts': moduleSource('log(1);') };
const COPY = 'always-y := out\n$(obj)/out: $(src)/in\n\t@cat $< > $@; echo $(WORD) >> $@\n';
const NATIVE = `\x7fELF\x02\x01\x01${'\0'.repeat(9)}\x01\0\x3e\0`;

function project(files, cwd = scratch(files)) {
  const make = (targets = [], variables = {}) =>
    build({ cwd, directory: kernel(), targets, variables: { M: '.', ...variables } });
  return { cwd, make, read: (name) => readFileSync(join(cwd, name), 'utf8') };
}

const messages = ({ diagnostics }) => diagnostics.map(({ message }) => message).join('\n');
const keptCopy = ({ diagnostics }) => readFileSync(diagnostics[0].notes[0].location.file, 'utf8');

describe('a foreign file with the name of an output', () => {
  it.each([
    ['a.o', 'mine'],
    ['a.o', NATIVE],
    ['a.ko', NATIVE],
    ['modules.order', 'mine\n'],
    ['Module.symvers', '0x00000001\tother\tother\tEXPORT_SYMBOL\t\n'],
    ['Module.symtypes', 'mine'],
    ['gen', '#!/bin/sh\n'],
  ])('stops the build and outlives clean: %s', async (name, content) => {
    const Kbuild = `${MODULE.Kbuild}hostprogs-always-y := gen\n`;
    const { cwd, make, read } = project({ ...MODULE, Kbuild, 'gen.ts': '', [name]: content });
    const refusal = { message: expect.stringContaining('did not make'), location: { file: join(cwd, name) } };
    expect(await make()).toMatchObject({ ok: false, diagnostics: [refusal] });
    await make(['clean']);
    expect(read(name)).toBe(content);
  });

  it('is kept aside if it replaced one of ours, and that is said once', async () => {
    const { cwd, make } = project(MODULE);
    await make();
    const before = contentsOf(cwd);
    writeFiles(cwd, { 'a.o': 'mine' });
    expect(keptCopy(await make())).toBe('mine');
    expect([contentsOf(cwd), (await make()).diagnostics]).toEqual([before, []]);
  });
});

describe('the target of a rule', () => {
  it('is left with a warning if it was edited beside the sources', async () => {
    const { cwd, make, read } = project({ Kbuild: COPY, in: '1' });
    await make();
    writeFiles(cwd, { out: 'mine' });
    for (const target of ['all', 'all', 'clean']) expect(messages(await make([target]))).toMatch(/is left so|stays/);
    expect(read('out')).toBe('mine');
  });

  it('is made again and kept aside if it was edited among the outputs', async () => {
    const { cwd, make, read } = project({ 'm/Kbuild': COPY, 'm/in': '1' });
    await make([], { M: 'm', MO: 'o' });
    writeFiles(cwd, { 'o/out': 'mine' });
    expect([keptCopy(await make([], { M: 'm', MO: 'o' })), read('o/out')]).toEqual(['mine', '1\n']);
  });

  it('is a default that the sources override under MO=', async () => {
    const Kbuild = 'always-y := out\n$(obj)/out: $(obj)/own ; @cp $< $@\n$(obj)/own: ; @echo default > $@\n';
    const { make, read } = project({ 'm/Kbuild': Kbuild, 'm/own': 'mine' });
    expect([(await make([], { M: 'm', MO: 'o' })).diagnostics, read('o/out')]).toEqual([[], 'mine']);
  });

  it('is put back, and tried again, if it was not ours and the recipe fails', async () => {
    const { cwd, make, read } = project({ Kbuild: `${COPY}\t@$(END)\n`, in: '1', out: 'mine' });
    utimesSync(join(cwd, 'out'), 1e9, 1e9);
    expect([(await make([], { END: 'false' })).ok, read('out')]).toEqual([false, 'mine']);
    expect([(await make([], { END: 'true' })).ok, read('out')]).toEqual([true, '1\n']);
  });

  it('stays ours through a clean that no list lets take it', async () => {
    const { make, read } = project({ Kbuild: COPY.replace('always-y := out', ''), in: '1' });
    await make(['out', 'clean']);
    expect([(await make(['out'], { WORD: 'new' })).diagnostics, read('out')]).toEqual([[], '1new\n']);
  });

  it('stays ours if the ledger is cut short', async () => {
    const { cwd, make, read } = project({ Kbuild: COPY, in: '1' });
    await make();
    writeFiles(cwd, { '.tkbuild/ledger': read('.tkbuild/ledger').replace(/(?<=unfinished.*\n.{9}).*/s, '') });
    expect([(await make([], { WORD: 'new' })).diagnostics, read('out')]).toEqual([[], '1new\n']);
  });

  it('does not become ours because its recipe ran', async () => {
    const Kbuild = 'always-y := own\n$(obj)/own: FORCE\n\t@test -e $@ || echo default > $@\n';
    const { make, read } = project({ Kbuild, own: 'mine' });
    await make(['all', 'clean']);
    expect(read('own')).toBe('mine');
  });

  /** Kills a build when its recipe has printed something. */
  async function killed(files) {
    const { cwd, ...rest } = project(files);
    const args = [join(repository, 'bin/tkbuild.js'), '-s', '-C', kernel(), 'M=.', 'WAIT=60'];
    const child = spawn(process.execPath, args, { cwd, detached: true });
    await once(child.stdout, 'data');
    process.kill(-child.pid, 'SIGKILL');
    await once(child, 'close');
    return rest;
  }

  it('is made again after a kill, however new the half that was written', async () => {
    const Kbuild = 'always-y := out\n$(obj)/out:\n\t@echo half > $@; echo begun; sleep $(WAIT); echo whole > $@\n';
    const { make, read } = await killed({ Kbuild });
    expect([keptCopy(await make([], { WAIT: '0' })), read('out')]).toEqual(['half\n', 'whole\n']);
  });

  it('stays foreign if a recipe that was killed had not touched it', async () => {
    const Kbuild = 'always-y := own\n$(obj)/own: FORCE\n\t@echo begun; sleep $(WAIT); test -e $@ || touch $@\n';
    const { make, read } = await killed({ Kbuild, own: 'mine' });
    expect([(await make([], { WAIT: '0' })).diagnostics, read('own')]).toEqual([[], 'mine']);
  });

  it.each([
    ['its records', ['records', 'records.new']],
    ['its ledger, like one of release 0.1.0', ['ledger']],
  ])('stays ours in a copy of the directory without %s', async (_, lost) => {
    const original = project({ Kbuild: COPY, in: '1' });
    await original.make();
    const { cwd, make, read } = project({});
    cpSync(original.cwd, cwd, { recursive: true, preserveTimestamps: true });
    for (const name of lost) rmSync(join(cwd, '.tkbuild', name), { force: true });
    await make(['Kbuild']);
    expect([(await make([], { WORD: 'new' })).diagnostics, read('out')]).toEqual([[], '1new\n']);
  });
});

describe('clean', () => {
  const SOURCES = { 'a.ts': MODULE['a.ts'], 'own.h.ts': '', 'notes.txt': 'mine', 'sub/b.ts': moduleSource() };

  it.each([
    ['$(UNSET)*', '$(UNSET) is empty'],
    ['$(UNSET)*.txt', '$(UNSET) is empty'],
    ['sub/$(UNSET)', '$(UNSET) is empty'],
    ['$(wildcard $(src)/$(UNSET)*.txt)', '$(UNSET) is empty'],
    ['$(PATTERN)\nPATTERN := $(UNSET)*.txt\nclean-files += $(PATTERN)', '$(UNSET) is empty'],
    ['*', 'would take'],
    ['*.h.ts', 'would take own.h.ts'],
    ['$(notdir $(wildcard $(src)/*))', 'would take'],
    ['a.ts', 'would take a.ts'],
    ['sub', 'would take sub'],
  ])('does not let clean-files := %s take what is not ours', async (list, reason) => {
    const Kbuild = `obj-m := a.o sub/b.o\nclean-files := ${list}\nalways-y := made\n$(obj)/made: ; @echo > $@\n`;
    const { cwd, make } = project({ ...SOURCES, Kbuild });
    const before = contentsOf(cwd);
    await make();
    expect(messages(await make(['clean']))).toContain(reason);
    expect(contentsOf(cwd)).toEqual(before);
  });

  it('takes what a recipe left beside its target, if clean-files names it', async () => {
    const rule = '$(obj)/made: ; @mkdir gen; touch $@ x.log gen/x.ts side.h.ts\n';
    const { cwd, make } = project({ Kbuild: `clean-files := *.log gen side.h.ts\nalways-y := made\n${rule}` });
    expect((await make(['all', 'clean'])).diagnostics).toEqual([]);
    expect(Object.keys(contentsOf(cwd))).toEqual(['Kbuild']);
  });

  it("takes ours even without any state, and leaves another build's objects", async () => {
    const { cwd, make } = project({
      'a.ts': MODULE['a.ts'],
      'gen.ts': '',
      Kbuild: 'obj-m := m.o\nm-y := a.o\nhostprogs-always-y := gen\n',
    });
    await make();
    for (const name of ['m.o', 'm.ko']) cpSync(join(cwd, name), join(cwd, 'vendor', name));
    rmSync(join(cwd, '.tkbuild'), { recursive: true });
    expect((await make(['clean'])).diagnostics).toEqual([]);
    expect(Object.keys(contentsOf(cwd))).toEqual(['Kbuild', 'a.ts', 'gen.ts', 'vendor/m.ko', 'vendor/m.o']);
  });

  it.each([[[]], [['clean']]])("and mrproper leave people's files in a kernel's folders, after %j", async (first) => {
    const cwd = scratch();
    writeFiles(join(cwd, 'tree'), TINY_KERNEL);
    const make = (targets) => build({ cwd, directory: 'tree', variables: { O: 'out' }, targets });
    await make(['defconfig', 'all', ...first]);
    const mine = ['headers/src/kernel/include/linux/mine.ts', 'include/config/mine', 'include/generated/mine.ts'];
    writeFiles(join(cwd, 'out'), Object.fromEntries(mine.map((name) => [name, 'mine'])));
    writeFiles(cwd, { 'tree/src/kernel/include/linux/new.ts': '' });
    expect((await make(['modules_prepare', 'mrproper'])).diagnostics).toEqual([]);
    expect(Object.keys(contentsOf(join(cwd, 'out')))).toEqual(['Makefile', ...mine]);
    expect(existsSync(join(cwd, 'out/.tkbuild'))).toBe(false);
  });
});
