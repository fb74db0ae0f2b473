// Descriptors, sleeping, and who the program is.
import { F_DUPFD } from 'linux/fcntl';
import { __kernel, type Buffer, raw_call, string_of, system_call, type Text, with_address } from './internal/system';

export { SEEK_CUR, SEEK_END, SEEK_SET } from 'linux/fs_types';

export const STDIN_FILENO = 0;
export const STDOUT_FILENO = 1;
export const STDERR_FILENO = 2;
export const _SC_PAGESIZE = 30;
export const _SC_PAGE_SIZE = 30;

/** Returns how many bytes it read, which is 0 at the end of the file. */
export function read(fd: number, buffer: Buffer, count: number): Promise<number> {
  return with_address(buffer, (iov_base) => system_call('read', fd, { iov_base, iov_len: count }));
}

/** Returns how many bytes it wrote. */
export function write(fd: number, buffer: Buffer | string, count: number): Promise<number> {
  return with_address(buffer, (iov_base) => system_call('write', fd, { iov_base, iov_len: count }));
}

/** `read` at an offset. The file's position stays. */
export function pread(fd: number, buffer: Buffer, count: number, offset: number): Promise<number> {
  return with_address(buffer, (iov_base) => system_call('read', fd, { iov_base, iov_len: count }, offset));
}

/** `write` at an offset. The file's position stays. */
export function pwrite(fd: number, buffer: Buffer | string, count: number, offset: number): Promise<number> {
  return with_address(buffer, (iov_base) => system_call('write', fd, { iov_base, iov_len: count }, offset));
}

export function lseek(fd: number, offset: number, whence: number): Promise<number> {
  return system_call('lseek', fd, offset, whence);
}

export function close(fd: number): Promise<number> {
  return system_call('close', fd);
}

export function dup(fd: number): Promise<number> {
  return system_call('fcntl', fd, F_DUPFD, 0);
}

export function dup2(fd: number, wanted: number): Promise<number> {
  return system_call('dup2', fd, wanted);
}

export function fsync(fd: number): Promise<number> {
  return system_call('fsync', fd, 0);
}

export function fdatasync(fd: number): Promise<number> {
  return system_call('fsync', fd, 1);
}

/** Removes a name from /dev. */
export function unlink(path: Text): Promise<number> {
  return system_call('unlink', string_of(path));
}

/** Returns 0, or the seconds that were left when a signal was handled. */
export async function sleep(seconds: number): Promise<number> {
  const end = __kernel.now() + seconds * 1e9;
  return (await raw_call('nanosleep', seconds * 1e9)) < 0 ? Math.max(Math.floor((end - __kernel.now()) / 1e9), 0) : 0;
}

export function usleep(microseconds: number): Promise<number> {
  return system_call('nanosleep', microseconds * 1e3);
}

/** Waits until a signal has been handled. */
export function pause(): Promise<number> {
  return system_call('sigsuspend', __kernel.signal_masks().blocked);
}

/** Has SIGALRM sent after so many seconds, or with 0 never. Returns how many the last alarm had left. */
export function alarm(seconds: number): number {
  const left = __kernel.alarm(seconds * 1e9);
  return left && Math.max(Math.round(left / 1e9), 1);
}

/** `exit`, without what `atexit` named and without flushing. */
export function _exit(status: number): never {
  __kernel.at_exit(async () => {});
  return __kernel.exit(status);
}

export function getpagesize(): number {
  return 4096;
}

/** It knows only `_SC_PAGESIZE`. */
export function sysconf(_name: typeof _SC_PAGESIZE): number {
  return getpagesize();
}

export function getpid(): number {
  return __kernel.identity().pid;
}

export function gettid(): number {
  return __kernel.identity().tid;
}

export function getuid(): number {
  return __kernel.identity().uid;
}

export function geteuid(): number {
  return __kernel.identity().uid;
}

export function getgid(): number {
  return __kernel.identity().gid;
}

export function getegid(): number {
  return __kernel.identity().gid;
}
