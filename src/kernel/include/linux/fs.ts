// Files: what a driver implements, and ready-made parts to implement it with.
import type { file, file_name, file_operations, inode, kiocb } from 'linux/fs_types';
import { type dev_t, MAJOR, MINOR } from 'linux/kdev_t';
import type { Ptr } from 'linux/layout_types';
import { this_module } from 'linux/module_owner';
import { snprintf } from 'linux/sprintf';
import { __register_chrdev } from '../../fs/cdev';
import { __alloc_chrdev_region, __register_chrdev_region } from '../../fs/chrdev-regions';

export {
  FASYNC,
  O_ACCMODE,
  O_APPEND,
  O_NDELAY,
  O_NONBLOCK,
  O_RDONLY,
  O_RDWR,
  O_SYNC,
  O_TRUNC,
  O_WRONLY,
} from 'linux/fcntl';
export type { file, file_operations, inode, kiocb, Offset, ssize_t, UserPtr } from 'linux/fs_types';
export {
  FMODE_LSEEK,
  FMODE_READ,
  FMODE_WRITE,
  IOCB_APPEND,
  IOCB_SYNC,
  SEEK_CUR,
  SEEK_END,
  SEEK_SET,
} from 'linux/fs_types';
export * from 'linux/kdev_t';
export { unregister_chrdev } from '../../fs/cdev';
export { unregister_chrdev_region } from '../../fs/chrdev-regions';
export { fasync_helper, type fasync_queue, type fasync_struct, kill_fasync } from '../../fs/fasync';
export {
  default_llseek,
  fixed_size_llseek,
  nonseekable_open,
  noop_llseek,
  simple_open,
  simple_read_from_buffer,
  simple_write_to_buffer,
  stream_open,
} from '../../fs/libfs';

/** Reserves `count` minors of a free major, and puts the first number in `dev.value`. Returns 0 or a negative errno. */
export function alloc_chrdev_region(dev: { value: dev_t }, first_minor: number, count: number, name: string): number {
  return __alloc_chrdev_region(this_module(), dev, first_minor, count, name);
}

/** Reserves `count` device numbers of the driver's own choice. Returns 0 or a negative errno. */
export function register_chrdev_region(first: dev_t, count: number, name: string): number {
  return __register_chrdev_region(this_module(), first, count, name);
}

/** Reserves minors 0 to 255 and adds a cdev for them. Returns 0 or a negative errno; for major 0, the major that it chose. */
export function register_chrdev<T>(major: number, name: string, fops: file_operations<T>): number {
  return __register_chrdev(this_module(), major, name, fops);
}

/** The inode of an open file. */
export function file_inode(file: file): inode {
  return file.f_inode;
}

/** The name by which a file was opened. */
export function file_dentry(file: file): file_name {
  return file.f_path.dentry;
}

/** Whether the caller waits for this transfer. It always does, since no program here has asynchronous I/O. */
export function is_sync_kiocb(_iocb: kiocb): boolean {
  return true;
}

/** The major of a device's inode. */
export function imajor(inode: inode): number {
  return MAJOR(inode.i_rdev);
}

/** The minor of a device's inode. */
export function iminor(inode: inode): number {
  return MINOR(inode.i_rdev);
}

/** Writes `major:minor` and a newline, as a `show` does, and returns the length. */
export function print_dev_t(buffer: Ptr, dev: dev_t): number {
  return snprintf(buffer, 16, '%u:%u\n', MAJOR(dev), MINOR(dev));
}

/** Writes `major:minor`, and returns the buffer. */
export function format_dev_t(buffer: Ptr, dev: dev_t): Ptr {
  snprintf(buffer, 16, '%u:%u', MAJOR(dev), MINOR(dev));
  return buffer;
}
