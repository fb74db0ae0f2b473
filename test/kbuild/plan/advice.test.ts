import { describe, expect, it } from 'vitest';
import { failureOf, planOf, shown } from './fixture.ts';

const warningsOf = (files, changes) => shown(planOf(files, '', changes).diagnostics);

describe('when nothing is selected', () => {
  it('names the symbol', () => {
    expect(warningsOf({ Kbuild: '\nobj-$(CONFIG_FOO) += foo.o' })).toBe(
      `Kbuild: warning: nothing was selected, so there is nothing to build
  Kbuild:2: note: foo.o is left out because CONFIG_FOO is not set
    2 | obj-$(CONFIG_FOO) += foo.o
  fix: add CONFIG_FOO=m to the command line, or set it in the kernel's configuration
`,
    );
  });

  it.each([
    ['ifdef CONFIG_A\nobj-m := a.o\nendif', 'Kbuild:1: note: a.o is left out because CONFIG_A is not set'],
    ['ifeq ($(CONFIG_ON),y)\nelse\nobj-m := a.o\nendif', 'Kbuild:1: note: a.o is left out because CONFIG_ON=y'],
    ['mode := $(CONFIG_A)\nobj-$(mode) := a.o', 'Kbuild:2: note: a.o is left out because CONFIG_A is not set'],
    ['ifdef CONFIG_A\nmode := m\nendif\nobj-$(mode) := a.o', 'because CONFIG_A is not set'],
    ['obj-m := $(if $(CONFIG_A),a.o)', 'a.o is left out because CONFIG_A is not set'],
    ['obj-$(CONFIG_A) := d/', 'd/ is left out because CONFIG_A is not set'],
    ['obj-$(CONFIG_ON) := a.o', 'a.o is in obj-y because CONFIG_ON=y, and only obj-m is built outside the kernel'],
    ['obj_m := a.o', "did you mean 'obj-m' for 'obj_m'?"],
    ['', "add a line such as 'obj-m := foo.o'"],
  ])('explains %j', (Kbuild, explanation) => {
    expect(warningsOf({ Kbuild }, { config: { CONFIG_ON: 'y' } })).toContain(explanation);
  });

  it('runs nothing in a branch that make skips, and prints nothing twice', () => {
    const plan = planOf({ Kbuild: '$(info once)\nifdef CONFIG_A\nobj-m := $(shell touch x)$(error no)\nendif' });
    expect([plan.output, plan.reads.queries]).toEqual([['once'], []]);
  });
});

