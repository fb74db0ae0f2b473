// Mistakes with the buses: kobjects, platform devices, the device tree, GPIO lines, ports and DMA.
import type { Twin } from './twins.ts';

const unloadedWith = (what: string): RegExp => new RegExp(`^BUG: module \\w+ was unloaded with ${what}$`);

/** A module whose init takes something, and whose exit may forget to give it back. */
const leftover = (name: string, what: string, top: string, take: string, undo: string): Twin => ({
  name,
  title: unloadedWith(what),
  source: (bug) => `${top}
    async function init() {
      ${take} // here
    }
    async function exit() { ${bug('', undo)} }`,
});

const leftovers: Twin[] = [
  leftover(
    'left_kset',
    'kset toys registered',
    'let set: kset | null;',
    "set = kset_create_and_add('toys', NULL, NULL); return set ? 0 : -ENOMEM;",
    'kset_unregister(set);',
  ),
  leftover(
    'left_typed_kobject',
    'kobject toy not released',
    'const toy = { ...KOBJECT_INIT };',
    "return kobject_init_and_add(toy, { release() {} }, NULL, 'toy');",
    'kobject_put(toy);',
  ),
  leftover(
    'left_own_class',
    'class toy registered',
    "const cls = { name: 'toy' };",
    'return class_register(cls);',
    'class_unregister(cls);',
  ),
  leftover(
    'left_platform_driver',
    'platform driver toy registered',
    "const driver = { driver: { name: 'toy' } };",
    'return platform_driver_register(driver);',
    'await platform_driver_unregister(driver);',
  ),
  leftover(
    'left_platform_device',
    'device toy.0 registered',
    "const pdev = { name: 'toy', dev: { release() {} } };",
    'return platform_device_register(pdev);',
    'await platform_device_unregister(pdev);',
  ),
  leftover(
    'left_platform_alloc',
    'platform device toy allocated',
    'let pdev: platform_device | null;',
    "pdev = platform_device_alloc('toy', 0); return pdev ? 0 : -ENOMEM;",
    'platform_device_put(pdev);',
  ),
  leftover(
    'left_of_node',
    'a reference to node /soc',
    'let node: device_node | null;',
    "node = of_find_node_by_path('/soc'); return 0;",
    'of_node_put(node);',
  ),
  leftover('left_gpio', 'GPIO line 4 \\(led\\) requested', '', "return gpio_request(4, 'led');", 'gpio_free(4);'),
  leftover(
    'left_ports',
    '\\[io  0x0378-0x037a\\] claimed',
    '',
    "return request_region(0x378, 3, 'toy') ? 0 : -EBUSY;",
    'release_region(0x378, 3);',
  ),
  leftover(
    'left_sim_device',
    'simulated device toy registered',
    "const toy = { name: 'toy' };",
    'return sim_device_register(toy);',
    'sim_device_unregister(toy);',
  ),
];

