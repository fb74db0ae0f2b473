// The types behind linux/kobject and linux/sysfs, which are the headers to import.
import type { ssize_t } from 'linux/fs_types';
import type { Ptr } from 'linux/layout_types';

/** A directory in /sys. Where C embeds one, extend the interface, and start the object with `...KOBJECT_INIT`. */
export interface kobject {
  readonly name: string;
  readonly parent: kobject | null;
  /** The set that it belongs to. Set it before `kobject_add`. @added */
  kset?: kset;
}

/** What every kind of attribute has. Extend it for the `sysfs_ops` of a `kobj_type`. */
export interface attribute {
  name: string;
  mode: number;
}

/** Reads and writes all the attributes of one type of kobject. Both may be async. */
export interface sysfs_ops {
  show?(kobj: kobject, attr: attribute, buffer: Ptr): ssize_t;
  store?(kobj: kobject, attr: attribute, buffer: Ptr, count: number): ssize_t;
}

/** Attributes of any one kind that come and go together. */
export interface group_of<A extends attribute> {
  /** If given, they go in a subdirectory of this name. */
  name?: string;
  attrs: readonly A[];
}

/** What kobjects of one type have in common. */
export interface kobj_type {
  /** Required. Called when the last reference is dropped. */
  release?(kobj: kobject): void;
  /** Required if it has attributes. `kobj_sysfs_ops` serves those of `__ATTR`. */
  sysfs_ops?: sysfs_ops;
  /** Attributes that each has from `kobject_add` on. */
  default_groups?: readonly group_of<attribute>[];
}

/** A directory of kobjects, which also speaks for them in uevents. */
export interface kset {
  readonly kobj: kobject;
  readonly uevent_ops?: kset_uevent_ops;
}

/** A kset's say in the uevents of its members. */
export interface kset_uevent_ops {
  /** 0 or false drops the event. */
  filter?(kobj: kobject): number | boolean;
  /** The event's `SUBSYSTEM`, in place of the kset's name. */
  name?(kobj: kobject): string;
  /** Adds lines with `add_uevent_var`. Returns 0 or a negative errno. */
  uevent?(kobj: kobject, env: kobj_uevent_env): number;
}

/** The `NAME=value` lines of a uevent, or of a device's `uevent` file. */
export interface kobj_uevent_env {
  readonly envp: string[];
}
