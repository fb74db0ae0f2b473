// Open files, and the system calls that use them. Descriptors belong to the machine and not to a process, so that the
// shell can open a file for a command. While a file is open, neither the module that created it nor the owner of its
// operations can be unloaded. What a driver returns is checked here, before the caller believes it.

import {
  EACCES,
  EBADF,
  EINTR,
  EINVAL,
  EIO,
  EISDIR,
  EMFILE,
  ENODEV,
  ENOIOCTLCMD,
  ENOTTY,
  ERESTARTSYS,
  ESPIPE,
} from 'linux/errno';
import { O_ACCMODE } from 'linux/fcntl';
import { FMODE_LSEEK, FMODE_READ, FMODE_WRITE, type file, type file_operations } from 'linux/fs_types';
import type { ModuleOwner } from 'linux/module_owner';
import { warn_slowpath_fmt } from '../core/bug';
import { spend } from '../core/clock';
import { linked_modules, this_task } from '../core/context';
import { sync_hooks } from '../core/hooks';
import { define_syscalls } from '../core/host.h';
import { pin_module } from '../module/refcount';
import { call_module, preemptible } from '../sched/module-call';
import { type Server, server_of } from './cdev';
import { call_returned, type Dentry } from './dcache';
import { lookup, MAY_READ, MAY_WRITE, may_access } from './namei';
import { check_failed_copy, lend_user_buffer, MAX_RW_COUNT } from './uaccess';

const FIRST_FD = 3;
const MAX_FILES = 1024;
/** Copying takes virtual time, or a job that copies for ever would all but stop the clock. */
const NANOSECONDS_PER_BYTE = 1;

const open_files = new Map<number, OpenFile>();

class OpenFile implements file {
  f_mode: number;
  f_pos = 0;
  private_data: unknown;
  /** Its descriptor, and each call that is in it: a file closed under a sleeping reader is released when that wakes. */
  users = 1;
  readonly f_op: file_operations;
  /** Whose code the operations are. */
  readonly owner: ModuleOwner | null;
  readonly unpins: (() => void)[] = [];

  constructor(
    readonly f_inode: Dentry,
    { fops, owner, data }: Server,
    public f_flags: number,
  ) {
    this.f_mode = ((f_flags + 1) & O_ACCMODE) | FMODE_LSEEK;
    this.private_data = data ?? null;
    this.f_op = fops;
    this.owner = fops.owner ?? owner;
  }

  /** Only a forced unload or a failed init takes a module from under its files. */
  get is_orphan(): boolean {
    return this.owner !== null && !linked_modules.has(this.owner);
  }
}

define_syscalls({
  async open(path, flags) {
    const entry = lookup(path);
    if (typeof entry === 'number') return entry;
    if (!entry.contents.fops) return -EISDIR;
    if (open_files.size >= MAX_FILES) return -EMFILE;
    if (!may_access(entry, [MAY_READ, MAY_WRITE][flags & O_ACCMODE] ?? MAY_READ | MAY_WRITE)) return -EACCES;

    const file = new OpenFile(entry, server_of(entry), flags);
    let error = -ENODEV;
    try {
      if (pin(file))
        error = await call(file, 'open', (ops) => (ops.open ? preemptible(ops.open, ops)(entry, file) : 0));
    } finally {
      if (error < 0) unpin(file);
    }
    return error < 0 ? error : install(file);
  },

  async close(fd) {
    const file = open_files.get(fd);
    if (!file) return -EBADF;
    open_files.delete(fd);
    await fput(file);
    return 0;
  },

  async read(fd, count) {
    if (!(count >= 0)) return -EINVAL;
    const bytes = new Uint8Array(Math.min(count, MAX_RW_COUNT));
    const length = await with_file(fd, FMODE_READ, (file) => transfer(file, 'read', bytes));
    return length < 0 ? length : bytes.subarray(0, length);
  },

  write: (fd, bytes) => with_file(fd, FMODE_WRITE, (file) => transfer(file, 'write', bytes.subarray(0, MAX_RW_COUNT))),

  lseek: (fd, offset, whence) =>
    with_file(fd, 0, async (file) => {
      if (!file.f_op.llseek || !(file.f_mode & FMODE_LSEEK)) return -ESPIPE;
      return call(file, 'llseek', (ops) => preemptible(ops.llseek, ops)?.(file, offset, whence));
    }),

  ioctl: (fd, command, argument) =>
    with_file(fd, 0, async (file) => {
      if (!file.f_op.unlocked_ioctl) return -ENOTTY;
      const value = typeof argument === 'number' ? argument : lend_user_buffer(argument);
      const result = await call(file, 'ioctl', (ops) => preemptible(ops.unlocked_ioctl, ops)?.(file, command, value));
      return result === -ENOIOCTLCMD ? -ENOTTY : result;
    }),
});

