// The platform bus, overlays, GPIO lines, ports and simulated devices.
import { expect, it } from 'vitest';
import { bench } from './bench.ts';

const overlay = (body) => `/dts-v1/; /plugin/;
#include <dt-bindings/gpio/gpio.h>
#include <dt-bindings/interrupt-controller/irq.h>
${body}`;

const { run, attempt, sweep } = await bench({
  'Kbuild.extra': 'dtb-y += lamp.dtbo counter.dtbo off.dtbo lost.dtbo whole.dtb\nDTC_FLAGS_lamp := -@\n',
  'lamp.dtso':
    overlay(`&{/} { lamp: lamp { compatible = "acme,lamp2", "acme,lamp"; label = "desk", "two"; size = <7 (-2)>; dim;
    led-gpios = <&gpio 21 GPIO_ACTIVE_LOW>; button-gpios = <&gpio 20 GPIO_PULL_UP>; friend = <&bulb>;
    interrupt-parent = <&gpio>; interrupts = <20 IRQ_TYPE_EDGE_FALLING>;
    bulb: bulb@1 { }; spare { status = "disabled"; }; }; };`),
  'counter.dts': overlay(
    '&soc { counter@90000000 { compatible = "acme,counter"; reg = <0x90000000 0x10>; interrupts = <40>; }; };',
  ),
  'off.dtso': overlay('&lamp { status = "disabled"; };'),
  'lost.dtso': overlay('&{/} { half { compatible = "acme,lamp"; }; }; &{/nowhere} { a; };'),
  'whole.dts': '/dts-v1/; / { };',
  lamp: `const ids = [{ compatible: 'acme,lamp', data: 1 }, { compatible: 'acme,lamp2', data: 2 }, {}];
    MODULE_DEVICE_TABLE('of', ids);
    function probe(pdev: platform_device) {
      const { dev } = pdev;
      const [text, n] = [{ value: '' }, { value: 0 }];
      say(dev_name(dev), device_get_match_data(dev), device_property_read_string(dev, 'label', text), text.value);
      const pair: number[] = [];
      say(device_property_read_u32_array(dev, 'size', pair, 2), pair, device_property_read_u32_array(dev, 'size', pair, 3),
        device_property_read_u32(dev, 'dim', n), device_property_read_u32(dev, 'absent', n), device_property_present(dev, 'dim'));
      const friend = of_parse_phandle(dev.of_node, 'friend', 0);
      say(of_node_full_name(friend), [...for_each_available_child_of_node(dev.of_node)].map(({ name }) => name));
      of_node_put(friend);
      const led = devm_gpiod_get(dev, 'led', GPIOD_OUT_LOW);
      if (IS_ERR(led)) return PTR_ERR(led);
      const button = devm_gpiod_get(dev, 'button', GPIOD_IN);
      if (IS_ERR(button)) return PTR_ERR(button);
      gpiod_set_value(devm_gpiod_get_optional(dev, 'absent', GPIOD_OUT_LOW), 1);
      const irq = platform_get_irq(pdev, 0);
      if (irq < 0) return irq;
      return devm_request_irq(dev, irq, () => { gpiod_set_value(led, !gpiod_get_value(led)); return IRQ_HANDLED; }, 0, 'lamp', NULL);
    }
    module_platform_driver({ driver: { name: 'lamp', of_match_table: ids }, probe,
      remove: (pdev) => say('remove', device_property_present(pdev.dev, 'dim')) });`,
  counter_chip: `let count = 0;
    const chip: sim_device = { name: 'counter', irq: 40, mmio: { start: 0x90000000, size: 0x10 },
      read: () => count,
      write: (_offset, _size, value) => sim_after(chip, 100, () => { count += value; sim_raise_irq(chip); }),
      controls: { count: { show: () => String(count), store(text) { count = Number(text); return 0; } } } };
    const init = () => sim_device_register(chip);
    const exit = () => sim_device_unregister(chip);`,
  counter: `const done = DECLARE_COMPLETION('done');
    const add = DEVICE_ATTR_RO('add', async (dev, _attr, to) => {
      writel(2, dev_get_drvdata(dev));
      const left = await wait_for_completion_timeout(done, HZ);
      return sysfs_emit(to, '%s %x\\n', left ? 'done' : 'timeout', readl(dev_get_drvdata(dev)));
    });
    function probe(pdev: platform_device) {
      const regs = devm_platform_ioremap_resource(pdev, 0);
      if (IS_ERR(regs)) return PTR_ERR(regs);
      platform_set_drvdata(pdev, regs);
      return devm_request_irq(pdev.dev, platform_get_irq(pdev, 0), () => { complete(done); return IRQ_HANDLED; }, 0, 'counter', NULL);
    }
    module_platform_driver({ probe, driver: { name: 'counter', of_match_table: [{ compatible: 'acme,counter' }], dev_groups: ATTRIBUTE_GROUPS([add]) } });`,
  poller: `async function init() {
      const regs = ioremap(0x90000000, 4);
      if (!regs) return -ENOMEM;
      const out = { value: 0 };
      writel(3, regs);
      say(await readl_poll_timeout(regs, out, (value) => value > 0, 20, 5000), out.value, await readl_poll_timeout(regs, out, (value) => value > 3, 20, 500));
      say(readl_poll_timeout_atomic(regs, out, (value) => value > 3, 5, 50), IRQ_RETVAL(out.value));
      iounmap(regs);
      return 0;
    }`,
  named: `const wiring = { dev_id: 'toy.3', table: [GPIO_LOOKUP('tkemu-gpio', 5, 'out', GPIO_ACTIVE_HIGH), {}] };
    const driver: platform_driver = { driver: { name: 'toys' }, id_table: [{ name: 'toy', driver_data: 9 }, {}],
      probe(pdev) {
        say(dev_name(pdev.dev), platform_get_device_id(pdev)?.driver_data, platform_get_irq_optional(pdev, 0), dev_get_platdata(pdev.dev));
        return PTR_ERR_OR_ZERO(devm_gpiod_get_optional(pdev.dev, 'out', GPIOD_OUT_HIGH));
      } };
    let one: platform_device | ErrPtr | null = null, two: platform_device | ErrPtr | null = null;
    async function init() {
      const error = await platform_driver_register(driver);
      if (error) return error;
      gpiod_add_lookup_table(wiring);
      one = await platform_device_register_simple('toy', 3, [DEFINE_RES_IRQ(9)], 1);
      two = await platform_device_register_data(NULL, 'toy', PLATFORM_DEVID_AUTO, 'data');
      return 0;
    }
    async function exit() {
      await platform_device_unregister(one);
      await platform_device_unregister(two);
      gpiod_remove_lookup_table(wiring);
      await platform_driver_unregister(driver);
    }`,
  legacy: `const flags = module_param('flags', 'int', IRQF_TRIGGER_RISING | IRQF_TRIGGER_FALLING, 0);
    let irq = 0;
    async function follow() { await msleep(1); gpio_set_value(4, gpio_get_value(529)); return IRQ_HANDLED; }
    function init() {
      let error = gpio_request_one(4, GPIOF_OUT_INIT_LOW, 'led');
      if (error) return error;
      error = gpio_request_one(17, GPIOF_IN, 'button');
      if (!error) {
        irq = gpio_to_irq(17);
        error = irq < 0 ? irq : request_threaded_irq(irq, NULL, follow, flags.value | IRQF_ONESHOT, 'button', NULL);
        if (!error) return 0;
        gpio_free(17);
      }
      gpio_free(4);
      return error;
    }
    async function exit() { await free_irq(irq, NULL); gpio_free(17); gpio_free(4); }`,
  echo_chip: `const chip: sim_device = { name: 'echo', gpio_changed(line, level) { if (line === 1) sim_after(chip, 50, () => sim_gpio_drive(chip, 2, level)); } };
    function init() {
      const error = sim_device_register(chip) || gpio_direction_output(1, 1);
      say(gpio_get_value(2));
      mdelay(1);
      say(gpio_get_value(2));
      return error;
    }
    const exit = () => sim_device_unregister(chip);`,
  ports: `function init() {
      if (!request_region(0x378, 3, 'short')) return -EBUSY;
      say(request_region(0x37a, 1, 'rival'));
      const mask = probe_irq_on();
      outb_p(0x10, 0x37a); outb_p(0x00, 0x378); outb_p(0xff, 0x378); outb_p(0x00, 0x37a);
      say(probe_irq_off(mask), inb(0x378));
      for (const byte of [0x68, 0x69]) {
        while (!(inb(0x379) & 0x80)) udelay(1);
        outb(byte, 0x378); outb(1, 0x37a); outb(0, 0x37a);
      }
      const error = request_irq(1, () => { say(inb(0x60).toString(16)); return IRQ_HANDLED; }, 0, 'keys', NULL);
      if (error) release_region(0x378, 3);
      return error;
    }
    async function exit() { await free_irq(1, NULL); release_region(0x378, 3); }`,
});

