// A mapping takes memory, and can fail like an allocation.

import { ENOMEM } from 'linux/errno';
import { readl } from 'linux/io';
import { MODULE_DESCRIPTION, MODULE_LICENSE } from 'linux/module';
import { module_pci_driver, PCI_DEVICE, pci_info, pcim_enable_device, pcim_iomap } from 'linux/pci';
import type { pci_dev } from 'linux/pci_types';

declare const FIXED: boolean;

function card_probe(pdev: pci_dev): number {
  const error = pcim_enable_device(pdev);
  if (error) return error;
  const registers = pcim_iomap(pdev, 0, 0);
  if (FIXED && !registers) return -ENOMEM;
  pci_info(pdev, 'revision %u\n', readl(registers));
  return 0;
}

module_pci_driver({ name: KBUILD_MODNAME, id_table: [PCI_DEVICE(0x1af4, 0x7777)], probe: card_probe });

MODULE_DESCRIPTION('Reads registers that may not be mapped');
MODULE_LICENSE('GPL');
