// PCI drivers. See docs/drivers.md.
import {
  dev_dbg,
  dev_err,
  dev_get_drvdata,
  dev_info,
  dev_name,
  dev_set_drvdata,
  dev_warn,
  module_driver,
} from 'linux/device';
import { ERR_PTR } from 'linux/err';
import { EINVAL, ENOMEM, ENOSPC } from 'linux/errno';
import { devm_ioremap, ioremap, iounmap } from 'linux/io';
import { PCI_ANY_ID, type pci_device_id } from 'linux/mod_devicetable';
import { this_module } from 'linux/module_owner';
import { PCI_COMMAND_INTX_DISABLE, PCI_COMMAND_MASTER, PCI_STD_NUM_BARS } from 'linux/pci_regs';
import { pci_channel_io_normal, type pci_dev, type pci_driver } from 'linux/pci_types';
import type { Ptr } from 'linux/types';
import { __should_fail_call } from '../../core/fail-call';
import { __pci_read_config, __pci_set_command, __pci_write_config } from '../../drivers/pci/config';
import { __pci_register_driver, pci_unregister_driver } from '../../drivers/pci/driver';
import { pci_release_region, pci_request_region, pcim_request_region } from '../../drivers/pci/regions';

export * from 'linux/mod_devicetable';
export * from 'linux/pci_regs';
export * from 'linux/pci_types';
export {
  pci_disable_device,
  pci_enable_device,
  pci_is_enabled,
  pci_restore_state,
  pci_save_state,
  pcim_enable_device,
} from '../../drivers/pci/config';
export { to_pci_dev } from '../../drivers/pci/function';
export { pci_request_regions } from '../../drivers/pci/regions';
export { pci_release_region, pci_request_region, pci_unregister_driver, pcim_request_region };

/** An entry for one vendor's device. */
export function PCI_DEVICE(vendor: number, device: number): pci_device_id {
  return { vendor, device, subvendor: PCI_ANY_ID, subdevice: PCI_ANY_ID };
}

/** An entry for one board that is built on a device. */
export function PCI_DEVICE_SUB(vendor: number, device: number, subvendor: number, subdevice: number): pci_device_id {
  return { vendor, device, subvendor, subdevice };
}

/** An entry for every device of a class. */
export function PCI_DEVICE_CLASS(device_class: number, class_mask: number): pci_device_id {
  return { ...PCI_DEVICE(PCI_ANY_ID, PCI_ANY_ID), class: device_class, class_mask };
}

/**
 * Adds a driver, and offers it each device that has none. Returns 0 or a negative errno, however the probes went.
 * @must_check
 */
export function pci_register_driver(driver: pci_driver): Promise<number> {
  return __pci_register_driver(this_module(), driver);
}

/** The init and exit of a module that does nothing but register a PCI driver. */
export function module_pci_driver(driver: pci_driver): void {
  module_driver(driver, pci_register_driver, pci_unregister_driver);
}

/** `0000:00:01.0`. */
export function pci_name(pdev: pci_dev): string {
  return dev_name(pdev.dev);
}

/** `dev_set_drvdata` for a PCI device. */
export function pci_set_drvdata(pdev: pci_dev, data: unknown): void {
  dev_set_drvdata(pdev.dev, data);
}

/** `dev_get_drvdata` for a PCI device. */
export function pci_get_drvdata<T = Ptr>(pdev: pci_dev): T {
  return dev_get_drvdata<T>(pdev.dev);
}

/** Whether the kernel knows the device to be frozen or dead. */
export function pci_channel_offline(pdev: pci_dev): boolean {
  return pdev.error_state !== pci_channel_io_normal;
}

/** Whether a 32-bit read gave all ones, as it does from a device that cannot be reached. */
export function PCI_POSSIBLE_ERROR(value: number): boolean {
  return value >>> 0 === 0xffffffff;
}

/** Reads 8 bits of configuration space into `result.value`. Returns 0 or a `PCIBIOS_` code. */
export function pci_read_config_byte(pdev: pci_dev, where: number, result: { value: number }): number {
  return __pci_read_config(pdev, where, 1, result);
}

/** Reads 16 bits of configuration space into `result.value`. Returns 0 or a `PCIBIOS_` code. */
export function pci_read_config_word(pdev: pci_dev, where: number, result: { value: number }): number {
  return __pci_read_config(pdev, where, 2, result);
}

/** Reads 32 bits of configuration space into `result.value`. Returns 0 or a `PCIBIOS_` code. */
export function pci_read_config_dword(pdev: pci_dev, where: number, result: { value: number }): number {
  return __pci_read_config(pdev, where, 4, result);
}

/** Writes 8 bits of configuration space. Returns 0 or a `PCIBIOS_` code. */
export function pci_write_config_byte(pdev: pci_dev, where: number, value: number): number {
  return __pci_write_config(pdev, where, 1, value);
}

/** Writes 16 bits of configuration space. Returns 0 or a `PCIBIOS_` code. */
export function pci_write_config_word(pdev: pci_dev, where: number, value: number): number {
  return __pci_write_config(pdev, where, 2, value);
}

/** Writes 32 bits of configuration space. Returns 0 or a `PCIBIOS_` code. */
export function pci_write_config_dword(pdev: pci_dev, where: number, value: number): number {
  return __pci_write_config(pdev, where, 4, value);
}

