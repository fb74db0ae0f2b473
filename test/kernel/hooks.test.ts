// A new checker is a folder and a Kconfig option: one is added to a copy of the tree, and nothing else is edited.
import { appendFileSync, cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { tkbuild, tkemu } from '../support/commands.ts';
import { repository, scratch } from '../support/files.ts';
import { kernel } from '../support/kernel.ts';
import { moduleSource } from '../support/module-source.ts';

const CHECKER = `import { pr_info } from 'linux/printk';
import { access_hooks, alloc_hooks, listen, sync_hooks } from '../../core/hooks';

listen(access_hooks, { access: (_address, size, direction) => size === 2 && pr_info('heard %s\\n', direction) });
listen(alloc_hooks, { freed: ({ allocator, size }) => pr_info('heard %s(%d) end\\n', allocator, size) });
listen(sync_hooks, {
  acquiring: ({ origin }) => origin.name === 'mine' && pr_info('heard %s\\n', origin.type),
  uninitialised(_address, { name }) {
    pr_info('heard no %s\\n', name);
    return false;
  },
});
`;
const MODULE = `const lock = DEFINE_SPINLOCK('mine');
function init() {
  const p = kzalloc(44, GFP_KERNEL);
  spin_lock(lock);
  timer_delete(p);
  spin_unlock(lock);
  kfree(p);
  return u16.load(p) * 0;
}`;

it('tells a new checker of what it has selected, alone or beside the others', () => {
  const cwd = scratch({
    'tree/src/kernel/checkers/toy/Kbuild': 'obj-y += toy.o\n',
    'tree/src/kernel/checkers/toy/toy.ts': CHECKER,
    'm/Kbuild': 'obj-m += m.o\n',
    'm/m.ts': moduleSource(MODULE),
  });
  for (const name of ['Kbuild', 'Kconfig', 'configs', 'modules', 'src/formats', 'src/kernel']) {
    cpSync(join(repository, name), join(cwd, 'tree', name), { recursive: true });
  }
  appendFileSync(join(cwd, 'tree/src/kernel/checkers/Kbuild'), 'obj-$(CONFIG_TOY) += toy/\n');
  function logOf(config, ...families) {
    const option = `config TOY\n\tdef_bool y\n${families.map((name) => `\tselect CHECK_${name}\n`).join('')}`;
    appendFileSync(join(cwd, 'tree/src/kernel/checkers/Kconfig'), option);
    for (const args of [
      ['-C', 'tree', 'O=kernel', config, 'all'],
      ['-C', 'kernel', 'M=m'],
    ]) {
      expect(tkbuild(['-s', ...args], { cwd })).toMatchObject({ status: 0, stderr: '' });
    }
    return tkemu(['-c', 'insmod m/m.ko'], { cwd }).stderr;
  }
  const events = (log) => log.match(/heard .*|bad magic|ODEBUG: assert_init|KASAN: [\w-]+/g);

  expect(logOf('fast_defconfig', 'ACCESSES', 'SYNC')).toContain('nothing calls freed: select its CHECK_ option');
  expect(events(logOf('fast_defconfig', 'ALLOCATIONS')).join(', ')).toBe(
    'heard spinlock, heard no timer_list, bad magic, heard kmalloc(44) end, heard Read',
  );
  // One listener's answer counts, and does not keep the question from the next.
  expect(events(logOf('defconfig')).join(', ')).toBe(
    'heard spinlock, ODEBUG: assert_init, heard no timer_list, heard kmalloc(44) end, KASAN: slab-use-after-free, heard Read',
  );
});

it('leaves the hooks out of a kernel that has no checker', async () => {
  const hasHooks = async (flavour) =>
    /(access|alloc|sync)_hooks/.test(readFileSync(join(await kernel(flavour), 'vmlinux'), 'latin1'));
  expect([await hasHooks('default'), await hasHooks('fast')]).toEqual([true, false]);
});
