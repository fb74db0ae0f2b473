// The types behind linux/device, which is the header to import. They are plain objects: where C embeds a device or a
// driver in a larger struct and uses container_of, extend the interface. Any callback but `match`, `uevent` and
// `release` may be async.
import type { ssize_t } from 'linux/fs_types';
import type { dev_t } from 'linux/kdev_t';
import type { Ptr } from 'linux/layout_types';

/** Something that a driver can be bound to. */
export interface device {
  /** Its name in /sys. `dev_set_name` sets it. */
  init_name?: string;
  /** Its directory goes in this one's, or else in /sys/devices. */
  parent?: device;
  bus?: bus_type;
  /** Attributes that it has for as long as it is registered. */
  groups?: readonly device_attribute_group[];
  /** Required. Called when the last reference is dropped. */
  release?(dev: device): void;
  /** The kernel sets this, from just before `probe` until just after `remove`. */
  driver?: device_driver;
  /** See `dev_set_drvdata`. */
  driver_data?: unknown;
}

/** Code that can drive some of the devices on a bus. */
export interface device_driver {
  name: string;
  bus: bus_type;
  /** Returns 0 to take the device, `-ENODEV` to decline, `-EPROBE_DEFER` to be asked again, or an error. */
  probe?(dev: device): number | Promise<number>;
  /** Undoes a probe that succeeded. Its result is ignored. */
  remove?(dev: device): unknown;
  /** Attributes that each device has from after `probe` until before `remove`. */
  dev_groups?: readonly device_attribute_group[];
  /** Leaves out the `bind` and `unbind` files. */
  suppress_bind_attrs?: boolean;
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
}

/** C's `struct class`: devices that do the same job, whatever they are attached to. `class_create` makes one. */
export interface device_class {
  readonly name: string;
  /** Attributes that every device of the class has. Set it before `device_create`. */
  dev_groups?: readonly device_attribute_group[];
}

/** What `device_create` makes. */
export interface class_device extends device {
  readonly class: device_class;
  readonly devt: dev_t;
}

/** The `NAME=value` lines of a device's `uevent` file. */
export interface kobj_uevent_env {
  readonly envp: string[];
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
