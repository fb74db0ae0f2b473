// modules_install and depmod, with the variables that packagers give them.
import { chmodSync, cpSync, existsSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { packageVersion } from '../../src/ground/package.ts';
import { build } from '../../src/kbuild/index.ts';
import { scratch, writeFiles } from '../support/files.ts';
import { kernel } from '../support/kernel.ts';
import { moduleSource } from '../support/module-source.ts';

const RELEASE = `root/lib/modules/${packageVersion()}`;

async function project() {
  const directory = await kernel();
  const cwd = scratch({ 'old/Kbuild': 'obj-m := old.o\n', 'old/old.ts': moduleSource('') });
  const make = (targets, variables) =>
    build({ cwd, directory, targets, variables: { M: 'old', INSTALL_MOD_PATH: 'root', ...variables } });
  return { cwd, make, dep: (release = RELEASE) => readFileSync(join(cwd, release, 'modules.dep'), 'utf8') };
}

it('removes a module that was renamed with its directory, and indexes what was changed by hand', async () => {
  const { cwd, make, dep } = await project();
  expect((await make('depmod')).diagnostics[0].message).toContain('there is nothing to index');
  await make('modules_install');
  renameSync(join(cwd, 'old'), join(cwd, 'new'));
  writeFiles(cwd, { 'new/Kbuild': 'obj-m := new.o\nnew-y := old.o\n' });
  expect((await make('modules modules_install', { M: 'new' })).stdout).toContain(`REMOVE  ${RELEASE}/updates/old.ko`);
  expect(dep()).toBe('updates/new.ko:\n');

  const { diagnostics } = await make('modules_install', { M: 'new', INSTALL_MOD_DIR: 'extra' });
  expect(diagnostics).toMatchObject([{ message: 'modprobe will load updates/new.ko, not extra/new.ko' }]);
  rmSync(join(cwd, RELEASE, 'updates/new.ko'));
  cpSync(join(await kernel(), 'modules/hello/hello.ko'), join(cwd, RELEASE, 'hello.ko'));
  expect(await make('depmod', { M: undefined })).toMatchObject({ ok: true, diagnostics: [] });
  expect(dep()).toBe('extra/new.ko:\nhello.ko:\n');
});

it('installs into MODLIB, and nowhere else', async () => {
  const { cwd, make, dep } = await project();
  expect(await make('modules_install', { MODLIB: 'image/usr/lib/modules/$(KERNELRELEASE)' })).toMatchObject({
    ok: true,
    diagnostics: [],
  });
  expect(dep(`image/usr/lib/modules/${packageVersion()}`)).toBe('updates/old.ko:\n');
  expect(readdirSync(cwd)).toEqual(['image', 'old']);
});

it('runs the program in DEPMOD in place of its own', async () => {
  const { cwd, make } = await project();
  writeFiles(cwd, { mine: '#!/bin/sh\ntest -f "$3" && echo "$@"\n' });
  chmodSync(join(cwd, 'mine'), 0o755);
  const { stdout } = await make('modules_install', { DEPMOD: './mine' });
  expect(stdout).toContain(`\n-ae -F System.map -b ${cwd}/root ${packageVersion()}\n`);
  expect(await make('depmod', { DEPMOD: '/no/such' })).toMatchObject({
    ok: true,
    diagnostics: [{ severity: 'warning' }],
  });
  expect((await make('depmod', { DEPMOD: 'false' })).diagnostics[0].message).toBe('DEPMOD=false failed with status 1');
  expect(existsSync(join(cwd, RELEASE, 'modules.dep'))).toBe(false);
});

it('passes over a damaged note of the last build', async () => {
  const { cwd, make } = await project();
  await make('modules');
  const name = 'old/.tkbuild/last-build.json';
  writeFiles(cwd, { [name]: readFileSync(join(cwd, name), 'utf8').replace('false', 'true').replace('assign', 'x') });
  expect((await make('modules_install')).ok).toBe(true);
});
