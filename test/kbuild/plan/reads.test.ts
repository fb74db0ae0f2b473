import { describe, expect, it } from 'vitest';
import { changedRead } from '../../../src/kbuild/make/reads.ts';
import { planBuild } from '../../../src/kbuild/plan/plan-build.ts';
import { writeFiles } from '../../support/files.ts';
import { hostFor, requestFor, treeOf } from './fixture.ts';

describe('what planning read', () => {
  it('has the makefiles that were looked for, and the sources', () => {
    const directory = treeOf({ Makefile: 'obj-m := a.o b.o\n-include local.mk' }, 'a.ts');
    const { files, present, absent } = planBuild(requestFor(directory), hostFor()).reads;
    expect(files).toEqual(['Kbuild', 'Makefile', 'local.mk'].map((name) => `${directory}/${name}`));
    expect(present).toEqual([`${directory}/a.ts`]);
    expect(absent).toEqual(expect.arrayContaining([`${directory}/b.ts`, `${directory}/b.o_shipped`]));
  });

  it.each([
    ['$(wildcard *.in)', { 'new.in': '' }, {}, 'the result of $(wildcard *.in) changed'],
    ['$(realpath new)', { new: '' }, {}, 'the result of $(realpath new) changed'],
    ['$(shell cat data)', { data: 'new' }, {}, 'the result of $(shell cat data) changed'],
    ['$(shell grep -q new data)', { data: 'new' }, {}, 'the result of $(shell grep -q new data) changed'],
    ['$(file <data)', { data: 'new' }, {}, 'the result of $(file data) changed'],
    ['$(file >out,text)', { out: 'spoilt' }, {}, 'the result of $(file out) changed'],
    ['$(UNSET)', {}, { UNSET: '' }, 'the environment variable UNSET changed'],
    ['$(SET)', {}, { SET: 'new' }, 'the environment variable SET changed'],
  ])('notices a change to %s', (expression, files, variables, reason) => {
    const directory = treeOf({ Kbuild: `x := ${expression}`, data: 'old' });
    const environment = { PATH: process.env.PATH, SET: 'old' };
    const { reads } = JSON.parse(JSON.stringify(planBuild(requestFor(directory), hostFor(environment))));
    expect(changedRead(reads, { ...environment, UNRELATED: '1' })).toBeUndefined();
    writeFiles(directory, files);
    expect(changedRead(reads, { ...environment, ...variables })).toBe(reason);
  });

  it('has a makefile that many include once', () => {
    const include = 'include $(src)/../common.mk';
    const directory = treeOf({
      Kbuild: 'obj-m := a/ b/',
      'a/Kbuild': include,
      'b/Kbuild': include,
      'common.mk': 'obj-m := $(obj).o',
    });
    const host = hostFor();
    const asked = [];
    const read = (path) => asked.push(path) && host.read(path);
    const plan = planBuild(requestFor(directory), { ...host, read });
    expect(plan.modules.map(({ path }) => path)).toEqual(['a/a.ko', 'b/b.ko']);
    expect(asked.filter((path) => path.endsWith('common.mk'))).toHaveLength(1);
  });
});
