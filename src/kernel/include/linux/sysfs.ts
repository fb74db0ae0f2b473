// Attributes and links in a kobject's directory. Each function that creates returns 0 or a negative errno. What is
// still in a directory when its kobject goes is removed with it.

import { this_module } from 'linux/module_owner';
import type { Nullable } from 'linux/types';
import type { kobject } from '../../fs/kobject';
import {
  __sysfs_create_group,
  __sysfs_create_link,
  type attribute_group,
  type kobj_attribute,
  sysfs_remove_group,
} from '../../fs/sysfs';

export { sysfs_emit, sysfs_emit_at, sysfs_remove_link } from '../../fs/sysfs';
export type { attribute_group, kobj_attribute };
export { sysfs_remove_group };

type Show = kobj_attribute['show'];
type Store = kobj_attribute['store'];

/** An attribute. */
export function __ATTR(name: string, mode: number, show: Nullable<Show>, store: Nullable<Store>): kobj_attribute {
  return { name, mode, show: show || undefined, store: store || undefined };
}

/** An attribute that can only be read. */
export function __ATTR_RO(name: string, show: Show): kobj_attribute {
  return { name, mode: 0o444, show };
}

/** An attribute that can only be written. */
export function __ATTR_WO(name: string, store: Store): kobj_attribute {
  return { name, mode: 0o200, store };
}

/** An attribute that can be read and written. */
export function __ATTR_RW(name: string, show: Show, store: Store): kobj_attribute {
  return { name, mode: 0o644, show, store };
}

/** Adds one attribute. @must_check */
export function sysfs_create_file(kobj: kobject, attr: kobj_attribute): number {
  return sysfs_create_group(kobj, { attrs: [attr] });
}

/** Removes one attribute. */
export function sysfs_remove_file(kobj: kobject, attr: kobj_attribute): void {
  sysfs_remove_group(kobj, { attrs: [attr] });
}

/** Adds all of a group's attributes, or none. @must_check */
export function sysfs_create_group(kobj: kobject, group: attribute_group): number {
  return __sysfs_create_group(this_module(), kobj, group);
}

/** Adds a link called `name`, in `kobj`, to the directory of `target`. @must_check */
export function sysfs_create_link(kobj: kobject, target: kobject, name: string): number {
  return __sysfs_create_link(this_module(), kobj, target, name);
}