const pins: Twin[] = [
  {
    name: 'of_put_twice',
    title: /^OF: ERROR: bad of_node_put\(\) on \/soc/,
    source: (bug) => `function init() {
        const node = of_find_node_by_path('/soc');
        of_node_put(node);
        ${bug('of_node_put(node);')} // here
        return 0;
      }`,
  },
  {
    name: 'gpio_set_input',
    title: /^gpio_set_value: line 4 is an input/,
    source: (bug) => `function init() {
        ${bug('', 'gpio_direction_output(4, 0);')}
        gpio_set_value(4, 1); // here
        return 0;
      }`,
  },
  {
    name: 'gpio_unchecked',
    title: /^gpiod_set_value: invalid GPIO \(errorpointer -2\)/,
    source: (bug) => `function init() {
        const led = gpiod_get${bug('', '_optional')}(NULL, 'led', GPIOD_OUT_LOW);
        gpiod_set_value(led, 1); // here
        return 0;
      }`,
  },
  {
    name: 'gpio_sleeps_in_handler',
    title: /^BUG: sleeping function called from invalid context/,
    script: 'gpio set 17 1',
    source: (bug) => `const pressed = () => gpio_get_value${bug('_cansleep')}(17) ? IRQ_HANDLED : IRQ_NONE; // here
      const init = () => request_irq(gpio_to_irq(17), pressed, IRQF_TRIGGER_RISING, 'button', NULL);
      const exit = () => free_irq(gpio_to_irq(17), NULL);`,
  },
  {
    name: 'gpio_storm',
    title: /^irq 177: interrupt storm/,
    script: 'gpio set 17 1',
    source: (
      bug,
    ) => `const init = () => request_irq(gpio_to_irq(17), () => IRQ_HANDLED, IRQF_TRIGGER_${bug('HIGH', 'RISING')}, 'button', NULL); // here
      const exit = () => free_irq(gpio_to_irq(17), NULL);`,
  },
  {
    name: 'gpio_lock_unsafe',
    title: /inconsistent lock state/,
    script: 'gpio set 17 1',
    source: (bug) => `const lock = DEFINE_SPINLOCK('lock');
      function pressed() { spin_lock(lock); spin_unlock(lock); return IRQ_HANDLED; } // here
      function init() {
        spin_lock${bug('', '_irq')}(lock); spin_unlock${bug('', '_irq')}(lock);
        return request_irq(gpio_to_irq(17), pressed, IRQF_TRIGGER_RISING, 'button', NULL);
      }
      const exit = () => free_irq(gpio_to_irq(17), NULL);`,
  },
  {
    name: 'port_swapped',
    title: /^no device takes a write of size 1 at I\/O port 0x41: the value comes first/,
    source: (bug) => `function init() {
        outb(${bug('0x378, 0x41', '0x41, 0x378')}); // here
        return 0;
      }`,
  },
];

const on = (core: string, twins: Twin[]): Twin[] => twins.map((twin) => ({ ...twin, setUp: `modprobe ${core}` }));

const chips = on('i2c-core', [
  leftover(
    'left_i2c_driver',
    'i2c driver toy registered',
    "const driver = { driver: { name: 'toy' } };",
    'return i2c_add_driver(driver);',
    'await i2c_del_driver(driver);',
  ),
  leftover(
    'left_i2c_adapter',
    'a reference to I2C adapter 1',
    'let adapter: i2c_adapter | null;',
    'adapter = i2c_get_adapter(1); return 0;',
    'i2c_put_adapter(adapter);',
  ),
  {
    ...leftover(
      'left_i2c_client',
      'device 1-0050 registered',
      'let client: i2c_client | ErrPtr | null = null;',
      'const bus = i2c_get_adapter(1); if (bus) client = await i2c_new_dummy_device(bus, 0x50); i2c_put_adapter(bus); return 0;',
      'await i2c_unregister_device(client);',
    ),
    says: [/Call i2c_unregister_device\(\)/],
  },
  {
    name: 'i2c_under_spinlock',
    title: /^BUG: sleeping function called from invalid context/,
    follows: /scheduling while atomic|sleeping function/,
    script: 'echo toy 0x48 > /sys/bus/i2c/devices/i2c-1/new_device',
    source: (bug) => `const lock = ${bug('DEFINE_SPINLOCK', 'DEFINE_MUTEX')}('lock');
      async function probe(client: i2c_client) {
        ${bug('spin_lock(lock);', 'await mutex_lock(lock);')}
        const value = await i2c_smbus_read_byte(client); // here
        ${bug('spin_unlock', 'mutex_unlock')}(lock);
        return Math.min(value, 0);
      }
      module_i2c_driver({ driver: { name: 'toy' }, id_table: [{ name: 'toy' }], probe });`,
  },
  {
    name: 'i2c_short_buffer',
    title: /^BUG: KASAN: slab-out-of-bounds/,
    follows: /Redzone/,
    script: 'echo toy 0x50 > /sys/bus/i2c/devices/i2c-1/new_device',
    source: (bug) => `async function probe(client: i2c_client) {
        const buffer = devm_kzalloc(client.dev, ${bug('4', '6')}, GFP_KERNEL); // here
        return buffer ? Math.min(await i2c_master_recv(client, buffer, 6), 0) : -ENOMEM;
      }
      module_i2c_driver({ driver: { name: 'toy' }, id_table: [{ name: 'toy' }], probe });`,
  },
]);