const SCHEDULES = Array.from({ length: 4 }, (_, seed) => ({ seed, cpus: [1, 4][seed % 2] }));

it.for(SCHEDULES)('makes a device of a node, with its properties, lines and interrupt (%o)', async (schedule) => {
  const { lines, said } = await run(
    `insmod lamp.ko; dtoverlay lamp.dtbo; gpio get 21; gpio pulse 20; gpio get 21; gpio info; dtoverlay -l
    cd /sys/bus/platform/devices/lamp; cat modalias; wc -c < of_node/size; cd /; dtoverlay -r lamp; ls /sys/bus/platform/devices; ! ls /proc/device-tree/lamp`,
    schedule,
  );
  expect(said).toEqual(['lamp 2 0 desk', '0 7,4294967294 -75 -61 -22 true', 'bulb@1 bulb', 'remove true']);
  expect(lines.map((line) => line.replace(/ +/g, ' '))).toEqual([
    ...['1', '0', 'gpiochip0: GPIOs 512-575, tkemu-gpio:'],
    ' gpio-532 (GPIO20 |button ) in hi IRQ',
    ' gpio-533 (GPIO21 |led ) out lo ACTIVE LOW',
    ...['0: lamp', 'of:NlampT(null)Cacme,lamp2Cacme,lamp', '8'],
  ]);
});

