// The driver model: buses, classes, devices, drivers, their attributes and their managed resources. Whatever adds or removes a
// device or a driver is awaited. See docs/drivers.md.

import { dev_name } from 'linux/dev_printk';
import type {
  bus_attribute,
  bus_type,
  class_attribute,
  class_device,
  device,
  device_attribute,
  device_attribute_group,
  device_class,
  device_driver,
  driver_attribute,
} from 'linux/device_types';
import type { ErrPtr } from 'linux/err';
import { ENOMEM } from 'linux/errno';
import { __GFP_ZERO, type gfp_t } from 'linux/gfp_types';
import { module_exit, module_init } from 'linux/init';
import type { dev_t } from 'linux/kdev_t';
import type { attribute, group_of } from 'linux/kobject_types';
import { this_module } from 'linux/module_owner';
import { array_size } from 'linux/overflow';
import { sprintf } from 'linux/sprintf';
import { memcpy, strlen, sysfs_streq } from 'linux/string';
import type { Nullable, Ptr } from 'linux/types';
import { __should_fail_call } from '../../core/fail-call';
import { __device_create_file, __remove_file } from '../../drivers/base/attributes';
import { __bus_create_file, __bus_register } from '../../drivers/base/bus';
import {
  __class_create,
  __class_create_file,
  __class_register,
  __device_create,
  class_destroy as _class_destroy,
} from '../../drivers/base/class';
import {
  __device_add,
  __device_initialize,
  __device_register,
  get_device as _get_device,
  put_device as _put_device,
  device_unregister,
} from '../../drivers/base/device';
import { __devm_add_action, __devm_add_action_or_reset, devm_kmalloc } from '../../drivers/base/devres';
import { __driver_create_file, __driver_register, driver_unregister } from '../../drivers/base/driver';
import { __find_device, __for_each_device } from '../../drivers/base/find';

export * from 'linux/dev_printk';
export * from 'linux/device_types';
export { add_uevent_var } from 'linux/kobject';
export { device_remove_file } from '../../drivers/base/attributes';
export { bus_unregister } from '../../drivers/base/bus';
export { class_unregister, device_destroy } from '../../drivers/base/class';
export { dev_err_probe } from '../../drivers/base/deferred';
export { device_del, kobj_to_dev } from '../../drivers/base/device';
export { devm_kfree } from '../../drivers/base/devres';
export { device_unregister, devm_kmalloc, driver_unregister };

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
  return device_create_with_groups(cls, parent, devt, drvdata, null, format, ...args);
}

