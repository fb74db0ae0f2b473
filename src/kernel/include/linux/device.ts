// The driver model: buses, classes, devices, drivers, their attributes and their managed resources. Whatever adds or removes a
// device or a driver is awaited. See docs/drivers.md.

import type {
  bus_type,
  class_device,
  device,
  device_attribute,
  device_attribute_group,
  device_class,
  device_driver,
  kobj_uevent_env,
} from 'linux/device_types';
import type { ErrPtr } from 'linux/err';
import { __GFP_ZERO, type gfp_t } from 'linux/gfp_types';
import { module_exit, module_init } from 'linux/init';
import type { dev_t } from 'linux/kdev_t';
import { this_module } from 'linux/module_owner';
import { array_size } from 'linux/overflow';
import { sprintf } from 'linux/sprintf';
import { memcpy, strlen } from 'linux/string';
import type { Nullable, Ptr } from 'linux/types';
import { __device_create_file } from '../../drivers/base/attributes';
import { __bus_register } from '../../drivers/base/bus';
import { __class_create, __device_create, class_destroy as _class_destroy } from '../../drivers/base/class';
import { __device_register, get_device as _get_device, put_device as _put_device } from '../../drivers/base/device';
import { __devm_add_action, devm_kmalloc } from '../../drivers/base/devres';
import { __driver_register, driver_unregister } from '../../drivers/base/driver';

export * from 'linux/dev_printk';
export * from 'linux/device_types';
export { device_remove_file } from '../../drivers/base/attributes';
export { bus_unregister } from '../../drivers/base/bus';
export { device_destroy } from '../../drivers/base/class';
export { dev_err_probe } from '../../drivers/base/deferred';
export { device_unregister } from '../../drivers/base/device';
export { devm_kfree } from '../../drivers/base/devres';
export { devm_kmalloc, driver_unregister };

type Show = device_attribute['show'];
type Store = device_attribute['store'];

/** Makes /sys/bus/<name>. Returns 0 or a negative errno. @must_check */
export function bus_register(bus: bus_type): number {
  return __bus_register(this_module(), bus);
}

/**
 * Adds a device, and offers it to its bus's drivers. Returns 0, or a negative errno: then call `put_device`.
 * @must_check
 */
export function device_register(dev: device): Promise<number> {
  return __device_register(this_module(), dev);
}

/**
 * Adds a driver, and offers it each device that has none. Returns 0 or a negative errno, however the probes went.
 * @must_check
 */
export function driver_register(drv: device_driver): Promise<number> {
  return __driver_register(this_module(), drv);
}

/** Makes /sys/class/<name>. Returns the class or an error pointer. @must_check */
export function class_create(name: string): device_class | ErrPtr {
  return __class_create(this_module(), name);
}

/**
 * Adds a device to a class, with the name that the format gives. Unless `devt` is 0, it gets a node of that name in /dev.
 * `parent` may be NULL. Returns the device or an error pointer.
 */
export function device_create(
  cls: device_class,
  parent: Nullable<device>,
  devt: dev_t,
  drvdata: unknown,
  format: string,
  ...args: unknown[]
): Promise<class_device | ErrPtr> {
  const init_name = sprintf(format, ...args);
  return __device_create(this_module(), {
    init_name,
    class: cls,
    parent: parent || undefined,
    devt,
    driver_data: drvdata,
  });
}

/** The init and exit of a module that does nothing but register a driver. */
export function module_driver<D>(
  driver: D,
  register: (driver: D) => number | Promise<number>,
  unregister: (driver: D) => unknown,
): void {
  module_init(() => register(driver));
  module_exit(() => unregister(driver));
}

/** Names a device that is not registered yet, as `printk` would format it. Returns 0. */
export function dev_set_name(dev: device, format: string, ...args: unknown[]): number {
  dev.init_name = sprintf(format, ...args);
  return 0;
}

/** Keeps a pointer, or any other value, for the driver. The kernel clears it when the driver is unbound. */
export function dev_set_drvdata(dev: device, data: unknown): void {
  dev.driver_data = data;
}

