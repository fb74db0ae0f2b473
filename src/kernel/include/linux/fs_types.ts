// The types behind linux/fs, which is the header to import.
import type { ModuleOwner } from 'linux/module_owner';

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
}

/** The file was opened for reading. */
export const FMODE_READ = 0x1;
/** The file was opened for writing. */
export const FMODE_WRITE = 0x2;
/** The file can seek. */
export const FMODE_LSEEK = 0x4;

/** Seek from the start. */
export const SEEK_SET = 0;
/** Seek from the present position. */
export const SEEK_CUR = 1;
/** Seek from the end. */
export const SEEK_END = 2;
