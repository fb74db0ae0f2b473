import { expect, it } from 'vitest';
import { bench } from './bench.ts';

const { run, attempt, sweep } = await bench({
  sets: `interface foo extends kobject { value: number }
    interface foo_attribute extends attribute { step: number }
    const attrs: foo_attribute[] = [{ name: 'twice', mode: 0o644, step: 2 }];
    const foo_type: kobj_type = {
      release: (kobj) => say('release', kobj.name),
      sysfs_ops: {
        show: (kobj: foo, attr: foo_attribute, to) => sysfs_emit(to, '%d\\n', kobj.value * attr.step),
        store(kobj: foo, _attr, from, count) {
          kobj.value = Number(read_string(from));
          return kobject_uevent_env(kobj, KOBJ_CHANGE, ['WHY=store', NULL]) || count;
        },
      },
      default_groups: ATTRIBUTE_GROUPS(attrs),
    };
    let set: kset | null;
    const one: foo = { ...KOBJECT_INIT, value: 1 };
    function init() {
      set = kset_create_and_add('foos', { uevent: (_kobj, env) => add_uevent_var(env, 'SET=%d', 1) }, kernel_kobj);
      if (!set) return -ENOMEM;
      one.kset = set;
      const error = kobject_init_and_add(one, foo_type, NULL, 'foo%d', 1) || kobject_uevent(one, KOBJ_ADD);
      if (error) exit();
      return error;
    }
    function exit() { kobject_put(one); kset_unregister(set); }`,
  shop: `const label = (text: string) => (to: Ptr) => sysfs_emit(to, '%s\\n', text);
    const del = BUS_ATTR_WO('del', async (bus, name, count) => {
      const dev = bus_find_device_by_name(bus, NULL, name);
      if (!dev) return -ENODEV;
      await device_unregister(dev);
      put_device(dev);
      return count;
    });
    const version = BUS_ATTR_RO('version', (bus, to) => label(bus.name)(to));
    const shop: bus_type = { name: 'shop', bus_groups: ATTRIBUTE_GROUPS([del]),
      drv_groups: ATTRIBUTE_GROUPS([DRIVER_ATTR_RO('kind', (drv, to) => label(drv.name)(to))]) };
    const clerk: device_driver = { name: 'clerk', bus: shop };
    const slow = DRIVER_ATTR_RO('slow', async (_drv, to) => { await msleep(50); say('shown'); return label('slow')(to); });
    const items = ['a', 'b'].map((name): device => ({ init_name: name, bus: shop, release: () => say('release', name) }));
    async function init() {
      let error = bus_register(shop);
      if (error) return error;
      error = bus_create_file(shop, version) || (await driver_register(clerk));
      if (error) { bus_unregister(shop); return error; }
      error = driver_create_file(clerk, slow);
      for (const item of items) {
        if (error) break;
        device_initialize(item);
        error = (await device_add(item));
        if (error) put_device(item);
      }
      if (error) await exit();
      return error;
    }
    async function exit() {
      await bus_for_each_dev(shop, NULL, NULL, async (dev) => { await device_del(dev); put_device(dev); return 0; });
      await driver_remove_file(clerk, slow);
      say('removed');
      await driver_unregister(clerk);
      bus_unregister(shop);
    }`,
  kinds: `const cls: device_class = { name: 'kind', dev_release: (dev) => say('release', dev_name(dev)),
      class_groups: ATTRIBUTE_GROUPS([CLASS_ATTR_RO('title', (c, attr, to) => sysfs_emit(to, '%s %s\\n', c.name, attr.name))]),
      devnode(dev, mode) { mode.value = 0o666; return 'kinds/' + dev_name(dev); } };
    const dev: device = { class: cls, devt: MKDEV(240, 1) };
    const who = DEVICE_ATTR_RO('who', (d, _attr, to) => sysfs_emit(to, '%s\\n', dev_name(d)));
    async function init() {
      dev_set_name(dev, 'kind%d', 1);
      return class_register(cls) || (await device_register(dev)) || sysfs_create_group(dev.kobj, { name: 'more', attrs: [who] });
    }
    async function exit() { await device_unregister(dev); class_unregister(cls); }`,
  rom: `const bytes = static_alloc(char(4), 'bytes');
    const dev: device = { init_name: 'rom0', release() {} };
    const data = BIN_ATTR('data', 0o600, (_file, _kobj, _attr, to, at, count) => { memcpy(to, bytes + at, count); return count; },
      (_file, kobj, _attr, from, at, count) => { say(dev_name(kobj_to_dev(kobj)), at, count); memcpy(bytes + at, from, count); return count; }, 4);
    async function init() { return (await device_register(dev)) || sysfs_create_bin_file(dev.kobj, data); }
    async function exit() { sysfs_remove_bin_file(dev.kobj, data); await device_unregister(dev); }`,
  both: `const init = () => { const cls = class_create('both'); class_unregister(cls); class_destroy(cls); class_destroy(cls); return 0; };`,
});

