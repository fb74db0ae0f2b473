import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { buildModules } from '../../support/kernel.ts';

const manual = readFileSync(new URL('../../../docs/drivers.md', import.meta.url), 'utf8');
const [, memo, transcript] = /## A character device.*?```ts\n(.*?)```\s+```\n(.*?)```/s.exec(manual);

const modules = await buildModules({
  'memo.ts': memo,
  'Kbuild.extra': 'obj-m += memo.o\n',
  // Two slots, with a cdev each. `skip` names a step that the exit leaves out.
  slots: `interface slot extends cdev { label: string }
    const skip = module_param('skip', 'charp', '', 0);
    const first = { value: 0 };
    const slots: slot[] = [{ label: 'left' }, { label: 'right' }];
    let cls: device_class;
    const fops: file_operations<slot> = {
      open(inode: cdev_inode<slot>, file) {
        file.private_data = inode.i_cdev;
        return 0;
      },
      read: (file, to, count, ppos) =>
        simple_read_from_buffer(to, count, ppos, sprintf('%s %d\\n', file.private_data.label, iminor(file_inode(file)))),
    };
    const label = DEVICE_ATTR_RO('label', (dev, _attr, page) => sysfs_emit(page, '%s\\n', dev_get_drvdata<slot>(dev).label));

    async function add(index: number): Promise<number> {
      cdev_init(slots[index], fops);
      const error = cdev_add(slots[index], first.value + index, 1);
      if (error) return error;
      const dev = await device_create(cls, NULL, first.value + index, slots[index], 'slot%d', index);
      if (IS_ERR(dev)) cdev_del(slots[index]);
      else dev_info(dev, 'ready\\n');
      return PTR_ERR_OR_ZERO(dev);
    }
    async function undo(count: number) {
      for (let index = 0; index < count; index++) {
        if (skip.value !== 'device') await device_destroy(cls, first.value + index);
        if (skip.value !== 'cdev') cdev_del(slots[index]);
      }
      if (skip.value !== 'class') class_destroy(cls);
      if (skip.value !== 'region') unregister_chrdev_region(first.value, 2);
    }
    async function init() {
      let error = alloc_chrdev_region(first, 4, 2, 'slots');
      if (error) return error;
      const made = class_create('slot');
      if (IS_ERR(made)) {
        unregister_chrdev_region(first.value, 2);
        return PTR_ERR(made);
      }
      cls = made;
      cls.dev_groups = ATTRIBUTE_GROUPS([label]);
      for (let index = 0; index < 2; index++) {
        error = await add(index);
        if (error) return undo(index).then(() => error);
      }
      return 0;
    }
    const exit = () => undo(2);`,
  // One call for a whole major, and nodes under a parent: one with no driver, and one with no number.
  simple: `const leave = module_param('leave', 'bool', false, 0);
    const parent: device = { init_name: 'hub', release() {} };
    let major = 0;
    let cls: device_class;
    async function init() {
      major = register_chrdev(0, 'simple', {
        read: (file, to, count, ppos) => simple_read_from_buffer(to, count, ppos, imajor(file.f_inode) + ' ' + file.private_data),
      });
      cls = class_create('simple') as device_class;
      await device_register(parent);
      await device_create(cls, parent, MKDEV(major, 7), null, 'simple');
      await device_create(cls, parent, MKDEV(major, 256), null, 'beyond');
      await device_create(cls, null, 0, null, 'bare');
      return 0;
    }
    async function exit() {
      for (const devt of [MKDEV(major, 7), MKDEV(major, 256), 0]) await device_destroy(cls, devt);
      await device_unregister(parent);
      class_destroy(cls);
      if (!leave.value) unregister_chrdev(major, 'simple');
    }`,
  mistakes: `async function init() {
      const cls = class_create('mine') as device_class;
      const create = async (devt: dev_t, name: string) => PTR_ERR_OR_ZERO(await device_create(cls, null, devt, null, name));
      const results = [
        register_chrdev_region(MKDEV(42, 0), 4, 'mine'),
        register_chrdev_region(MKDEV(42, 3), 4, 'overlapping'),
        register_chrdev_region(MKDEV(10, 300), 1, 'miscellaneous'),
        register_chrdev_region(MKDEV(512, 0), 1, 'high'),
        register_chrdev_region(0, 1, 'unset'),
        alloc_chrdev_region({ value: 0 }, MINORMASK, 2, 'wide'),
        alloc_chrdev_region({ value: 0 }, 0, 0, 'empty'),
        cdev_add(cdev_alloc(), MKDEV(42, 0), 1),
        cdev_add({ ops: {} }, 42, 1),
        PTR_ERR_OR_ZERO(class_create('misc')),
        await create(MKDEV(42, 0), 'one'),
        await create(MKDEV(42, 1), 'one'),
        await create(MKDEV(42, 0), 'two'),
        await create(MKDEV(42, 1), 'null'),
      ];
      pr_info('> %s\\n', results.join(' '));
      cdev_del({});
      unregister_chrdev_region(MKDEV(42, 0), 1);
      unregister_chrdev_region(MKDEV(42, 0), 4);
      await device_destroy(cls, MKDEV(42, 0));
      class_destroy(cls);
      class_destroy(cls);
      return create(0, 'late');
    }`,
});

