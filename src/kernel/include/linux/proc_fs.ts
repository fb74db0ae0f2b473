// Files in /proc. A `parent` of null is /proc itself, and a name may be a path below it. Each function that creates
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
import { __proc_create, type proc_dir_entry, type proc_ops } from '../../fs/proc';

export { proc_remove, remove_proc_entry, remove_proc_subtree } from '../../fs/proc';
export type { proc_dir_entry, proc_ops };

type Parent = proc_dir_entry | null;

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
  const fops = { open, release, read, write, llseek: ops.proc_lseek, unlocked_ioctl: ops.proc_ioctl };
  return __proc_create(this_module(), name, parent, { mode, fops, data });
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
  return __proc_create(this_module(), name, parent, { mode, fops: DEFINE_SHOW_ATTRIBUTE(show), data });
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
  return __proc_create(this_module(), name, parent, {});
}

/** Creates a symbolic link. */
export function proc_symlink(name: string, parent: Parent, target: string): proc_dir_entry | null {
  return __proc_create(this_module(), name, parent, { target });
}

/** The `data` that a file was created with. */
export function pde_data(inode: inode): unknown {
  return inode.i_private;
}
