import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { planClean } from '../../../src/kbuild/plan/clean.ts';
import { expandLateRecipe, planBuild } from '../../../src/kbuild/plan/plan-build.ts';
import { run } from '../../support/commands.ts';
import { scratch, writeFiles } from '../../support/files.ts';
import { failureOf, hostFor, planOf, requestFor, shown, treeOf } from './fixture.ts';

const GENERATE = 'quiet_cmd_gen = GEN     $@\n      cmd_gen = cat $(real-prereqs) > $@\n';

describe('custom rules', () => {
  it('generate a source with if_changed', () => {
    const directory = treeOf(
      { Kbuild: `obj-m := t.o\n${GENERATE}$(obj)/t.ts: $(src)/t.in FORCE\n\t$(call if_changed,gen)` },
      't.in',
    );
    const { objects, rules } = planBuild(requestFor(directory), hostFor());
    expect(objects[0].source).toBe('t.ts');
    expect(rules).toMatchObject([{ targets: ['t.ts'], prerequisites: [`${directory}/t.in`], location: { line: 4 } }]);
    expect(rules[0].recipe).toMatchObject({
      commands: [{ text: `set -e; cat ${directory}/t.in > t.ts`, summary: 'GEN     t.ts', echo: false }],
      shell: ['/bin/sh', '-c'],
      always: false,
    });
  });

  it('apply a pattern rule that depends on FORCE', () => {
    const Kbuild = `obj-m := t.o\n${GENERATE}$(obj)/%.ts: $(src)/%.in FORCE\n\t$(call if_changed,gen)`;
    const { rules } = planBuild(requestFor(treeOf({ Kbuild }, 't.in')), hostFor());
    expect(rules).toMatchObject([{ targets: ['t.ts'], recipe: { always: false } }]);
  });

  it.each([
    ['t: FORCE\n\t$(call cmd,gen)', true],
    ['t:\n\t$(call cmd,gen)', false],
    ['t: FORCE\n\t$(call if_changed,gen)', false],
    ['.PHONY: t\nt:\n\ttrue', true],
    ['PHONY += p\np:\n\ttrue\nt: p\n\ttrue', true],
    ['never:\nt: never\n\ttrue', true],
    ['rule_two = $(call cmd,gen)\nt: FORCE\n\t$(call if_changed_rule,two)', false],
  ])('%j always runs: %s', (rule, always) => {
    expect(planOf({ Kbuild: `always-y := t\n${GENERATE}${rule}` }).rules.at(-1).recipe.always).toBe(always);
  });

  it('capture the output of filechk', () => {
    const Kbuild = 'always-y := v.ts\nfilechk_v = echo $(KERNELRELEASE)\n$(obj)/v.ts: FORCE\n\t$(call filechk,v)';
    expect(planOf({ Kbuild }).rules[0].recipe).toMatchObject({
      commands: [{ text: 'set -e; echo 6.12.0-test', capture: true }],
      always: true,
    });
  });

  it('match patterns from the sources to a separate output directory', () => {
    const directory = treeOf({ Kbuild: 'obj-m := a.o in/b.o\n$(obj)/%.ts: $(src)/%.in\n\tcp $< $@' }, 'a.in in/b.in');
    const { rules } = planBuild(requestFor(directory, { outputRoot: scratch() }), hostFor());
    expect(rules.map(({ recipe }) => recipe.commands[0].text)).toEqual([
      `cp ${directory}/a.in a.ts`,
      `cp ${directory}/in/b.in in/b.ts`,
    ]);
  });

  it('put a generated header before its object, from any directory', () => {
    const files = {
      Kbuild: 'obj-m := d/\n$(obj)/t.h.ts: ; touch $@',
      'd/Kbuild': 'obj-m := a.o\n$(obj)/a.o: $(obj)/../t.h.ts',
    };
    const plan = planOf(files, 'd/a.ts');
    expect(plan.objects[0].prerequisites).toEqual(['t.h.ts']);
    expect(plan.rules).toMatchObject([{ targets: ['t.h.ts'], directory: '.' }]);
  });

  it('run host programs, built only if needed', () => {
    const Kbuild = `obj-m := t.o
hostprogs := gen unused
gen-objs := main.o help.o
HOSTCFLAGS_main.o := -DX
$(obj)/t.ts: $(obj)/gen
\t$< > $@`;
    const directory = treeOf({ Kbuild }, 'main.ts help.ts');
    const { hostPrograms, rules } = planBuild(requestFor(directory), hostFor());
    const sources = [`${directory}/main.ts`, `${directory}/help.ts`];
    expect(hostPrograms).toEqual([{ path: 'gen', sources, flags: ['-DX'], prerequisites: [] }]);
    expect(rules).toMatchObject([{ prerequisites: ['gen'], recipe: { commands: [{ text: './gen > t.ts' }] } }]);
  });

  it('copy a shipped object, unless there is a source', () => {
    const plan = planOf({ Kbuild: 'obj-m := m.o\nm-y := a.o b.o' }, 'a.o_shipped b.o_shipped b.ts');
    expect(plan.objects.map(({ source }) => source !== undefined)).toEqual([false, true]);
    expect(plan.rules).toMatchObject([{ targets: ['a.o'], recipe: { commands: [{ summary: 'COPY    a.o' }] } }]);
  });

  it('make extra-y only with the kernel, and an object in it like any other', () => {
    const files = { Kbuild: 'always-y := t\nextra-y := e.o\nt: ; touch $@' };
    expect(planOf(files, 'e.ts').always).toEqual(['t']);
    expect(planOf(files, 'e.ts', { external: false })).toMatchObject({
      always: ['t', 'e.o'],
      objects: [{ path: 'e.o' }],
      builtIn: [],
    });
  });

  it('can need a module, or an object that is linked into nothing', () => {
    const plan = planOf({ Kbuild: 'obj-m := m.o\nalways-y := t\nt: m.ko lone.o ; cat $^ > $@' }, 'm.ts m.ko lone.ts');
    expect(plan.objects.map(({ path }) => path)).toEqual(['m.o', 'lone.o']);
    expect(plan.rules[0].prerequisites).toEqual(['m.ko', 'lone.o']);
  });

  it('make what a source is said to need', () => {
    const plan = planOf({ Kbuild: 'obj-m := m.o\n$(src)/m.ts: t\nt: ; touch $@' }, 'm.ts');
    expect(plan.objects[0].prerequisites).toEqual(['t']);
  });

  it('plan a goal that nothing lists', () => {
    const files = { Kbuild: 'obj-m := d/', 'd/Kbuild': 'ccflags-y := -DD\n$(obj)/t: ; touch $@' };
    const plan = planOf(files, 'd/lone.ts', { goals: ['d/t', 'd/lone.o'] });
    expect(plan).toMatchObject({
      rules: [{ targets: ['d/t'] }],
      objects: [{ path: 'd/lone.o' }],
      flagSets: [{ words: ['-DD'] }],
    });
  });

  it('export what make would', () => {
    const Kbuild = 'always-y := t\nexport A = $@\nB = 1\nCHANGED += more\nunexport GONE\nt: export C = 3\nt: ; env';
    const request = requestFor(treeOf({ Kbuild }), { assignments: ['TYPED=1', 'V=1'] });
    const { environment } = planBuild(request, hostFor({ CHANGED: 'old', GONE: 'x', KEPT: 'x' })).rules[0].recipe;
    expect(environment).toMatchObject({
      A: 't',
      C: '3',
      CHANGED: 'old more',
      GONE: null,
      TYPED: '1',
      srctree: '/kernel/source',
    });
    expect(['B', 'KEPT', 'V'].filter((name) => name in environment)).toEqual([]);
  });

  it('wait to expand a recipe that looks at the world', () => {
    const directory = treeOf({ Kbuild: 'always-y := b\na: ; touch $@\nb: a\n\t$(info now)echo $(shell cat $<)' });
    const [request, host] = [requestFor(directory), hostFor()];
    const plan = planBuild(request, host);
    const { rules, output } = plan;
    expect([rules[1].recipe, output]).toEqual([undefined, []]);
    writeFiles(directory, { a: 'made' });
    expect(expandLateRecipe(request, host, plan, rules[1])).toMatchObject({
      recipe: { commands: [{ text: 'echo made' }] },
      output: ['now'],
    });
  });

  it('show a whole circle', () => {
    const { diagnostics } = planOf({ Kbuild: 'always-y := a\na: b ; true\nb: a ; true' });
    expect(shown(diagnostics)).toContain('Circular a <- b <- a dependency dropped');
  });

  it('name a command that is not defined', () => {
    expect(failureOf({ Kbuild: 'always-y := t\nt:\n\t$(call cmd,gen)' })).toContain(
      "Kbuild:3: error: 'cmd_gen' is not defined",
    );
  });
});

