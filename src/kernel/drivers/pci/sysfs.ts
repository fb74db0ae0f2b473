// What PCI adds to /sys: each device's IDs and configuration space, and the files that change what is bound.
import type { device } from 'linux/device_types';
import { EINVAL } from 'linux/errno';
import { PCI_CFG_SPACE_SIZE } from 'linux/pci_regs';
import type { TextFile } from 'linux/publish';
import { sprintf } from '../../core/vsprintf';
import { kstrtobool } from '../../lib/kstrtox';
import { driver_attach } from '../base/bind';
import { add_bus } from '../base/bus';
import type { Driver, Files } from '../base/registry';
import { BUILT_IN } from '../base/registry';
import { cards } from './card';
import { type PciDriver, pci_bus_type } from './driver';
import { function_of, to_pci_dev } from './function';
import { change_bus, forget, scan } from './hotplug';

add_bus(pci_bus_type, BUILT_IN, {
  bus: () => ({ rescan: trigger(rescan) }),
  driver: (driver) => ({ new_id: { store: (text) => add_id(driver, text) } }),
  device: device_files,
});

function device_files(dev: device): Files {
  const fn = function_of(to_pci_dev(dev));
  const line = (format: string, value: unknown): TextFile => ({ show: () => sprintf(`${format}\n`, value) });
  return {
    vendor: line('0x%04x', fn.vendor),
    device: line('0x%04x', fn.device),
    subsystem_vendor: line('0x%04x', fn.subsystem_vendor),
    subsystem_device: line('0x%04x', fn.subsystem_device),
    class: line('0x%06x', fn.class),
    revision: line('0x%02x', fn.revision),
    irq: line('%u', fn.irq),
    enable: line('%u', fn.enable_count),
    modalias: line('%s', fn.modalias),
    resource: {
      show: () =>
        fn.resource
          .map(({ start, end, flags }) => sprintf('0x%016llx 0x%016llx 0x%016llx\n', start, end, flags))
          .join(''),
    },
    config: {
      show: () => Uint8Array.from({ length: PCI_CFG_SPACE_SIZE }, (_, where) => fn.card.read_config(where, 1)),
    },
    remove: trigger(() => forget(fn.card)),
  };
}

async function rescan(): Promise<void> {
  for (const card of cards.values()) await scan(card);
}

/** A file that changes the bus when 1 is written to it. */
function trigger(change: () => Promise<void>): TextFile {
  return {
    async store(text) {
      const is_asked = { value: false };
      const error = kstrtobool(text, is_asked);
      if (is_asked.value) await change_bus(change);
      return error;
    },
  };
}

/** `vendor device [subvendor [subdevice [class [class_mask [driver_data]]]]]`, in hexadecimal. */
async function add_id(driver: Driver, text: string): Promise<number> {
  const fields = text.trim().split(/\s+/);
  if (fields.length < 2 || fields.length > 7 || !fields.every((field) => /^(0x)?[\da-f]{1,8}$/i.test(field)))
    return -EINVAL;
  const [vendor, device, subvendor, subdevice, device_class, class_mask, driver_data = 0] = fields.map((field) =>
    Number.parseInt(field, 16),
  );
  const { pci, new_ids } = driver.drv as PciDriver;
  // A driver may use driver_data as an index, so it must be one that it knows.
  if (pci.id_table && !pci.id_table.some((id) => (id.driver_data ?? 0) === driver_data)) return -EINVAL;
  new_ids.push({ vendor, device, subvendor, subdevice, class: device_class, class_mask, driver_data });
  await driver_attach(driver);
  return 0;
}
