// The calls that the emulator's shell makes on modules and files. They are few and general, because a newer tkemu must
// work with an older vmlinux: a command gets its facts from /proc, /sys and debugfs, as the real tool does. Names,
// flags and results are Linux's, and a negative number is an errno. Only ever add to this file.
import type { Ending, Launch } from './program.h.ts';

export {
  O_ACCMODE,
  O_APPEND,
  O_NONBLOCK,
  O_RDONLY,
  O_RDWR,
  O_TRUNC,
  O_WRONLY,
  S_IFCHR,
  S_IFDIR,
  S_IFLNK,
  S_IFMT,
} from './file-flags.h.ts';

export interface ModuleCalls {
  /** Loads the bytes of a .ko file. `parameters` is `name=value ...`; `flags` are `MODULE_INIT_*`. */
  init_module(image: Uint8Array, parameters: string, flags: number): Promise<number>;
  /** `O_TRUNC` in `flags` forces the unload. */
  delete_module(name: string, flags: number): Promise<number>;
}

/** Paths are absolute, and lie under /proc, /sys or /dev. */
export interface FileCalls {
  open(path: string, flags: number): Promise<number>;
  close(fd: number): Promise<number>;
  /** At most `count` bytes, and none at the end of the file. */
  read(fd: number, count: number): Promise<Uint8Array | number>;
  write(fd: number, bytes: Uint8Array): Promise<number>;
  lseek(fd: number, offset: number, whence: number): Promise<number>;
  /** The driver sees an array as a pointer to user memory, which it may change in place. */
  ioctl(fd: number, command: number, argument: number | Uint8Array): Promise<number>;
  /** Follows links. */
  stat(path: string): Promise<FileStatus | number>;
  readdir(path: string): Promise<DirectoryEntry[] | number>;
}

/** Since protocol 3. Names can be made and removed only under /dev. */
export interface NameCalls {
  /** Makes a node for a character device. */
  mknod(path: string, mode: number, major: number, minor: number): Promise<number>;
  mkdir(path: string): Promise<number>;
  symlink(target: string, path: string): Promise<number>;
  /** Removes a node, a link or an empty directory. */
  unlink(path: string): Promise<number>;
  chmod(path: string, mode: number): Promise<number>;
  /** An id of -1 stays as it is. */
  chown(path: string, uid: number, gid: number): Promise<number>;
}

/** Since protocol 3. */
export interface ProcessCalls {
  /** Sends a signal to a process. Signal 0 only asks whether it could. */
  kill(pid: number, signal: number): Promise<number>;
  /** Waits until one of the files is ready, or for so many milliseconds unless that is negative. Gives each one's events. */
  poll(requests: { fd: number; events: number }[], timeout: number): Promise<number[] | number>;
  /** Runs the bytes of a user program in the calling process, until it ends. */
  execve(image: Uint8Array, launch: Launch): Promise<Ending | number>;
}

export interface User {
  uid: number;
  gid: number;
  /** The other groups that the user is in. */
  groups: readonly number[];
}

export interface FileStatus {
  /** An `S_IF*` type and the permission bits. */
  mode: number;
  /** Where a link points. */
  target?: string;
  device?: { major: number; minor: number };
  /** These three are since protocol 3. */
  uid?: number;
  gid?: number;
  size?: number;
}

export interface DirectoryEntry extends FileStatus {
  name: string;
}

export const MODULE_INIT_IGNORE_MODVERSIONS = 1;
export const MODULE_INIT_IGNORE_VERMAGIC = 2;
