// Attributes and links in a kobject's directory. Each function that creates returns 0 or a negative errno. What is
// still in a directory when its kobject goes is removed with it.

import { WARN } from 'linux/bug';
import { EINVAL } from 'linux/errno';
import type { attribute, group_of, kobject, sysfs_ops } from 'linux/kobject_types';
import { this_module } from 'linux/module_owner';
import type { Nullable } from 'linux/types';
import { __sysfs_create_bin_file, type bin_attribute, type bin_operation } from '../../drivers/base/bin-file';
import {
  __sysfs_create_group,
  __sysfs_create_link,
  sysfs_remove_group as _sysfs_remove_group,
  sysfs_remove_link as _sysfs_remove_link,
  type attribute_group,
  type kobj_attribute,
} from '../../fs/sysfs';

export { sysfs_emit, sysfs_emit_at } from '../../fs/sysfs';
export type { attribute, attribute_group, bin_attribute, group_of, kobj_attribute, sysfs_ops };

/** A kobject, or the `kobj` of a device, which has one once it is registered. There the attributes are `DEVICE_ATTR`s. */
type Directory = kobject | undefined;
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
export function sysfs_create_file(kobj: Directory, attr: kobj_attribute | attribute): number {
  return sysfs_create_group(kobj, { attrs: [attr] });
}

/** Removes one attribute. */
export function sysfs_remove_file(kobj: Directory, attr: attribute): void {
  sysfs_remove_group(kobj, { attrs: [attr] });
}

/** Adds all of a group's attributes, or none. @must_check */
export function sysfs_create_group(kobj: Directory, group: attribute_group | group_of<attribute>): number {
  return is_there(kobj) ? __sysfs_create_group(this_module(), kobj, group) : -EINVAL;
}

/** Removes what `sysfs_create_group` added. */
export function sysfs_remove_group(kobj: Directory, group: group_of<attribute>): void {
  if (is_there(kobj)) _sysfs_remove_group(kobj, group);
}

/** Adds all of these groups, or none. @must_check */
export function sysfs_create_groups(kobj: Directory, groups: readonly group_of<attribute>[]): number {
  for (const [index, group] of groups.entries()) {
    const error = sysfs_create_group(kobj, group);
    if (!error) continue;
    sysfs_remove_groups(kobj, groups.slice(0, index));
    return error;
  }
  return 0;
}

/** Removes what `sysfs_create_groups` added. */
export function sysfs_remove_groups(kobj: Directory, groups: readonly group_of<attribute>[]): void {
  for (const group of groups) sysfs_remove_group(kobj, group);
}

/** Adds a link called `name`, in `kobj`, to the directory of `target`. @must_check */
export function sysfs_create_link(kobj: Directory, target: Directory, name: string): number {
  return is_there(kobj) && is_there(target) ? __sysfs_create_link(this_module(), kobj, target, name) : -EINVAL;
}

/** Removes what `sysfs_create_link` added. */
export function sysfs_remove_link(kobj: Directory, name: string): void {
  if (is_there(kobj)) _sysfs_remove_link(kobj, name);
}

/** A binary attribute of `size` bytes. Either function may be NULL. */
export function BIN_ATTR(
  name: string,
  mode: number,
  read: Nullable<bin_operation>,
  write: Nullable<bin_operation>,
  size: number,
): bin_attribute {
  return { name, mode, size, read: read || undefined, write: write || undefined };
}

/** Adds a binary attribute. @must_check */
export function sysfs_create_bin_file(kobj: Directory, attr: bin_attribute): number {
  return is_there(kobj) ? __sysfs_create_bin_file(this_module(), kobj, attr) : -EINVAL;
}

/** Removes one. */
export function sysfs_remove_bin_file(kobj: Directory, attr: bin_attribute): void {
  sysfs_remove_file(kobj, attr);
}

function is_there(kobj: Directory): kobj is kobject {
  return !WARN(!kobj, 'sysfs: no kobject: a device has none until it is registered');
}
