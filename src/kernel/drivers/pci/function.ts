// The kernel's side of a card's function: the `pci_dev` that drivers are given. A card has none between a write to its
// `remove` file and the next rescan.

import type { device } from 'linux/device_types';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import {
  PCI_CLASS_REVISION,
  PCI_DEVICE_ID,
  PCI_INTERRUPT_LINE,
  PCI_REVISION_ID,
  PCI_SUBSYSTEM_ID,
  PCI_SUBSYSTEM_VENDOR_ID,
  PCI_VENDOR_ID,
} from 'linux/pci_regs';
import { IORESOURCE_MEM, pci_channel_io_normal, type pci_dev, type resource } from 'linux/pci_types';
import { die } from '../../core/bug';
import type { StackTrace } from '../../core/stacktrace';
import { sprintf } from '../../core/vsprintf';
import type { Card } from './card';

export const functions = new Map<Card, PciFunction>();
const by_device = new WeakMap<device, PciFunction>();

export class PciFunction implements pci_dev {
  readonly devfn: number;
  readonly vendor: number;
  readonly device: number;
  readonly subsystem_vendor: number;
  readonly subsystem_device: number;
  readonly class: number;
  readonly revision: number;
  readonly irq: number;
  readonly resource: resource[];
  error_state = pci_channel_io_normal;

  /** How many `pci_enable_device` calls have not been undone. */
  enable_count = 0;
  /** The latest enable in the present probe, unless it is managed. */
  enabled_at: StackTrace | null = null;
  /** The header's 32-bit words, from `pci_save_state`. */
  saved_state: number[] = [];
  /** How often each register has been read in vain since its driver was told of an error. */
  readonly ignored_reads = new Map<number, number>();

  constructor(
    readonly card: Card,
    readonly dev: device,
  ) {
    this.devfn = card.devfn;
    this.vendor = card.read_config(PCI_VENDOR_ID, 2);
    this.device = card.read_config(PCI_DEVICE_ID, 2);
    this.subsystem_vendor = card.read_config(PCI_SUBSYSTEM_VENDOR_ID, 2);
    this.subsystem_device = card.read_config(PCI_SUBSYSTEM_ID, 2);
    this.class = card.read_config(PCI_CLASS_REVISION, 4) >>> 8;
    this.revision = card.read_config(PCI_REVISION_ID, 1);
    this.irq = card.read_config(PCI_INTERRUPT_LINE, 1);
    this.resource = card.windows.map((window) =>
      window ? { start: window.start, end: window.end - 1, flags: IORESOURCE_MEM } : { start: 0, end: 0, flags: 0 },
    );
    by_device.set(dev, this);
    card.dev = dev;
  }

  get modalias(): string {
    const ids = [this.vendor, this.device, this.subsystem_vendor, this.subsystem_device];
    const classes = [16, 8, 0].map((shift) => (this.class >> shift) & 0xff);
    return sprintf('pci:v%08Xd%08Xsv%08Xsd%08Xbc%02Xsc%02Xi%02X', ...ids, ...classes);
  }

  /** `BAR 0 [mem 0xc0000000-0xc00fffff]`. */
  describe_bar(bar: number): string {
    return sprintf('BAR %d [mem %#010x-%#010x]', bar, this.resource[bar].start, this.resource[bar].end);
  }
}

/** The PCI device that `dev` is part of. */
export function to_pci_dev(dev: device): pci_dev {
  return by_device.get(dev) ?? die(`BUG: to_pci_dev() of ${dev.init_name}, which is not a PCI device`);
}
EXPORT_SYMBOL_GPL(to_pci_dev);

/** Only the kernel makes a `pci_dev`. */
export function function_of(pdev: pci_dev): PciFunction {
  return pdev as PciFunction;
}
