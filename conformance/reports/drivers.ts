// Mistakes in drivers: with the driver core, with registers, and in recovery from an error.
import type { Twin } from './twins.ts';

const unloadedWith = (what: string): RegExp => new RegExp(`^BUG: module \\w+ was unloaded with ${what}$`);
const PAGE_FAULT = /^BUG: unable to handle page fault for address/;

const PLUG = 'pci add 1af4:10f0 bar0=256';
const DEMO = "name: 'demo', id_table: [PCI_DEVICE(0x1af4, 0x10f0)]";
const MAP = 'pcim_enable_device(pdev); const regs = pcim_iomap(pdev, 0, 0);';

/** A driver for the card that PLUG adds, whose probe has this body. */
const probing = (body: string, rest = ''): string => `async function probe(pdev: pci_dev) {
    ${body}
    return 0;
  }
  module_pci_driver({ ${DEMO}, probe, ${rest} });`;

const core: Twin[] = [
  {
    name: 'left_driver',
    title: unloadedWith('pci driver demo registered'),
    says: [/Call pci_unregister_driver\(\)/],
    script: PLUG,
    source: (bug) => `function probe(pdev: pci_dev) {
        pcim_iomap_region(pdev, 0, 'demo');
        return devm_request_irq(pdev.dev, pdev.irq, () => IRQ_NONE, 0, 'demo', devm_kzalloc(pdev.dev, 8, GFP_KERNEL));
      }
      const driver = { ${DEMO}, probe, dev_groups: ATTRIBUTE_GROUPS([DEVICE_ATTR_RO('a', () => 0)]) };
      const init = () => pci_register_driver(driver); // here
      async function exit() { ${bug('', 'await pci_unregister_driver(driver);')} }`,
  },
  {
    name: 'left_registered_device',
    title: unloadedWith('device toy0 registered'),
    source: (bug) => `const dev: device = { init_name: 'toy0', release() {} };
      const init = () => device_register(dev); // here
      async function exit() { ${bug('', 'await device_unregister(dev);')} }`,
  },
  {
    name: 'left_bus',
    title: unloadedWith('bus toy registered'),
    source: (bug) => `const bus = { name: 'toy' };
      const init = () => bus_register(bus); // here
      function exit() { ${bug('', 'bus_unregister(bus);')} }`,
  },
  {
    name: 'left_device_attribute',
    title: unloadedWith('attribute speed on device 0000:00:01.0'),
    script: PLUG,
    source: (bug) => `const speed = DEVICE_ATTR_RO('speed', () => 0);
      ${probing(
        'device_create_file(pdev.dev, speed); // here',
        bug('', 'remove: (pdev) => device_remove_file(pdev.dev, speed)'),
      )}`,
  },
  {
    name: 'left_managed',
    title: unloadedWith('managed memory on device pci0000:00'),
    script: PLUG,
    source: (bug) => probing(`devm_kmalloc(${bug('pdev.dev.parent as device', 'pdev.dev')}, 8, GFP_KERNEL); // here`),
  },
  {
    name: 'bus_in_use',
    title: /^bus_unregister: 'toy' still has device toy0$/,
    source: (bug) => `const bus: bus_type = { name: 'toy' };
      const dev: device = { init_name: 'toy0', bus, release() {} };
      const init = () => bus_register(bus) || device_register(dev);
      async function exit() {
        ${bug('bus_unregister(bus); // here')}
        await device_unregister(dev);
        ${bug('', 'bus_unregister(bus);')}
      }`,
  },
  {
    name: 'bus_twice',
    title: /^sysfs: cannot create duplicate filename '\/bus\/pci'$/,
    source: (bug) => `const bus = { name: '${bug('pci', 'pcj')}' };
      const init = () => bus_register(bus); // here
      const exit = () => bus_unregister(bus);`,
  },
  {
    name: 'no_release',
    title: /^Device 'toy0' does not have a release\(\) function/,
    source: (bug) => `const dev: device = { init_name: 'toy0', ${bug('', 'release() {}')} };
      const init = () => device_register(dev);
      async function exit() {
        await device_unregister(dev); // here
      }`,
  },
  {
    name: 'device_put_twice',
    title: /^device: 'toy0': has been released, yet put_device\(\) is being called/,
    source: (bug) => `const dev: device = { init_name: 'toy0', release() {} };
      const init = () => device_register(dev);
      async function exit() {
        ${bug('', 'get_device(dev);')}
        await device_unregister(dev);
        put_device(dev); // here
      }`,
  },
  {
    name: 'device_put_early',
    title: /^put_device: '0000:00:01.0' is still registered/,
    script: PLUG,
    source: (bug) => probing(`put_device(${bug('pdev.dev', 'get_device(pdev.dev)')}); // here`),
  },
  {
    name: 'device_unregistered_twice',
    title: /^device_unregister: 'toy0' is not registered$/,
    source: (bug) => `const dev: device = { init_name: 'toy0', release() {} };
      const init = () => device_register(dev);
      async function exit() {
        await device_unregister(dev);
        ${bug('await device_unregister(dev); // here')}
      }`,
  },
  {
    name: 'driver_never_registered',
    title: /^Unexpected driver unregister!$/,
    source: (bug) => `const driver = { ${DEMO} };
      const init = () => ${bug('0', 'pci_register_driver(driver)')};
      const exit = () => pci_unregister_driver(driver); // here`,
  },
  {
    name: 'driver_not_awaited',
    title: /^BUG: blocking call not awaited: pci_unregister_driver\(\)$/,
    follows: /pci driver demo registered/,
    source: (bug) => `const driver = { ${DEMO} };
      const init = () => pci_register_driver(driver);
      async function exit() {
        ${bug('', 'await')} pci_unregister_driver(driver); // here
      }`,
  },
  {
    name: 'probe_returns_nan',
    title: /^demo 0000:00:01.0: probe returned NaN, not 0 or a negative errno$/,
    script: PLUG,
    source: (bug) => `module_pci_driver({ ${DEMO}, probe: () => ${bug('NaN', '0')} });`,
  },
  {
    name: 'devm_then_kfree',
    title: /double-free/,
    script: PLUG,
    source: (bug) =>
      probing(`const data = devm_kmalloc(pdev.dev, 8, GFP_KERNEL);
        ${bug('kfree(data);', 'devm_kfree(pdev.dev, data);')} // here`),
  },
  {
    name: 'devm_kfree_unmanaged',
    title: /devm_kfree\(\) of memory that this device does not manage$/,
    follows: /^unreferenced object/,
    script: PLUG,
    source: (bug) =>
      probing(`devm_kfree(pdev.dev, ${bug('kmalloc(', 'devm_kmalloc(pdev.dev, ')}8, GFP_KERNEL)); // here`),
  },
];

