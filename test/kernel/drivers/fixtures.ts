// The modules that the tests of drivers share, built once.
import { expect } from 'vitest';
import { buildModules } from '../../support/kernel.ts';

/** Entries that use each kind of field, over few enough values for random cards to match them often. */
const TABLE = `[
  PCI_DEVICE(1, 1),
  { ...PCI_DEVICE_SUB(1, 2, 0xabc, PCI_ANY_ID), driver_data: 1 },
  { vendor: 2, subdevice: 2, driver_data: 2 },
  PCI_DEVICE_CLASS(0x020000, 0xffff00),
  { vendor: 0xabc, device: ~0, class: 0x0c0330, class_mask: ~0 },
  {},
]`;

export const modules = await buildModules({
  matcher: `const ids: pci_device_id[] = ${TABLE};
    MODULE_DEVICE_TABLE('pci', ids);
    module_pci_driver({ name: 'matcher', id_table: ids, probe(pdev, id) {
      pci_info(pdev, 'driver_data %d\\n', id.driver_data ?? 0);
      return 0;
    } });`,

  // It logs each step with what register 0 then reads as, and takes its votes from the digits of the subsystem ID.
  voter: `const votes = new Map<pci_dev, number[]>();
    function step(name: string) {
      return async (pdev: pci_dev, state?: number) => {
        if (name === 'slot_reset') pci_restore_state(pdev);
        pr_info('> %d %s%s %x\\n', PCI_FUNC(pdev.devfn), name, state ? \`(\${state})\` : '', readl(pci_get_drvdata(pdev)));
        await msleep(1);
        const vote = votes.get(pdev)?.shift() ?? PCI_ERS_RESULT_RECOVERED;
        BUG_ON(vote === 9);
        return vote;
      };
    }
    function probe(pdev: pci_dev) {
      pr_info('> %d probe\\n', PCI_FUNC(pdev.devfn));
      votes.set(pdev, [...pdev.subsystem_device.toString(16)].map(Number));
      pci_set_drvdata(pdev, pcim_iomap(pdev, 0, 0));
      pci_enable_device(pdev);
      writel(7, pci_get_drvdata(pdev));
      return pci_save_state(pdev);
    }
    function remove(pdev: pci_dev) {
      pr_info('> %d remove %x\\n', PCI_FUNC(pdev.devfn), readl(pci_get_drvdata(pdev)));
    }
    const some = { error_detected: step('error_detected'), slot_reset: step('slot_reset') };
    const all = { ...some, mmio_enabled: step('mmio_enabled'), link_reset: step('link_reset'), resume: step('resume'), cor_error_detected: step('corrected') };
    const list = [all, some, undefined].map((err_handler, i) => ({ name: \`voter\${i}\`, id_table: [PCI_DEVICE(7, i)], probe, remove, err_handler }));
    async function init() {
      for (const driver of list) await pci_register_driver(driver);
      return 0;
    }
    async function exit() { for (const driver of list) await pci_unregister_driver(driver); }`,

  config: `function probe(pdev: pci_dev) {
      const read = (where: number) => { const result = { value: 0 }; pci_read_config_dword(pdev, where, result); return result.value; };
      pcim_enable_device(pdev);
      const regs = pcim_iomap_region(pdev, 2, 'config');
      writeq(0x1122334455667788n, regs + 8);
      pr_info('> registers %x %x %x %llx\\n', readl(regs), readb(regs + 9), readw(regs + 14), readq(regs + 8));
      pr_info('> again %pe, absent %pe\\n', pcim_iomap_region(pdev, 2, 'config'), pcim_iomap_region(pdev, 1, 'config'));
      pci_set_master(pdev);
      pci_save_state(pdev);
      for (const where of [PCI_VENDOR_ID, PCI_COMMAND, PCI_BASE_ADDRESS_0 + 4, PCI_BASE_ADDRESS_0 + 8, 0x40]) {
        pci_write_config_dword(pdev, where, ~0);
        pr_info('> %02x %08x\\n', where, read(where));
      }
      pr_info('> moved %x\\n', readl(regs));
      pci_restore_state(pdev);
      pr_info('> restored %x %x\\n', readl(regs), read(PCI_COMMAND));
      pr_info('> bad %x %x\\n', pci_write_config_word(pdev, 1, 0), pci_write_config_byte(pdev, 256, 0));
      return 0;
    }
    module_pci_driver({ name: 'config', id_table: [PCI_DEVICE(8, 8)], probe });`,

  'toybus.h.ts': "export { toy_bus, toy_clock } from './toybus';\n",
  // Writing a name to /sys/devices/toys/add makes a device, which the driver of that name less its number is for.
  toybus: `export const toy_bus: bus_type = {
      name: 'toy',
      match: (dev, drv) => dev_name(dev).startsWith(drv.name),
      uevent: (dev, env) => add_uevent_var(env, 'MODALIAS=toy:%s', dev_name(dev)),
    };
    EXPORT_SYMBOL_GPL(toy_bus);
    export const toy_clock: { ready: boolean } = { ready: false };
    EXPORT_SYMBOL_GPL(toy_clock);
    const toys: device[] = [];
    const release = (dev: device) => { pr_info('> release %s\\n', dev_name(dev)); };
    const add = DEVICE_ATTR_WO('add', async (parent, _attr, buffer, count) => {
      const dev = { bus: toy_bus, parent, release };
      dev_set_name(dev, '%s', read_string(buffer).trim());
      const error = await device_register(dev);
      if (error) put_device(dev);
      else toys.unshift(dev);
      return error || count;
    });
    const root = { init_name: 'toys', groups: ATTRIBUTE_GROUPS([add]), release };
    const init = () => bus_register(toy_bus) || device_register(root);
    async function exit() {
      for (const dev of [...toys, root]) await device_unregister(dev);
      bus_unregister(toy_bus);
    }`,
  toys: `import { toy_bus, toy_clock } from './toybus.h';
    MODULE_ALIAS('toy:*');
    const say = (dev: device, text: string) => devm_add_action(dev, async () => { await msleep(1); pr_info('> %s\\n', text); }, null);
    const slow = DEVICE_ATTR_RO('slow', async (dev, _attr, buffer) => {
      await msleep(50);
      return sysfs_emit(buffer, '%s\\n', dev_get_drvdata(dev));
    });
    const child = { init_name: 'plain9', bus: toy_bus, release() {} };
    const probes: Record<string, (dev: device) => number | Promise<number>> = {
      plain(dev) {
        dev_set_drvdata(dev, devm_kstrdup(dev, 'data', GFP_KERNEL));
        return say(dev, 'first') || say(dev, 'second');
      },
      failing: (dev) => say(dev, 'undone') || dev_err_probe(dev, -EIO, 'no %s\\n', 'luck'),
      oopsing: (dev) => say(dev, 'undone') || u32.load(NULL),
      clock() { toy_clock.ready = true; return 0; },
      needy: (dev) => (toy_clock.ready ? 0 : dev_err_probe(dev, -EPROBE_DEFER, 'no clock\\n')),
      need: () => -ENODEV,
      async parent() {
        await device_register(child);
        await device_unregister(child);
        return -EPROBE_DEFER;
      },
    };
    const remove = (dev: device) => dev_info(dev, 'remove\\n');
    const list = Object.entries(probes).map(([name, probe]) => ({ name, bus: toy_bus, probe, remove, dev_groups: ATTRIBUTE_GROUPS([slow]) }));
    async function init() {
      for (const driver of list) await driver_register(driver);
      return 0;
    }
    async function exit() { for (const driver of list) await driver_unregister(driver); }`,
  orphan: `import { toy_bus } from './toybus.h';
    const init = () => device_register({ init_name: 'plain5', bus: toy_bus, release: () => BUG() });`,
});

/** Runs a script that must succeed, on a new machine. `said` is the lines that the fixtures logged. */
export async function session(script, options = {}) {
  const machine = await modules.boot({ memory: 32 << 20, ...options });
  const result = await machine.run(script);
  machine.dispose();
  expect(result.status, `${result.stderr}${result.log.join('\n')}`).toBe(0);
  const said = result.log.filter((line) => line.startsWith('> ')).map((line) => line.slice(2));
  return { ...result, said, reports: result.reports.map(({ title }) => title) };
}

export const SCHEDULES = Array.from({ length: 6 }, (_, seed) => ({ seed, cpus: [1, 4, 64][seed % 3] }));
