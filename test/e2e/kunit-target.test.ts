// How the kunit target gets along with other builds and with the sandbox.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { build } from '../../src/kbuild/index.ts';
import { scratch, writeFiles } from '../support/files.ts';
import { kernel } from '../support/kernel.ts';
import { moduleSource } from '../support/module-source.ts';

const directory = await kernel();

const suite = (check, imports = '') =>
  moduleSource(`${imports}
function checks(test: kunit): void { ${check}; }
kunit_test_suite({ name: 'only_for_testing', test_cases: [KUNIT_CASE(checks)] });`);

function project(files) {
  const cwd = scratch(files);
  const make = (M, targets, variables = {}) =>
    build({ cwd, directory, targets, silent: true, variables: { M, INSTALL_MOD_PATH: 'root', ...variables } });
  return { cwd, make };
}

it('tests against the providers that it was linked against, and not against installed copies', async () => {
  const base = (value) => moduleSource(`export function base(): number { return ${value}; }\nEXPORT_SYMBOL(base);`);
  const { cwd, make } = project({
    'a/Kbuild': 'obj-m := base.o\n',
    'a/base.ts': base(1),
    'b/Kbuild': 'obj-m := twice.o\nKBUILD_EXTRA_SYMBOLS := ../a/Module.symvers\n',
    'b/twice.ts': moduleSource(`import { base } from '../a/base';
export function twice(): number { return 2 * base(); }\nEXPORT_SYMBOL(twice);`),
    'c/Kbuild': 'obj-$(KUNIT) += c_test.o\nKBUILD_EXTRA_SYMBOLS := ../b/Module.symvers\n',
    'c/c_test.ts': suite('KUNIT_EXPECT_EQ(test, twice(), 2)', "import { twice } from '../b/twice';"),
  });
  for (const name of ['a', 'b']) expect(await make(name, 'modules_install')).toMatchObject({ ok: true });
  writeFiles(cwd, { 'a/base.ts': base(100) });
  expect(await make('c', 'kunit')).toMatchObject({
    ok: true,
    diagnostics: [{ message: expect.stringContaining('a/base.ts has changed since a was built') }],
  });
  await make('a', 'modules');
  expect(await make('c', 'kunit')).toMatchObject({
    ok: false,
    diagnostics: [],
    stdout: expect.stringContaining('== 200'),
  });
});

it('leaves no test for modules_install, unless that is asked for with KUNIT=m', async () => {
  const { cwd, make } = project({
    'k/Kbuild': 'obj-$(MINE) := k.o\nk-y := core.o\nk-$(if $(KUNIT),y) += inner.o\nobj-$(KUNIT) += k_test.o\n',
    'k/core.ts': moduleSource(''),
    'k/inner.ts': suite(''),
    'k/k_test.ts': suite(''),
  });
  const updates = () => join(cwd, 'root/lib/modules', readdirSync(join(cwd, 'root/lib/modules'))[0], 'updates');
  expect(await make('k', 'kunit', { MINE: 'm' })).toMatchObject({ ok: true, diagnostics: [] });
  expect(await make('k', 'modules_install')).toMatchObject({ ok: true, diagnostics: [] });
  expect(readdirSync(updates())).toEqual(['k.ko']);
  expect(readFileSync(join(updates(), 'k.ko'), 'latin1')).not.toContain('only_for_testing');
  await make('k', 'modules', { MINE: 'm', KUNIT: 'm' });
  await make('k', 'modules_install');
  expect(readdirSync(updates())).toEqual(['k.ko', 'k_test.ko']);
});

it('names a file of tests that Kbuild does not list, whether or not others run', async () => {
  const { cwd, make } = project({
    'k/Kbuild': 'obj-m := k.o\nobj-$(OFF) += off_test.o\n',
    'k/k.ts': moduleSource(''),
    'k/off_test.ts': suite(''),
    'k/sub/lost_test.ts': suite(''),
  });
  const lost = {
    location: { file: join(cwd, 'k/sub/lost_test.ts') },
    fix: 'add this line to k/Kbuild: obj-$(KUNIT) += sub/lost_test.o',
  };
  expect(await make('k', 'kunit')).toMatchObject({ ok: false, diagnostics: [lost, { message: 'no tests were run' }] });
  expect(await make('k', 'kunit', { OFF: 'm' })).toMatchObject({ ok: true, diagnostics: [lost] });
});