const KEYS = "const keys = input_allocate_device() as input_dev; keys.name = 'keys';";

const inputs = on('input-core', [
  leftover(
    'left_input',
    'input device keys registered',
    'let input: input_dev;',
    `${KEYS} input = keys; return input_register_device(keys);`,
    'await input_unregister_device(input);',
  ),
  leftover(
    'left_input_alloc',
    'input device input0 allocated',
    'let input: input_dev | null;',
    'input = input_allocate_device(); return 0;',
    'input_free_device(input);',
  ),
  {
    name: 'input_freed_twice',
    title: /^input_free_device: 'keys' has been freed, or unregistered/,
    source: (bug) => `async function init() {
        ${KEYS}
        if (await input_register_device(keys)) return -ENOMEM;
        await input_unregister_device(keys);
        ${bug('input_free_device(keys);')} // here
        return 0;
      }`,
  },
  {
    name: 'input_undeclared',
    title: /^input_event: 'keys' has not declared type 1, code 30/,
    source: (bug) => `function init() {
        ${KEYS} ${bug('', 'input_set_capability(keys, EV_KEY, KEY_A);')}
        input_report_key(keys, KEY_A, 1); // here
        input_free_device(keys);
        return 0;
      }`,
  },
]);

/** A driver for the edu card. `copy` moves 64 bytes to the card or from it, and `start` only begins to. */
const transferring = (body: string, master = 'pci_set_master(pdev);'): string => `let regs = 0;
  function start(address: number, command: number, size = 64) {
    writel(address, regs + (command & 2 ? 0x88 : 0x80)); writel(0x40000, regs + (command & 2 ? 0x80 : 0x88));
    writel(size, regs + 0x90); writel(command, regs + 0x98);
  }
  async function copy(address: number, command: number, size = 64) { start(address, command, size); await msleep(5); }
  const [TO_CARD, FROM_CARD] = [1, 3];
  async function probe(pdev: pci_dev) {
    const { dev } = pdev;
    if (pcim_enable_device(pdev)) return -EIO;
    regs = pcim_iomap(pdev, 0, 0); ${master}
    const buffer = devm_kzalloc(dev, 64, GFP_KERNEL);
    if (!buffer) return -ENOMEM;
    ${body}
    return 0;
  }
  module_pci_driver({ name: 'demo', id_table: [PCI_DEVICE(0x1234, 0x11e8)], probe });`;

const map = (direction: string, memory = 'buffer'): string =>
  `const address = dma_map_single(dev, ${memory}, 64, DMA_${direction}); if (dma_mapping_error(dev, address)) return -ENOMEM;`;
const unmap = (direction: string, size = '64'): string => `dma_unmap_single(dev, address, ${size}, DMA_${direction});`;
const dma = (name: string, title: string, source: Twin['source'], says?: RegExp): Twin => ({
  name,
  title: new RegExp(`^DMA-API: demo 0000:00:01.0: .*${title}`),
  says: says && [says],
  script: 'pci add 1234:11e8',
  source,
});

