import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { listLinux } from '../../../src/kbuild/plan/linux.ts';
import { scratch } from '../../support/files.ts';
import { requestFor } from './fixture.ts';

it("remembers the compiler's answers until the compiler changes", () => {
  const root = scratch({
    'arch/a/Makefile': '',
    Kbuild: 'obj-$(call cc-option-yn,-old) += old.o\nobj-$(call cc-option-yn,-new) += new.o\n',
  });
  const install = (accepted) => {
    writeFileSync(`${root}/cc`, `#!/bin/sh\necho >> "$0.asked"\ntest "$2" = ${accepted}\n`);
    chmodSync(`${root}/cc`, 0o755);
  };
  const request = requestFor(root, { external: false, outputRoot: scratch() });
  const list = (variables) => listLinux(request, { SRCARCH: 'a', CC: `${root}/cc`, PATH: '', ...variables }).objects;
  const questions = () => readFileSync(`${root}/cc.asked`).length;

  install('-old');
  expect([list(), list(), questions()]).toEqual([['old.o'], ['old.o'], 2]);
  expect([list({ KCONFIG_PROBE_CACHE: '0' }), questions()]).toEqual([['old.o'], 4]);
  install('-new');
  expect(list()).toEqual(['new.o']);
});