/** `device_create`, for a device that has these attributes from the start. */
export function device_create_with_groups(
  cls: device_class,
  parent: Nullable<device>,
  devt: dev_t,
  drvdata: unknown,
  groups: Nullable<readonly device_attribute_group[]>,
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
    groups: groups || undefined,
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

/** Names a device that is not registered yet, as `printk` would format it. Returns 0 or `-ENOMEM`. */
export function dev_set_name(dev: device, format: string, ...args: unknown[]): number {
  if (CONFIG_FAULT_INJECTION && __should_fail_call('dev_set_name')) return -ENOMEM;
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

/** The `platform_data` of a device, or else NULL. */
export function dev_get_platdata<T = Ptr>(dev: device): T {
  return (dev.platform_data ?? 0) as T;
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
export function ATTRIBUTE_GROUPS<A extends attribute = device_attribute>(attrs: readonly Nullable<A>[]): group_of<A>[] {
  return [{ attrs: attrs.filter((attr): attr is A => !!attr) }];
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

/** Has `action`, which may be async, called in its turn when the device's resources are released. Returns 0 or `-ENOMEM`. */
export function devm_add_action<T>(dev: device, action: (data: T) => unknown, data: T): number {
  return __devm_add_action(this_module(), dev, action.name, () => action(data));
}

/** As `devm_add_action`, but if it fails the action is run at once. */
export function devm_add_action_or_reset<T>(dev: device, action: (data: T) => unknown, data: T): number {
  return __devm_add_action_or_reset(this_module(), dev, action.name, () => action(data));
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

/** Gives a device its first reference. From here on, only `put_device` may dispose of it. */
export function device_initialize(dev: device): void {
  __device_initialize(this_module(), dev);
}

/** `device_register` for a device that has been initialized. @must_check */
export function device_add(dev: device): Promise<number> {
  return __device_add(this_module(), dev, 'device_add', 'device_del() and put_device()');
}

/** Makes /sys/class/<name> for a class of the module's own. Returns 0 or a negative errno. @must_check */
export function class_register(cls: device_class): number {
  return __class_register(this_module(), cls);
}

/** The first device of a bus after `start`, which may be NULL, for which `match` is true. Call `put_device` on it. */
export function bus_find_device<T>(
  bus: bus_type,
  start: Nullable<device>,
  data: T,
  match: (dev: device, data: T) => unknown,
): device | null {
  return __find_device(bus, start || null, (dev) => match(dev, data));
}

/** `bus_find_device` by name. A newline at the end of `name` is ignored. */
export function bus_find_device_by_name(bus: bus_type, start: Nullable<device>, name: Ptr | string): device | null {
  return bus_find_device(bus, start, name, device_match_name);
}

/** The device of a class that has this name. Call `put_device` on it. */
export function class_find_device_by_name(cls: device_class, name: Ptr | string): device | null {
  return __find_device(cls, null, (dev) => device_match_name(dev, name));
}

/** The first child of a device for which `match` is true. Call `put_device` on it. */
export function device_find_child<T>(parent: device, data: T, match: (dev: device, data: T) => unknown): device | null {
  return __find_device(parent, null, (dev) => match(dev, data));
}

/** Whether a device has this name, but for a newline at its end. */
export function device_match_name(dev: device, name: Ptr | string): boolean {
  return sysfs_streq(dev_name(dev), name);
}

/** Called for one device. It may be async. Anything but 0 ends the walk, and is its result. */
export type device_visitor<T> = (dev: device, data: T) => number | Promise<number>;

/** Calls `visit` for each device of a bus after `start`, which may be NULL. */
export function bus_for_each_dev<T>(
  bus: bus_type,
  start: Nullable<device>,
  data: T,
  visit: device_visitor<T>,
): Promise<number> {
  return __for_each_device('bus_for_each_dev', bus, start || null, data, visit);
}

/** Calls `visit` for each device of a class after `start`, which may be NULL. */
export function class_for_each_device<T>(
  cls: device_class,
  start: Nullable<device>,
  data: T,
  visit: device_visitor<T>,
): Promise<number> {
  return __for_each_device('class_for_each_device', cls, start || null, data, visit);
}

/** Calls `visit` for each child of a device. */
export function device_for_each_child<T>(parent: device, data: T, visit: device_visitor<T>): Promise<number> {
  return __for_each_device('device_for_each_child', parent, null, data, visit);
}

/** An attribute of a bus, with any mode. */
export function BUS_ATTR(
  name: string,
  mode: number,
  show: Nullable<bus_attribute['show']>,
  store: Nullable<bus_attribute['store']>,
): bus_attribute {
  return { name, mode, show: show || undefined, store: store || undefined };
}

/** An attribute of a bus that can only be read. */
export function BUS_ATTR_RO(name: string, show: bus_attribute['show']): bus_attribute {
  return { name, mode: 0o444, show };
}

/** An attribute of a bus that can only be written. */
export function BUS_ATTR_WO(name: string, store: bus_attribute['store']): bus_attribute {
  return { name, mode: 0o200, store };
}

/** An attribute of a bus that can be read and written. */
export function BUS_ATTR_RW(name: string, show: bus_attribute['show'], store: bus_attribute['store']): bus_attribute {
  return { name, mode: 0o644, show, store };
}

/** Adds an attribute to a registered bus. Returns 0 or a negative errno. @must_check */
export function bus_create_file(bus: bus_type, attr: bus_attribute): number {
  return __bus_create_file(this_module(), bus, attr);
}

/** Removes what `bus_create_file` added, and sleeps until no call is in it. */
export function bus_remove_file(bus: bus_type, attr: bus_attribute): Promise<void> {
  return __remove_file('bus_remove_file', bus, attr);
}

/** An attribute of a driver that can only be read. */
export function DRIVER_ATTR_RO(name: string, show: driver_attribute['show']): driver_attribute {
  return { name, mode: 0o444, show };
}

/** An attribute of a driver that can only be written. */
export function DRIVER_ATTR_WO(name: string, store: driver_attribute['store']): driver_attribute {
  return { name, mode: 0o200, store };
}

/** An attribute of a driver that can be read and written. */
export function DRIVER_ATTR_RW(
  name: string,
  show: driver_attribute['show'],
  store: driver_attribute['store'],
): driver_attribute {
  return { name, mode: 0o644, show, store };
}

/** Adds an attribute to a registered driver. Returns 0 or a negative errno. @must_check */
export function driver_create_file(drv: { name: string }, attr: driver_attribute): number {
  return __driver_create_file(this_module(), drv, attr);
}

/** Removes what `driver_create_file` added, and sleeps until no call is in it. */
export function driver_remove_file(drv: { name: string }, attr: driver_attribute): Promise<void> {
  return __remove_file('driver_remove_file', drv, attr);
}

/** An attribute of a class that can only be read. */
export function CLASS_ATTR_RO(name: string, show: class_attribute['show']): class_attribute {
  return { name, mode: 0o444, show };
}

/** An attribute of a class that can only be written. */
export function CLASS_ATTR_WO(name: string, store: class_attribute['store']): class_attribute {
  return { name, mode: 0o200, store };
}

/** An attribute of a class that can be read and written. */
export function CLASS_ATTR_RW(
  name: string,
  show: class_attribute['show'],
  store: class_attribute['store'],
): class_attribute {
  return { name, mode: 0o644, show, store };
}

/** Adds an attribute to a registered class. Returns 0 or a negative errno. @must_check */
export function class_create_file(cls: device_class, attr: class_attribute): number {
  return __class_create_file(this_module(), cls, attr);
}

/** Removes what `class_create_file` added, and sleeps until no call is in it. */
export function class_remove_file(cls: device_class, attr: class_attribute): Promise<void> {
  return __remove_file('class_remove_file', cls, attr);
}
