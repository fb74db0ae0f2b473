// The system calls with which the shell's commands use files. Their descriptors belong to the machine and not to a process, so
// that the shell can open a file for a command. A command has no signal handlers, so no call is restarted.
import { EBADF, EINTR, EINVAL, EMFILE, ERESTARTSYS } from 'linux/errno';
import { define_syscalls } from '../core/host.h';
import { close_file, type OpenFile, open_file } from './file';
import { do_poll } from './poll';
import { type Transfer, vfs_ioctl, vfs_llseek, vfs_transfer } from './read-write';
import { lend_user_buffer, MAX_RW_COUNT } from './uaccess';

const FIRST_FD = 3;
export const MAX_FILES = 1024;

export const shell_files = new Map<number, OpenFile>();

define_syscalls({
  async open(path, flags) {
    if (shell_files.size >= MAX_FILES) return -EMFILE;
    const file = await open_file(path, flags);
    if (typeof file === 'number') return unrestarted(file);
    let fd = FIRST_FD;
    while (shell_files.has(fd)) fd++;
    shell_files.set(fd, file);
    return fd;
  },

  async close(fd) {
    const file = shell_files.get(fd);
    shell_files.delete(fd);
    return file ? unrestarted(await close_file(file)) : -EBADF;
  },

  async read(fd, count) {
    if (!(count >= 0)) return -EINVAL;
    const bytes = new Uint8Array(Math.min(count, MAX_RW_COUNT));
    const length = await transfer(fd, 'read', bytes);
    return length < 0 ? length : bytes.subarray(0, length);
  },

  write: (fd, bytes) => transfer(fd, 'write', bytes.subarray(0, MAX_RW_COUNT)),
  lseek: async (fd, offset, whence) => unrestarted(await vfs_llseek(shell_files.get(fd), offset, whence)),

  async ioctl(fd, command, argument) {
    const value = typeof argument === 'number' ? argument : lend_user_buffer(argument);
    return unrestarted(await vfs_ioctl(shell_files.get(fd), command, value));
  },

  poll: (requests, timeout) =>
    do_poll(
      requests.map(({ fd, events }) => ({ file: shell_files.get(fd), events })),
      timeout,
    ),
});

async function transfer(fd: number, operation: Transfer, bytes: Uint8Array): Promise<number> {
  const buffer = { iov_base: lend_user_buffer(bytes), iov_len: bytes.length };
  return unrestarted(await vfs_transfer(shell_files.get(fd), operation, buffer));
}

function unrestarted(result: number): number {
  return result === -ERESTARTSYS ? -EINTR : result;
}
