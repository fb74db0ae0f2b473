// debugfs. Debugging aids should never make a driver fail, so a creation that goes wrong is only logged. It gives an
// error pointer, under which everything else quietly fails too.

import { ERR_PTR, IS_ERR } from 'linux/err';
import { EACCES, EEXIST, EINVAL, ENOENT, ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import { FMODE_WRITE, type file_operations } from 'linux/fs_types';
import type { ModuleOwner } from 'linux/module_owner';
import { pr_err } from 'linux/printk';
import type { TextFile } from 'linux/publish';
import { S_IWUSR } from 'linux/stat';
import { bool, type Ptr, s32, u8, u16, u32, u64 } from 'linux/types';
import { warn_slowpath_fmt } from '../core/bug';
import { should_fail_call } from '../core/fail-call';
import { set_place } from '../core/place';
import { __kstrto, kstrtobool } from '../lib/kstrtox';
import { might_sleep } from '../sched/might-sleep';
import { type Contents, type Dentry, is_valid_name } from './dcache';
import { default_llseek, simple_read_from_buffer, simple_write_to_buffer } from './libfs';
import { child_of, kernel_directory } from './namei';
import { text_file } from './text-file';

/** A file or directory in debugfs. */
export interface dentry {
  readonly name: string;
}

export type DebugfsValue = 'u8' | 'u16' | 'u32' | 'u64' | 'x8' | 'x16' | 'x32' | 'x64' | 'bool';

export function __debugfs_create(
  owner: ModuleOwner | null,
  name: string,
  parent: dentry | null,
  contents: Contents,
): dentry {
  might_sleep();
  if (IS_ERR(parent)) return parent;
  const directory = directory_of(parent);
  if (directory.removed) return failure(-ENOENT);
  const called = contents.fops
    ? 'debugfs_create_file'
    : contents.target
      ? 'debugfs_create_symlink'
      : 'debugfs_create_dir';
  if (CONFIG_FAULT_INJECTION && should_fail_call(called)) return failure(-ENOMEM);
  if (!is_valid_name(name) || !directory.is_directory) {
    pr_err("debugfs: cannot create '%s' in '%s'\n", name, directory.path);
    return failure(-EINVAL);
  }
  if (child_of(directory, name)) {
    const format = contents.fops ? "File '%s' in directory '%s'" : "Directory '%s' with parent '%s'";
    pr_err(`debugfs: ${format} already present!\n`, name, parent?.name ?? '/');
    return failure(-EEXIST);
  }
  return directory.add(name, contents, owner);
}
EXPORT_SYMBOL_GPL(__debugfs_create);

/** Removes an entry and all below it. It accepts null and error pointers. */
export function debugfs_remove(entry: dentry | null): void {
  might_sleep();
  if (!IS_ERR(entry)) (entry as Dentry | null)?.remove();
}
EXPORT_SYMBOL_GPL(debugfs_remove);

/** The entry of that name, or null. */
export function debugfs_lookup(name: string, parent: dentry | null): dentry | null {
  if (IS_ERR(parent)) return null;
  return directory_of(parent).children.get(name) ?? null;
}
EXPORT_SYMBOL_GPL(debugfs_lookup);

export function __debugfs_value_fops(type: DebugfsValue, address: Ptr, mode: number): file_operations {
  check_address(address);
  const { show, store } = type === 'bool' ? flag_at(address) : integer_at(address, type);
  return text_file({ mode, show: unplaced(show), store: unplaced(store) }).fops;
}
EXPORT_SYMBOL_GPL(__debugfs_value_fops);

export function __debugfs_atomic_fops(address: Ptr, mode: number): file_operations {
  check_address(address);
  const show = (): string => `${s32.load(address)}\n`;
  const store = (text: string): number => __kstrto(s32, Number, text, 0, address);
  return text_file({ mode, show: unplaced(show), store: unplaced(store) }).fops;
}
EXPORT_SYMBOL_GPL(__debugfs_atomic_fops);

export function __debugfs_blob_fops(blob: { data: Ptr | Uint8Array; size: number }, mode: number): file_operations {
  return {
    open: (_inode, file) => (file.f_mode & FMODE_WRITE && !(mode & S_IWUSR) ? -EACCES : 0),
    read: unplaced((_file, to, count, ppos) => simple_read_from_buffer(to, count, ppos, blob.data, blob.size)),
    write: unplaced((_file, from, count, ppos) => simple_write_to_buffer(blob.data, blob.size, ppos, from, count)),
    llseek: default_llseek,
  };
}
EXPORT_SYMBOL_GPL(__debugfs_blob_fops);

/** Otherwise the mistake would show only when someone reads the file, and in no module's code. */
function check_address(address: unknown): void {
  if (!Number.isInteger(address))
    warn_slowpath_fmt(false, 'debugfs: a value file needs the address of its value, and was given %s', String(address));
}

/** Its type is that of an entry, since no caller has to test it. */
function failure(error: number): dentry {
  return ERR_PTR(error) as never;
}

function directory_of(parent: dentry | null): Dentry {
  return (parent as Dentry | null) ?? kernel_directory('/sys/kernel/debug');
}

/** Such a file peeks at a value that it has no lock for, which is no fault of a module that reads the file. */
function unplaced<Args extends unknown[], T>(access: (...args: Args) => T): (...args: Args) => T {
  return (...args) => {
    if (CONFIG_INSTRUMENT_MODULES) set_place(null, 0);
    return access(...args);
  };
}

type Value = Required<Pick<TextFile, 'show' | 'store'>>;

function flag_at(address: Ptr): Value {
  return {
    show: () => (bool.load(address) ? 'Y\n' : 'N\n'),
    store: (text) => kstrtobool(text, address),
  };
}

function integer_at(address: Ptr, type: string): Value {
  const bits = Number(type.slice(1));
  const narrow = [u8, u16, u32].find(({ size }) => size * 8 === bits);
  return {
    show() {
      const value = (narrow ?? u64).load(address);
      return type[0] === 'x' ? `0x${value.toString(16).padStart(bits / 4, '0')}\n` : `${value}\n`;
    },
    store: (text) => (narrow ? __kstrto(narrow, Number, text, 0, address) : __kstrto(u64, BigInt, text, 0, address)),
  };
}