async function run(script, options = {}) {
  const machine = await modules.boot({ memory: 32 << 20, ...options });
  const result = await machine.run(script);
  machine.dispose();
  return { ...result, titles: result.reports.map(({ title }) => title) };
}

it('does what the manual shows', async () => {
  const { stdout, status, titles } = await run(transcript.match(/(?<=^tkemu# ).*/gm).join('\n'));
  expect([stdout, status, titles]).toEqual([transcript.replace(/^tkemu# .*\n/gm, ''), 0, []]);
});

it('leads from a node to its cdev, and shows the device in /proc and /sys', async () => {
  const { stdout, log, titles } = await run(`insmod slots.ko
    cat /dev/slot0 /dev/slot1 /proc/devices; ls -l /dev/slot1; ls -l /sys/class/slot | grep -o 'slot1 .*'
    cd /sys/class/slot/slot1; cat dev uevent label; cd /; rmmod slots; ls /sys/class /sys/devices/virtual; ! ls /dev/slot0`);
  expect(stdout.split('\n')).toEqual([
    ...['left 4', 'right 5', 'Character devices:', '  1 mem', ' 10 misc', '254 slots', '', 'Block devices:'],
    ...['crw------- 254,   5 /dev/slot1', 'slot1 -> ../../devices/virtual/slot/slot1'],
    ...['254:5', 'MAJOR=254', 'MINOR=5', 'DEVNAME=slot1', 'right'],
    ...['/sys/class:', 'gpio', 'misc', '', '/sys/devices/virtual:', ''],
  ]);
  expect([log.includes('slot slot1: ready'), titles]).toEqual([true, []]);
});

it('keeps its module loaded while a node is open', async () => {
  const { stdout } = await run(
    'insmod slots.ko; exec 3< /dev/slot0; rmmod slots || cat <&3; exec 3<&-; rmmod slots; echo gone',
  );
  expect(stdout).toBe('left 4\ngone\n');
});

it('serves 256 minors for register_chrdev, and puts a device under its parent', async () => {
  const { stdout, stderr, titles } = await run(`insmod slots.ko; insmod simple.ko; cat /dev/simple; echo
    ls /sys/devices/hub/simple/simple/device/simple; ! cat /dev/beyond; ! ls /dev/bare; ls /sys/class/simple/bare; rmmod simple`);
  expect([stdout, titles]).toEqual(['253 null\nbeyond\nsimple\nsubsystem\nuevent\n', []]);
  expect(stderr).toContain('/dev/beyond: No such device or address');
});

it.for([
  ['slots skip=region', ['major 254 (slots) registered'], 'unregister_chrdev_region()'],
  ['slots skip=cdev', ['cdev 254:4 added', 'cdev 254:5 added'], 'cdev_del()'],
  ['slots skip=class', ['class slot registered'], 'class_destroy()'],
  ['slots skip=device', ['device slot1 registered', 'device slot0 registered'], 'device_destroy()'],
  ['simple leave', ['major 254 (simple) registered'], 'unregister_chrdev()'],
])('reports and takes away what %s leaves behind', async ([load, left, fix]) => {
  const [name, parameter] = load.split(' ');
  const { status, reports } = await run(
    `insmod ${name}.ko ${parameter}; rmmod ${name}; sleep 1; insmod ${name}.ko; rmmod ${name}`,
  );
  const leaks = reports.filter(({ title }) => !title.includes('still has slot0, slot1'));
  expect([status, ...leaks.map(({ title }) => title.split(' with ')[1])]).toEqual([0, ...left]);
  expect(leaks[0].text).toContain(`Call ${fix} before`);
  expect(leaks[0].site.file).toBe(`${name}.ts`);
});

it('lets fault injection fail each step of the set-up', async () => {
  const outcomes = [];
  for (let nth = 1; nth <= 7; nth++) {
    const { stderr, titles } = await run('insmod slots.ko', { commandLine: `fail_module_alloc=${nth}` });
    outcomes.push([stderr.includes('Cannot allocate memory'), ...titles]);
  }
  expect(outcomes).toEqual([...new Array(6).fill([true]), [false]]);
});

it('names the cause of each refusal', async () => {
  const { log, stderr, titles } = await run('insmod mistakes.ko');
  expect(log).toContain('> 0 -16 -16 -22 -22 -22 -22 -22 -16 -17 0 -17 -17 -17');
  expect(log.filter((line) => /^(CHRDEV|device:)/.test(line))).toEqual([
    'CHRDEV "overlapping" numbers requested overlap those of "mine"',
    'CHRDEV "miscellaneous" numbers requested overlap those of "misc"',
    'CHRDEV "high" major requested (512) is greater than the maximum (511)',
    expect.stringContaining('use alloc_chrdev_region()'),
    expect.stringContaining('minor range requested (1048575-1048576)'),
    expect.stringContaining('the count at least 1'),
    "device: cannot register 'one': its class has a device of that name",
    "device: cannot register 'two': 'one' has the number 42:0",
    "device: cannot register 'null': /dev/null exists",
    "device: cannot register 'late': its class does not exist",
  ]);
  const warnings = [
    'call cdev_init()',
    '42 has major 0',
    "'/class/misc'",
    'never added',
    'a count of 1',
    'destroyed already',
  ];
  expect(titles).toEqual(warnings.map((words) => expect.stringContaining(words)));
  expect(stderr).toContain('No such device');
});
