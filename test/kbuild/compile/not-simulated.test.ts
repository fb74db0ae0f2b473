import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fastGlob from 'fast-glob';
import { expect, it } from 'vitest';
import { matches, notSimulated } from '../../../src/kbuild/compile/not-simulated.ts';
import { build } from '../../../src/kbuild/index.ts';
import { repository, scratch } from '../../support/files.ts';
import { kernel } from '../../support/kernel.ts';
import { readHeaders } from '../../support/module-source.ts';

const names = readHeaders();
const existing = new Set([
  ...names.keys(),
  ...fastGlob.sync('*/**/*.ts', { cwd: join(repository, 'src/kernel/include') }).map((path) => path.slice(0, -3)),
]);
for (const path of fastGlob.sync('src/kernel/{include,fs}/**/*.ts', { cwd: repository, absolute: true })) {
  for (const [, type, body] of readFileSync(path, 'utf8').matchAll(/^export interface (\w+).*\{$([\s\S]*?)^\}/gm))
    for (const [, field] of body.matchAll(/^ {2}(?:readonly )?(\w+)/gm)) existing.add(`${type}.${field}`);
}

it('lists nothing that exists (take a new name out of src/kernel/not-simulated.txt)', () => {
  const listed = notSimulated().flatMap((entry) => entry.names);
  expect(listed).toEqual(expect.arrayContaining(['linux/blkdev', 'alloc_netdev', 'file_operations.ioctl']));
  const has = (name) => (name.includes('*') ? [...existing].some((one) => matches(name, one)) : existing.has(name));
  expect(['kmalloc', 'linux/sl*', 'task_struct.pid'].filter(has)).toHaveLength(3);
  expect(listed.filter(has)).toEqual([]);
});

it('advises only what exists', () => {
  const advised = notSimulated().flatMap(({ advice }) => Array.from(advice.matchAll(/`(.*?)`/g), ([, name]) => name));
  expect(advised).toContain('linux/types');
  expect(advised.filter((name) => !existing.has(name))).toEqual([]);
});

const from = (header, name) => `import { ${name} } from '${header}';`;
const CASES = [
  [from('linux/circ_buf', 'CIRC_CNT'), /^not simulated; use linux\/kfifo/],
  [from('linux/blkdev.h', 'x'), /^not simulated; there is no block layer/],
  [from('linux/netdevice', 'x'), /^not simulated; there is no network stack/],
  [from('linux/usb', 'x'), /^not simulated; there is no USB/],
  [from('linux/tty_driver', 'x'), /^not simulated; there is no tty layer/],
  [from('linux/tty', 'tty_port_init'), /^not simulated; there is no tty layer/],
  [from('linux/fs_context', 'x'), /^not simulated; there are no filesystems/],
  [from('linux/fs', 'register_filesystem'), /^not simulated; there are no filesystems/],
  [from('linux/time', 'do_gettimeofday'), /Linux has dropped it; use ktime_get_real_ts64/],
  [from('linux/spi/spi.h', 'x'), /^not simulated; there is no such hardware/],
  [from('linux/watchdog', 'x'), /^not simulated, if Linux has it/],
  [from('linux/slab.h', 'kfree'), /^write 'linux\/slab'/],
  [from('asm/uaccess', 'get_user'), /^write 'linux\/uaccess'/],
  [from('linux/mutx', 'mutex'), /^did you mean 'linux\/mutex'/],
  [from('linux/string', 'strcat'), /^not simulated; use scnprintf/],
  [`${from('linux/string', 'strncat')} strncat();`, /^not simulated; use scnprintf/],
  [from('linux/list', 'llist_add'), /^not simulated; use list_head/],
  [from('linux/wait', '__wake_up_sync'), /^not simulated, if Linux has it/],
  [from('linux/slab', 'kfere'), /^did you mean 'kfree'/],
  [from('linux/slab', 'kmaloc'), /^did you mean 'kmalloc'/],
  [from('linux/slab', 'kmem_cache_create_usercopy'), /^not simulated, if Linux has it/],
  [from('linux/slab', 'vmalloc'), /^import \{ vmalloc \} from 'linux\/vmalloc'/],
  [
    "import * as locks from 'linux/spinlock'; export type T = typeof locks.SPIN_LOCK_UNLOCKED;",
    /^not simulated; use DEFINE_/,
  ],
  ['usb_register(1);', /^not simulated; there is no USB/],
  ['const usb_buffer = 1; export const a = usb_bufer;', /^did you mean 'usb_buffer'/],
  [`${from('linux/sched', 'current')} current.children;`, /^not simulated; use for_each_process/],
  [
    `${from('linux/fs', 'type file_operations')} export const f: file_operations = { ioctl() {} };`,
    /use unlocked_ioctl/,
  ],
  [
    `${from('linux/fs', 'type file_operations')} ${from('linux/types', 'NULL')} export const is = (f: file_operations) => f.read === NULL;`,
    /test it with !/,
  ],
];

it('answers what is missing with what to use, and a misspelling with the spelling', async () => {
  // Each has a folder, since a missing header keeps the sources beside it from being type-checked.
  const files = Object.fromEntries(
    CASES.flatMap(([text], n) => [
      [`d${n}/m${n}.ts`, text],
      [`d${n}/Kbuild`, `obj-m := m${n}.o\n`],
    ]),
  );
  const M = scratch({ ...files, Kbuild: `obj-m := ${CASES.map((_, n) => `d${n}/`).join(' ')}\n` });
  const { diagnostics } = await build({ directory: await kernel(), variables: { M }, keepGoing: true });
  for (const [n, [text, fix]] of CASES.entries()) {
    const own = diagnostics.filter(({ location }) => location?.file.endsWith(`/m${n}.ts`));
    expect
      .soft(own, text)
      .toMatchObject([{ fix: expect.stringMatching(fix), message: expect.not.stringContaining('Did you') }]);
  }
});
