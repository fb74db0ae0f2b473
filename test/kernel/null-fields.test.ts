import { beforeAll, expect, it } from 'vitest';
import { buildModules } from '../support/kernel.ts';

let modules;
beforeAll(async () => {
  modules = await buildModules({
    tables: `const attrs: device_attribute[] = [DEVICE_ATTR('shown', 0o444, (_d, _a, to) => sysfs_emit(to, 'yes\\n'), NULL), NULL,];
      const group: device_attribute_group = { name: NULL, attrs };
      const bus: bus_type = { name: 'plain', match: NULL, probe: NULL, dev_groups: NULL };
      interface gadget extends device { next?: gadget; buffer: Ptr }
      const dev: gadget = { init_name: 'g', bus, parent: NULL, groups: [group, NULL], next: NULL, buffer: NULL, release() {} };
      const fops: file_operations = { owner: NULL, open: NULL, llseek: NULL, read: (_f, to, n, at) => simple_read_from_buffer(to, n, at, 'hi\\n') };
      const misc: miscdevice = { minor: MISC_DYNAMIC_MINOR, name: 'plain', fops };
      async function init() {
        dev.parent = NULL;
        pr_info('%s %d %d\\n', String(dev.next), dev.buffer, attrs.length);
        debugfs_create_file('inline', 0o444, NULL, NULL, { open: NULL, read: () => 0 });
        return bus_register(bus) || (await device_register(dev)) || misc_register(misc);
      }`,
    'ops.h.ts': `import { NULL } from 'linux/types';
      export interface ops { start: (() => void) | null; stop?(): void }
      export const idle: ops = { start: NULL, stop: NULL };`,
    own: `import { idle, type ops } from './ops.h';
      let chosen: ops | null = NULL;
      const node = struct('node', { parent: ptr });
      class Holder { held: ops | null = NULL; }
      function find(wanted: ops | null): ops | undefined { if (wanted) return wanted; return NULL; }
      function init() {
        idle.stop?.();
        const untyped = { parent: NULL, open: NULL };
        const view = node.at(static_alloc(node, 'node'));
        view.parent = NULL;
        chosen = NULL;
        pr_info('%s\\n', [idle.start, chosen, new Holder().held, find(NULL), untyped.parent, view.parent].map(String).join());
        return 0;
      }`,
  });
});

it("takes NULL in the kernel's tables for what is absent, and leaves a pointer 0", async () => {
  const result = await (await modules.boot()).run(
    'insmod tables.ko; cat /dev/plain /sys/devices/g/shown /sys/kernel/debug/inline',
  );
  expect(result).toMatchObject({ status: 0, stdout: 'hi\nyes\n', log: expect.arrayContaining(['undefined 0 1']) });
});

it("does the same for a module's own types", async () => {
  expect((await (await modules.boot()).run('insmod own.ko')).log).toContain('null,null,null,undefined,0,0');
});

it.each([
  [
    'a misspelt field beside it',
    'export const fops: file_operations = { open: NULL, raed: () => 0 };',
    /'raed' does not exist/,
  ],
  ['a missing field beside it', 'export const bus: bus_type = { match: NULL };', /'name' is missing/],
  [
    'a field that is required',
    'export const bus: bus_type = { name: NULL, match: NULL };',
    /not assignable to type 'string'/,
  ],
  ['any other number', 'export const fops: file_operations = { open: 0 };', /not assignable/],
])('still refuses %s', async (_, wrong, message) => {
  await expect(buildModules({ wrong })).rejects.toThrow(message);
});