/** Lets the device start transfers. */
export function pci_set_master(pdev: pci_dev): void {
  __pci_set_command(pdev, PCI_COMMAND_MASTER, true);
}

/** Undoes `pci_set_master`. */
export function pci_clear_master(pdev: pci_dev): void {
  __pci_set_command(pdev, PCI_COMMAND_MASTER, false);
}

/** Lets the device raise its interrupt line, or stops it. */
export function pci_intx(pdev: pci_dev, enable: boolean): void {
  __pci_set_command(pdev, PCI_COMMAND_INTX_DISABLE, !enable);
}

/** The physical address of a BAR, or 0 if the device lacks it. */
export function pci_resource_start(pdev: pci_dev, bar: number): number {
  return pdev.resource[bar].start;
}

/** The last physical address of a BAR. */
export function pci_resource_end(pdev: pci_dev, bar: number): number {
  return pdev.resource[bar].end;
}

/** The size of a BAR, or 0 if the device lacks it. */
export function pci_resource_len(pdev: pci_dev, bar: number): number {
  const { start, end } = pdev.resource[bar];
  return end && end - start + 1;
}

/** The `IORESOURCE_` flags of a BAR. */
export function pci_resource_flags(pdev: pci_dev, bar: number): number {
  return pdev.resource[bar].flags;
}

/** Undoes `pci_request_regions`. */
export function pci_release_regions(pdev: pci_dev): void {
  for (let bar = 0; bar < PCI_STD_NUM_BARS; bar++) pci_release_region(pdev, bar);
}

function mapped_length(pdev: pci_dev, bar: number, most: number): number {
  return Math.min(pci_resource_len(pdev, bar), most || Number.POSITIVE_INFINITY);
}

/** Maps a BAR: at most `most` bytes, or all of it for 0. Returns NULL if it fails. */
export function pci_iomap(pdev: pci_dev, bar: number, most: number): Ptr {
  return ioremap(pci_resource_start(pdev, bar), mapped_length(pdev, bar, most));
}

/** Maps all of a BAR. Returns NULL if it fails. */
export function pci_ioremap_bar(pdev: pci_dev, bar: number): Ptr {
  return pci_iomap(pdev, bar, 0);
}

/** Undoes `pci_iomap`. */
export function pci_iounmap(_pdev: pci_dev, address: Ptr): void {
  iounmap(address);
}

/** `pci_iomap` for a mapping that is undone when the driver lets go of the device. */
export function pcim_iomap(pdev: pci_dev, bar: number, most: number): Ptr {
  return devm_ioremap(pdev.dev, pci_resource_start(pdev, bar), mapped_length(pdev, bar, most));
}

/** Claims and maps a BAR until the driver lets go of the device. Check the result with `IS_ERR`. */
export function pcim_iomap_region(pdev: pci_dev, bar: number, name: string): Ptr {
  const error = pci_resource_len(pdev, bar) ? pcim_request_region(pdev, bar, name) : -EINVAL;
  return error ? ERR_PTR(error) : pcim_iomap(pdev, bar, 0) || ERR_PTR(-ENOMEM);
}

/** The interrupt line, which is the only kind that the simulated cards have. */
export const PCI_IRQ_INTX = 1;
/** Message-signalled interrupts. */
export const PCI_IRQ_MSI = 2;
/** MSI-X. */
export const PCI_IRQ_MSIX = 4;
/** Whichever the device has. */
export const PCI_IRQ_ALL_TYPES = PCI_IRQ_INTX | PCI_IRQ_MSI | PCI_IRQ_MSIX;

/** Returns 1 if the interrupt line will do, and else `-ENOSPC`. */
export function pci_alloc_irq_vectors(pdev: pci_dev, least: number, _most: number, flags: number): number {
  if (least !== 1 || !(flags & PCI_IRQ_INTX)) return -ENOSPC;
  if (CONFIG_FAULT_INJECTION && __should_fail_call('pci_alloc_irq_vectors')) return -ENOSPC;
  pci_intx(pdev, true);
  return 1;
}

/** The IRQ of a vector, or `-EINVAL`. */
export function pci_irq_vector(pdev: pci_dev, vector: number): number {
  return vector === 0 ? pdev.irq : -EINVAL;
}

/** Undoes `pci_alloc_irq_vectors`. As in Linux, the interrupt line needs nothing undone. */
export function pci_free_irq_vectors(_pdev: pci_dev): void {}

/** `dev_err` for a PCI device. */
export function pci_err(pdev: pci_dev, format: string, ...args: unknown[]): void {
  dev_err(pdev.dev, format, ...args);
}

/** `dev_warn` for a PCI device. */
export function pci_warn(pdev: pci_dev, format: string, ...args: unknown[]): void {
  dev_warn(pdev.dev, format, ...args);
}

/** `dev_info` for a PCI device. */
export function pci_info(pdev: pci_dev, format: string, ...args: unknown[]): void {
  dev_info(pdev.dev, format, ...args);
}

/** `dev_dbg` for a PCI device. */
export function pci_dbg(pdev: pci_dev, format: string, ...args: unknown[]): void {
  dev_dbg(pdev.dev, format, ...args);
}
