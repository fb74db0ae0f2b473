// Claims on BARs. A claim stops no access; it keeps two drivers from both believing that a device is theirs.
import { dev_WARN, dev_warn } from 'linux/dev_printk';
import { EBUSY } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import { PCI_STD_NUM_BARS } from 'linux/pci_regs';
import type { pci_dev } from 'linux/pci_types';
import { publish } from 'linux/publish';
import { current_owner } from '../../core/context';
import { should_fail_call } from '../../core/fail-call';
import { on_module, report_leftover } from '../../core/module-notifier';
import { call_site_save } from '../../core/stacktrace';
import { sprintf } from '../../core/vsprintf';
import { devres_add } from '../base/devres';
import type { Origin } from '../base/registry';
import type { IoWindow } from '../mmio';
import { cards } from './card';
import { function_of } from './function';

const claims = new Map<IoWindow, Origin & { name: string }>();

/**
 * Claims a BAR under a name, which /proc/iomem shows. Returns 0, also if the device lacks it, or `-EBUSY`.
 * @must_check
 */
export function pci_request_region(pdev: pci_dev, bar: number, name: string): number {
  const fn = function_of(pdev);
  const window = fn.card.windows[bar];
  if (!window) return 0;
  const rival = claims.get(window);
  if (rival) {
    dev_warn(pdev.dev, "%s: can't reserve: '%s' has not released it\n", fn.describe_bar(bar), rival.name);
    return -EBUSY;
  }
  if (CONFIG_FAULT_INJECTION && should_fail_call('pci_request_region')) return -EBUSY;
  claims.set(window, { name, owner: current_owner, site: call_site_save(pci_request_region) });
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
  if (window && !claims.delete(window))
    dev_WARN(pdev.dev, 'Trying to free nonexistent resource: %s', fn.describe_bar(bar));
}
EXPORT_SYMBOL(pci_release_region);

on_module('going', (module) => {
  for (const [window, { owner, site }] of claims) {
    if (owner !== module) continue;
    claims.delete(window);
    report_leftover(module, `${window.name} claimed`, site, 'pci_release_regions()');
  }
});

publish('/proc/iomem', {
  show() {
    const bars = [...cards.values()].flatMap(({ name, windows }) =>
      windows.flatMap((window) => (window ? [{ name, window }] : [])),
    );
    return bars
      .sort((a, b) => a.window.start - b.window.start)
      .map(({ name, window }) => {
        const line = (text: string): string => sprintf('%08x-%08x : %s\n', window.start, window.end - 1, text);
        const claim = claims.get(window);
        return line(name) + (claim ? `  ${line(claim.name)}` : '');
      })
      .join('');
  },
});
