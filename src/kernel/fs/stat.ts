// The system calls that look at names without opening them.
import { ENOTDIR } from 'linux/errno';
import type { FileStatus } from '../../formats/system-calls';
import { define_syscalls } from '../core/host.h';
import type { Dentry } from './dcache';
import { children_of, lookup } from './namei';

define_syscalls({
  async stat(path) {
    const entry = lookup(path);
    return typeof entry === 'number' ? entry : status_of(entry);
  },

  async readdir(path) {
    const entry = lookup(path);
    if (typeof entry === 'number') return entry;
    if (!entry.is_directory) return -ENOTDIR;
    return children_of(entry).map((child) => ({ name: child.name, ...status_of(child) }));
  },
});

function status_of({ mode, contents: { target, device } }: Dentry): FileStatus {
  return { mode, target, device };
}