const registers: Twin[] = [
  {
    name: 'left_mapping',
    title: unloadedWith('BAR 0 of 0000:00:01.0 mapped'),
    script: PLUG,
    source: (bug) =>
      probing(
        'pci_set_drvdata(pdev, pci_iomap(pdev, 0, 0)); // here',
        bug('', 'remove: (pdev) => pci_iounmap(pdev, pci_get_drvdata(pdev))'),
      ),
  },
  {
    name: 'left_region',
    title: unloadedWith('BAR 0 of 0000:00:01.0 claimed'),
    script: PLUG,
    source: (bug) => probing("pci_request_regions(pdev, 'demo'); // here", bug('', 'remove: pci_release_regions')),
  },
  {
    name: 'region_not_claimed',
    title: /Trying to free nonexistent resource: BAR 0/,
    script: PLUG,
    source: (bug) => probing(`${bug('', "pci_request_regions(pdev, 'demo');")} pci_release_regions(pdev); // here`),
  },
  {
    name: 'disabled_twice',
    title: /disabling already-disabled device$/,
    script: PLUG,
    source: (bug) => probing(`${bug('', 'pci_enable_device(pdev);')} pci_disable_device(pdev); // here`),
  },
  {
    name: 'probe_keeps_enabled',
    title: /the probe failed with the device still enabled/,
    script: PLUG,
    source: (bug) =>
      probing(`if (!pci_enable_device(pdev)) { ${bug('', 'pci_disable_device(pdev);')} return -ENODEV; } // here`),
  },
  {
    name: 'mmio_not_enabled',
    title: /access to BAR 0 while the device is not enabled: call pci_enable_device\(\) first$/,
    script: PLUG,
    source: (bug) => probing(`${bug('', 'pcim_enable_device(pdev);')} readl(pcim_iomap(pdev, 0, 0)); // here`),
  },
  {
    name: 'mmio_past_the_end',
    title: PAGE_FAULT,
    says: [/offset 0x100 in a mapping of 0x100 bytes of BAR 0 of 0000:00:01.0/],
    script: PLUG,
    source: (bug) => probing(`${MAP} readl(regs + ${bug('256', '252')}); // here`),
  },
  {
    name: 'mmio_swapped',
    title: PAGE_FAULT,
    says: [/the value comes first/],
    script: PLUG,
    source: (bug) => probing(`${MAP} writel(${bug('regs, 1', '1, regs')}); // here`),
  },
  {
    name: 'mmio_physical',
    title: PAGE_FAULT,
    says: [/physical one: map it with ioremap/],
    script: PLUG,
    source: (bug) => probing(`${MAP} readl(regs && ${bug('pci_resource_start(pdev, 0)', 'regs')}); // here`),
  },
  {
    name: 'mmio_after_unmap',
    title: PAGE_FAULT,
    says: [/has been unmapped/],
    script: PLUG,
    source: (bug) =>
      probing(`pcim_enable_device(pdev); const regs = pci_iomap(pdev, 0, 0);
        ${bug('iounmap(regs); readl(regs);', 'readl(regs); iounmap(regs);')} // here`),
  },
  {
    name: 'mmio_plain_load',
    title: /^BUG: KASAN: vmalloc-out-of-bounds/,
    says: [/only readl\(\) and its kin can reach/],
    follows: PAGE_FAULT,
    script: PLUG,
    source: (bug) => probing(`${MAP} ${bug('u32.load', 'readl')}(regs); // here`),
  },
  {
    name: 'iounmap_twice',
    title: /^iounmap: bad address/,
    script: PLUG,
    source: (bug) => probing(`const regs = pci_iomap(pdev, 0, 0); iounmap(regs); ${bug('iounmap(regs);')} // here`),
  },
  {
    name: 'ioremap_too_much',
    title: /^ioremap: \[mem 0xc0000000-0xc0000fff\] goes past the end of BAR 0/,
    script: PLUG,
    source: (bug) => probing(`devm_ioremap(pdev.dev, pci_resource_start(pdev, 0), ${bug('4096', '256')}); // here`),
  },
];

