// Sysctl tables: a module's files in /proc/sys. A handler is given the text in kernel memory, and does all the rest. Tables
// share their directories, which go with the last entry in them.
import { EACCES, EFAULT, ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL } from 'linux/export';
import { FMODE_READ, FMODE_WRITE, type file_operations, type Offset } from 'linux/fs_types';
import type { Ptr } from 'linux/layout_types';
import type { ModuleOwner } from 'linux/module_owner';
import { GFP_KERNEL, kvfree, kvzalloc } from 'linux/slab';
import { S_IRUGO, S_IWUGO } from 'linux/stat';
import { warn_slowpath_fmt } from '../core/bug';
import { should_fail_call } from '../core/fail-call';
import { on_module, report_leftover } from '../core/module-notifier';
import { call_site_save, type StackTrace } from '../core/stacktrace';
import { might_sleep } from '../sched/might-sleep';
import { preemptible } from '../sched/module-call';
import { type Dentry, is_valid_name } from './dcache';
import { default_llseek } from './libfs';
import { child_of, components, kernel_directory } from './namei';
import { copy_from_user, copy_to_user } from './uaccess';

/** A variable of a table: an address, or an object such as `{ value: 0 }`, `{ value: [1, 2] }` or `{ value: '' }`. */
export type SysctlData = Ptr | { value: number | bigint | boolean | string | number[] | bigint[] };

/** Reads or writes the `lenp.value` bytes at `buffer`, sets that to how many it did, and returns 0 or a negative errno. */
export type proc_handler = (
  table: ctl_table,
  write: number,
  buffer: Ptr,
  lenp: { value: number },
  ppos: Offset,
) => number | Promise<number>;

/** One file. */
export interface ctl_table {
  procname: string;
  data?: SysctlData;
  /** The size of `data` in bytes. Of the objects, only a string needs it. */
  maxlen?: number;
  mode: number;
  proc_handler: proc_handler;
  /** The least and the greatest value, for a `_minmax` handler. */
  extra1?: SysctlData;
  extra2?: SysctlData;
}

/** What `unregister_sysctl_table` needs. */
export interface ctl_table_header {
  readonly path: string;
}

interface Registration {
  readonly directory: Dentry;
  readonly files: Dentry[];
  readonly owner: ModuleOwner | null;
  readonly site: StackTrace | null;
}

const registered = new Map<ctl_table_header, Registration>();
/** The directories that were made for tables. */
const made = new WeakSet<Dentry>();

/** What `register_sysctl` calls. */
export function __register_sysctl(
  path: string,
  table: readonly ctl_table[],
  owner: ModuleOwner | null,
): ctl_table_header | null {
  might_sleep();
  if (CONFIG_FAULT_INJECTION && should_fail_call('register_sysctl')) return null;
  let directory = kernel_directory('/proc/sys');
  const files: Dentry[] = [];
  const refuse = (name: string, fault: string): null => {
    warn_slowpath_fmt(false, 'sysctl table check failed: %s/%s %s', directory.path, name, fault);
    remove({ directory, files });
    return null;
  };
  for (const name of components(path)) {
    const existing = child_of(directory, name);
    if (!is_valid_name(name) || (existing && !(existing.is_directory && existing.is_linked)))
      return refuse(name, 'cannot be a directory');
    directory = existing ?? directory.add(name, {});
    if (!existing) made.add(directory);
  }
  for (const entry of table) {
    const fault = fault_of(entry, directory);
    if (fault) return refuse(entry.procname, fault);
    files.push(directory.add(entry.procname, { mode: entry.mode, fops: fops_of(entry) }, owner));
  }
  const header = { path: directory.path };
  registered.set(header, { directory, files, owner, site: call_site_save(__register_sysctl) });
  return header;
}
EXPORT_SYMBOL(__register_sysctl);

/** Removes a table's files, once the calls that are under way in them have returned. It accepts null. @sleeps */
export function unregister_sysctl_table(header: ctl_table_header | null): void {
  might_sleep();
  if (!header) return;
  const registration = registered.get(header);
  registered.delete(header);
  if (registration) remove(registration);
  else warn_slowpath_fmt(false, 'unregister_sysctl_table(): the table in %s is not registered', header.path);
}
EXPORT_SYMBOL(unregister_sysctl_table);

function fault_of({ procname, mode }: ctl_table, directory: Dentry): string | undefined {
  if (!is_valid_name(procname)) return 'has no valid procname. A table needs no empty entry at its end';
  if (mode & ~(S_IRUGO | S_IWUGO)) return `has the bogus mode 0o${mode.toString(8)}`;
  return child_of(directory, procname) && 'is a duplicate entry';
}

function remove({ directory, files }: Pick<Registration, 'directory' | 'files'>): void {
  for (const file of files) file.remove();
  for (let at: Dentry | null = directory; at && made.has(at) && at.children.size === 0; at = at.parent) at.remove();
}

/** Even root is held to the mode. */
function fops_of(entry: ctl_table): file_operations {
  const call = async (write: number, user: number, count: number, ppos: Offset): Promise<number> => {
    const buffer = kvzalloc(count + 1, GFP_KERNEL);
    if (!buffer) return -ENOMEM;
    try {
      if (write && copy_from_user(buffer, user, count)) return -EFAULT;
      const length = { value: count };
      const error = await preemptible(entry.proc_handler)(entry, write, buffer, length, ppos);
      if (error) return error;
      return !write && copy_to_user(user, buffer, length.value) ? -EFAULT : length.value;
    } finally {
      kvfree(buffer);
    }
  };
  return {
    open(_inode, { f_mode }) {
      const is_barred =
        (f_mode & FMODE_READ && !(entry.mode & S_IRUGO)) || (f_mode & FMODE_WRITE && !(entry.mode & S_IWUGO));
      return is_barred ? -EACCES : 0;
    },
    read: (_file, user, count, ppos) => call(0, user, count, ppos),
    write: (_file, user, count, ppos) => call(1, user, count, ppos),
    llseek: default_llseek,
  };
}

on_module('going', (module) => {
  for (const [header, { owner, site }] of registered) {
    if (owner !== module) continue;
    report_leftover(module, `a sysctl table in ${header.path}`, site, 'unregister_sysctl_table()');
    unregister_sysctl_table(header);
  }
});
