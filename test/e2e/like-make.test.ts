// Runs the same Kbuild file under GNU make and under tkbuild, and compares what they print and leave behind.
import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { build } from '../../src/kbuild/index.ts';
import { lacks, run } from '../support/commands.ts';
import { scratch, writeFiles } from '../support/files.ts';
import { contentsOf, sharedTinyKernel } from '../support/tiny-kernel.ts';

const kernel = sharedTinyKernel();

/** Each case is `[title, Kbuild, files from oldest to newest, files to edit before each further run]`. */
const CASES = [
  ['a default that is there', 'top: own ; @cat own\nown: ; echo default > $@', 'own'],
  ['a default that was edited', 'top: own ; @cat own\nown: ; echo default > $@', '', ['own']],
  ['a target newer than its prerequisite', 'top: out ; @:\nout: in ; cp $< $@', 'in out', ['in']],
  ['a target older than its prerequisite', 'top: out ; @:\nout: in ; cp $< $@', 'out in', ['']],
  ['a newer order-only prerequisite', 'top: out ; @:\nout: | in ; echo new > $@', 'out in'],
  ['a newer file behind one with no recipe', 'top: out ; @:\nout: mid ; echo new > $@\nmid: in', 'mid out in'],
  ['a remade file behind one with no recipe', 'top: mid ; echo > $@\nmid: in\nin: ; echo > $@', 'mid top'],
  ['a goal that is there and has no recipe', 'top: in\nin: ; echo > $@', 'top'],
  ['a missing link in a chain', 'top: x.c ; @:\n%.c: %.b ; cp $< $@\n%.b: %.a ; cp $< $@', 'x.a x.c'],
  ['a missing secondary file', '.SECONDARY: b\ntop: b ; cp $< $@\nb: a ; cp $< $@', 'a top', ['a']],
  ['a recipe that writes its neighbour', 'top: a b ; @:\na b: in ; cat in > a; cat in > b', 'in', ['', 'in', '']],
  ['a file that a recipe leaves beside its own', 'top: a b ; @:\na: ; echo > side\nb: side ; cp $< $@'],
  ['a stamp', 'top: stamp ; echo ran >> $@\nstamp: in ; touch $@', 'in', ['in', '']],
  ['a directory of sources', 'top: d ; ls d > $@', 'd/a', ['d/b', '']],
  ['$? of a file that was there', 'top: a b ; echo $? > $@', 'a top b'],
  ['$? of a file that is never made', 'top: a b ; @echo $?', 'a b', ['']],
  ['a double-colon rule with no recipe', 'top: a.y ; @:\na.y:: b\na.y:: ; @echo own\n%.y: %.x ; @echo $^', 'a.x b'],
  ['the turn of a secondary file', '.SECONDARY: a\ntop: a b ; @:\na b: ; @echo $@'],
  ['$? of a file that was made', 'top: a b ; echo $? > $@', 'a b', ['b', '', 'a']],
  [
    '$(file) and $(error) in a recipe that need not run',
    'top: a b ; @:\na: ; $(file >$@,new)\nb: ; $(error no)',
    'a b',
  ],
  ['$(info) in a recipe that has run', 'top: in ; $(info now)cp $< $@', 'in', ['', 'in']],
  ['$(eval) in one recipe for another', 'top: a ; @echo $(V)\na: ; $(eval V := set)'],
  ['$(shell) beside a late recipe', '$(shell echo >> log)\ntop: a ; @echo $(wildcard l*)\na: ; @$(info a)', '', ['']],
  ['the order of recipes', 'top: a b | c ; @:\ntop: d\na: a1 ; @echo a\nb: b1 ; @echo b\na1 b1 c d: ; @echo $@'],
  ['spellings', 'top: in d/./x $(CURDIR)/y ; @echo $^\nd/./x $(CURDIR)/y: ; @echo $@', 'in d/f'],
  ['a phony name with no rule', '.PHONY: ghost\ntop: ghost ; echo > $@', 'top'],
  [
    '.EXTRA_PREREQS',
    '.EXTRA_PREREQS = t\ntop: a x.p ; @echo $^\na: .EXTRA_PREREQS = u\na t u: ; @echo $@\n%.p: ; @echo $^',
  ],
  ['a changed extra prerequisite', 'top: .EXTRA_PREREQS = tool\ntop: in ; cat $^ tool > $@', 'in tool', ['tool', '']],
  [
    'double-colon rules',
    'top:: a ; echo 1 >> $@\ntop:: b ; echo 2 >> $@\ntop:: c ; echo 3 >> $@',
    'b top a c',
    ['', 'b'],
  ],
  ['a double-colon rule with no prerequisites', 'top:: ; @echo always', 'top', ['']],
  ['groups that overlap', '.PHONY: a b c\ntop: a b c ; @:\na b &:: ; @echo one\nb c &:: ; @echo two'],
  [
    "the prerequisites of a group's other member",
    'top: x.a ; @:\nx.b: dep\ndep: ; @echo dep\n%.a %.b: ; @echo $* [$^]',
  ],
  ['a group of which one is wanted', 'top: a ; @:\na b &: in ; echo new | tee a b', 'in a'],
  ['a named file from a match-anything rule', 'top: p.out p ; @:\n%: %.in ; cp $< $@\n%.out: % ; cp $< $@', 'p.in'],
  ['a pattern that keeps match-anything away', 'top: a.x a.y ; @:\n%.x:\n%: %.in ; cp $< $@', 'a.x a.y a.x.in a.y.in'],
  ['a wildcard after the stem', 'top: q.sum ; @:\n%.sum: %.p? ; cat $^ > $@', 'q.p1 q.p2'],
  ['suffix rules and $*', '.SUFFIXES: .a .b\ntop: x.b y.b ; @:\n.a.b: ; cp $< $@\ny.b: ; @echo $*', 'x.a'],
  ['a target on the search path', 'VPATH = d\ntop: x ; @echo $^\nd/x: ; @echo $@', 'd/f'],
  [
    '.SECONDEXPANSION',
    '.SECONDEXPANSION:\ntop: $$($$@-in) s.t d/p.q ; @echo $^\ns.t: %.t: $$(%-in) ; @echo $^\n%.q: $$(addsuffix .i,%) | $$(s-in) ; @echo $^ / $|\ntop-in = a\ns-in = b',
    'a b d/p.i',
  ],
  ['.DEFAULT', 'top: a in ; @:\n.DEFAULT: ; @echo $@ $<', 'in'],
  ['.ONESHELL', '.ONESHELL:\ntop:\n\t@v=kept\n\t@echo $$v'],
  ['.PRECIOUS', '.DELETE_ON_ERROR:\n.PRECIOUS: top\ntop: ; @echo half > $@; false'],
  ['MAKEFLAGS', 'MAKEFLAGS += -si\ntop: ; echo $(MAKECMDGOALS); false'],
  ['a computed name among the variables of a target', 'top: N = a\ntop: V$(N) = yes\ntop: ; @echo $(Va)'],
  ['a shell that is killed', '$(shell kill -TERM $$$$)\ntop: ; @echo $(.SHELLSTATUS)'],
  ['a rule in a recipe', 'top: ; $(eval top: more)'],
];

