// The types behind linux/device, which is the header to import. They are plain objects: where C embeds a device or a
// driver in a larger struct and uses container_of, extend the interface. Any callback but `match`, `uevent` and
// `release` may be async.
import type { ssize_t } from 'linux/fs_types';
import type { dev_t } from 'linux/kdev_t';
import type { group_of, kobj_uevent_env, kobject } from 'linux/kobject_types';
import type { Ptr } from 'linux/layout_types';
import type { of_device_id } from 'linux/mod_devicetable';
import type { ModuleOwner } from 'linux/module_owner';
import type { device_node } from 'linux/of_types';

export type { kobj_uevent_env };

/** Something that a driver can be bound to. */
export interface device {
  /** Its name in /sys. `dev_set_name` sets it. */
  init_name?: string;
  /** Its directory goes in this one's, or else in /sys/devices. */
  parent?: device;
  bus?: bus_type;
  /** Attributes that it has for as long as it is registered. */
  groups?: readonly device_attribute_group[];
  /** Called when the last reference is dropped. It is required, unless its type or its class has one. */
  release?(dev: device): void;
  /** The kernel sets this, from just before `probe` until just after `remove`. */
  driver?: device_driver;
  /** See `dev_set_drvdata`. */
  driver_data?: unknown;
  /** A class for it to be in, instead of a bus. @added */
  class?: device_class;
  /** With a class and a number that is not 0, it gets a node in /dev. @added */
  devt?: dev_t;
  /** Its directory, for linux/sysfs. The kernel sets this for as long as the device is registered. @added */
  kobj?: kobject;
  /** The node of the device tree that describes it. @added */
  of_node?: device_node;
  /** What the code that made the device has to tell its driver. See `dev_get_platdata`. @added */
  platform_data?: unknown;
  /** A `device_type`. What is no object is left alone, for an interface that has a `type` of its own. @added */
  type?: device_type | NonNullable<unknown> | null;
}

/** What the devices of one kind share, on a bus or in a class that has several kinds. */
export interface device_type {
  /** Its devices' `DEVTYPE`. */
  name?: string;
  /** Attributes that each has for as long as it is registered. */
  groups?: readonly device_attribute_group[];
  /** Adds lines to a device's uevent, after those of its bus or class. Returns 0 or a negative errno. */
  uevent?(dev: device, env: kobj_uevent_env): number;
  /** As a class's `devnode`, and asked before it. */
  devnode?(dev: device, mode: { value: number }): string | null | 0;
  /** Stands in for the `release` of a device that has none. */
  release?(dev: device): void;
}

/** Code that can drive some of the devices on a bus. */
export interface device_driver {
  name: string;
  /** It must be set by the time of `driver_register`. Where the bus's own register function does that, write `bus: null!`. */
  bus: bus_type;
  /** Returns 0 to take the device, `-ENODEV` to decline, `-EPROBE_DEFER` to be asked again, or an error. */
  probe?(dev: device): number | Promise<number>;
  /** Undoes a probe that succeeded. Its result is ignored. */
  remove?(dev: device): unknown;
  /** Attributes that each device has from after `probe` until before `remove`. */
  dev_groups?: readonly device_attribute_group[];
  /** Leaves out the `bind` and `unbind` files. */
  suppress_bind_attrs?: boolean;
  /** Attributes of the driver's own directory. @added */
  groups?: readonly group_of<driver_attribute>[];
  /** The nodes of the device tree that it is for, on the platform and I2C buses. @added */
  of_match_table?: readonly of_device_id[];
  /** Not needed: the module that registers a driver owns it. @added */
  owner?: ModuleOwner | null;
}

/** What brings devices and drivers together. */
export interface bus_type {
  name: string;
  /** Whether the driver may be offered the device. Without this, any may. */
  match?(dev: device, drv: device_driver): boolean;
  /** Describes a device, with `add_uevent_var`. A `MODALIAS` loads its driver. Returns 0 or a negative errno. */
  uevent?(dev: device, env: kobj_uevent_env): number;
  /** Called in place of the driver's own, which is `dev.driver`. */
  probe?(dev: device): number | Promise<number>;
  /** Called in place of the driver's own. */
  remove?(dev: device): unknown;
  /** Attributes that every device on the bus has. */
  dev_groups?: readonly device_attribute_group[];
  /** Attributes of the bus's own directory. @added */
  bus_groups?: readonly group_of<bus_attribute>[];
  /** Attributes that every driver on the bus has. @added */
  drv_groups?: readonly group_of<driver_attribute>[];
}

/** C's `struct class`: devices that do the same job, whatever they are attached to. See `class_create` and `class_register`. */
export interface device_class {
  readonly name: string;
  /** Attributes that every device of the class has. Set it before `device_create`. */
  dev_groups?: readonly device_attribute_group[];
  /** Attributes of the class's own directory, for `class_register`. @added */
  class_groups?: readonly group_of<class_attribute>[];
  /** Adds lines to a device's uevent. `DEVMODE=0666` sets the mode of its node. Returns 0 or a negative errno. @added */
  dev_uevent?(dev: device, env: kobj_uevent_env): number;
  /** May set `mode.value` for a device's node. Returns its path below /dev, or NULL for the device's name. @added */
  devnode?(dev: device, mode: { value: number }): string | null | 0;
  /** Stands in for the `release` of a device that has none. @added */
  dev_release?(dev: device): void;
}

/** What `device_create` makes. */
export interface class_device extends device {
  readonly class: device_class;
  readonly devt: dev_t;
}

/** A file in a device's directory. */
export interface device_attribute {
  name: string;
  mode: number;
  /** Writes the value into the page at `buffer`, with `sysfs_emit`. Returns its length or a negative errno. */
  show?(dev: device, attr: device_attribute, buffer: Ptr): ssize_t;
  /** `buffer` holds the `count` bytes written and a NUL. Returns `count` or a negative errno. */
  store?(dev: device, attr: device_attribute, buffer: Ptr, count: number): ssize_t;
}

/** Attributes that come and go together. */
export interface device_attribute_group {
  /** If given, they go in a subdirectory of this name. */
  name?: string;
  attrs: readonly device_attribute[];
}

/** A file in a bus's directory. Its functions are as a device attribute's. */
export interface bus_attribute {
  name: string;
  mode: number;
  show?(bus: bus_type, buffer: Ptr): ssize_t;
  store?(bus: bus_type, buffer: Ptr, count: number): ssize_t;
}

/** A file in a driver's directory. */
export interface driver_attribute {
  name: string;
  mode: number;
  show?(drv: device_driver, buffer: Ptr): ssize_t;
  store?(drv: device_driver, buffer: Ptr, count: number): ssize_t;
}

/** A file in a class's directory. */
export interface class_attribute {
  name: string;
  mode: number;
  show?(cls: device_class, attr: class_attribute, buffer: Ptr): ssize_t;
  store?(cls: device_class, attr: class_attribute, buffer: Ptr, count: number): ssize_t;
}
