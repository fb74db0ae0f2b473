// Files in /proc. A `parent` of NULL is /proc itself, and a name may be a path below it. Each function that creates
// returns null if it fails. A module must remove what it created before it is unloaded.

import type { inode } from 'linux/fs_types';
import { this_module } from 'linux/module_owner';
import {
  DEFINE_SHOW_ATTRIBUTE,
  seq_lseek,
  seq_open,
  type seq_operations,
  seq_read,
  seq_release,
  type seq_show,
} from 'linux/seq_file';
import type { Nullable } from 'linux/types';
import {
  __proc_create,
  proc_remove as _proc_remove,
  remove_proc_entry as _remove_proc_entry,
  remove_proc_subtree as _remove_proc_subtree,
  type proc_dir_entry,
  type proc_ops,
} from '../../fs/proc';

export { proc_set_size, proc_set_user } from '../../fs/proc';
export type { proc_dir_entry, proc_ops };

type Parent = Nullable<proc_dir_entry>;

/** Creates a file. A `mode` of 0 means 0o444. */
export function proc_create<T>(name: string, mode: number, parent: Parent, ops: proc_ops<T>): proc_dir_entry | null {
  return proc_create_data(name, mode, parent, ops, null);
}

/** `proc_create`, with a value that `pde_data` gives back. */
export function proc_create_data<T>(
  name: string,
  mode: number,
  parent: Parent,
  ops: proc_ops<T>,
  data: unknown,
): proc_dir_entry | null {
  const { proc_open: open, proc_release: release, proc_read: read, proc_write: write } = ops;
  const {
    proc_lseek: llseek,
    proc_ioctl: unlocked_ioctl,
    proc_read_iter: read_iter,
    proc_poll: poll,
    proc_mmap: mmap,
  } = ops;
  const fops = { open, release, read, write, llseek, unlocked_ioctl, read_iter, poll, mmap };
  return __proc_create(this_module(), name, parent || null, { mode, fops, data });
}

/** Creates a read-only file that `show` prints. */
export function proc_create_single(name: string, mode: number, parent: Parent, show: seq_show): proc_dir_entry | null {
  return proc_create_single_data(name, mode, parent, show, null);
}

/** `proc_create_single`, with a value that `show` finds in `m.private`. */
export function proc_create_single_data<T>(
  name: string,
  mode: number,
  parent: Parent,
  show: seq_show<T>,
  data: T,
): proc_dir_entry | null {
  return __proc_create(this_module(), name, parent || null, { mode, fops: DEFINE_SHOW_ATTRIBUTE(show), data });
}

/** Creates a read-only file that lists a sequence. */
export function proc_create_seq<V>(
  name: string,
  mode: number,
  parent: Parent,
  ops: seq_operations<V>,
): proc_dir_entry | null {
  return proc_create(name, mode, parent, {
    proc_open: (_inode, file) => seq_open(file, ops),
    proc_read: seq_read,
    proc_lseek: seq_lseek,
    proc_release: seq_release,
  });
}

/** Creates a directory. */
export function proc_mkdir(name: string, parent: Parent): proc_dir_entry | null {
  return __proc_create(this_module(), name, parent || null, {});
}

/** Creates a symbolic link. */
export function proc_symlink(name: string, parent: Parent, target: string): proc_dir_entry | null {
  return __proc_create(this_module(), name, parent || null, { target });
}

/** The `data` that a file was created with. */
export function pde_data(inode: inode): unknown {
  return inode.i_private;
}

/** Removes an entry and all below it. It accepts NULL. */
export function proc_remove(entry: Nullable<proc_dir_entry>): void {
  _proc_remove(entry || null);
}

/** Removes a file, a link or an empty directory, by name. */
export function remove_proc_entry(path: string, parent: Parent): void {
  _remove_proc_entry(path, parent || null);
}

/** Removes an entry and all below it, by name. Returns 0 or `-ENOENT`. */
export function remove_proc_subtree(path: string, parent: Parent): number {
  return _remove_proc_subtree(path, parent || null);
}
