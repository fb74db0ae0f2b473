// A real sandbox, as Debian's kmod sees it. kmod is given only the sandbox, and only verbs that load nothing.
import { appendFileSync, cpSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, it } from 'vitest';
import { lacks, run, tkbuild, tkemu } from '../support/commands.ts';
import { examples, scratch } from '../support/files.ts';
import { kernel } from '../support/kernel.ts';

const FRONT = `import { counter_add } from '../provider/counter.h';
import { MODULE_ALIAS, MODULE_LICENSE, MODULE_SOFTDEP } from 'linux/module';
counter_add({ amount: 1 });
MODULE_ALIAS('char-major-240-*');
MODULE_SOFTDEP('post: counter-user');
MODULE_LICENSE('GPL');
`;

it.skipIf(lacks('depmod', 'kmod'))("Debian's depmod and modprobe agree with ours about a sandbox", async () => {
  const built = await kernel();
  const cwd = scratch({ 'counter/front/Kbuild': 'obj-m := front-end.o\n', 'counter/front/front-end.ts': FRONT });
  const root = join(cwd, 'rootfs');
  cpSync(join(examples, 'counter'), join(cwd, 'counter'), { recursive: true });
  cpSync(join(built, 'rootfs'), root, { recursive: true, verbatimSymlinks: true });
  appendFileSync(join(cwd, 'counter/Kbuild'), '\nobj-m += front/\n');
  const install = ['-C', built, 'M=counter', 'INSTALL_MOD_PATH=rootfs', 'modules', 'modules_install'];
  expect(tkbuild(install, { cwd })).toMatchObject({ status: 0, stderr: '' });

  const [release] = readdirSync(join(root, 'lib/modules'));
  // kmod lists symbols, and modules that are not in modules.order, in the order of its hash tables.
  const indexes = () =>
    ['dep', 'alias', 'symbols', 'softdep'].map((name) =>
      readFileSync(join(root, 'lib/modules', release, `modules.${name}`), 'utf8')
        .split('\n')
        .sort(),
    );
  const ours = indexes();
  expect(ours[0]).toContain('updates/front/front-end.ko: updates/provider/counter.ko');

  const inTree = ours[0]
    .filter((line) => line.startsWith('kernel/'))
    .map((line) => basename(line.split(':')[0], '.ko'));
  const names = ['counter-user', 'front_end', 'char-major-240-3', 'symbol:counter_add', ...inTree];
  const commands = names.map((name) => `modprobe --show-depends ${name}`).join('; ');
  const emulator = tkemu(['-C', built, '--root', root, '-c', commands], { cwd });
  expect(emulator.status).toBe(0);

  const depmod = run('depmod', ['-b', root, '-e', '-E', join(built, 'Module.symvers'), release]);
  expect(depmod).toEqual({ status: 0, stdout: '', stderr: '' });
  expect(indexes()).toEqual(ours);

  const options = ['-d', root, '-S', release, '-C', join(root, 'etc/modprobe.d'), '--show-depends'];
  const debian = names.map((name) => run('modprobe', [...options, name]).stdout).join('');
  expect(emulator.stdout.replaceAll(root, '')).toBe(debian.replaceAll(root, ''));
});