/** What `dev_set_drvdata` was given, or else NULL. */
export function dev_get_drvdata<T = Ptr>(dev: device): T {
  return (dev.driver_data ?? 0) as T;
}

/** Adds a `NAME=value` line, in a bus's `uevent`. Returns 0. */
export function add_uevent_var(env: kobj_uevent_env, format: string, ...args: unknown[]): number {
  env.envp.push(sprintf(format, ...args));
  return 0;
}

/** An attribute. */
export function DEVICE_ATTR(
  name: string,
  mode: number,
  show: Nullable<Show>,
  store: Nullable<Store>,
): device_attribute {
  return { name, mode, show: show || undefined, store: store || undefined };
}

/** An attribute that can only be read. */
export function DEVICE_ATTR_RO(name: string, show: Show): device_attribute {
  return { name, mode: 0o444, show };
}

/** An attribute that can only be written. */
export function DEVICE_ATTR_WO(name: string, store: Store): device_attribute {
  return { name, mode: 0o200, store };
}

/** An attribute that can be read and written. */
export function DEVICE_ATTR_RW(name: string, show: Show, store: Store): device_attribute {
  return { name, mode: 0o644, show, store };
}

/** The `groups` or `dev_groups` that hold just these attributes. The list may end with NULL. */
export function ATTRIBUTE_GROUPS(attrs: readonly Nullable<device_attribute>[]): device_attribute_group[] {
  return [{ attrs: attrs.filter((attr) => !!attr) }];
}

/** Adds an attribute to a registered device. Returns 0 or a negative errno. A driver does better with `dev_groups`. */
export function device_create_file(dev: device, attr: device_attribute): number {
  return __device_create_file(this_module(), dev, attr);
}

/** `devm_kmalloc`, zeroed. */
export function devm_kzalloc(dev: device, size: number, gfp: gfp_t): Ptr {
  return devm_kmalloc(dev, size, gfp | __GFP_ZERO);
}

/** `devm_kmalloc` for `count` elements. It is NULL if the size overflows. */
export function devm_kmalloc_array(dev: device, count: number, size: number, gfp: gfp_t): Ptr {
  return devm_kmalloc(dev, array_size(count, size), gfp);
}

/** `devm_kmalloc_array`, zeroed. */
export function devm_kcalloc(dev: device, count: number, size: number, gfp: gfp_t): Ptr {
  return devm_kmalloc_array(dev, count, size, gfp | __GFP_ZERO);
}

/** A managed copy of `size` bytes, or NULL. */
export function devm_kmemdup(dev: device, source: Ptr | string, size: number, gfp: gfp_t): Ptr {
  const copy = devm_kmalloc(dev, size, gfp);
  return copy && memcpy(copy, source, size);
}

/** A managed copy of a string, or NULL if there is no memory or the string is NULL. */
export function devm_kstrdup(dev: device, source: Ptr | string, gfp: gfp_t): Ptr {
  return source === 0 ? 0 : devm_kmemdup(dev, source, strlen(source) + 1, gfp);
}

/** Has `action`, which may be async, called in its turn when the device's resources are released. Returns 0. */
export function devm_add_action<T>(dev: device, action: (data: T) => unknown, data: T): number {
  return __devm_add_action(this_module(), dev, action.name, () => action(data));
}

/** `devm_add_action`, which never fails here. */
export function devm_add_action_or_reset<T>(dev: device, action: (data: T) => unknown, data: T): number {
  return devm_add_action(dev, action, data);
}

/** Removes a class, which must have no devices. NULL and error pointers are ignored. */
export function class_destroy(cls: Nullable<device_class | ErrPtr>): void {
  _class_destroy(cls || null);
}

/** Drops a reference. The last one calls the device's `release`. */
export function put_device(dev: Nullable<device>): void {
  if (dev) _put_device(dev);
}

/** Takes a reference, and returns its argument. */
export function get_device<D extends Nullable<device>>(dev: D): D {
  if (dev) _get_device(dev);
  return dev;
}