describe('an awkward path', () => {
  const Kbuild = `obj-m := $(patsubst $(src)/%.ts,%.o,$(wildcard $(src)/*.ts))
include $(src)/more.mk
ccflags-y := -I$(src)/../inc -I"$(realpath $(src)/..)" -I$(shell cd $(src) && pwd) -I$(abspath $(obj)) -I$(srctree)
KBUILD_EXTRA_SYMBOLS := $(src)/../Module.symvers $(PWD)/other
always-y := out
$(obj)/out: $(src)/in
\tcat $< "$<" '$(src)/in' "$$(dirname $<)/in" \`printf in\` > $(abspath $@)`;

  it.each(['my module', `it's "a" $HOME`, 'a:b=c,d;e#f%g', '(x) [y] {z} *?\\', '`x` & | <>!~', 'é 🐀\tb'])(
    'survives: %s',
    (name) => {
      const parent = join(scratch(), name);
      const directory = join(parent, name);
      mkdirSync(directory, { recursive: true });
      writeFiles(directory, { Kbuild, 'a.ts': '', 'more.mk': '', in: 'x' });
      const plan = planBuild(requestFor(directory, { kernelSource: `/${name}` }), hostFor({ PWD: directory }));

      expect(plan.objects).toMatchObject([{ path: 'a.o', source: `${directory}/a.ts` }]);
      const included = [`${directory}/../inc`, parent, directory, directory, `/${name}`];
      expect(plan.flagSets[0].words).toEqual(included.map((path) => `-I${path}`));
      expect(plan.extraSymbols).toEqual([`${parent}/Module.symvers`, `${directory}/other`]);
      expect(plan.rules[0].prerequisites).toEqual([`${directory}/in`]);
      expect(run('sh', ['-c', plan.rules[0].recipe.commands[0].text], { cwd: directory }).stderr).toBe('');
      expect(readFileSync(join(directory, 'out'), 'utf8')).toBe('xxxxx');
    },
  );
});

