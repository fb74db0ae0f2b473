import { appendFileSync, cpSync, readdirSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { scratch } from '../support/files.ts';
import { buildModules, kernel } from '../support/kernel.ts';
import { tkemuHere } from '../support/tkemu.ts';

const LATER = new Date(Date.now() + 3_600_000);

it('runs every -c, in order', async () => {
  const { stdout } = await tkemuHere("tkemu -c 'echo one # a remark' -c 'echo two'", '-C', await kernel());
  expect(stdout).toBe('one\ntwo\n');
});

it('warns if the configuration has changed since the kernel was built, and not if it was only touched', async () => {
  const directory = scratch();
  cpSync(await kernel(), directory, { recursive: true, filter: (path) => !/\/(src|headers|rootfs)$/.test(path) });
  const stderrAfter = async (line) => {
    appendFileSync(join(directory, '.config'), line);
    utimesSync(join(directory, '.config'), LATER, LATER);
    return (await tkemuHere("tkemu -c 'modprobe hello'", '-C', directory)).stderr;
  };
  expect(await stderrAfter('# a remark\n')).not.toContain('has changed');
  const stderr = await stderrAfter('CONFIG_PREEMPT_RT=y\n');
  expect(stderr).toContain('.config: warning: it has changed since the kernel was built');
  expect(stderr).toContain(`install the kernel's modules with: tkbuild -C ${directory} modules_install`);
});

it('warns, once in a search, that the installed module is older than one that was built nearby', async () => {
  const [built, root, cwd] = [await kernel(), scratch(), scratch()];
  const { directory } = await buildModules({ hello: 'const init = () => 0;' });
  cpSync(join(built, 'rootfs'), root, { recursive: true, verbatimSymlinks: true });
  const release = join(root, 'lib/modules', readdirSync(join(root, 'lib/modules'))[0]);
  cpSync(join(built, 'modules/hello/hello.ko'), join(release, 'updates/hello.ko'));
  appendFileSync(join(release, 'modules.dep'), 'updates/hello.ko:\n');
  const warnings = async (source) => {
    cpSync(source, join(cwd, 'mine/hello.ko'));
    utimesSync(join(cwd, 'mine/hello.ko'), LATER, LATER);
    const spy = vi.spyOn(process, 'cwd').mockReturnValue(cwd);
    const { stderr } = await tkemuHere("tkemu --explore 3 -j1 -c 'modprobe hello'", '-C', built, '--root', root);
    spy.mockRestore();
    return stderr;
  };
  expect(await warnings(join(release, 'updates/hello.ko'))).toBe('');
  expect(await warnings(join(directory, 'hello.ko'))).toMatch(
    /^modprobe: WARNING: .* older than mine\/hello\.ko\n {2}fix: tkbuild -C .* M=mine INSTALL_MOD_PATH=.* modules_install\n$/,
  );
});
