// Open files, and calls into their drivers. While a file is open, neither the module that created it nor the owner of its
// operations can be unloaded. A file in /proc is the exception: removing it releases it instead. What a driver returns
// is checked here, before the caller believes it.
import { EACCES, EBADF, EINVAL, EIO, EISDIR, ENODEV } from 'linux/errno';
import { FASYNC, O_ACCMODE } from 'linux/fcntl';
import { FMODE_LSEEK, type file, type file_operations } from 'linux/fs_types';
import type { ModuleOwner } from 'linux/module_owner';
import { warn_slowpath_fmt } from '../core/bug';
import { linked_modules, may_sleep, this_task } from '../core/context';
import { sync_hooks } from '../core/hooks';
import { Module } from '../module/module';
import { pin_module } from '../module/refcount';
import { blocking } from '../sched/blocking';
import { call_module, preemptible } from '../sched/module-call';
import { type Server, server_of } from './cdev';
import { call_returned, type Dentry } from './dcache';
import { lookup, MAY_READ, MAY_WRITE, may_access } from './namei';
import { check_failed_copy, start_tally } from './uaccess';

/** The operations that return 0 or a negative errno. The others may return more. */
const STATUSES = new Set(['open', 'mmap']);

export class OpenFile implements file {
  f_mode: number;
  f_pos = 0;
  private_data: unknown;
  f_op: file_operations;
  readonly f_cred = this_task.cred;
  /** The pid of the process that is sent SIGIO, or 0. */
  f_owner = 0;
  /** Its descriptors, its mappings and each call that is in it: a file closed under a sleeping reader is released when that wakes. */
  users = 1;
  /** Whether its `open` has succeeded, and its `release` has not been called. */
  is_open = false;
  /** Whose code the operations are. */
  readonly owner: ModuleOwner | null;
  /** What is done once it has been released, or has failed to open. */
  readonly cleanups: (() => void)[] = [];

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

  get f_path(): file['f_path'] {
    return { dentry: { d_name: { name: this.f_inode.name }, d_inode: this.f_inode } };
  }

  /** Only a forced unload, a failed init or a file that was left in /proc takes a module from under its files. */
  get is_orphan(): boolean {
    return this.owner !== null && !linked_modules.has(this.owner);
  }
}

export async function open_file(path: string, flags: number): Promise<OpenFile | number> {
  const entry = lookup(path);
  if (typeof entry === 'number') return entry;
  if (!entry.contents.fops) return -EISDIR;
  if (!may_access(entry, [MAY_READ, MAY_WRITE][flags & O_ACCMODE] ?? MAY_READ | MAY_WRITE)) return -EACCES;

  const server = server_of(entry);
  const file = new OpenFile(entry, server, flags & ~FASYNC);
  let error = -ENODEV;
  try {
    if (is_revocable(entry) ? enrol(file) : pin(file))
      error = await call(file, 'open', (ops) => (ops.open ? preemptible(ops.open, ops)(entry, file) : 0));
  } finally {
    if (error < 0) clean_up(file);
  }
  if (error < 0) return error;
  file.is_open = true;
  if (server.closed) file.cleanups.push(server.closed);
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(file);
  return file;
}

/** Keeps a file from being released while `use` runs. `mode` is the `FMODE_` bits that it must have. */
export async function with_file(
  file: OpenFile | undefined,
  mode: number,
  use: (file: OpenFile) => Promise<number>,
): Promise<number> {
  if (!file || (file.f_mode & mode) !== mode) return -EBADF;
  const error = gone(file);
  if (error) return error;
  if (CONFIG_CHECK_SYNC) sync_hooks.acquired?.(file);
  file.users++;
  try {
    return await use(file);
  } finally {
    await fput(file);
  }
}

/** The errno for a file whose operations must not be called any more, or 0. */
export function gone(file: OpenFile): number {
  // A device outlives its name, but the data behind any other file may be freed as soon as it is removed.
  if (file.f_inode.removed && !file.f_inode.contents.device) return -EIO;
  return file.is_orphan ? -ENODEV : 0;
}

