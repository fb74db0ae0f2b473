// The probe takes a reference first, and only remove gives it back. A probe that fails has no remove.

import { get_device, put_device } from 'linux/device';
import { MODULE_DESCRIPTION, MODULE_LICENSE } from 'linux/module';
import { module_pci_driver, PCI_DEVICE, pcim_enable_device } from 'linux/pci';
import type { pci_dev } from 'linux/pci_types';

declare const FIXED: boolean;

function card_probe(pdev: pci_dev): number {
  get_device(pdev.dev);
  const error = pcim_enable_device(pdev);
  if (FIXED && error) put_device(pdev.dev);
  return error;
}

function card_remove(pdev: pci_dev): void {
  put_device(pdev.dev);
}

module_pci_driver({
  name: KBUILD_MODNAME,
  id_table: [PCI_DEVICE(0x1af4, 0x7777)],
  probe: card_probe,
  remove: card_remove,
});

MODULE_DESCRIPTION('Keeps a device when its probe fails');
MODULE_LICENSE('GPL');
