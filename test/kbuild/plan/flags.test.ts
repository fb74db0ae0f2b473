import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { shellQuote } from '../../../src/ground/shell-quote.ts';
import { shellWords } from '../../../src/kbuild/plan/flags.ts';
import { failureOf, planOf, shown } from './fixture.ts';

const flagsOf = (plan) =>
  Object.fromEntries(plan.objects.map(({ path, flags }) => [path, plan.flagSets[flags].words.join(' ')]));

describe('flags', () => {
  it('come in the order of Linux', () => {
    const Kbuild = 'obj-m := a.o\nobj-y := b.o\nCFLAGS_a.o := -D5\nccflags-y := -D4\nsubdir-ccflags-y := -D3';
    const assignments = ['CFLAGS_MODULE=-Dm', 'CFLAGS_KERNEL=-Dk', 'KCFLAGS=-D2', 'KCPPFLAGS=-D1'];
    expect(flagsOf(planOf({ Kbuild }, '', { external: false, assignments }))).toEqual({
      'a.o': '-D1 -D2 -D3 -D4 -D5 -Dm',
      'b.o': '-D1 -D2 -D3 -D4 -Dk',
    });
  });

  it('reach subdirectories only through subdir-ccflags-y', () => {
    const files = {
      Kbuild: 'obj-m := d/ e/\nccflags-y := -Dhere\nsubdir-ccflags-y := -Dbelow',
      'd/Kbuild': 'obj-m := f/\nsubdir-ccflags-y := -Dd',
      'd/f/Kbuild': 'obj-m := a.o',
      'e/Kbuild': 'obj-m := b.o',
    };
    expect(flagsOf(planOf(files))).toEqual({ 'd/f/a.o': '-Dbelow -Dd', 'e/b.o': '-Dbelow' });
  });

  it('are removed for a directory or for an object', () => {
    const Kbuild = `obj-m := a.o b.o in/c.o
      ccflags-y := -DA -DB -Wall
      ccflags-remove-y := -W%
      CFLAGS_a.o := -Wall
      CFLAGS_REMOVE_in/c.o := -DA`;
    expect(flagsOf(planOf({ Kbuild }))).toEqual({ 'a.o': '-DA -DB -Wall', 'b.o': '-DA -DB', 'in/c.o': '-DB' });
  });

  it("see the object's name and its own variables", () => {
    const Kbuild = 'obj-m := a.o b.o\nccflags-y = -DN=$(basetarget)\n$(obj)/b.o: ccflags-y += -DB';
    expect(flagsOf(planOf({ Kbuild }))).toEqual({ 'a.o': '-DN=a', 'b.o': '-DN=b -DB' });
  });

  it('are shared between objects', () => {
    expect(planOf({ Kbuild: 'obj-m := a.o b.o c.o\nccflags-y := -DX' }).flagSets).toHaveLength(1);
  });

  it('can be probed', () => {
    const Kbuild = `$(info $(call cc-option,-O2,no) $(call cc-option,-O2 --bogus,no) [$(call cc-option,--bogus)])
      $(info $(call cc-option-yn,-g) $(call cc-option-yn,--bogus) $(call cc-disable-warning, unused))
      $(info $(call ld-option,--build-id) [$(call ld-option,--bogus)])`;
    expect(planOf({ Kbuild }).output).toEqual(['-O2 no []', 'y n -Wno-unused', '--build-id []']);
  });

  it('include the linker flags of a module', () => {
    const plan = planOf({ Kbuild: 'obj-m := a.o\nldflags-y := -s\nLDFLAGS_a.o := -x' });
    expect(plan.modules[0].ldflags).toEqual(['-s', '-x']);
  });

  it('warn of a linker flag that would change a C module', () => {
    const warnings = (flags) => shown(planOf({ Kbuild: `obj-m := a.o\nldflags-y := ${flags}` }, 'a.ts').diagnostics);
    expect(warnings('-s --wrap=kmalloc')).toContain("the linker ignores '--wrap=kmalloc' for a.o");
    expect(warnings('-s -z noexecstack')).toBe('');
  });

  it('take EXTRA_CFLAGS, and name the modern spelling', () => {
    const plan = planOf({ Kbuild: 'obj-m := a.o\nEXTRA_CFLAGS += -DOLD' }, 'a.ts');
    expect(flagsOf(plan)).toEqual({ 'a.o': '-DOLD' });
    expect(shown(plan.diagnostics)).toMatch(/^Kbuild:2: warning: EXTRA_CFLAGS is deprecated.*fix: write ccflags-y/s);
  });

  it('warn once of EXTRA_CFLAGS on the command line', () => {
    const files = { Kbuild: 'obj-m := d/', 'd/Kbuild': 'obj-m := a.o' };
    const plan = planOf(files, 'd/a.ts', { assignments: ['EXTRA_CFLAGS=-DOLD'] });
    expect(flagsOf(plan)).toEqual({ 'd/a.o': '-DOLD' });
    expect(plan.diagnostics).toMatchObject([{ fix: 'write KCFLAGS instead' }]);
  });

  it.each([
    [`-DG='"hello there"'`, ['-DG="hello there"']],
    ['-DG=\\"a\\ b\\"', ['-DG="a b"']],
    ['-DG="\\"it\'s\\"" "" x', ['-DG="it\'s"', '', 'x']],
    ['"a\\b\\\\c"', ['a\\b\\c']],
  ])('are split as a shell splits %s', (text, words) => {
    expect(shellWords(text, 'Kbuild')).toEqual(words);
  });

  it('survive any quoting', () => {
    fc.assert(
      fc.property(fc.array(fc.string()), (words) => {
        expect(shellWords(words.map(shellQuote).join(' '), 'Kbuild')).toEqual(words);
      }),
    );
  });

  it.each([
    ["-DA='b", "unmatched '"],
    ['-DA=`date`', 'shell substitution'],
    ['-DA="$$(date)"', 'shell substitution'],
  ])('refuse %s', (flags, problem) => {
    expect(failureOf({ Kbuild: `obj-m := a.o\nccflags-y := ${flags}` })).toContain(
      `Kbuild: error: ${problem} in the flags`,
    );
  });
});