it('stacks overlays, and leaves nothing of one that is refused', async () => {
  const { stderr, lines } =
    await run(`! dtoverlay off.dtbo; ! dtoverlay lost.dtbo; ! dtoverlay whole.dtb; ! dtoverlay lamp.dtso
    ! ls /proc/device-tree/half 2>/dev/null; dtoverlay lamp.dtbo; ! dtoverlay lamp.dtbo; dtoverlay off.dtbo; ls /sys/bus/platform/devices
    ! dtoverlay -r lamp; dtoverlay -r; ls /sys/bus/platform/devices; dtoverlay -r; ! dtoverlay -r`);
  expect(stderr.match(/^dtoverlay: [^;\n]*/gm)).toEqual(
    [
      "off.dtbo: the tree has no label 'lamp'",
      'lost.dtbo: the tree has no node /nowhere',
      'whole.dtb: it has no fragment, so it is a whole tree: put /plugin/',
      'lamp.dtso: it is not a compiled device tree',
      'lamp is applied already',
      "lamp: overlay 'off' stands on it: remove that first",
      'no overlay is applied',
    ].map((text) => `dtoverlay: ${text}`),
  );
  expect(lines).toEqual(['lamp']);
});

it('gives a module the aliases of its table', async () => {
  expect((await run('modinfo -F alias lamp.ko')).lines.sort()).toEqual(
    ['', '2', '2C*', 'C*'].map((end) => `of:N*T*Cacme,lamp${end}`),
  );
});

