// Configuration space, as drivers reach it, and the part of it that turns a device on and off.
import { dev_info, dev_WARN } from 'linux/dev_printk';
import { EIO } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import {
  PCI_CFG_SPACE_SIZE,
  PCI_COMMAND,
  PCI_COMMAND_MASTER,
  PCI_COMMAND_MEMORY,
  PCI_STD_HEADER_SIZEOF,
} from 'linux/pci_regs';
import {
  PCIBIOS_BAD_REGISTER_NUMBER,
  PCIBIOS_DEVICE_NOT_FOUND,
  PCIBIOS_SUCCESSFUL,
  pci_channel_io_perm_failure,
  type pci_dev,
} from 'linux/pci_types';
import { interrupt_point } from '../../core/clock';
import { should_fail_call } from '../../core/fail-call';
import { call_site_save } from '../../core/stacktrace';
import { might_sleep } from '../../sched/might-sleep';
import { devres_add } from '../base/devres';
import { function_of } from './function';
import { all_ones } from './registers';

export function __pci_read_config(pdev: pci_dev, where: number, size: number, result: { value: number }): number {
  const status = check_access(pdev, where, size);
  result.value = status ? all_ones(size) : function_of(pdev).card.read_config(where, size);
  return status;
}
EXPORT_SYMBOL(__pci_read_config);

export function __pci_write_config(pdev: pci_dev, where: number, size: number, value: number): number {
  const status = check_access(pdev, where, size);
  if (!status) function_of(pdev).card.write_config(where, size, value);
  return status;
}
EXPORT_SYMBOL(__pci_write_config);

export function __pci_set_command(pdev: pci_dev, flags: number, is_on: boolean): void {
  const { card } = function_of(pdev);
  const command = card.read_config(PCI_COMMAND, 2);
  card.write_config(PCI_COMMAND, 2, is_on ? command | flags : command & ~flags);
}
EXPORT_SYMBOL(__pci_set_command);

/**
 * Makes the device answer at its BARs. Calls nest, and only the first does anything. Returns 0 or a negative errno.
 * @must_check
 */
export function pci_enable_device(pdev: pci_dev): number {
  might_sleep();
  const fn = function_of(pdev);
  if (fn.card.channel !== 'open') return -EIO;
  if (CONFIG_FAULT_INJECTION && should_fail_call('pci_enable_device')) return -EIO;
  fn.enabled_at = call_site_save(pci_enable_device);
  if (fn.enable_count++ > 0 || fn.card.has_command(PCI_COMMAND_MEMORY)) return 0;
  const command = fn.card.read_config(PCI_COMMAND, 2);
  dev_info(pdev.dev, 'enabling device (%04x -> %04x)\n', command, command | PCI_COMMAND_MEMORY);
  __pci_set_command(pdev, PCI_COMMAND_MEMORY, true);
  return 0;
}
EXPORT_SYMBOL(pci_enable_device);

/** Undoes one `pci_enable_device`. The last stops the device from starting transfers. */
export function pci_disable_device(pdev: pci_dev): void {
  const fn = function_of(pdev);
  if (fn.enable_count === 0) dev_WARN(pdev.dev, 'disabling already-disabled device');
  else if (--fn.enable_count === 0) __pci_set_command(pdev, PCI_COMMAND_MASTER, false);
}
EXPORT_SYMBOL(pci_disable_device);

/** `pci_enable_device`, undone when the driver lets go of the device. @must_check */
export function pcim_enable_device(pdev: pci_dev): number {
  const error = pci_enable_device(pdev);
  function_of(pdev).enabled_at = null;
  if (!error) devres_add(pdev.dev, { what: 'enable', release: () => pci_is_enabled(pdev) && pci_disable_device(pdev) });
  return error;
}
EXPORT_SYMBOL(pcim_enable_device);

/** Whether some `pci_enable_device` has not been undone. */
export function pci_is_enabled(pdev: pci_dev): boolean {
  return function_of(pdev).enable_count > 0;
}
EXPORT_SYMBOL(pci_is_enabled);

/** Keeps a copy of the configuration header, for `pci_restore_state`. Returns 0. */
export function pci_save_state(pdev: pci_dev): number {
  const fn = function_of(pdev);
  fn.saved_state = Array.from({ length: PCI_STD_HEADER_SIZEOF / 4 }, (_, index) => fn.card.read_config(4 * index, 4));
  return 0;
}
EXPORT_SYMBOL(pci_save_state);

/** Writes back what `pci_save_state` kept, as a driver must after a reset. */
export function pci_restore_state(pdev: pci_dev): void {
  const { card, saved_state } = function_of(pdev);
  for (const [index, value] of saved_state.entries()) card.write_config(4 * index, 4, value);
}
EXPORT_SYMBOL(pci_restore_state);

function check_access(pdev: pci_dev, where: number, size: number): number {
  interrupt_point();
  if (pdev.error_state === pci_channel_io_perm_failure) return PCIBIOS_DEVICE_NOT_FOUND;
  return where >= 0 && where < PCI_CFG_SPACE_SIZE && where % size === 0
    ? PCIBIOS_SUCCESSFUL
    : PCIBIOS_BAD_REGISTER_NUMBER;
}
