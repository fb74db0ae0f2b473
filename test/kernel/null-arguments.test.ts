import { beforeAll, expect, it } from 'vitest';
import { buildModules } from '../support/kernel.ts';

let modules;
beforeAll(async () => {
  modules = await buildModules({
    files: `const label = module_param('label', 'charp', NULL, 0o444);
      let kobj: kobject | null = null;
      function init() {
        proc_create_single('top', 0, NULL, (m) => { seq_printf(m, '%s\\n', label.value); return 0; });
        proc_mkdir('folder', NULL);
        debugfs_create_file('empty', 0o644, NULL, NULL, NULL);
        kobj = kobject_create_and_add('root', NULL);
        return kobj ? sysfs_create_file(kobj, __ATTR('shown', 0o444, (_k, _a, to) => sysfs_emit(to, 'yes\\n'), NULL)) : -ENOMEM;
      }
      function exit() {
        remove_proc_entry('top', NULL);
        remove_proc_subtree('folder', NULL);
        debugfs_remove(debugfs_lookup('empty', NULL));
        kobject_put(kobj);
      }`,
    nothing: `function init() {
        for (const ignores of [debugfs_remove, debugfs_remove_recursive, proc_remove, kobject_put, class_destroy]) ignores(NULL);
        for (const ignores of [put_device, shrinker_free, __module_get, module_put]) ignores(NULL);
        dev_info(NULL, '%s %d %s %d\\n', module_name(NULL), try_module_get(NULL), kobject_get(NULL), get_device(NULL));
        const [{ attrs }] = ATTRIBUTE_GROUPS([DEVICE_ATTR('a', 0, NULL, NULL), NULL]);
        pr_info('%d %s %lu\\n', attrs.length, typeof attrs[0].show, simple_strtoul('12x', NULL, 10));
        return 0;
      }`,
    callbacks: `async function init() {
        const handle = (what: string) => () => { pr_info('%s\\n', what); return IRQ_HANDLED; };
        pr_info('%d\\n', request_threaded_irq(9, NULL, NULL, 0, 'neither', NULL));
        if (request_threaded_irq(9, NULL, handle('thread'), IRQF_ONESHOT, 'a', NULL)) return -EBUSY;
        if (request_threaded_irq(10, handle('handler'), NULL, 0, 'b', NULL)) return -EBUSY;
        for (const irq of [9, 10]) {
          irq_inject_interrupt(irq);
          await msleep(10);
          await free_irq(irq, NULL);
        }
        await cpuhp_remove_state(await cpuhp_setup_state(CPUHP_AP_ONLINE_DYN, 'none', NULL, NULL));
        return 0;
      }`,
  });
});

it('takes a NULL parent for the top directory', async () => {
  const machine = await modules.boot();
  const paths = '/proc/top /sys/kernel/debug/empty /sys/root/shown';
  expect(await machine.run(`insmod files.ko; cat ${paths}; rmmod files`)).toMatchObject({
    status: 0,
    stdout: '(null)\nyes\n',
  });
});

it.each([
  ['nothing', ['(NULL device *): kernel 1 (null) 0', '1 undefined 12']],
  ['callbacks', ['-22', 'thread', 'handler']],
])('takes NULL for %s', async (name, expected) => {
  const { status, log } = await (await modules.boot()).run(`insmod ${name}.ko; rmmod ${name}`);
  expect({ status, log: log.slice(1) }).toEqual({ status: 0, log: expected });
});
