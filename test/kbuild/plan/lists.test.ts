import { describe, expect, it } from 'vitest';
import { listBuild } from '../../../src/kbuild/plan/list.ts';
import { planBuild } from '../../../src/kbuild/plan/plan-build.ts';
import { examples } from '../../support/files.ts';
import { hostFor, planOf, requestFor, shown, treeOf } from './fixture.ts';

const IN_TREE = { external: false };

const paths = (plan, indexes) => indexes.map((index) => plan.objects[index].path);
const modules = (plan) => Object.fromEntries(plan.modules.map(({ path, objects }) => [path, paths(plan, objects)]));

describe('what Kbuild files list', () => {
  it('plans the counter example', () => {
    const plan = planBuild(requestFor(`${examples}/counter`), hostFor());
    expect(Object.entries(modules(plan))).toEqual([
      ['provider/counter.ko', ['provider/core.o', 'provider/limits.o']],
      ['consumer/counter-user.ko', ['consumer/counter-user.o']],
    ]);
    expect(plan.objects[2]).toMatchObject({
      source: `${examples}/counter/consumer/counter-user.ts`,
      modname: 'counter_user',
      isModule: true,
    });
    expect(plan.diagnostics).toEqual([]);
  });

  it('links built-in objects in the order listed, each once, subdirectories in place', () => {
    const files = { Kbuild: 'obj-y := z.o sub/ a.o z.o\na-y := a1.o in/a2.o', 'sub/Kbuild': 'obj-y := m.o' };
    const plan = planOf(files, 'z.ts sub/m.ts a1.ts in/a2.ts', IN_TREE);
    expect(paths(plan, plan.builtIn)).toEqual(['z.o', 'sub/m.o', 'a1.o', 'in/a2.o']);
    expect(plan.objects.map(({ modname }) => modname)).toEqual(['z', 'm', 'a', 'a']);
  });

  it('orders modules as Linux does: built-in directories first', () => {
    const files = {
      Kbuild: 'obj-m := a.o m/ b.o\nobj-y := y/',
      'm/Kbuild': 'obj-m := m.o',
      'y/Kbuild': 'obj-m := y.o',
    };
    expect(Object.keys(modules(planOf(files, '', IN_TREE)))).toEqual(['y/y.ko', 'a.ko', 'm/m.ko', 'b.ko']);
  });

  it('follows the configuration, and the command line over it', () => {
    const Kbuild = 'obj-$(CONFIG_A) += a.o\nobj-$(CONFIG_B) += b.o\nobj-$(CONFIG_C) += c.o\nobj-$(CONFIG_D) += d.o';
    const config = { CONFIG_A: 'y', CONFIG_B: 'm', CONFIG_D: 'y' };
    const plan = planOf({ Kbuild }, '', { ...IN_TREE, config, assignments: ['CONFIG_D=m'] });
    expect([paths(plan, plan.builtIn), Object.keys(modules(plan))]).toEqual([['a.o'], ['b.ko', 'd.ko']]);
  });

  it('builds in what is listed both ways', () => {
    const plan = planOf({ Kbuild: 'obj-m := a.o\nobj-y := a.o' }, 'a.ts', IN_TREE);
    expect([plan.builtIn, plan.modules]).toEqual([[0], []]);
  });

  it('takes foo-objs, foo-y and, in a module only, foo-m', () => {
    const parts = 'f-m := m.o\nf-y := y.o\nf-objs := o.o\nf- := off.o';
    expect(modules(planOf({ Kbuild: `obj-m := f.o\n${parts}` }))).toEqual({ 'f.ko': ['o.o', 'y.o', 'm.o'] });
    const plan = planOf({ Kbuild: `obj-y := f.o\n${parts}` }, '', IN_TREE);
    expect(paths(plan, plan.builtIn)).toEqual(['o.o', 'y.o']);
  });

  it('compiles an object that two modules share once', () => {
    const plan = planOf({ Kbuild: 'obj-m := b.o a.o\na-y := s.o\nb-y := s.o' }, 's.ts');
    expect(plan.objects).toMatchObject([{ path: 's.o', modname: 'a:b' }]);
  });

  it('sorts lib-y and lib-m, less what is built in', () => {
    const plan = planOf({ Kbuild: 'lib-y := c.o a.o b.o\nlib-m := m.o\nobj-y := b.o' }, '', IN_TREE);
    expect(paths(plan, plan.library)).toEqual(['a.o', 'c.o', 'm.o']);
  });

  it('links nothing from a subdir-y directory, and says so', () => {
    const files = { Kbuild: 'subdir-y := tools', 'tools/Kbuild': 'obj-m := a.o\nalways-y := t\n$(obj)/t: ; touch $@' };
    const plan = planOf(files);
    expect([plan.modules, plan.always]).toEqual([[], ['tools/t']]);
    expect(shown(plan.diagnostics)).toContain('tools/Kbuild:1: warning: tools/a.o will not be built even though obj-m');
  });

  it('builds nothing in from an obj-m directory, and says so', () => {
    const plan = planOf({ Kbuild: 'obj-m := d/', 'd/Kbuild': 'obj-y := a.o\nobj-m := b.o' }, 'd/b.ts', IN_TREE);
    expect(plan.builtIn).toEqual([]);
    expect(shown(plan.diagnostics)).toContain('d/a.o will not be built even though obj-y');
  });

  it('prefers Kbuild to Makefile', () => {
    expect(Object.keys(modules(planOf({ Kbuild: 'obj-m := k.o', Makefile: 'obj-m := m.o' })))).toEqual(['k.ko']);
  });

  it.each([
    'ifneq ($(KERNELRELEASE),)\nobj-m := a.o\nelse\n$(error the wrapper half)\nendif',
    'obj-m += a.o\nall:\n\t$(MAKE) -C $(KDIR) M=$(PWD) modules\nclean::\n\t$(error never)\nclean::\n.PHONY: all',
  ])('reads the kbuild half of a wrapper Makefile', (Makefile) => {
    const plan = planOf({ Makefile }, 'a.ts');
    expect([modules(plan), plan.rules, plan.diagnostics]).toEqual([{ 'a.ko': ['a.o'] }, [], []]);
  });

  it('hands only exported variables to a subdirectory', () => {
    const files = { Kbuild: 'export a = $(b)$$\nb := late\nobj-m := d/', 'd/Kbuild': '$(info $(obj) [$(a)] [$(b)])' };
    expect(planOf(files).output).toEqual(['d [late$] []']);
  });

  it('lists without sources', () => {
    const directory = treeOf({ Kbuild: 'obj-m := m.o\nm-y := p.o\nobj-y := y.o\nlib-y := l.o' });
    expect(listBuild(requestFor(directory, IN_TREE), hostFor())).toEqual({
      modules: ['m.ko'],
      objects: ['y.o', 'l.o', 'p.o'],
      diagnostics: [],
    });
  });

  it.each([
    ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
    ['a byte-order mark', (text) => `\ufeff${text}`],
    ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['Latin-1 in a comment', (text) => Buffer.from(`# caf\xe9\n${text}`, 'latin1')],
    ['trailing blanks', (text) => text.replaceAll('\n', '  \n')],
    ['no final newline', (text) => text.trimEnd()],
  ])('reads a file with %s', (_, save) => {
    const plan = planOf({ Kbuild: save('obj-m := f.o\nf-y := a.o \\\n\tb.o\nifdef f-y\nf-y += c.o\nendif\n') });
    expect(modules(plan)).toEqual({ 'f.ko': ['a.o', 'b.o', 'c.o'] });
  });
});
