// The types behind linux/fs, which is the header to import.
import type { ModuleOwner } from 'linux/module_owner';
import type { cred, mm_struct } from 'linux/sched_types';

/** An address in the calling process: C's `__user` pointer. Only the functions of linux/uaccess can reach it. */
export type UserPtr = number;

/** A position in a file, passed by reference: C's `loff_t *`. `*ppos` is `ppos.value`. */
export interface Offset {
  value: number;
}

/** A count of bytes or a negative errno, now or later. */
export type ssize_t = number | Promise<number>;

/** A file, as opposed to one opening of it. */
export interface inode {
  /** The `data` that the file was created with. */
  readonly i_private: unknown;
  /** A device's number. @added */
  readonly i_rdev: number;
  /** What was given to `cdev_add`: an address, for `container_of`, or the driver's own object. @added */
  readonly i_cdev: cdev_handle;
}

// biome-ignore lint/suspicious/noExplicitAny: it is an address or an object, as the driver chose
type cdev_handle = any;

/** A file's name, as `file_dentry` gives it. */
export interface file_name {
  readonly d_name: { readonly name: string };
  readonly d_inode: inode;
}

/** One opening of a file. `T` is the type of what the driver keeps in `private_data`. */
export interface file<T = unknown> {
  readonly f_inode: inode;
  /** `O_` bits, from linux/fcntl. */
  f_flags: number;
  /** `FMODE_` bits. */
  f_mode: number;
  f_pos: number;
  private_data: T;
  /** An `open` may replace them, as to serve each minor in its own way. @added */
  f_op: file_operations;
  /** The credentials of whoever opened it. @added */
  readonly f_cred: cred;
  /** The name by which it was opened. @added */
  readonly f_path: { readonly dentry: file_name };
}

/** What a file does. Each function may be async, and runs in the task of the process that called. */
export interface file_operations<T = unknown> {
  /** Cannot be unloaded while the file is open. Nor can the module that created the file. */
  owner?: ModuleOwner | null;
  /** Returns 0 or a negative errno. */
  open?(inode: inode, file: file<T>): number | Promise<number>;
  /** Called when the file is closed, if `open` succeeded. */
  release?(inode: inode, file: file<T>): number | Promise<number>;
  /** Returns how many bytes it copied, which is 0 at the end of the file, and moves `ppos` past them. */
  read?(file: file<T>, buffer: UserPtr, count: number, ppos: Offset): ssize_t;
  /** Returns how many bytes it took. The caller tries again with the rest. */
  write?(file: file<T>, buffer: UserPtr, count: number, ppos: Offset): ssize_t;
  /** Sets `file.f_pos` and returns it. Without this, the file cannot seek. */
  llseek?(file: file<T>, offset: number, whence: number): number | Promise<number>;
  /** `argument` is a number or a user pointer, as `command` says. Returns `-ENOTTY` for an unknown command. */
  unlocked_ioctl?(file: file<T>, command: number, argument: number): number | Promise<number>;
  /** Serves a read if there is no `read`, and `readv` in any case. Returns as `read` does, and moves `iocb.ki_pos`. @added */
  read_iter?(iocb: kiocb<T>, to: iov_iter): ssize_t;
  /** The same for writing. @added */
  write_iter?(iocb: kiocb<T>, from: iov_iter): ssize_t;
  /** Calls `poll_wait` for each of its wait queues, and returns the `EPOLL` bits that hold now. @added */
  poll?(file: file<T>, wait: poll_table): number | Promise<number>;
  /** Called when `FASYNC` is turned on or off, and so at the close. Returns what `fasync_helper` does. @added */
  fasync?(fd: number, file: file<T>, on: number): number | Promise<number>;
  /** Maps pages into `vma`, or gives it `vm_ops` with a `fault`. Returns 0 or a negative errno. @added */
  mmap?(file: file<T>, vma: vm_area_struct): number | Promise<number>;
  /** Called at each close of a descriptor, where `release` is called only after the last. @added */
  flush?(file: file<T>, id: unknown): number | Promise<number>;
  /** Serves `fsync`. Returns 0 or a negative errno. @added */
  fsync?(file: file<T>, start: number, end: number, datasync: number): number | Promise<number>;
}

/** One read or write, as `read_iter` and `write_iter` are given it. */
export interface kiocb<T = unknown> {
  readonly ki_filp: file<T>;
  ki_pos: number;
  /** `IOCB_` bits. */
  readonly ki_flags: number;
}

/** The user's buffers, and how far they have been used. See linux/uio. */
export interface iov_iter {
  /** How many bytes are left. */
  readonly count: number;
  readonly nr_segs: number;
  /** Whether the data comes from the user, as in a write. */
  readonly data_source: boolean;
}

/** What `poll` passes on to `poll_wait`. */
export interface poll_table {
  /** The events that the caller asks for. */
  readonly _key: number;
}

/** A range of a process's addresses that maps a file. `T` is the type of `vm_private_data`. */
export interface vm_area_struct<T = unknown> {
  readonly vm_start: UserPtr;
  readonly vm_end: UserPtr;
  /** Where in the file it starts, in pages. */
  vm_pgoff: number;
  /** `VM_` bits. Change them with `vm_flags_set` and `vm_flags_clear`. */
  readonly vm_flags: number;
  vm_page_prot: number;
  vm_ops: vm_operations_struct | null;
  vm_private_data: T;
  readonly vm_file: file;
  readonly vm_mm: mm_struct;
}

/** What a mapping does. Each function may be async. */
export interface vm_operations_struct<T = unknown> {
  /** Called for the new part when a mapping is split. It is not called for the first: `mmap` does that, if it wants. */
  open?(vma: vm_area_struct<T>): void | Promise<void>;
  /** Called when a mapping, or a part of one, goes. */
  close?(vma: vm_area_struct<T>): void | Promise<void>;
  /** Takes a reference to a page with `get_page`, puts it in `vmf.page` and returns 0; or returns a `VM_FAULT_` code. */
  fault?(vmf: vm_fault<T>): number | Promise<number>;
}

/** An access to a page that is not mapped yet. */
export interface vm_fault<T = unknown> {
  readonly vma: vm_area_struct<T>;
  /** The start of the page. */
  readonly address: UserPtr;
  /** Which page of the file that is. */
  readonly pgoff: number;
  /** `FAULT_FLAG_WRITE`, if the access is a write. */
  readonly flags: number;
  page: number;
}

/** The file was opened for reading. */
export const FMODE_READ = 0x1;
/** The file was opened for writing. */
export const FMODE_WRITE = 0x2;
/** The file can seek. */
export const FMODE_LSEEK = 0x4;

/** The file has no position. */
export const FMODE_STREAM = 0x200000;

/** The file was opened with `O_SYNC`. */
export const IOCB_SYNC = 0x4;
/** The file was opened with `O_APPEND`. */
export const IOCB_APPEND = 0x10;

/** Seek from the start. */
export const SEEK_SET = 0;
/** Seek from the present position. */
export const SEEK_CUR = 1;
/** Seek from the end. */
export const SEEK_END = 2;