it.for(SCHEDULES)("drives a module's simulated device, and injects its failures (%o)", async (schedule) => {
  const add = 'cat /sys/bus/platform/devices/90000000.counter/add';
  const { lines } = await run(
    `insmod counter_chip.ko; insmod counter.ko; dtoverlay counter.dtbo; cat /proc/iomem; cd /sys/kernel/debug/sim/counter
    ${add}; echo 16 > count; ${add}; echo noirq times 1 > fault; ${add}; echo corrupt > fault; ${add}
    echo dead after 1 > fault; cat fault; ${add}; ! echo odd > fault; echo none > fault; cd /; rmmod counter_chip; ${add}; rmmod counter`,
    schedule,
  );
  expect(lines).toEqual([
    ...['90000000-9000000f : counter', '  90000000-9000000f : 90000000.counter counter@90000000'],
    ...['done 2', 'done 12', 'timeout 14', 'done 17', 'dead after 1', 'timeout ffffffff', 'timeout ffffffff'],
  ]);
});

it('polls a register until it changes, or for so long', async () => {
  expect((await run('insmod counter_chip.ko; insmod poller.ko')).said).toEqual(['0 3 -110', '-110 1']);
});

it("matches a module's own devices by name", async () => {
  const { said, lines } = await run('insmod named.ko; gpio get 5; ls /sys/devices/platform; rmmod named');
  expect([said, lines]).toEqual([
    ['toy.3 9 9 0', 'toy.0.auto 9 -6 data'],
    ['1', 'toy.0.auto', 'toy.3', 'uevent'],
  ]);
});

it.for(SCHEDULES)('follows both edges of a line that is known by its number (%o)', async (schedule) => {
  const { lines } = await run(
    'insmod legacy.ko; gpio pulse 17 50ms; gpio set 17 1; gpio watch 1 4; gpio log 4; grep -o gpio.* /proc/interrupts; rmmod legacy',
    schedule,
  );
  expect(lines.map((line) => line.replace(/^\[.*\] /, ''))).toEqual([
    ...[1, 1, 0, 1].map((level) => `line 4: ${level}`),
    'gpio  17 Edge   button',
  ]);
});

it('interrupts for as long as a level is there', async () => {
  const { lines } = await run(
    'insmod legacy.ko flags=4; gpio set 17 1; sleep 100ms; gpio set 17 0; sleep 1; grep button /proc/interrupts; rmmod legacy',
    { cpus: 1 },
  );
  expect(Number(lines[0].split(/\s+/)[1])).toBeGreaterThan(5);
});

it('has /sys/class/gpio, which keeps a driver from the line', async () => {
  const { lines, log } =
    await run(`cd /sys/class/gpio; echo 4 > export; ! echo 1 > gpio4/value; echo high > gpio4/direction; gpio get 4
    echo 1 > gpio4/active_low; cat gpio4/value; echo 4 > unexport; ! echo 4 > unexport; ! echo 99 > export; ls; echo 17 > export`);
  expect([lines, log.length]).toEqual([['1', '0', 'export', 'gpiochip512', 'unexport'], 0]);
  expect((await attempt('echo 17 > /sys/class/gpio/export; insmod legacy.ko')).stderr).toContain(
    'Device or resource busy',
  );
});

it('wires a simulated device to lines', async () => {
  expect((await run('insmod echo_chip.ko; rmmod echo_chip')).said).toEqual(['0', '1']);
});

it('has a parallel port and a keyboard', async () => {
  const { said, lines } = await run(
    'insmod ports.ko; cat /proc/ioports /sys/kernel/debug/sim/parport/paper; key ctrl+c; key -t A; ! key nosuch; rmmod ports',
  );
  expect([said.join(' '), lines]).toEqual(['null 7 255 1d 2e ae 9d 2a 1e 9e aa', ['0378-037a : short', 'hi']]);
});

it.for([
  ['insmod lamp.ko; dtoverlay lamp.dtbo; rmmod lamp', 'gpiod_get platform_get_irq request_irq'],
  [
    'insmod named.ko; rmmod named',
    'platform_driver_register platform_device_alloc platform_device_add_resources platform_device_add platform_get_irq gpiod_get',
  ],
  ['insmod legacy.ko; rmmod legacy', 'gpio_request gpio_direction_output gpio_direction_input gpio_to_irq request_irq'],
  ['insmod ports.ko; rmmod ports; insmod counter_chip.ko', 'request_region request_irq sim_device_register'],
])('fails each call of %s in a sweep', async ([script, calls]) => {
  expect((await sweep(script)).join(' ')).toBe(calls);
});
