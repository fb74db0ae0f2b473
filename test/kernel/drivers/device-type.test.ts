// A bus of a module's own, written as the courses write one.
import { expect, it } from 'vitest';
import { bench } from './bench.ts';

const { run } = await bench({
  kinds: `const bus: bus_type = { name: 'toys', match: (dev) => dev.type === round };
    const round: device_type = {
      name: 'round',
      groups: ATTRIBUTE_GROUPS([DEVICE_ATTR_RO('size', (_dev, _attr, buffer) => sprintf(buffer, '%d\\n', 3))]),
      uevent: (_dev, env) => add_uevent_var(env, 'BOUNCES=1'),
      release: (dev) => say('release', dev_name(dev)),
    };
    interface labelled extends device { type: string }
    const ball: device = { init_name: 'ball', bus, type: round };
    const brick: labelled = { init_name: 'brick', bus, type: 'square', release() {} };
    const node: miscdevice = { minor: 9, name: 'bounce', fops: {}, parent: ball };
    const driver: device_driver = { name: 'kick', bus: null!, probe: () => misc_register(node), remove: () => misc_deregister(node) };
    async function init() {
      say(await driver_register(driver), misc_register(node));
      driver.bus = bus;
      return bus_register(bus) || (await device_register(ball)) || (await device_register(brick)) || driver_register(driver);
    }
    async function exit() {
      await driver_unregister(driver);
      await device_unregister(brick);
      await device_unregister(ball);
      bus_unregister(bus);
    }`,
});

it("takes a device's attributes, uevent and release from its type, and leaves a module's own type alone", async () => {
  const { lines, said } = await run(
    'insmod kinds.ko; cat /sys/devices/ball/size /sys/devices/ball/uevent /sys/devices/brick/uevent; rmmod kinds',
  );
  expect(lines).toEqual(['3', 'DEVTYPE=round', 'DRIVER=kick', 'BOUNCES=1']);
  expect(said.slice(1)).toEqual(['release ball']);
});

it('refuses a driver that has no bus, and a misc device whose parent is not registered', async () => {
  const { said, log } = await run('insmod kinds.ko');
  expect(said).toEqual(['-22 -22']);
  expect(log.join('\n')).toMatch(/'kick' .* has no bus.*its parent 'ball' is not registered/s);
});

it('lists a misc device under its parent', async () => {
  const { lines } = await run(`insmod kinds.ko
    cat /sys/devices/ball/misc/bounce/dev /sys/class/misc/bounce/dev /sys/class/misc/bounce/device/size
    echo ball > /sys/bus/toys/drivers/kick/unbind; ! test -e /sys/devices/ball/misc`);
  expect(lines).toEqual(['10:9', '10:9', '3']);
});
