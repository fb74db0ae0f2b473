// Binary attributes: files in /sys that are read and written at any offset, a page at most at a time.
import { PAGE_SIZE } from 'asm/page';
import { EACCES, EEXIST, EFAULT, EFBIG, EIO, ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import { FMODE_READ, FMODE_WRITE, type file, type file_operations, type Offset, type ssize_t } from 'linux/fs_types';
import type { kobject } from 'linux/kobject_types';
import type { Ptr } from 'linux/layout_types';
import type { ModuleOwner } from 'linux/module_owner';
import { S_IRUGO, S_IWUGO } from 'linux/stat';
import { warn_slowpath_fmt } from '../../core/bug';
import { should_fail_call } from '../../core/fail-call';
import { kobject_directory, sysfs_add } from '../../fs/kobject';
import { default_llseek } from '../../fs/libfs';
import { with_buffer } from '../../fs/sysfs';
import { copy_from_user, copy_to_user } from '../../fs/uaccess';
import { preemptible } from '../../sched/module-call';

/** Moves `count` bytes at `offset`, which lie within the file, to or from `buffer`. Returns how many. It may be async. */
export type bin_operation = (
  file: file,
  kobj: kobject,
  attr: bin_attribute,
  buffer: Ptr,
  offset: number,
  count: number,
) => ssize_t;

/** A file of bytes in a kobject's directory, such as an EEPROM's. */
export interface bin_attribute {
  name: string;
  mode: number;
  /** Where it ends, or 0 for no end. */
  size: number;
  read?: bin_operation;
  write?: bin_operation;
}

export function __sysfs_create_bin_file(owner: ModuleOwner | null, kobj: kobject, attr: bin_attribute): number {
  if (CONFIG_FAULT_INJECTION && should_fail_call('sysfs_create_bin_file')) return -ENOMEM;
  const entry = sysfs_add(owner, kobject_directory(kobj), attr.name, {
    mode: attr.mode,
    fops: operations_of(kobj, attr),
  });
  if (entry) entry.size = attr.size;
  return entry ? 0 : -EEXIST;
}
EXPORT_SYMBOL_GPL(__sysfs_create_bin_file);

function operations_of(kobj: kobject, attr: bin_attribute): file_operations {
  const { mode, size, read, write } = attr;
  const move = async (is_read: boolean, file: file, user: number, wanted: number, ppos: Offset): Promise<number> => {
    const count = Math.min(wanted, PAGE_SIZE, size ? size - ppos.value : wanted);
    if (count <= 0) return is_read || wanted === 0 ? 0 : -EFBIG;
    return with_buffer(count, async (buffer) => {
      if (!is_read && copy_from_user(buffer, user, count)) return -EFAULT;
      const moved = (await preemptible(is_read ? read : write)?.(file, kobj, attr, buffer, ppos.value, count)) ?? -EIO;
      if (moved > count)
        warn_slowpath_fmt(true, "sysfs: '%s' was to move %d bytes, and returned %d", attr.name, count, moved);
      if (moved <= 0 || moved > count) return moved > 0 ? -EIO : moved;
      if (is_read && copy_to_user(user, buffer, moved)) return -EFAULT;
      ppos.value += moved;
      return moved;
    });
  };
  return {
    open: (_inode, { f_mode }) =>
      (f_mode & FMODE_READ && !(read && mode & S_IRUGO)) || (f_mode & FMODE_WRITE && !(write && mode & S_IWUGO))
        ? -EACCES
        : 0,
    read: (file, to, count, ppos) => move(true, file, to, count, ppos),
    write: (file, from, count, ppos) => move(false, file, from, count, ppos),
    llseek: default_llseek,
  };
}
