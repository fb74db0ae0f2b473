// The system calls that change names and their owners. As on devtmpfs, a user may make and remove names in /dev. Those in
// /proc and /sys are the kernel's, and only their modes and owners can change.
import { CAP_CHOWN, CAP_FOWNER, CAP_MKNOD } from 'linux/capability_types';
import { EACCES, EBUSY, EEXIST, EINVAL, ENAMETOOLONG, ENOENT, ENOTDIR, ENOTEMPTY, EPERM } from 'linux/errno';
import { MINORMASK, MKDEV } from 'linux/kdev_t';
import { this_task } from '../core/context';
import { define_syscalls } from '../core/host.h';
import { capable, in_group_p } from '../process/cred';
import { chrdev_node } from './cdev';
import { type Contents, type Dentry, is_valid_name } from './dcache';
import { child_of, components, lookup, MAY_EXEC, MAY_WRITE, may_access } from './namei';

const LAST_MAJOR = 0xfff;
const PERMISSIONS = 0o7777;

define_syscalls({
  async mknod(path, mode, major, minor) {
    if (!is_within(major, LAST_MAJOR) || !is_within(minor, MINORMASK)) return -EINVAL;
    return create(path, { ...chrdev_node(MKDEV(major, minor)), mode });
  },
  mkdir: async (path) => create(path, {}),
  symlink: async (target, path) => (target ? create(path, { target }) : -ENOENT),

  unlink: async (path) =>
    in_parent(path, (directory, name) => {
      const entry = child_of(directory, name);
      if (!entry) return -ENOENT;
      const error = may_change(directory);
      if (error) return error;
      if (entry.children.size > 0) return -ENOTEMPTY;
      // A driver's directory is where its next node will go.
      if (entry.is_directory && !entry.is_users) return -EBUSY;
      entry.unlink();
      return 0;
    }),

  chmod: async (path, mode) =>
    with_kept(path, (entry) => {
      if (!is_owner(entry) && !capable(CAP_FOWNER)) return -EPERM;
      entry.mode = (entry.mode & ~PERMISSIONS) | (mode & PERMISSIONS);
      return 0;
    }),

  chown: async (path, uid, gid) =>
    with_kept(path, (entry) => {
      const [user, group] = [uid < 0 ? entry.uid : uid, gid < 0 ? entry.gid : gid];
      const is_modest = is_owner(entry) && user === entry.uid && (group === entry.gid || in_group_p({ val: group }));
      if (!is_modest && !capable(CAP_CHOWN)) return -EPERM;
      [entry.uid, entry.gid] = [user, group];
      return 0;
    }),
});

function create(path: string, contents: Contents): number {
  return in_parent(path, (directory, name) => {
    if (child_of(directory, name)) return -EEXIST;
    if (!is_valid_name(name)) return -ENAMETOOLONG;
    const error = may_change(directory);
    if (error) return error;
    if (contents.device && !capable(CAP_MKNOD)) return -EPERM;
    const { fsuid, fsgid } = this_task.cred;
    Object.assign(directory.add(name, contents), { is_users: true, uid: fsuid.val, gid: fsgid.val });
    return 0;
  });
}

/** The last name of the path is not followed. */
function in_parent(path: string, act: (directory: Dentry, name: string) => number): number {
  const names = components(path);
  const name = names.pop() ?? '';
  const directory = lookup(`/${names.join('/')}`);
  if (typeof directory === 'number') return directory;
  return directory.is_directory ? act(directory, name) : -ENOTDIR;
}

/** A change to an entry that is computed for each lookup would be lost. */
function with_kept(path: string, act: (entry: Dentry) => number): number {
  const entry = lookup(path);
  if (typeof entry === 'number') return entry;
  return entry.is_linked ? act(entry) : -EPERM;
}

function may_change(directory: Dentry): number {
  if (!may_access(directory, MAY_WRITE | MAY_EXEC)) return -EACCES;
  return `${directory.path}/`.startsWith('/dev/') ? 0 : -EPERM;
}

function is_owner({ uid }: Dentry): boolean {
  return this_task.cred.fsuid.val === uid;
}

function is_within(value: number, most: number): boolean {
  return Number.isInteger(value) && value >= 0 && value <= most;
}