/** Closes one descriptor. Returns what `flush` did. */
export async function close_file(file: OpenFile): Promise<number> {
  try {
    if (!file.f_op.flush || gone(file)) return 0;
    return Math.min(await call(file, 'flush', (ops) => preemptible(ops.flush, ops)?.(file, this_task.group_leader)), 0);
  } finally {
    await fput(file);
  }
}

export async function fput(file: OpenFile): Promise<void> {
  if (CONFIG_CHECK_SYNC) sync_hooks.finished?.(file);
  if (--file.users === 0) await release(file);
}

async function release(file: OpenFile): Promise<void> {
  if (!file.is_open) return;
  file.is_open = false;
  if (CONFIG_CHECK_SYNC) sync_hooks.drained?.(file);
  try {
    if (file.is_orphan) return;
    if (file.f_flags & FASYNC) await call(file, 'fasync', (ops) => preemptible(ops.fasync, ops)?.(-1, file, 0) ?? 0);
    await call(file, 'release', (ops) => preemptible(ops.release, ops)?.(file.f_inode, file) ?? 0);
  } finally {
    clean_up(file);
  }
}

/** Calls one of the driver's operations, which must give an integer of at most `most`. */
export async function call(
  file: OpenFile,
  operation: string,
  run: (ops: file_operations) => unknown,
  most = Number.POSITIVE_INFINITY,
): Promise<number> {
  const name = `${operation} of ${file.f_inode.path}`;
  const [task, { users }] = [this_task, file.f_inode];
  let returned: unknown;
  users.add(task);
  if (CONFIG_FAULT_INJECTION) start_tally();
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
    const contract = STATUSES.has(operation) ? 'status' : 'amount';
    if (sync_hooks.answered?.(name, contract, returned, file.owner, file.f_inode.created_at))
      return operation === 'open' ? -EINVAL : -EIO;
  }
  if (CONFIG_FAULT_INJECTION && typeof result === 'number') check_failed_copy(name, operation === 'ioctl', result);
  if (typeof result === 'number' && Number.isInteger(result) && result <= most) return result;
  const fault = Number.isInteger(result) ? `more than the ${most} bytes asked for` : 'which is not an integer';
  warn_slowpath_fmt(false, '%s returned %s, %s', name, String(result), fault);
  return -EIO;
}

export function pin(file: OpenFile): boolean {
  for (const module of new Set([file.owner, file.f_inode.owner])) {
    const unpin = pin_module(module, () => `${file.f_inode.path} is open`);
    if (!unpin) return false;
    file.cleanups.push(unpin);
  }
  return true;
}

function clean_up(file: OpenFile): void {
  for (const undo of file.cleanups.splice(0)) undo();
}

/** `proc_remove` has to sleep, which only an instrumented module can do in a call that it does not await. */
function is_revocable({ path, owner }: Dentry): boolean {
  return (
    CONFIG_PREEMPT &&
    path.startsWith('/proc/') &&
    owner instanceof Module &&
    owner.file.undefinedSymbols.includes('__enter')
  );
}

const revocable = new WeakMap<Dentry, Set<OpenFile>>();

function enrol(file: OpenFile): true {
  const entry = file.f_inode;
  const files = revocable.get(entry) ?? new Set();
  revocable.set(entry, files.add(file));
  file.cleanups.push(() => files.delete(file));
  entry.on_remove = () => revoke(entry, files);
  return true;
}

/** Has whoever removes an entry wait for the calls that are in it, and then release the files that are open on it. */
function revoke(entry: Dentry, files: ReadonlySet<OpenFile>): void {
  const self = this_task;
  if (files.size === 0 || self.activations.size === 0 || !may_sleep() || entry.users.has(self)) return;
  const finish = async (): Promise<void> => {
    await call_returned.wait(() => [...entry.users].every(({ outcome }) => outcome));
    if (CONFIG_CHECK_SYNC) sync_hooks.drained?.(entry);
    for (const file of files) await release(file);
  };
  self.owed_waits.push(() =>
    blocking(`removing ${entry.path}`, finish, () => 'the calls that are under way in the file'),
  );
}
