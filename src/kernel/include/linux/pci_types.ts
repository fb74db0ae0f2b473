// The types and constants behind linux/pci, which is the header to import.
import type { device, device_attribute_group } from 'linux/device_types';
import type { resource } from 'linux/ioport_types';
import type { pci_device_id } from 'linux/mod_devicetable';

/** One function of a card. */
export interface pci_dev {
  readonly dev: device;
  /** See `PCI_SLOT` and `PCI_FUNC`. */
  readonly devfn: number;
  readonly vendor: number;
  readonly device: number;
  readonly subsystem_vendor: number;
  readonly subsystem_device: number;
  /** The base class, the subclass and the programming interface, a byte each. */
  readonly class: number;
  readonly revision: number;
  /** The functions of a slot share it, so ask for it with `IRQF_SHARED`. */
  readonly irq: number;
  /** One for each BAR. All of one that the device lacks is 0. */
  readonly resource: readonly resource[];
  /** What the kernel knows of the way to the device. */
  readonly error_state: pci_channel_state_t;
}

export { IORESOURCE_MEM } from 'linux/ioport_types';
export type { resource };

/** A driver for PCI devices. Its functions may be async. */
export interface pci_driver {
  name: string;
  id_table?: readonly pci_device_id[];
  /** `id` is the entry that matched. Returns 0 to take the device, or a negative errno. */
  probe?(pdev: pci_dev, id: pci_device_id): number | Promise<number>;
  /** Undoes a probe that succeeded. The card may be gone already. */
  remove?(pdev: pci_dev): unknown;
  /** Without these, an error unbinds the driver, resets the slot and probes again. */
  err_handler?: pci_error_handlers;
  /** Attributes that each device has from after `probe` until before `remove`. */
  dev_groups?: readonly device_attribute_group[];
}

/** The steps of recovery from an error, in their order. Each may be async. See docs/drivers.md. */
export interface pci_error_handlers {
  /** Stop all I/O, and say what it will take to recover. With `pci_channel_io_perm_failure`, the last call of all. */
  error_detected(pdev: pci_dev, state: pci_channel_state_t): pci_ers_result_t | Promise<pci_ers_result_t>;
  /** The registers can be reached again, and nothing has been reset. Check the device. */
  mmio_enabled?(pdev: pci_dev): pci_ers_result_t | Promise<pci_ers_result_t>;
  /** The link has been reset after a fatal error. Check the device. */
  link_reset?(pdev: pci_dev): pci_ers_result_t | Promise<pci_ers_result_t>;
  /** The device is as it was at power-on. Set it up, but start no I/O. */
  slot_reset?(pdev: pci_dev): pci_ers_result_t | Promise<pci_ers_result_t>;
  /** Every driver of the slot has recovered. Start I/O again. */
  resume?(pdev: pci_dev): unknown;
  /** The hardware has corrected an error by itself. */
  cor_error_detected?(pdev: pci_dev): unknown;
}

/** One of the `pci_channel_io_` constants. */
export type pci_channel_state_t = number;
/** The device can be reached. */
export const pci_channel_io_normal = 1;
/** Reads give all ones, and writes are dropped. */
export const pci_channel_io_frozen = 2;
/** The same, for good. */
export const pci_channel_io_perm_failure = 3;

/** One of the `PCI_ERS_RESULT_` constants. */
export type pci_ers_result_t = number;
/** The driver has no opinion. */
export const PCI_ERS_RESULT_NONE = 1;
/** It may recover without a reset, once it can reach the registers. */
export const PCI_ERS_RESULT_CAN_RECOVER = 2;
/** It needs the slot to be reset. */
export const PCI_ERS_RESULT_NEED_RESET = 3;
/** It gives the device up. */
export const PCI_ERS_RESULT_DISCONNECT = 4;
/** The device works. */
export const PCI_ERS_RESULT_RECOVERED = 5;

/** A configuration access succeeded. */
export const PCIBIOS_SUCCESSFUL = 0;
/** The device is gone for good. */
export const PCIBIOS_DEVICE_NOT_FOUND = 0x86;
/** The offset is out of range, or not aligned. */
export const PCIBIOS_BAD_REGISTER_NUMBER = 0x87;

/** A slot and a function as one number. */
export function PCI_DEVFN(slot: number, fn: number): number {
  return ((slot & 0x1f) << 3) | (fn & 7);
}

/** The slot of a `devfn`. */
export function PCI_SLOT(devfn: number): number {
  return (devfn >> 3) & 0x1f;
}

/** The function of a `devfn`. */
export function PCI_FUNC(devfn: number): number {
  return devfn & 7;
}
