// procfs, for modules. A name may be a path, and a mistake is a WARNING, as in Linux.
import { ENOENT } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import type { file_operations } from 'linux/fs_types';
import type { ModuleOwner } from 'linux/module_owner';
import type { kgid_t, kuid_t } from 'linux/sched_types';
import { S_IRUGO } from 'linux/stat';
import { warn_slowpath_fmt } from '../core/bug';
import { should_fail_call } from '../core/fail-call';
import { bad_handle } from '../memory/fault';
import { might_sleep } from '../sched/might-sleep';
import { type Contents, type Dentry, is_valid_name } from './dcache';
import { child_of, kernel_directory } from './namei';

/** A file or directory in /proc. */
export interface proc_dir_entry {
  readonly name: string;
}

/** What a file in /proc does: `file_operations` under other names. */
export interface proc_ops<T = unknown> {
  proc_open?: file_operations<T>['open'];
  proc_release?: file_operations<T>['release'];
  proc_read?: file_operations<T>['read'];
  proc_write?: file_operations<T>['write'];
  proc_lseek?: file_operations<T>['llseek'];
  proc_ioctl?: file_operations<T>['unlocked_ioctl'];
  proc_read_iter?: file_operations<T>['read_iter'];
  proc_poll?: file_operations<T>['poll'];
  proc_mmap?: file_operations<T>['mmap'];
}

export function __proc_create(
  owner: ModuleOwner | null,
  path: string,
  parent: proc_dir_entry | null,
  contents: Contents,
): proc_dir_entry | null {
  might_sleep();
  const { directory, name } = locate(path, parent);
  if (!directory) return complain("name '%s': its directory does not exist", path);
  if (!is_valid_name(name)) return complain("name '%s' cannot be a file's name", path);
  if (child_of(directory, name)) return complain("proc_dir_entry '%s/%s' already registered", directory.path, name);
  if (CONFIG_FAULT_INJECTION && should_fail_call(contents.fops ? 'proc_create' : 'proc_mkdir')) return null;
  return directory.add(name, { ...contents, mode: contents.mode || S_IRUGO }, owner);
}
EXPORT_SYMBOL(__proc_create);

/** Removes an entry and all below it. It accepts null. */
export function proc_remove(entry: proc_dir_entry | null): void {
  might_sleep();
  (entry as Dentry | null)?.remove();
}
EXPORT_SYMBOL(proc_remove);

/** Sets the size that `ls -l` shows. It does not limit a read. */
export function proc_set_size(entry: proc_dir_entry | null, size: number): void {
  dentry_of(entry).size = size;
}
EXPORT_SYMBOL(proc_set_size);

/** Gives an entry to a user and a group, to whom its mode then applies. */
export function proc_set_user(entry: proc_dir_entry | null, uid: kuid_t, gid: kgid_t): void {
  Object.assign(dentry_of(entry), { uid: uid.val, gid: gid.val });
}
EXPORT_SYMBOL(proc_set_user);

/** Removes a file, a link or an empty directory, by name. */
export function remove_proc_entry(path: string, parent: proc_dir_entry | null): void {
  const entry = find(path, parent);
  const [leaked] = entry?.children.keys() ?? [];
  if (!entry) complain("name '%s': there is no such entry to remove", path);
  else if (leaked)
    complain("remove_proc_entry: removing non-empty directory '%s', leaking at least '%s'", entry.path, leaked);
  proc_remove(entry);
}
EXPORT_SYMBOL(remove_proc_entry);

/** Removes an entry and all below it, by name. Returns 0 or `-ENOENT`. */
export function remove_proc_subtree(path: string, parent: proc_dir_entry | null): number {
  const entry = find(path, parent);
  proc_remove(entry);
  return entry ? 0 : -ENOENT;
}
EXPORT_SYMBOL(remove_proc_subtree);

function dentry_of(entry: proc_dir_entry | null): Dentry {
  return (entry as Dentry | null) || bad_handle(entry, 'proc_dir_entry');
}

function find(path: string, parent: proc_dir_entry | null): Dentry | null {
  const { directory, name } = locate(path, parent);
  return directory?.children.get(name) ?? null;
}

function locate(path: string, parent: proc_dir_entry | null): { directory: Dentry | undefined; name: string } {
  const names = path.split('/');
  const name = names.pop() ?? '';
  let at: Dentry | undefined = (parent as Dentry | null) ?? kernel_directory('/proc');
  for (const step of names) at = at?.children.get(step);
  return { directory: at?.is_directory && !at.removed ? at : undefined, name };
}

function complain(format: string, ...args: unknown[]): null {
  warn_slowpath_fmt(false, format, ...args);
  return null;
}
