// The platform bus, for devices that a module or the device tree describes. See docs/device-tree.md.
import {
  dev_err_probe,
  dev_get_drvdata,
  dev_set_drvdata,
  type device,
  device_del,
  device_initialize,
  device_unregister,
  module_driver,
  put_device,
} from 'linux/device';
import { ERR_PTR, type ErrPtr, IS_ERR_OR_NULL } from 'linux/err';
import { ENOMEM, ENXIO } from 'linux/errno';
import { devm_ioremap_resource } from 'linux/io';
import { IORESOURCE_IRQ, IORESOURCE_MEM, type resource, resource_type } from 'linux/ioport';
import type { platform_device_id } from 'linux/mod_devicetable';
import { this_module } from 'linux/module_owner';
import { of_property_match_string } from 'linux/of';
import type { Nullable, Ptr } from 'linux/types';
import { __should_fail_call } from '../../core/fail-call';
import {
  __platform_driver_register,
  type platform_device,
  type platform_driver,
  platform_driver_unregister,
} from '../../drivers/platform/bus';
import { __platform_device_add, __platform_device_alloc, __platform_get_irq } from '../../drivers/platform/device';

export { to_platform_device } from '../../drivers/platform/bus';
export type { platform_device, platform_device_id, platform_driver };
export { platform_driver_unregister };

/** The device is the only one of its name, and has no number. */
export const PLATFORM_DEVID_NONE = -1;
/** The kernel gives it a number: `<name>.0.auto`. */
export const PLATFORM_DEVID_AUTO = -2;

/** Adds a driver, and probes each device that it matches. Returns 0 or a negative errno. @must_check */
export function platform_driver_register(driver: platform_driver): Promise<number> {
  return __platform_driver_register(this_module(), driver);
}

/** The init and exit of a module that does nothing but register a platform driver. */
export function module_platform_driver(driver: platform_driver): void {
  module_driver(driver, platform_driver_register, platform_driver_unregister);
}

/** Adds a device of the module's own, whose `dev` needs a `release`. If it fails, call `platform_device_put`. @must_check */
export function platform_device_register(pdev: platform_device): Promise<number> {
  device_initialize(pdev.dev);
  return platform_device_add(pdev);
}

/** Makes a device, to be filled in and added. Returns null if it fails. @must_check @sleeps */
export function platform_device_alloc(name: string, id: number): platform_device | null {
  return __platform_device_alloc(this_module(), name, id);
}

/** Gives it copies of `count` resources. Returns 0 or `-ENOMEM`. @must_check */
export function platform_device_add_resources(
  pdev: platform_device,
  resources: Nullable<readonly resource[]>,
  count: number,
): number {
  if (CONFIG_FAULT_INJECTION && count > 0 && __should_fail_call('platform_device_add_resources')) return -ENOMEM;
  pdev.resource = (resources || []).slice(0, count).map((one) => ({ ...one }));
  pdev.num_resources = pdev.resource.length;
  return 0;
}

/** Adds what `platform_device_alloc` made. If it fails, call `platform_device_put`. @must_check */
export function platform_device_add(pdev: platform_device): Promise<number> {
  return __platform_device_add(this_module(), pdev);
}

/** Undoes `platform_device_add`, and leaves the reference. */
export function platform_device_del(pdev: platform_device): Promise<void> {
  return device_del(pdev.dev);
}

/** Drops a reference. NULL and error pointers are ignored. */
export function platform_device_put(pdev: Nullable<platform_device | ErrPtr>): void {
  if (!IS_ERR_OR_NULL(pdev)) put_device(pdev.dev);
}

/** `platform_device_del`, then `platform_device_put`. NULL and error pointers are ignored. */
export function platform_device_unregister(pdev: Nullable<platform_device | ErrPtr>): Promise<void> {
  return IS_ERR_OR_NULL(pdev) ? Promise.resolve() : device_unregister(pdev.dev);
}