describe('mistakes', () => {
  it.each([
    '    echo hello > $@',
    '        $(call if_changed,gen)',
    '    $(NODE) gen.js $< > $@',
    '    echo "const x: number = 1" > $@',
    '    A=1 ./gen > $@',
  ])('a recipe indented with spaces: %s', (line) => {
    const failure = failureOf({ Kbuild: `obj-m := t.o\ncmd_gen = date +%H:%M\n$(obj)/t.ts: FORCE\n${line}\n` });
    expect(failure).toMatch(/^Kbuild:4: error: .*fix: .* a tab, not with spaces/s);
  });

  it.each([
    ['obj-m := a.ts', "Kbuild:1: error: 'a.ts' is not the name of an object", 'write a.o'],
    ['obj-m := a.o, b.o', "Kbuild:1: error: 'a.o,' is not the name of an object", 'with spaces alone'],
    ['obj-m := "a.o"', `Kbuild:1: error: '"a.o"' is not the name of an object`, 'leave out the quotes'],
    ['obj-m := d', "Kbuild:1: error: 'd' is not the name of an object", 'as d/'],
    ['\nobj-m := none/', 'Kbuild:2: error: there is no Kbuild or Makefile in none', ''],
    ['obj-m := ./', "Kbuild:1: error: './' leads back to a directory that is being read", ''],
    ['obj-m := a.o\na-y := a.o b.o', 'Kbuild:2: error: a.o is listed as a part of itself', 'a-main.o'],
    ['obj-m := a.o\na-$(CONFIG_B) := b.o', 'no part of the module a.ko was selected', 'CONFIG_B is not set'],
    ['obj-m = $(obj-m) a.o', "Kbuild:1: error: Recursive variable 'obj-m'", '+='],
    ['$(info seen)\n$(error stop)', 'note: seen', 'Kbuild:2: error: stop'],
  ])('%j', (Kbuild, message, advice) => {
    const failure = failureOf({ Kbuild, 'd/Kbuild': '' });
    expect(failure).toContain(message);
    expect(failure).toContain(advice);
  });

  it.each([
    ['helo.ts', "did you mean 'helo.ts'?"],
    ['hello.c', 'rename hello.c to hello.ts'],
    ['', 'create it, or list the parts in hello-y'],
  ])('a missing source beside %j', (sources, advice) => {
    const problem = shown([planOf({ Kbuild: '\nobj-m := hello.o' }, sources).objects[0].problem]);
    expect(problem).toContain("Kbuild:2: error: No rule to make target 'hello.o'");
    expect(problem).toContain(advice);
  });

  it.each(['my-mod-obj', 'my_mod-y', 'my-mod_objs'])('a list of parts called %s', (list) => {
    const problem = shown([planOf({ Kbuild: `obj-m := my-mod.o\n${list} := a.o` }, 'a.ts').objects[0].problem]);
    expect(problem).toContain(`did you mean 'my-mod-y' for '${list}'?`);
  });

  it.each(['kbuild', 'KBuild', 'Kbuild.txt'])('a Kbuild file called %s', (name) => {
    expect(failureOf({ [name]: 'obj-m := a.o' })).toContain(`rename ${name} to Kbuild`);
  });

  it.each([
    'load plugin.so',
    '$(guile 1)',
    '$(let a,1,$a)',
    '$(info $(.VARIABLES))',
    '.POSIX:',
    'lib.a(a.o): ; true',
    'gen.mk: ; touch $@\n-include gen.mk',
    '%.mk: ; touch $@\ninclude gen.mk',
  ])('what is not supported is a located error: %s', (line) => {
    expect(failureOf({ Kbuild: `always-y := t\nt:: ; true\n${line}` })).toMatch(/^Kbuild:3: error: .* not supported/);
  });

  it.each([
    ['t: lib.a(a.o) ; true', 'archive members are not supported'],
    ['t: -lm ; true', "the library '-lm' is not supported"],
    ['include gen.mk\ngen.mk: ; touch $@', "makes the included makefile 'gen.mk' is not supported"],
  ])('a missing file is not blamed for what is not supported: %j', (text, cause) => {
    expect(failureOf({ Kbuild: `always-y := t\n${text}` })).toContain(cause);
  });

  it.each([
    ['.INTERMEDIATE: u\nt: u ; true\nu: ; true', ".INTERMEDIATE does not remove 'u'"],
    ['MAKEFLAGS += -rR -e\nt: ; true', "'-e' in MAKEFLAGS"],
    ['GPATH = d\nt: ; true', 'GPATH is not supported'],
    ['VPATH = d\nt: Kbuild ; true', "'t' is made here, even if 'd/t'"],
    ['t: d/u d/./u ; true\nd/%: ; true', "'d/./u' is the same file as 'd/u'"],
    ['t: d/u d/./u ; true\n.DEFAULT: ; true', "'d/./u' is the same file as 'd/u'"],
  ])('what is not obeyed is named: %j', (text, message) => {
    expect(shown(planOf({ Kbuild: `always-y := t\n${text}` }, 'd/t').diagnostics)).toContain(message);
  });

  const digits = [...'0123456789'];
  const tangledRules = digits.flatMap((to) => digits.map((from) => `%.${to}: %.more.${from}\n\ttouch $@\n`)).join('');

  it.each([
    ['f = $(call f)\n$(f)', 'nested deeper than the limit'],
    ['include Kbuild', 'nested deeper than the limit'],
    ['f = $(eval $(value g))\ng = $(call f)\n$(call f)', 'nested deeper than the limit'],
    [`a := ${'$('.repeat(2000)}${')'.repeat(2000)}`, 'nested deeper than the limit'],
    [`a := x\n${'a := $a$a\n'.repeat(40)}`, 'larger than the limit'],
    [`a := x\n${'a := $a $a\n'.repeat(24)}b := $(sort $a)`, 'a list is larger than the limit'],
    [
      `a := x\n${'a := $a$a\n'.repeat(22)}$(foreach i,${'i '.repeat(99)},$(findstring y,$a))`,
      'characters of arguments',
    ],
    [`$(foreach i,${'i '.repeat(300)},$(eval -include ${'f '.repeat(300)}))`, 'included files'],
    ['\n'.repeat(1_000_000), 'longer than the limit'],
    [`always-y := x.0\n${tangledRules}`, "finding a rule for 'x.0'"],
    ['a := \0', 'NUL bytes'],
  ])('a runaway is stopped: case %#', (Kbuild, message) => {
    expect(failureOf({ Kbuild })).toMatch(new RegExp(`^Kbuild(:\\d+)?: error: .*${message}`));
  });

  it('a wildcard with many stars does not run away', () => {
    const Kbuild = `obj-m := a.o\n$(info $(notdir $(wildcard $(src)/${'*a'.repeat(30)}b)))`;
    const name = `${'a'.repeat(40)}b`;
    expect(planOf({ Kbuild }, `a.ts ${'a'.repeat(99)} ${name}`).output).toEqual([name]);
  });

  it.each([
    ['cflags-y := -DX', "nothing reads 'cflags-y'\n.*\n  fix: did you mean 'ccflags-y'"],
    ['CONFIG_B := m # on\nobj-$(CONFIG_B) += b.o', "Kbuild:2: warning: the blanks after 'm' are part of the value"],
    ['CFLAGS_a.ts := -DX', "did you mean 'CFLAGS_a.o'"],
    ['cflags-y := -DX\nccflags-y := $(cflags-y)', '^$'],
  ])('a variable that does not do what it seems to: %s', (line, message) => {
    expect(shown(planOf({ Kbuild: `obj-m := a.o\n${line}` }, 'a.ts').diagnostics)).toMatch(new RegExp(message));
  });

  it("a module's own Kconfig file is not read", () => {
    const { diagnostics } = planOf({ Kbuild: 'obj-$(CONFIG_A) := a.o' }, 'Kconfig a.ts');
    expect(shown(diagnostics)).toContain("Kconfig: note: an external module's Kconfig file is not read");
  });
});