async function with_file(fd: number, mode: number, use: (file: OpenFile) => Promise<number>): Promise<number> {
  const file = open_files.get(fd);
  if (!file || (file.f_mode & mode) !== mode) return -EBADF;
  if (file.is_orphan) return -ENODEV;
  // A device outlives its name, but the data behind any other file may be freed as soon as it is removed.
  if (file.f_inode.removed && !file.f_inode.contents.device) return -EIO;
  if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(file);
  file.users++;
  try {
    return await use(file);
  } finally {
    await fput(file);
  }
}

async function fput(file: OpenFile): Promise<void> {
  if (CONFIG_CHECK_SYNC) sync_hooks.finished?.(file);
  if (--file.users > 0) return;
  if (CONFIG_CHECK_SYNC) sync_hooks.drained?.(file);
  try {
    if (!file.is_orphan) await call(file, 'release', (ops) => preemptible(ops.release, ops)?.(file.f_inode, file) ?? 0);
  } finally {
    unpin(file);
  }
}

async function transfer(file: OpenFile, operation: 'read' | 'write', bytes: Uint8Array): Promise<number> {
  if (!file.f_op[operation]) return file.f_inode.path.startsWith('/proc/') ? -EIO : -EINVAL;
  const position = { value: file.f_pos };
  const [buffer, count] = [lend_user_buffer(bytes), bytes.length];
  const length = await call(
    file,
    operation,
    (ops) => preemptible(ops[operation], ops)?.(file, buffer, count, position),
    count,
  );
  if (length < 0) return length;
  file.f_pos = position.value;
  spend(length * NANOSECONDS_PER_BYTE);
  return length;
}

/** Calls one of the driver's operations, which must give an integer of at most `most`. */
async function call(
  file: OpenFile,
  operation: string,
  run: (ops: file_operations) => unknown,
  most = Number.POSITIVE_INFINITY,
): Promise<number> {
  const name = `${operation} of ${file.f_inode.path}`;
  const [task, { users }] = [this_task, file.f_inode];
  let returned: unknown;
  users.add(task);
  try {
    returned = await call_module(file.owner, name, () => run(file.f_op));
  } finally {
    if (CONFIG_CHECK_SYNC) sync_hooks.finished?.(file.f_inode);
    users.delete(task);
    call_returned.wake_all();
  }
  const result = operation === 'open' ? (returned ?? 0) : returned;
  if (CONFIG_CHECK_SYNC) {
    sync_hooks.operated?.(operation, result, file.owner);
    const contract = operation === 'open' ? 'status' : 'amount';
    if (sync_hooks.answered?.(name, contract, returned, file.owner, file.f_inode.created_at))
      return operation === 'open' ? -EINVAL : -EIO;
  }
  if (CONFIG_FAULT_INJECTION && typeof result === 'number') check_failed_copy(name, operation === 'ioctl', result);
  if (result === -ERESTARTSYS) return -EINTR;
  if (typeof result === 'number' && Number.isInteger(result) && result <= most) return result;
  const fault = Number.isInteger(result) ? `more than the ${most} bytes asked for` : 'which is not an integer';
  warn_slowpath_fmt(false, '%s returned %s, %s', name, String(result), fault);
  return -EIO;
}

function install(file: OpenFile): number {
  let fd = FIRST_FD;
  while (open_files.has(fd)) fd++;
  open_files.set(fd, file);
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(file);
  return fd;
}

function pin(file: OpenFile): boolean {
  for (const module of new Set([file.owner, file.f_inode.owner])) {
    const unpin = pin_module(module, () => `${file.f_inode.path} is open`);
    if (!unpin) return false;
    file.unpins.push(unpin);
  }
  return true;
}

function unpin(file: OpenFile): void {
  for (const undo of file.unpins) undo();
}