describe('clean', () => {
  const cleanOf = (files, sources) => planClean(requestFor(treeOf(files, sources)), hostFor());

  it('visits directories that the configuration leaves out', () => {
    const files = { Kbuild: 'obj-$(CONFIG_A) += a/ gone/\nsubdir- += b', 'a/Kbuild': '', 'b/Makefile': '' };
    expect(cleanOf(files).directories).toEqual(['.', 'a', 'b']);
  });

  it('lists what is generated', () => {
    const Kbuild =
      'clean-files := *.tmp\nno-clean-files := keep.tmp\nhostprogs := gen\ntargets := t\nalways- := u\nt u: ; touch $@';
    expect(cleanOf({ Kbuild }, 'a.tmp keep.tmp gen gen.ts t u')).toMatchObject({
      files: ['a.tmp'],
      generated: ['t', 'u', 'gen'],
    });
  });

  it('spares a source or a directory that is listed as a program or a phony target', () => {
    const Kbuild = 'hostprogs := gen gen.ts\nalways-y := notes\n.PHONY: notes\nnotes: ; true';
    expect(cleanOf({ Kbuild }, 'gen.ts gen/part.ts notes')).toMatchObject({ files: [], generated: [] });
  });

  it('spares sources, the directory itself and all outside it', () => {
    const root = treeOf(
      { 'm/Kbuild': 'targets := a.ts\nclean-files := ../other $(src)/../other . ./ $(src) .* /etc up/other' },
      'm/a.ts other',
    );
    symlinkSync('..', join(root, 'm/up'));
    expect(planClean(requestFor(join(root, 'm')), hostFor()).files).toEqual([]);
  });
});