/** Makes and adds a device with `count` resources. Returns it, or an error pointer. @must_check */
export function platform_device_register_simple(
  name: string,
  id: number,
  resources: Nullable<readonly resource[]>,
  count: number,
): Promise<platform_device | ErrPtr> {
  return platform_device_register_resndata(null, name, id, resources, count, undefined);
}

/** The same with a parent, which may be NULL, and `platform_data` in place of resources. The data is not copied. @must_check */
export function platform_device_register_data(
  parent: Nullable<device>,
  name: string,
  id: number,
  data: unknown,
  _size?: number,
): Promise<platform_device | ErrPtr> {
  return platform_device_register_resndata(parent, name, id, null, 0, data);
}

/** The same with both. @must_check */
export async function platform_device_register_resndata(
  parent: Nullable<device>,
  name: string,
  id: number,
  resources: Nullable<readonly resource[]>,
  count: number,
  data: unknown,
  _size?: number,
): Promise<platform_device | ErrPtr> {
  const pdev = platform_device_alloc(name, id);
  if (!pdev) return ERR_PTR(-ENOMEM);
  pdev.dev.parent = parent || undefined;
  pdev.dev.platform_data = data;
  const error = platform_device_add_resources(pdev, resources, count) || (await platform_device_add(pdev));
  if (error) platform_device_put(pdev);
  return error ? ERR_PTR(error) : pdev;
}

/** One of a device's resources of an `IORESOURCE_` kind, counted from 0. */
export function platform_get_resource(pdev: platform_device, type: number, index: number): resource | null {
  return pdev.resource?.filter((one) => resource_type(one) === type)[index] ?? null;
}

/** The same by name, as from `reg-names`. */
export function platform_get_resource_byname(pdev: platform_device, type: number, name: string): resource | null {
  return pdev.resource?.find((one) => resource_type(one) === type && one.name === name) ?? null;
}

/** Claims and maps one of a device's ranges of memory, until the driver lets go of it. @fails ERR_PTR */
export function devm_platform_ioremap_resource(pdev: platform_device, index: number): Ptr {
  return devm_ioremap_resource(pdev.dev, platform_get_resource(pdev, IORESOURCE_MEM, index));
}

/** The same by name. @fails ERR_PTR */
export function devm_platform_ioremap_resource_byname(pdev: platform_device, name: string): Ptr {
  return devm_ioremap_resource(pdev.dev, platform_get_resource_byname(pdev, IORESOURCE_MEM, name));
}

/** The line of one of a device's interrupts, or a negative errno, which it logs. @must_check */
export function platform_get_irq(pdev: platform_device, index: number): number {
  const irq = __platform_get_irq(pdev, index);
  return irq < 0 ? dev_err_probe(pdev.dev, irq, 'IRQ index %u not found\n', index) : irq;
}

/** The same without the log. It is `-ENXIO` if there is no such interrupt. @must_check */
export function platform_get_irq_optional(pdev: platform_device, index: number): number {
  return __platform_get_irq(pdev, index);
}

/** `platform_get_irq` by name, as from `interrupt-names`. @must_check */
export function platform_get_irq_byname(pdev: platform_device, name: string): number {
  const index = of_property_match_string(pdev.dev.of_node, 'interrupt-names', name);
  if (index >= 0) return platform_get_irq(pdev, index);
  return (
    platform_get_resource_byname(pdev, IORESOURCE_IRQ, name)?.start ??
    dev_err_probe(pdev.dev, -ENXIO, 'IRQ %s not found\n', name)
  );
}

/** The entry of the driver's `id_table` that matched. */
export function platform_get_device_id(pdev: platform_device): platform_device_id | null {
  return pdev.id_entry ?? null;
}

/** `dev_set_drvdata` for a platform device. */
export function platform_set_drvdata(pdev: platform_device, data: unknown): void {
  dev_set_drvdata(pdev.dev, data);
}

/** What `platform_set_drvdata` was given, or else NULL. */
export function platform_get_drvdata<T = Ptr>(pdev: platform_device): T {
  return dev_get_drvdata<T>(pdev.dev);
}