it('serves a kobject through its type, and tells its kset of it', async () => {
  const { lines, said } = await run(`insmod sets.ko; cd /sys/kernel/foos; echo 21 > foo1/twice; cat foo1/twice; cd /
    rmmod sets; ! ls /sys/kernel/foos; cat /sys/kernel/debug/uevents /sys/kernel/uevent_seqnum`);
  expect(lines).toEqual([
    '42',
    '1 add /kernel/foos/foo1 (foos) SET=1',
    '2 change /kernel/foos/foo1 (foos) WHY=store SET=1',
    '3 remove /kernel/foos/foo1 (foos)',
    '3',
  ]);
  expect(said).toEqual(['release foo1']);
});

it('gives a bus and a driver attributes, and waits for one that sleeps', async () => {
  const { lines, said } = await run(`insmod shop.ko; cd /sys/bus/shop; cat version drivers/clerk/kind; ls drivers/clerk
    echo a > del; ! echo a > del; ls devices; cat drivers/clerk/slow; cd /; rmmod shop; ! ls /sys/bus/shop`);
  expect(lines).toEqual(['shop', 'clerk', 'a', 'b', 'bind', 'kind', 'module', 'slow', 'unbind', 'b', 'slow']);
  expect(said).toEqual(['release a', 'shown', 'release b', 'removed']);
});

it("lets a class of a module's own choose its devices' nodes", async () => {
  const { lines, said } = await run(`insmod kinds.ko; cd /sys/class/kind; cat title kind1/more/who kind1/uevent
    ls -l /dev/kinds | grep -o '^c[^ ]*'; cd /; rmmod kinds; ! ls /dev/kinds; ! ls /sys/class/kind`);
  expect(lines).toEqual(['kind title', 'kind1', 'MAJOR=240', 'MINOR=1', 'DEVNAME=kinds/kind1', 'crw-rw-rw-']);
  expect(said).toEqual(['release kind1']);
});

it('holds a binary attribute to its size', async () => {
  const { stdout, stderr, said } = await run(`insmod rom.ko; cd /sys/devices/rom0; ! echo abcdef > data
    echo -n X | dd of=data bs=1 seek=2; cat data; cd /; rmmod rom`);
  expect([stdout, said, stderr]).toEqual(['abXd', ['rom0 0 4', 'rom0 2 1'], expect.stringContaining('File too large')]);
});

it('takes one class_destroy after class_unregister, and no more', async () => {
  expect((await attempt('insmod both.ko')).titles).toEqual(["class_destroy: 'both' has been destroyed already"]);
});

it('fails each call in a sweep', async () => {
  expect([await sweep('insmod sets.ko; rmmod sets'), await sweep('insmod shop.ko; rmmod shop')]).toEqual([
    ['kset_create_and_add', 'kobject_add', 'kobject_uevent', 'add_uevent_var'],
    ['bus_register', 'bus_create_file', 'driver_register', 'driver_create_file', 'device_add'],
  ]);
});