const recovery: Twin[] = [
  {
    name: 'reset_not_restored',
    title: /not enabled: after a reset, call pci_restore_state\(\)/,
    script: `${PLUG}; pci error 1`,
    source: (bug) => `function slot_reset(pdev: pci_dev) {
        ${bug('', 'pci_restore_state(pdev);')}
        writel(1, pci_get_drvdata(pdev)); // here
        return PCI_ERS_RESULT_RECOVERED;
      }
      ${probing(
        `${MAP} pci_set_drvdata(pdev, regs); pci_save_state(pdev);`,
        'err_handler: { error_detected: () => PCI_ERS_RESULT_NEED_RESET, slot_reset }',
      )}`,
  },
  {
    name: 'polls_frozen_card',
    title: /10000 reads ignored for a device that is offline/,
    says: [/soft lockup/],
    follows: /soft lockup/,
    script: `${PLUG}; pci error 1`,
    source: (bug) => `const is_busy = (status: number) => status & 1 ${bug('', '&& !PCI_POSSIBLE_ERROR(status)')};
      function error_detected(pdev: pci_dev) {
        while (is_busy(readl(pci_get_drvdata(pdev)))); // here
        return PCI_ERS_RESULT_NEED_RESET;
      }
      ${probing(`${MAP} pci_set_drvdata(pdev, regs);`, 'err_handler: { error_detected }')}`,
  },
  {
    name: 'votes_an_errno',
    title: /^demo 0000:00:01.0: error_detected returned 0, not a PCI_ERS_RESULT_ value$/,
    script: `${PLUG}; pci error 1`,
    source: (bug) => probing('', `err_handler: { error_detected: () => ${bug('0', 'PCI_ERS_RESULT_NEED_RESET')} }`),
  },
];

export const drivers: Twin[] = [...core, ...registers, ...recovery];
