// Files in /sys/kernel/debug, for which a `parent` of NULL stands. No result needs checking: a failure is logged, and
// gives an error pointer that the other functions accept. A module must remove what it created before it is unloaded.

import type { file_operations } from 'linux/fs_types';
import type { Ptr } from 'linux/layout_types';
import { this_module } from 'linux/module_owner';
import type { Nullable } from 'linux/types';
import {
  __debugfs_atomic_fops,
  __debugfs_blob_fops,
  __debugfs_create,
  __debugfs_value_fops,
  debugfs_lookup as _debugfs_lookup,
  debugfs_remove as _debugfs_remove,
  type DebugfsValue,
  type dentry,
} from '../../fs/debugfs';

export type { dentry };

type Parent = Nullable<dentry>;

/** Creates a directory. */
export function debugfs_create_dir(name: string, parent: Parent): dentry {
  return __debugfs_create(this_module(), name, parent || null, {});
}

/** Creates a file. `data` becomes `inode.i_private`. With no `fops`, it is empty and ignores writes. */
export function debugfs_create_file<T>(
  name: string,
  mode: number,
  parent: Parent,
  data: unknown,
  fops: Nullable<file_operations<T>>,
): dentry {
  return __debugfs_create(this_module(), name, parent || null, {
    mode,
    fops: fops || { read: () => 0, write: (_file, _from, count) => count },
    data,
  });
}

/** The bytes behind a blob file. Both fields may change while the file exists. */
export interface debugfs_blob_wrapper {
  data: Ptr | Uint8Array;
  size: number;
}

/** Creates a file that reads and overwrites the bytes of a blob. */
export function debugfs_create_blob(name: string, mode: number, parent: Parent, blob: debugfs_blob_wrapper): dentry {
  return debugfs_create_file(name, mode & 0o644, parent, blob, __debugfs_blob_fops(blob, mode & 0o644));
}

/** Creates a symbolic link. */
export function debugfs_create_symlink(name: string, parent: Parent, target: string): dentry {
  return __debugfs_create(this_module(), name, parent || null, { target });
}

/** The same as `debugfs_remove`. */
export function debugfs_remove_recursive(dentry: Nullable<dentry>): void {
  debugfs_remove(dentry);
}

/** Creates a file that shows and sets the `u8` at an address, in decimal. */
export function debugfs_create_u8(name: string, mode: number, parent: Parent, value: Ptr): void {
  create_value('u8', name, mode, parent, value);
}

/** Creates a file that shows and sets the `u16` at an address, in decimal. */
export function debugfs_create_u16(name: string, mode: number, parent: Parent, value: Ptr): void {
  create_value('u16', name, mode, parent, value);
}

/** Creates a file that shows and sets the `u32` at an address, in decimal. */
export function debugfs_create_u32(name: string, mode: number, parent: Parent, value: Ptr): void {
  create_value('u32', name, mode, parent, value);
}

/** Creates a file that shows and sets the `u64` at an address, in decimal. */
export function debugfs_create_u64(name: string, mode: number, parent: Parent, value: Ptr): void {
  create_value('u64', name, mode, parent, value);
}

/** Creates a file that shows and sets the `u8` at an address, in hexadecimal. */
export function debugfs_create_x8(name: string, mode: number, parent: Parent, value: Ptr): void {
  create_value('x8', name, mode, parent, value);
}

/** Creates a file that shows and sets the `u16` at an address, in hexadecimal. */
export function debugfs_create_x16(name: string, mode: number, parent: Parent, value: Ptr): void {
  create_value('x16', name, mode, parent, value);
}

/** Creates a file that shows and sets the `u32` at an address, in hexadecimal. */
export function debugfs_create_x32(name: string, mode: number, parent: Parent, value: Ptr): void {
  create_value('x32', name, mode, parent, value);
}

/** Creates a file that shows and sets the `u64` at an address, in hexadecimal. */
export function debugfs_create_x64(name: string, mode: number, parent: Parent, value: Ptr): void {
  create_value('x64', name, mode, parent, value);
}

/** Creates a file that shows and sets the `bool` at an address, as Y or N. */
export function debugfs_create_bool(name: string, mode: number, parent: Parent, value: Ptr): void {
  create_value('bool', name, mode, parent, value);
}

/** `debugfs_create_u64`: an `unsigned long` has 64 bits. */
export function debugfs_create_ulong(name: string, mode: number, parent: Parent, value: Ptr): void {
  create_value('u64', name, mode, parent, value);
}

/** `debugfs_create_u64`: a `size_t` has 64 bits. */
export function debugfs_create_size_t(name: string, mode: number, parent: Parent, value: Ptr): void {
  create_value('u64', name, mode, parent, value);
}

/** Creates a file that shows and sets the `atomic_t` at an address, in decimal. */
export function debugfs_create_atomic_t(name: string, mode: number, parent: Parent, value: Ptr): void {
  debugfs_create_file(name, mode, parent, value, __debugfs_atomic_fops(value, mode));
}

function create_value(type: DebugfsValue, name: string, mode: number, parent: Parent, value: Ptr): void {
  debugfs_create_file(name, mode, parent, value, __debugfs_value_fops(type, value, mode));
}

/** Removes an entry and all below it. It accepts NULL and error pointers. */
export function debugfs_remove(entry: Nullable<dentry>): void {
  _debugfs_remove(entry || null);
}

/** The entry of that name, or null. */
export function debugfs_lookup(name: string, parent: Parent): dentry | null {
  return _debugfs_lookup(name, parent || null);
}

/** Removes the entry of that name and all below it, if there is one. */
export function debugfs_lookup_and_remove(name: string, parent: Parent): void {
  debugfs_remove(debugfs_lookup(name, parent));
}
