// debugfs. Debugging aids should never make a driver fail, so a creation that goes wrong is only logged. It gives an
// entry that is already removed, under which everything else quietly fails too.

import { EXPORT_SYMBOL_GPL } from 'linux/export';
import type { file_operations } from 'linux/fs_types';
import type { ModuleOwner } from 'linux/module_owner';
import { pr_err } from 'linux/printk';
import type { TextFile } from 'linux/publish';
import { bool, type Ptr, u8, u16, u32, u64 } from 'linux/types';
import { set_place } from '../core/place';
import { __kstrto, kstrtobool } from '../lib/kstrtox';
import { might_sleep } from '../sched/might-sleep';
import { type Contents, Dentry, is_valid_name } from './dcache';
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
  const directory = directory_of(parent);
  if (directory.removed) return directory;
  if (!is_valid_name(name) || !directory.is_directory) {
    pr_err("debugfs: cannot create '%s' in '%s'\n", name, directory.path);
  } else if (child_of(directory, name)) {
    const format = contents.fops ? "File '%s' in directory '%s'" : "Directory '%s' with parent '%s'";
    pr_err(`debugfs: ${format} already present!\n`, name, parent?.name ?? '/');
  } else {
    return directory.add(name, contents, owner);
  }
  const failure = new Dentry(name, null, {});
  failure.remove();
  return failure;
}
EXPORT_SYMBOL_GPL(__debugfs_create);

/** Removes an entry and all below it. It accepts null. */
export function debugfs_remove(entry: dentry | null): void {
  might_sleep();
  (entry as Dentry | null)?.remove();
}
EXPORT_SYMBOL_GPL(debugfs_remove);

/** The entry of that name, or null. */
export function debugfs_lookup(name: string, parent: dentry | null): dentry | null {
  return directory_of(parent).children.get(name) ?? null;
}
EXPORT_SYMBOL_GPL(debugfs_lookup);

export function __debugfs_value_fops(type: DebugfsValue, address: Ptr, mode: number): file_operations {
  const { show, store } = type === 'bool' ? flag_at(address) : integer_at(address, type);
  return text_file({ mode, show: unplaced(show), store: unplaced(store) }).fops;
}
EXPORT_SYMBOL_GPL(__debugfs_value_fops);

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