async function history(Kbuild, files, edits, make) {
  const cwd = scratch({ Kbuild: `${Kbuild}\n` });
  const names = (text) => text.match(/\S+/g) ?? [];
  for (const [index, name] of names(files).entries()) {
    writeFiles(cwd, { [name]: `${name}\n` });
    utimesSync(join(cwd, name), 1e9 + index, 1e9 + index);
  }
  const outcomes = [];
  for (const [round, edited] of ['', ...edits].entries()) {
    // File times advance in ticks, and make goes by them.
    if (edited) await new Promise((resume) => setTimeout(resume, 25));
    for (const name of names(edited)) writeFiles(cwd, { [name]: `edit ${round}\n` });
    const { ok, stdout } = await make(cwd);
    outcomes.push({ ok, stdout: stdout.replace(/^make: .*\n/gm, '').replaceAll(cwd, '.'), files: contentsOf(cwd) });
  }
  return outcomes;
}

describe.skipIf(lacks('make', 'make'))('does as GNU make does', () => {
  it.for(CASES)('with %s', async ([, Kbuild, files = '', edits = []]) => {
    const theirs = await history(Kbuild, files, edits, (cwd) => {
      const { status, stdout } = run('make', ['-rR', '-f', 'Kbuild', 'top'], { cwd, env: { MAKEFLAGS: undefined } });
      return { ok: status === 0, stdout };
    });
    const request = { directory: kernel(), targets: ['top'], variables: { M: '.' }, jobs: 1 };
    expect(await history(Kbuild, files, edits, (cwd) => build({ cwd, ...request }))).toEqual(theirs);
  });
});
