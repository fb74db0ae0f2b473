// Claims on BARs.
import { dev_WARN, dev_warn } from 'linux/dev_printk';
import { EBUSY } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import { PCI_STD_NUM_BARS } from 'linux/pci_regs';
import type { pci_dev } from 'linux/pci_types';
import { should_fail_call } from '../../core/fail-call';
import { devres_add } from '../base/devres';
import { claim_region, free_region, rival_of } from '../resource';
import { function_of } from './function';

/**
 * Claims a BAR under a name, which /proc/iomem shows. Returns 0, also if the device lacks it, or `-EBUSY`.
 * @must_check
 */
export function pci_request_region(pdev: pci_dev, bar: number, name: string): number {
  const fn = function_of(pdev);
  const window = fn.card.windows[bar];
  if (!window) return 0;
  const rival = rival_of(fn.resource[bar]);
  if (rival) {
    dev_warn(pdev.dev, "%s: can't reserve: '%s' has not released it\n", fn.describe_bar(bar), rival.name);
    return -EBUSY;
  }
  if (CONFIG_FAULT_INJECTION && should_fail_call('pci_request_region')) return -EBUSY;
  claim_region({ ...fn.resource[bar], name }, window.name, 'pci_release_regions()');
  return 0;
}
EXPORT_SYMBOL(pci_request_region);

/** Claims all of a device's BARs, or none. Returns 0 or `-EBUSY`. @must_check */
export function pci_request_regions(pdev: pci_dev, name: string): number {
  for (let bar = 0; bar < PCI_STD_NUM_BARS; bar++) {
    if (pci_request_region(pdev, bar, name) === 0) continue;
    while (--bar >= 0) pci_release_region(pdev, bar);
    return -EBUSY;
  }
  return 0;
}
EXPORT_SYMBOL(pci_request_regions);

/** `pci_request_region`, undone when the driver lets go of the device. */
export function pcim_request_region(pdev: pci_dev, bar: number, name: string): number {
  const error = pci_request_region(pdev, bar, name);
  if (!error) devres_add(pdev.dev, { what: `claim on BAR ${bar}`, release: () => pci_release_region(pdev, bar) });
  return error;
}
EXPORT_SYMBOL(pcim_request_region);

/** Undoes `pci_request_region`. */
export function pci_release_region(pdev: pci_dev, bar: number): void {
  const fn = function_of(pdev);
  const window = fn.card.windows[bar];
  if (window && !free_region(fn.resource[bar]))
    dev_WARN(pdev.dev, 'Trying to free nonexistent resource: %s', fn.describe_bar(bar));
}
EXPORT_SYMBOL(pci_release_region);