const transfers: Twin[] = [
  dma('dma_unchecked', 'failed to check map error', (bug) =>
    transferring(`const address = dma_map_single(dev, buffer, 64, DMA_TO_DEVICE); // here
    ${bug('', 'if (dma_mapping_error(dev, address)) return -ENOMEM;')} ${unmap('TO_DEVICE')}`),
  ),
  dma('dma_wrong_size', 'different size', (bug) =>
    transferring(`${map('TO_DEVICE')}\n${unmap('TO_DEVICE', bug('32', '64'))} // here`),
  ),
  dma('dma_wrong_direction', 'different direction', (bug) =>
    transferring(`${map('TO_DEVICE')}\n${unmap(bug('FROM_DEVICE', 'TO_DEVICE'))} // here`),
  ),
  dma(
    'dma_unmap_twice',
    'it has not allocated',
    (bug) => transferring(`${map('TO_DEVICE')} ${unmap('TO_DEVICE')}\n${bug(unmap('TO_DEVICE'))} // here`),
    /Unmapped at:/,
  ),
  dma(
    'dma_static',
    'rejecting DMA map of a static variable',
    (bug) =>
      `const fixed = static_alloc(char(64), 'fixed'); ${transferring(`${map('TO_DEVICE', bug('fixed', 'buffer'))} // here\n${unmap('TO_DEVICE')}`)}`,
  ),
  dma('dma_early_read', 'CPU reads a buffer that the device owns', (bug) =>
    transferring(`${map('FROM_DEVICE')} await copy(address, FROM_CARD);
    ${bug('', 'dma_sync_single_for_cpu(dev, address, 64, DMA_FROM_DEVICE);')} dev_info(dev, '%u\\n', u8.load(buffer)); // here
    ${unmap('FROM_DEVICE')}`),
  ),
  dma('dma_late_write', 'does not see what the CPU wrote', (bug) =>
    transferring(`${map('TO_DEVICE')}
    u8.store(buffer, 1); // here
    ${bug('', 'dma_sync_single_for_device(dev, address, 64, DMA_TO_DEVICE);')} await copy(address, TO_CARD); ${unmap('TO_DEVICE')}`),
  ),
  dma(
    'dma_in_flight',
    'IOMMU fault on a DMA Write',
    (bug) =>
      transferring(`${map('FROM_DEVICE')} start(address, FROM_CARD); ${bug('', 'await msleep(5);')}
    ${unmap('FROM_DEVICE')} // here
    await msleep(5);`),
    /has been unmapped/,
  ),
  dma(
    'dma_physical',
    'IOMMU fault on a DMA Read',
    (bug) =>
      transferring(`${map('TO_DEVICE')}
    await copy(${bug('virt_to_phys(buffer)', 'address')}, TO_CARD); // here
    ${unmap('TO_DEVICE')}`),
    /is a physical one/,
  ),
  dma(
    'dma_overrun',
    'IOMMU fault',
    (bug) =>
      transferring(`${map('FROM_DEVICE')} await copy(address, FROM_CARD, ${bug('65', '64')}); ${unmap('FROM_DEVICE')}`),
    /outside the 64 bytes/,
  ),
  dma(
    'dma_against_direction',
    'IOMMU fault',
    (bug) =>
      transferring(`${map('TO_DEVICE')} await copy(address, ${bug('FROM_CARD', 'TO_CARD')}); ${unmap('TO_DEVICE')}`),
    /mapped with DMA_TO_DEVICE/,
  ),
  dma('dma_no_master', 'no bus master', (bug) =>
    transferring(
      `${map('TO_DEVICE')} await copy(address, TO_CARD); ${unmap('TO_DEVICE')}`,
      bug('', 'pci_set_master(pdev);'),
    ),
  ),
  dma('dma_freed_mapped', 'frees memory that is still mapped', (bug) =>
    transferring(`${map('TO_DEVICE')} ${bug('', unmap('TO_DEVICE'))}
    devm_kfree(dev, buffer); // here
    ${bug(unmap('TO_DEVICE'))}`),
  ),
  dma('dma_pending', 'pending DMA allocations', (bug) =>
    transferring(`if (!dma${bug('', 'm')}_alloc_coherent(dev, 64, { value: 0 }, GFP_KERNEL)) return -ENOMEM; // here`),
  ),
];

export const buses: Twin[] = [...leftovers, ...pins, ...chips, ...inputs, ...transfers];
