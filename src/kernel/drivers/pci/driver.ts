// PCI as a bus of the driver core: which driver is for which device, by the IDs in its table.

import type { bus_type, device, device_driver } from 'linux/device_types';
import { EXPORT_SYMBOL } from 'linux/export';
import { PCI_ANY_ID, type pci_device_id } from 'linux/mod_devicetable';
import type { ModuleOwner } from 'linux/module_owner';
import type { pci_dev, pci_driver } from 'linux/pci_types';
import { warn_at } from '../../core/bug';
import { sprintf } from '../../core/vsprintf';
import { blocking } from '../../sched/blocking';
import { preemptible } from '../../sched/module-call';
import { add_driver, remove_driver } from '../base/driver';
import { drivers } from '../base/registry';
import { function_of, to_pci_dev } from './function';

/** A `pci_driver`, as the driver core knows it. */
export interface PciDriver extends device_driver {
  readonly pci: pci_driver;
  /** What has been written to its `new_id` file. */
  readonly new_ids: pci_device_id[];
}

export const pci_bus_type: bus_type = {
  name: 'pci',
  match: (dev, drv) => matching_id(dev, drv as PciDriver) !== undefined,
  uevent(dev, { envp }) {
    const fn = function_of(to_pci_dev(dev));
    envp.push(
      sprintf('PCI_CLASS=%04X', fn.class),
      sprintf('PCI_ID=%04X:%04X', fn.vendor, fn.device),
      sprintf('PCI_SUBSYS_ID=%04X:%04X', fn.subsystem_vendor, fn.subsystem_device),
      `PCI_SLOT_NAME=${fn.card.name}`,
      `MODALIAS=${fn.modalias}`,
    );
    return 0;
  },
};

export function __pci_register_driver(owner: ModuleOwner | null, pci: pci_driver): Promise<number> {
  const drv: PciDriver = {
    name: pci.name,
    bus: pci_bus_type,
    dev_groups: pci.dev_groups,
    probe: (dev) => probe(pci, to_pci_dev(dev), matching_id(dev, drv) as pci_device_id),
    remove: (dev) => preemptible(pci.remove, pci)?.(to_pci_dev(dev)),
    pci,
    new_ids: [],
  };
  return blocking('pci_register_driver', ({ trace }) =>
    add_driver(drv, { owner, site: trace }, 'pci_unregister_driver()'),
  );
}
EXPORT_SYMBOL(__pci_register_driver);

/** Unbinds a driver from all its devices, and removes it. */
export function pci_unregister_driver(pci: pci_driver): Promise<void> {
  return blocking('pci_unregister_driver', ({ trace }) => {
    const driver = [...drivers.values()].find(({ drv }) => drv.bus === pci_bus_type && (drv as PciDriver).pci === pci);
    return remove_driver(driver, trace);
  });
}
EXPORT_SYMBOL(pci_unregister_driver);

/** A driver may leave a device on when it is removed, but one that refuses the device must leave it as it was. */
function probe(pci: pci_driver, pdev: pci_dev, id: pci_device_id): number | Promise<number> {
  const fn = function_of(pdev);
  const before = fn.enable_count;
  const check = (result: number): number => {
    if (CONFIG_DEBUG_REFERENCES && result < 0 && fn.enabled_at && fn.enable_count > before)
      warn_at(fn.enabled_at, `${pci.name}: the probe failed with the device still enabled: call pci_disable_device()`);
    return result;
  };
  fn.enabled_at = null;
  const result = pci.probe ? preemptible(pci.probe, pci)(pdev, id) : 0;
  return typeof result === 'object' ? result.then(check) : check(result);
}

function matching_id(dev: device, { pci, new_ids }: PciDriver): pci_device_id | undefined {
  const table = pci.id_table ?? [];
  const end = table.findIndex((id) => !(id.vendor || id.subvendor || id.class_mask));
  const pdev = to_pci_dev(dev);
  return [...new_ids, ...table.slice(0, end < 0 ? table.length : end)].find((id) => matches(id, pdev));
}

function matches(id: pci_device_id, pdev: pci_dev): boolean {
  const agrees = (actual: number, wanted = PCI_ANY_ID): boolean => wanted >>> 0 === PCI_ANY_ID || wanted === actual;
  return (
    agrees(pdev.vendor, id.vendor) &&
    agrees(pdev.device, id.device) &&
    agrees(pdev.subsystem_vendor, id.subvendor) &&
    agrees(pdev.subsystem_device, id.subdevice) &&
    (((id.class ?? 0) ^ pdev.class) & (id.class_mask ?? 0)) === 0
  );
}
